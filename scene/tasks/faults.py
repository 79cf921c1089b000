"""Work on the overlay of a fault's two sides. `sides` are the arguments of `corefine`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ... import formats
from ...meshing.progress import Progress, within
from ...model.errors import InvalidModelError
from ...verbs.faults import COREFINE

_OVERLAY = 0.7  # of the progress bar


def refine_sides(sides: Mapping[str, Any], progress: Progress) -> Any:
    overlay = COREFINE.function(**sides, progress=within(progress, 0.0, _OVERLAY))
    progress(_OVERLAY, "Making the polygons")
    return overlay.report, [overlay.refined(side) for side in "ab" if len(overlay)]


def transfer(sides: Mapping[str, Any], values: Any, to: str, density: bool, whole: bool, progress: Progress) -> Any:
    """The values on the other side, the amount that had no partner, and the warnings."""
    overlay = _overlap(sides, progress)
    left = None if density else overlay.left_behind(values, to=to, whole=whole).sum(axis=0)
    return overlay.transfer(values, to=to, density=density, whole=whole), left, overlay.report["warnings"]


def write_overlay(sides: Mapping[str, Any], path: Path, progress: Progress) -> str:
    overlay = _overlap(sides, progress)
    formats.write(overlay, path, progress=within(progress, _OVERLAY, 1.0))
    return f"Wrote {path.name}: {overlay.message}"


def _overlap(sides: Mapping[str, Any], progress: Progress) -> Any:
    overlay = COREFINE.function(**sides, progress=within(progress, 0.0, _OVERLAY))
    if not len(overlay):
        raise InvalidModelError(overlay.message)
    return overlay
