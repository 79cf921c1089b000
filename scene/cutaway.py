"""The view of stored cells: the skin of those on one side of a plane, or of the worst ones."""

from typing import Any

import bpy
import numpy as np
from bpy.types import Context, Object

from ..model.arrays import Bools, Ints
from ..model.grid import Grid
from ..model.polygons import Polygons
from ..model.skin import skin
from ..model.volume_mesh import VolumeMesh
from . import attributes, cell_colors, colors, embedded, layers, members, records, viewport
from .names import fitted
from .placement import Placement, link_beside
from .volumes import CELLS, CUT, DEFAULT_CUT, read_volume, store_volume
from .writing import all_or_nothing


def add_volume(
    context: Context, where: Placement, heads: list[int], mesh: Any, stored: tuple[Any, Any], *, by_layer: bool = False
) -> Object:
    """Add cells beside their model, and select them. `stored` comes from `tasks.storing.prepared`.

    They are coloured by region, as scripts expect; or `by_layer`, as the Layers table is, if they have several.
    """
    coloring = {"color_by": "LAYER"} if by_layer and len(mesh.layers) > 1 else {}
    name = f"{fitted(mesh.name, 40)} cells"
    with all_or_nothing():
        obj = bpy.data.objects.new(name, bpy.data.meshes.new(name))
        store_volume(obj, where.origin, mesh, stored)
        obj.show_all_edges = True
        link_beside(context, obj, heads, where)
        show(obj, **embedded.first_cut(obj), **coloring)
    members.select_only(context, [obj])
    cut = records.load(obj, CUT)
    viewport.turn_to(obj, [(1 if cut["flip"] else -1) * (axis == cut["axis"]) for axis in "XYZ"])
    return obj


def show(obj: Object, **changes: Any) -> None:
    """Rebuild the object's mesh, with some entries of DEFAULT_CUT changed."""
    mesh, cut = read_volume(obj), {**DEFAULT_CUT, **records.load(obj, CUT), **changes}
    mode = cut["color_by"] = cell_colors.usable_mode(obj, cut["color_by"])
    values = cell_colors.values_shown(obj, mode)  # it may refuse, so it comes before any change
    kept = _visible(mesh, cut) & (bool(cut["worst"]) | layers.shown_cells(obj, mesh))
    faces, cell = skin(mesh, kept)
    used, corners = _vertices(faces)
    positions = mesh.points[used] - records.load(obj, CELLS)["origin"]
    old, shape = obj.data, cell_colors.measured(mesh)
    view = attributes.new_mesh(old.name, positions, corners, faces.starts)
    angle = ("skew", shape.cell_skew) if isinstance(mesh, Grid) else ("min_dihedral", shape.min_dihedral)
    for name, numbers in (("quality", shape.quality), angle):
        attributes.put(view, name, "FACE", "FLOAT", numbers[cell])
    attributes.put(view, "cell", "FACE", "INT", cell)
    legend = cell_colors.paint(view, obj, (np.column_stack([used, used]), np.zeros(len(used))), mode)
    for material in list(old.materials) or [colors.material()]:
        view.materials.append(material)
    obj.data, name = view, old.name
    if not old.users:
        bpy.data.meshes.remove(old)
        view.name = name
    records.store(obj, CUT, cut)
    records.store(obj, records.LEGEND, legend | embedded.show(obj, cut, faces, values))


def _visible(mesh: VolumeMesh | Grid, cut: dict[str, Any]) -> Bools:
    if cut["worst"]:
        visible = np.zeros(len(mesh), bool)
        count = min(cut["worst"], len(mesh))
        visible[np.argpartition(cell_colors.measured(mesh).quality, count - 1)[:count]] = True
        return visible
    along = mesh.centres[:, "XYZ".index(cut["axis"])]
    level = along.min() + cut["position"] * np.ptp(along)
    return (
        along <= (along.max() if cut["position"] == 1 else level) if cut["flip"] else along >= min(level, along.max())
    )


def _vertices(faces: Polygons) -> tuple[Ints, Ints]:
    """The nodes to show, and the vertex at each corner. A face with a hole passes a node twice, which Blender bars."""
    used, corners = np.unique(faces.nodes, return_inverse=True)
    again = np.delete(np.arange(len(corners)), np.unique(faces.polygon * len(used) + corners, return_index=True)[1])
    corners[again] = len(used) + np.arange(len(again))
    return np.r_[used, faces.nodes[again]], corners
