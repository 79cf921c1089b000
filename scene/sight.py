"""All that the user sees, in the real coordinates of one model: the matter of a figure."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from bpy.types import Context, Mesh, Object
from mathutils import Matrix

from ..formats.pictures import palette
from ..formats.pictures.block_diagram import Key
from ..formats.pictures.coloring import Scale
from ..model.arrays import Floats
from ..model.errors import OptionError
from . import attributes, members, records, tubes, volumes
from .inking import Drawing, drawing_of, face_numbers
from .parts import mesh_of
from .section_links import is_own_handle, is_section
from .surface_values import Sheet, sheet_in

_SPECK = 0.005  # of the models' diagonal: any other object that is smaller, such as the default cube, is left out
_OTHER: palette.Color = (0.8, 0.8, 0.8)  # as Blender shows an object with no colour


class Frame(NamedTuple):
    """The coordinates of a figure."""

    matrix: Matrix  # from them, less the origin, to the scene's
    origin: Floats
    facts: Any  # the MODEL record, or what the cells' record has in its place

    @property
    def exaggeration(self) -> float:
        """As it is seen, so that of an empty that was scaled by hand too."""
        scale = self.matrix.to_scale()
        return round(abs(scale.z / scale.x), 5)


class Part(NamedTuple):
    """One object. Its drawing has real coordinates."""

    obj: Object
    drawing: Drawing
    lines: Floats  # (k, 2, 3): loose edges, and loose vertices as edges of no length
    color: palette.Color  # of those, and of faces that have none of their own
    drawn: np.ndarray  # for each triangle, as `tubes.DRAWN`
    of_cells: bool

    @property
    def places(self) -> Floats:
        return np.r_[self.drawing.points[np.unique(self.drawing.triangles)], self.lines.reshape(-1, 3)]


class Sight(NamedTuple):
    frame: Frame
    parts: list[Part]
    keys: list[Key]
    bars: list[Scale]
    names: list[tuple[str, Floats]]  # of wells, with their heads
    warnings: list[str]


def visible(context: Context) -> list[Object]:
    """Boxes and handles that are drawn as wires are tools, and no part of a picture."""
    shaped = (obj for obj in context.view_layer.objects if obj and obj.type in members.SHAPED)
    seen = [obj for obj in shaped if obj.visible_get() and obj.display_type not in ("WIRE", "BOUNDS")]
    return [obj for obj in seen if not is_own_handle(obj) and members.role_of(obj) not in ("refinement", "domain")]


def gather(context: Context) -> Sight:
    context.view_layer.update()
    objects = sorted(visible(context), key=_order)
    if not objects:
        raise OptionError("Nothing is visible to make a figure of. Import a model, or show one")
    frame, warnings, parts = _frame(context, objects), list[str](), list[Part]()
    for obj in objects:
        if obj.mode == "EDIT":
            obj.update_from_editmode()
        with mesh_of(obj, context.evaluated_depsgraph_get(), solid=True) as mesh:
            if mesh and len(mesh.vertices):
                parts.append(_part(obj, mesh, _sheet(obj, mesh, frame, warnings), len(parts)))
    troubles = {obj.name: records.peek(obj, records.VIEW).get("trouble") for obj in objects if is_section(obj)}
    warnings += [f"{name!r} is empty. {trouble}" for name, trouble in troubles.items() if trouble]
    if not (parts := _without_specks(parts)):
        raise OptionError("All that is visible is empty. Move the cut, or show a layer")
    keys = dict.fromkeys(key for part in parts for key in _keys(part))
    legends = [_legend(part.obj) for part in parts if len(part.drawing.triangles)]
    bars = {repr(own["bar"]): Scale(**own["bar"]) for own in legends if own.get("bar")}
    heads = (own for part in parts for own in _well_heads(part, frame))
    names = dict(sorted(heads, key=lambda own: own[1][2]))  # a well that cells have too is named at its higher head
    ordered = sorted(keys, key=lambda key: _rank(key, parts))
    return Sight(frame, parts, ordered, [*bars.values()], [*names.items()], list(dict.fromkeys(warnings)))


def _order(obj: Object) -> tuple[Any, ...]:
    return (volumes.CELLS not in obj, records.peek(obj, records.SURFACE).get("order", 0), obj.name)


def _frame(context: Context, objects: list[Object]) -> Frame:
    """That of the selected model if it is seen, or else of one that has faces."""
    chosen = members.selected_heads(context)
    owners = [members.root_of(obj) or obj for obj in objects if members.root_of(obj) or volumes.CELLS in obj]
    if not owners:
        return Frame(Matrix.Identity(4), np.zeros(3), {})
    owner = min(dict.fromkeys(owners), key=lambda own: (members.only_points(own), own not in chosen))
    if members.is_root(owner):
        facts = records.load(owner, records.MODEL)
        return Frame(owner.matrix_world.copy(), np.array(facts["origin"]), facts)
    stored = records.load(owner, volumes.CELLS)
    return Frame(owner.matrix_world.copy(), np.array(stored["origin"]), stored["cells"])


def _sheet(obj: Object, mesh: Mesh, frame: Frame, warnings: list[str]) -> Sheet:
    """Another model that stands in the same place, such as that of the wells, gets this one's exaggeration."""
    matrix, root = frame.matrix.inverted_safe() @ obj.matrix_world, members.root_of(obj)
    if root:
        offset = np.array(frame.matrix.inverted_safe() @ root.matrix_world)
        same_area = np.array_equal(records.load(root, records.MODEL)["origin"], frame.origin)
        if same_area and np.allclose(offset, np.diag([1, 1, offset[2, 2], 1]), atol=1e-3):
            matrix = root.matrix_world.inverted_safe() @ obj.matrix_world
        else:
            warnings.append(f"The axes do not hold for {root.name!r}, which was moved or is from another area. Hide it")
    sheet = sheet_in(mesh, np.array(matrix))
    return sheet._replace(points=sheet.points + frame.origin)


