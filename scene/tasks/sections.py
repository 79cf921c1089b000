"""Write the picture of a section, or of an Allan diagram."""

from collections.abc import Mapping, Set
from pathlib import Path
from typing import Any

from ... import formats
from ...meshing.progress import Progress, within
from ...model.errors import OptionError
from ...model.report import step_report
from ...verbs.sections import SECTION

_CUTTING = 0.5  # of the progress bar


def export_section(
    data: Any, options: Mapping[str, Any], drawn: Mapping[str, Any], hidden: Set[str], path: Path, progress: Progress
) -> dict[str, Any]:
    """`drawn` are fields of the `Section` that make it look as it does in the scene. Returns a report."""
    result = SECTION.function(data, **options, progress=within(progress, 0.0, _CUTTING))
    shown, summary = result.without(hidden), result.report["summary"]
    if left_out := [own for own in {**result.areas_by("layer"), **result.areas_by("region")} if own in hidden]:
        if not len(shown.region):
            raise OptionError("All the rock that the section cuts is hidden. Show a layer, under Layers")
        summary += f". Hidden, and left blank: {', '.join(left_out)}"
    done = formats.write(shown.replace(**drawn), path, progress=within(progress, _CUTTING, 1.0))
    return step_report("write", f"Wrote {path.name}: {summary}", called=[result.report, done])


def export_allan(diagram: Any, path: Path, progress: Progress) -> dict[str, Any]:
    from ...formats.pictures.allan import write_diagram

    progress(0.0, f"Drawing {path.name}")
    return step_report("write", f"Wrote {path.name}", warnings=write_diagram(diagram, path))
