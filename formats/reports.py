"""The reports of reading and writing."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..model.report import step_report
from ..model.wording import counted


def with_read_report(data: Any) -> Any:
    """What was read, with its reader's facts and warnings as a report. What was `assumed` is a note, not a warning."""
    from ..model.corner_point import CornerPointGrid
    from ..model.model import Model
    from ..model.regular_grid import RegularGrid
    from ..model.survey import Survey

    if isinstance(data, Model):
        held = f"{counted(len(data.surfaces), 'surface')} of {counted(len(data.triangles), 'triangle')}"
    elif isinstance(data, Survey):
        held = data.contents
    elif isinstance(data, RegularGrid | CornerPointGrid):
        items = "nodes" if isinstance(data, RegularGrid) else "cells"
        held = f"a grid of {' by '.join(map(str, data.shape))} {items}" + f", with {', '.join(data.properties)}" * bool(
            data.properties
        )
    else:
        held = counted(len(data), "cell")
    facts = dict(data.report)
    return data.replace(report=step_report("read", f"Read {held}", facts, warnings=facts.pop("warnings", ())))


def write_report(paths: Sequence[Path], changes: Sequence[str] = ()) -> dict[str, Any]:
    """The first path is the one that was asked for. `changes` say what a simulator's preset did to the cells."""
    beside = f", with {counted(len(paths) - 1, 'file')} beside it" if len(paths) > 1 else ""
    summary = ". ".join([f"Wrote {paths[0]}{beside}", *changes])
    return step_report("write", summary, {"written": [str(path) for path in paths], "changes": list(changes)})