def _part(obj: Object, mesh: Mesh, sheet: Sheet, number: int) -> Part:
    edges = attributes.indices(mesh.edges, "vertices", 2)
    dots = np.setdiff1d(np.arange(len(sheet.points)), edges)
    if members.role_of(obj) != "well":  # which is too thin to be seen, but for its edges
        edges = np.delete(edges, attributes.indices(mesh.loops, "edge_index"), axis=0)
    color = palette.WELL if _is_well(obj) else _color_of(obj) if len(sheet.triangles) else palette.fault(number)
    lines = sheet.points[np.r_[edges, np.column_stack([dots, dots])]]
    drawn = face_numbers(mesh, tubes.DRAWN)[sheet.face]
    return Part(obj, drawing_of(mesh, sheet, color), lines, color, drawn, "cell" in mesh.attributes)


def _is_well(obj: Object) -> bool:
    return members.role_of(obj) == "well" or bool(records.peek(obj, records.VIEW).get("well"))


def _color_of(obj: Object) -> palette.Color:
    material: Any = obj.active_material
    nodes = material.node_tree.nodes if material and material.node_tree else ()
    shaders = [node.inputs["Base Color"].default_value for node in nodes if node.type == "BSDF_PRINCIPLED"]
    linear = shaders[0] if shaders else material.diffuse_color if material else obj.color
    return _OTHER if min(linear[:3]) == 1 else palette.encoded(linear[:3])


def _without_specks(parts: list[Part]) -> list[Part]:
    def size(places: Floats) -> float:
        return float(np.linalg.norm(np.ptp(places, axis=0)))

    ours = {part.obj: part.places for part in parts if members.root_of(part.obj) or volumes.CELLS in part.obj}
    least = _SPECK * size(np.concatenate([*ours.values()])) if ours else 0.0
    return [part for part in parts if part.obj in ours or size(part.places) >= least]


def _legend(obj: Object) -> Any:
    """That of a picture, or of the model whose surface it is."""
    if records.LEGEND in obj or records.VIEW in obj:
        return records.peek(obj, records.LEGEND) or {"entries": records.peek(obj, records.VIEW).get("legend", ())}
    return records.peek(members.root_of(obj) or obj, records.LEGEND)


def _keys(part: Part) -> Iterator[Key]:
    """Only for colours that the object has: a hidden layer or surface gets none."""
    legend, has_faces = _legend(part.obj), len(part.drawing.triangles) > 0
    if not has_faces or members.role_of(part.obj):
        if members.root_of(part.obj) and not _is_well(part.obj):
            mark = "area" if has_faces else "line" if np.ptp(part.lines, axis=1).any() else "point"
            yield Key(members.model_name(part.obj), part.color, mark)
        return
    present = np.unique(np.round(255 * part.drawing.colors[:, 0, :3]) @ (65536, 256, 1)).astype(np.int64)
    present = np.column_stack([present >> 16, present >> 8 & 255, present & 255]) / 255
    for name, (r, g, b) in legend.get("entries", ()):
        listed = not legend.get("bar") or (r, g, b) == palette.NO_DATA
        if listed and (np.abs(present - (r, g, b)).max(axis=1) < 1.5 / 255).any():
            yield Key(name, (r, g, b))
    mark = "area" if (part.drawn == tubes.SHEET).any() else "line"
    yield from (Key(name, (r, g, b), mark) for name, (r, g, b) in legend.get("faults", ()))
    if lines := legend.get("lines"):
        yield Key(lines[0] if len(lines) == 1 else "Lines", palette.LINE, "line")


def _rank(key: Key, parts: list[Part]) -> int:
    """Layers keep the order of their own legend, from the top down, whichever surface shows them first."""
    for part in parts:
        names = [name for name, _ in _legend(part.obj).get("entries", ())]
        if key.name in names:
            return names.index(key.name) - len(names)
    return 0


def _well_heads(part: Part, frame: Frame) -> Iterator[tuple[str, Floats]]:
    if _is_well(part.obj):
        places = part.places
        yield members.model_name(part.obj), places[places[:, 2].argmax()]
    elif len(part.drawing.triangles):
        yield from ((name, np.add(place, frame.origin)) for name, place in _legend(part.obj).get("wells", ()))
