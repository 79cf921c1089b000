"""Seal the selected surfaces, and show what leaks or was changed."""

from collections.abc import Mapping, Sequence
from typing import Any

import bpy
from bpy.props import CollectionProperty
from bpy.types import Context

from ..meshing.progress import Progress, within
from ..scene import marks, members, records
from ..scene.jobs import Work
from ..scene.names import printable
from ..scene.placement import Placement
from .contacts import ContactAction, keep_contacts, sealing_record
from .domain import option
from .results import ShowPlace, add_result, last_report


class STRATAMESH_OT_seal(ContactAction, bpy.types.Operator):
    """Make a sealed model from raw horizons and faults: close the gaps, trim the overshoots, and build the regions"""

    bl_idname = "stratamesh.seal"
    bl_label = "Seal Model"
    option_names = ("gap", "box", "rotation", "domain", "top", "bottom")

    top: option("top")
    bottom: option("bottom")
    hard: CollectionProperty(
        type=bpy.types.OperatorFileListElement,
        name="Hard",
        description="Horizons that override the others. By default, those marked in the sidebar",
        options={"SKIP_SAVE"},
    )

    def prepare(self, context: Context) -> Work:
        from ..scene.measures import measure

        source, options = self.read(context)
        marked = [name for name in sealing_record(context).get("hard", ()) if name in source.model.names]
        hard = [item.name for item in self.hard] or marked
        self.note(source, "seal", options | {"hard": hard})

        def work(progress: Progress) -> Any:
            from ..steps.seal import LeakError, seal

            try:
                model = seal(source.model, **options, hard=hard, progress=within(progress, 0.0, 0.95))
            except LeakError as error:
                return error  # to be drawn first, which only the main thread may do
            return model, measure(model)

        return work

    def finish(self, context: Context, result: Any) -> None:
        source = self._source
        show_leaks(result, source.heads, source.placement, source.model.unit)
        root, report = add_result(self, context, result, "sealed", "LAYER"), result[0].report
        for head in members.still_there(source.heads[:1]):
            keep_contacts(head, report["contacts"])
            records.amend(root, records.REPORT, input=head.name if members.is_root(head) else "")
        for warning in report["warnings"]:
            self.say(warning, "WARNING")
        self.say(report["summary"])


def show_leaks(result: object, heads: list[int], where: Placement, unit: str) -> None:
    """Take the earlier leaks away. If the result is a `LeakError`, draw its own, and raise it."""
    from ..steps.seal import LeakError

    marks.clear()
    if isinstance(result, LeakError):
        leaks = [{**leak, "title": _leak_title(leak, unit)} for leak in result.report["leaks"]]
        marks.show(marks.Marks(heads, where, leaks, marks.LEAK))
        raise result


def _leak_title(leak: Mapping[str, Any], unit: str) -> str:
    if leak["gap"] is None:
        return printable(f"{leak['surface']}: nothing to rest on")
    return printable(
        f"{leak['surface']}: {leak['width']:.3g} {unit} wide, needs gap {leak['gap']:g}".replace("  ", " ")
    )


def changes_of(context: Context) -> Sequence[Mapping[str, Any]]:
    """The leaks of a seal that failed, or else the gaps closed and the pieces trimmed in the selected model."""
    if marks.leaks():
        return marks.leaks()
    report = last_report(context)
    closed = [(row, f"{row['surface']}: closed {row['width']:.3g} to {row['on']}") for row in report.get("closed", ())]
    trimmed = [(row, f"{row['surface']}: {row['reason']}, area {row['area']:.3g}") for row in report.get("trimmed", ())]
    return [{"place": row["place"], "message": message} for row, message in closed + trimmed]


class STRATAMESH_OT_show_seal_change(ShowPlace, bpy.types.Operator):
    """Look at a leak, a gap that was closed or a piece that was trimmed"""

    bl_idname = "stratamesh.show_seal_change"
    bl_label = "Show Place"
    entries = staticmethod(changes_of)


CLASSES = (STRATAMESH_OT_seal, STRATAMESH_OT_show_seal_change)
