"""How far the selection has come, and what each panel of the chain advises. It reads only stored records."""

from bpy.types import Context, UILayout

from ..operators.surfaces import is_stale
from ..scene import freshness, members, records, section_links
from .widgets import Sidebar, holder, paragraph, verb_button

# Each stage, with the panel that takes it further.
_NEXT = {
    "empty": "Data",
    "unselected": "Data",
    "points": "Data",
    "both": "Data",
    "raw": "Seal",
    "stale": "Seal",
    "unchecked": "Check",
    "invalid": "Check",
    "sealed": "Remesh",
    "remeshed": "Cells",
    "cells": "Export",
}
_CHAIN = list(dict.fromkeys(_NEXT.values()))
# In the panel whose turn it is.
_TO_DO = {
    "empty": "Import your files, or load the example.",
    "unselected": "Click a model to work on it.",
    "points": "These are points. Build a model from them, or fit surfaces.",
    "both": "Build and Mesh Everything take both surfaces and points. For other steps, fit the points first.",
    "raw": "Seal closes the gaps between surfaces.",
    "unchecked": "Check that the model is valid.",
    "invalid": "Click a finding to see it. Seal mends most.",
    "sealed": "Remesh for well-shaped triangles.",
    "remeshed": "Fill the regions with cells.",
    "cells": "Export the cells for your simulator.",
}
# In the panels that come later.
_FIRST = {
    "empty": "First import a model, in Data.",
    "unselected": "First click a model, in Data.",
    "points": "First fit surfaces, in Data.",
    "both": "First fit or deselect the points, in Data.",
    "raw": "First seal the surfaces.",
    "stale": "First reseal the model.",
    "invalid": "First mend what Check found.",
}
_MEANWHILE = {
    "Remesh": "Check first, or remesh now.",
    "Cells": "This remeshes too, if need be.",
    "Export": "For a simulator, make cells first.",
}


def stage_of(context: Context) -> str:
    heads = members.selected_heads(context)
    if not heads or not members.roots(context) and not _worked_on(context):
        return "unselected" if members.roots(context) else "empty"
    if section_links.cells_seen(context):
        return "cells"
    if members.only_points(*heads):
        return "points"
    if any(map(members.only_points, heads)):
        return "both"
    measured, checked = records.peek(heads[0], records.QUALITY), records.peek(heads[0], records.CHECK)
    if is_stale(context) and not (checked and not freshness.is_stale(heads, checked["fingerprint"])):
        return "stale"  # until a check says more
    if not checked.get("ok") and (len(heads) > 1 or measured.get("open") or not measured.get("regions")):
        return "raw"
    if checked and not checked["ok"]:
        return "invalid"
    if {"remesh", "improve"} & results_of(context).keys():
        return "remeshed"
    return "sealed" if checked else "unchecked"


def _worked_on(context: Context) -> bool:
    """Whether plain meshes are meant as input: a new file opens with a cube selected."""
    heads = members.selected_heads(context)
    return len(heads) > 1 or records.CHECK in heads[0] or len(heads[0].data.polygons) != 6


def results_of(context: Context) -> dict[str, str]:
    """The summary of each step that led to the selection, by its verb."""
    last = section_links.cells_seen(context) or holder(context)
    return dict(records.peek(last, records.HISTORY).get("results", {})) if last else {}


def draw_result(layout: UILayout, context: Context, verb: str) -> None:
    if text := results_of(context).get(verb):
        paragraph(layout, context, text, "CHECKMARK")


def draw_reseal(layout: UILayout, context: Context) -> None:
    paragraph(layout, context, "The model is stale: it was changed by hand since it was sealed.", "ERROR")
    verb_button(layout, context, "reseal", "Reseal", "FILE_REFRESH")


class Link(Sidebar):
    """A panel of the chain. Its header has an arrow when it is its turn."""

    def draw_header(self, context: Context) -> None:
        if _NEXT[stage_of(context)] == self.bl_label:
            self.layout.label(icon="FORWARD")

    def advise(self, context: Context) -> None:
        if self.bl_label in ("Seal", "Check") and is_stale(context):
            draw_reseal(self.layout, context)
            return
        stage = stage_of(context)
        ahead = _CHAIN.index(self.bl_label) - _CHAIN.index(_NEXT[stage])
        if ahead == 0:
            paragraph(self.layout, context, _TO_DO[stage], "FORWARD")
        elif ahead > 0:
            paragraph(self.layout, context, _FIRST.get(stage) or _MEANWHILE.get(self.bl_label, ""))
        elif self.bl_label == _CHAIN[0] and stage != "cells":  # with cells, this panel has the button itself
            paragraph(self.layout, context, f"Next: {_NEXT[stage]}, below.")
