"""What a picture of a section takes from the scene: the colours that are shown, and the wells."""

from typing import Any

from bpy.types import Context, Object

from ..meshing.paths import unit_factor
from ..meshing.slicing.sources import is_sealed
from ..model.arrays import Floats
from ..model.cells import Cells
from ..model.model import Model
from ..model.section import GROUPINGS
from . import cell_colors, coloring, members, records, sections
from .picked import read_wells
from .surveys import read_survey


def as_colored(holder: Object, data: Model | Cells, color_by: str = "") -> tuple[Model | Cells, str, dict[str, Any]]:
    """The data, the verb's `color_by`, and the fields of a `Section` that give the colours of the scene."""
    mode = coloring.mode_of(holder)
    if not color_by and isinstance(data, Cells) and (mode in coloring.BY_VALUE or mode == "QUALITY"):
        shown = cell_colors.values_shown(holder, mode)
        values = shown.values if shown else {"cells": cell_colors.measured(data).quality}
        tables = {"properties": values.get("cells"), "node_properties": values.get("nodes")}
        if any(own is not None for own in tables.values()):  # values that lie only on faults fill no rock
            kept = {name: {} if own is None else {mode: own} for name, own in tables.items()}
            return data.replace(**kept), mode, {"scale": records.load(holder, records.LEGEND)["bar"]}
    color_by = color_by or sections.grouping_of(holder)
    has_rock = isinstance(data, Cells) or is_sealed(data)
    return (
        data,
        color_by,
        {"colors": sections.dealt_colors(holder, data, color_by)} if color_by in GROUPINGS and has_rock else {},
    )


def wells_beside(context: Context, holder: Object, unit: str) -> dict[str, Floats]:
    """The visible wells: those imported, and those drawn in the same frame."""
    root, paths = members.root_of(holder), dict[str, Floats]()
    for obj in [own for own in context.view_layer.objects if own.visible_get()]:
        if members.role_of(obj) == "well" and _origin(members.root_of(obj)) == _origin(root):
            paths |= {well.name: well.points for well in read_wells(context, obj, root)}
    for other in members.roots(context):
        imported = [obj for obj in members.meshes_of(other) if records.peek(obj, records.VIEW).get("well")]
        if seen := {members.model_name(obj) for obj in imported if obj.visible_get()}:
            survey = read_survey(context, [other])[0]
            paths |= {own.name: own.points * unit_factor(survey, unit) for own in survey.wells if own.name in seen}
    return {name: path for name, path in paths.items() if (path != path[0]).any()}


def _origin(root: Object | None) -> Any:
    return root and records.load(root, records.MODEL)["origin"]
