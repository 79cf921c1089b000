"""Seal or crop the selected surfaces, and show what leaks or was changed."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import bpy
from bpy.types import Context, Object

from ..scene import marks, members, records
from ..verbs.sealing import CROP, SEAL
from .contacts import ContactAction, keep_contacts, sealing_record
from .domain import DomainAction
from .results import ShowPlace, add_result, last_report
from .verb import runs

if TYPE_CHECKING:
    from ..scene.reading import Source


@runs(SEAL)
class STRATAMESH_OT_seal(ContactAction, bpy.types.Operator):
    seals = True

    def read(self, context: Context, heads: list[Object], options: dict[str, Any]) -> "Source":
        source = super().read(context, heads, options)
        marked = sealing_record(context).get("hard", ())
        options.setdefault("hard", [name for name in marked if name in source.model.names])
        return source

    def show(self, context: Context, result: Any, prepared: Any) -> None:
        root = add_result(self, context, (result, prepared), self.verb.suffix, "LAYER")
        for head in members.still_there(self._source.heads[:1]):
            keep_contacts(head, result.report["contacts"])
            records.amend(root, records.REPORT, input=head.name if members.is_root(head) else "")


@runs(CROP)
class STRATAMESH_OT_crop(DomainAction, bpy.types.Operator):
    pass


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


CLASSES = (STRATAMESH_OT_seal, STRATAMESH_OT_crop, STRATAMESH_OT_show_seal_change)
