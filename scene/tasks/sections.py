"""Write the picture of a section, or of an Allan diagram."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ... import formats
from ...meshing.progress import Progress, within
from ...model.report import step_report
from ...verbs.sections import SECTION

_CUTTING = 0.5  # of the progress bar


def export_section(
    data: Any, options: Mapping[str, Any], drawn: Mapping[str, Any], path: Path, progress: Progress
) -> dict[str, Any]:
    """`drawn` are fields of the `Section` that make it look as it does in the scene. Returns a report."""
    result = SECTION.function(data, **options, progress=within(progress, 0.0, _CUTTING))
    done = formats.write(result.replace(**drawn), path, progress=within(progress, _CUTTING, 1.0))
    return step_report("write", f"Wrote {path.name}: {result.report['summary']}", called=[result.report, done])


def export_allan(diagram: Any, path: Path, progress: Progress) -> dict[str, Any]:
    from ...formats.pictures.allan import write_diagram

    progress(0.0, f"Drawing {path.name}")
    return step_report("write", f"Wrote {path.name}", warnings=write_diagram(diagram, path))
