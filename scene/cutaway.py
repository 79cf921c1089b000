"""The view of stored cells: the skin of those on one side of a plane, or of the worst ones."""

from functools import lru_cache
from typing import Any

import bpy
import numpy as np
from bpy.types import Context, Object

from ..model.arrays import Bools, Floats, Ints
from ..model.grid import Grid
from ..model.measure import quality as measure
from ..model.polygons import Polygons
from ..model.skin import skin
from ..model.volume_mesh import CELL_TYPES, VolumeMesh
from . import attributes, colors, members, palette, recent, records
from .names import fitted
from .placement import Placement, link_beside
from .volumes import CELLS, CUT, DEFAULT_CUT, read_volume, store_volume
from .writing import all_or_nothing

_measured = lru_cache(maxsize=1)(measure)
recent.forgetters.append(_measured.cache_clear)
_TYPES = (*CELL_TYPES, "polyhedron")


def add_volume(context: Context, where: Placement, heads: list[int], mesh: Any, stored: tuple[Any, Any]) -> Object:
    """Add cells beside their model, and select them. `stored` comes from `volumes.prepared`."""
    name = f"{fitted(mesh.name, 40)} cells"
    with all_or_nothing():
        obj = bpy.data.objects.new(name, bpy.data.meshes.new(name))
        store_volume(obj, where.origin, mesh, stored)
        obj.show_all_edges = True
        show(obj)
        link_beside(context, obj, heads, where)
    members.select_only(context, [obj])
    return obj


def show(obj: Object, **changes: Any) -> None:
    """Rebuild the object's mesh, with some entries of DEFAULT_CUT changed."""
    mesh, cut = read_volume(obj), {**DEFAULT_CUT, **records.load(obj, CUT), **changes}
    faces, cell = skin(mesh, _visible(mesh, cut))
    used, corners = _vertices(faces)
    positions = mesh.points[used] - records.load(obj, CELLS)["origin"]
    old, shape = obj.data, _measured(mesh)
    view = attributes.new_mesh(old.name, positions, corners, faces.starts)
    angle = ("skew", shape.cell_skew) if isinstance(mesh, Grid) else ("min_dihedral", shape.min_dihedral)
    for name, values in (("quality", shape.quality), angle):
        attributes.put(view, name, "FACE", "FLOAT", values[cell])
    for name, numbers in (("cell", cell), ("region", mesh.region[cell]), ("cell_type", _cell_types(mesh)[cell])):
        attributes.put(view, name, "FACE", "INT", numbers)
    painted, legend = _colors(mesh, cell, cut["color_by"])
    colors.put_colors(view, painted)
    for material in list(old.materials) or [colors.material()]:
        view.materials.append(material)
    obj.data, name = view, old.name
    if not old.users:
        bpy.data.meshes.remove(old)
        view.name = name
    records.store(obj, CUT, cut)
    records.store(obj, records.LEGEND, {"mode": cut["color_by"], "entries": legend})


def _visible(mesh: VolumeMesh | Grid, cut: dict[str, Any]) -> Bools:
    if cut["worst"]:
        visible = np.zeros(len(mesh), bool)
        count = min(cut["worst"], len(mesh))
        visible[np.argpartition(_measured(mesh).quality, count - 1)[:count]] = True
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


def _cell_types(mesh: VolumeMesh | Grid) -> Ints:
    return np.full(len(mesh), _TYPES.index("polyhedron")) if isinstance(mesh, Grid) else mesh.cell_type


def _colors(mesh: VolumeMesh | Grid, cell: Ints, mode: str) -> tuple[Floats, colors.Legend]:
    if mode == "QUALITY":
        stops, painted = np.linspace(0, 1, len(palette.RAMP)), colors.ramp(_measured(mesh).quality[cell])
        return painted, [(f"{stop:.3g}", color) for stop, color in zip(stops, palette.RAMP, strict=True)][::-1]
    if mode == "CELL_TYPE":
        legend = [(name.capitalize(), palette.distinct(k)) for k, name in enumerate(_TYPES)]
        types = _cell_types(mesh)
        return np.array([color for _, color in legend])[types[cell]], [legend[k] for k in np.unique(types)]
    # Colours are dealt from the top down, as on the model's surfaces.
    names = [getattr(region, "name" if mode == "REGION" else mode.lower()) for region in mesh.regions]
    moment, volumes = np.bincount(mesh.region, mesh.volumes * mesh.centres[:, 2], len(names)), mesh.region_volumes
    height = np.divide(moment, volumes, out=np.full(len(names), -np.inf), where=volumes > 0)
    dealt = {name: palette.distinct(k) for k, name in enumerate(dict.fromkeys(names[k] for k in np.argsort(-height)))}
    return np.array([dealt[name] for name in names])[mesh.region[cell]], list(dealt.items())
