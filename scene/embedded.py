"""Faults and wells, drawn with the cut-away of their cells. They are no part of its own mesh: a modifier adds them."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import bpy
import numpy as np
from bpy.types import Mesh, Object

from ..formats.pictures import palette
from ..model.arrays import Floats, Ints, area_vectors, sums, unit_vectors
from ..model.embedded import Fault, faults_in, line_segments, revealing_level, well_paths
from ..model.polygons import Polygons
from . import attributes, colors, recent, records, tubes
from .cell_values import Shown
from .volumes import CELLS, read_volume

# As shares of the diagonal. A fault is a slab, so that it does not flicker where it is also a face of a shown cell.
_HALF_SLAB, TRACE, _WELL = 3e-4, 1.1e-3, 2.2e-3


class Line(NamedTuple):
    segments: Floats  # (k, 2, 3)
    radius: float
    color: palette.Color


class _Found(NamedTuple):
    """All that does not depend on the cut."""

    faults: list[Fault]
    wells: dict[str, Floats]
    lines: dict[str, Floats]
    diagonal: float


_last: dict[str, _Found] = {}
recent.forgetters.append(_last.clear)


def first_cut(obj: Object) -> dict[str, Any]:
    """A block of one layer has only its faults to show, so it is cut down until they stand free."""
    cells, faults = read_volume(obj), _found(obj).faults
    if len(cells.layers) > 1 or not faults:
        return {}
    heights = cells.centres[:, 2]
    position = np.clip((revealing_level(faults) - heights.min()) / (np.ptp(heights) or 1.0), 0, 1)
    return {"axis": "Z", "flip": True, "position": float(position)}


def show(obj: Object, cut: Mapping[str, Any], skin: Polygons, shown: Shown | None) -> dict[str, Any]:
    """Draw them as the cut says, beside the `skin` of the cells that it leaves. Returns their part of the legend."""
    found, origin = _found(obj), np.array(records.load(obj, CELLS)["origin"])
    faults = [] if cut["faults"] == "NONE" or cut["worst"] else found.faults
    wells, lines = (found.wells, found.lines) if cut["wells"] and not cut["worst"] else ({}, {})
    sheets = faults if cut["faults"] == "SURFACES" else []
    drawn = [
        Line(own, TRACE, palette.darker(palette.fault(k)) if sheets else palette.fault(k))
        for k, own in enumerate(_traces(found, skin) if faults else ())
    ]
    drawn += [well_line(path) for path in wells.values()]
    drawn += [Line(own, _WELL, palette.LINE) for own in lines.values()]
    _attach(obj, _mesh(f"{obj.name} faults", sheets, drawn, shown, origin, found.diagonal) if drawn else None)
    named = [] if sheets and _is_valued(sheets[0], shown) else faults
    return {
        "faults": [(own.name, palette.fault(k)) for k, own in enumerate(named)],
        "wells": [(name, (path[0] - origin).tolist()) for name, path in wells.items()],
        "lines": list(lines),
    }


def well_line(path: Floats) -> Line:
    return Line(np.stack([path[:-1], path[1:]], axis=1), _WELL, palette.WELL)


def show_lines(obj: Object, lines: list[Line], origin: Floats, diagonal: float) -> None:
    """Draw these alone with any view, such as a section."""
    _attach(obj, _mesh(f"{obj.name} lines", [], lines, None, origin, diagonal) if lines else None)


def _found(obj: Object) -> _Found:
    record = records.load(obj, CELLS)
    if record["digest"] not in _last:
        cells = read_volume(obj)
        _last.clear()
        _last[record["digest"]] = _Found(faults_in(cells), well_paths(cells), line_segments(cells), cells.diagonal)
    return _last[record["digest"]]


def _traces(found: _Found, skin: Polygons) -> list[Floats]:
    """For each fault, the segments in which it meets the skin."""
    count = len(found.faults[0].points)
    on_fault = np.zeros(count, bool)
    for own in found.faults:
        on_fault[own.triangles] = True
    ends = np.column_stack([skin.nodes, skin.nodes[skin.following]])
    keys = np.sort(ends[on_fault[ends].all(axis=1)], axis=1) @ (count, 1)
    met = (np.intersect1d(own.sides @ (count, 1), keys) for own in found.faults)
    return [found.faults[0].points[np.column_stack(np.divmod(own, count))] for own in met]


def _is_valued(fault: Fault, shown: Shown | None) -> bool:
    """Whether the values that the cells show are known on a fault too. Depth is, but says less than its name."""
    held = shown.values if shown and shown.legend["mode"] == "PROPERTY" else {}
    return "nodes" in held or ("faults" in held and fault.rows is not None)


def _slab(fault: Fault, half: float) -> tuple[Floats, Ints]:
    used, corners = np.unique(fault.triangles, return_inverse=True)
    points, triangles = fault.points[used], corners.reshape(-1, 3)
    normals = unit_vectors(sums(triangles.ravel(), np.repeat(area_vectors(points[triangles]), 3, axis=0), len(used)))
    return np.r_[points + half * normals, points - half * normals], np.r_[triangles, triangles + len(used)]


def _mesh(
    name: str, faults: list[Fault], lines: list[Line], shown: Shown | None, origin: Floats, diagonal: float
) -> Mesh:
    slabs = [_slab(own, _HALF_SLAB * diagonal) for own in faults]
    ends = [np.unique(own.segments.reshape(-1, 3), axis=0, return_inverse=True) for own in lines]
    counts = [len(points) for points, _ in (*slabs, *ends)]
    indices = [own.ravel() + start for (_, own), start in zip((*slabs, *ends), np.cumsum([0, *counts]), strict=False)]
    corners = np.concatenate([np.empty(0, np.int64), *indices[: len(slabs)]])
    points = np.concatenate([own for own, _ in (*slabs, *ends)]) - origin
    mesh, edges = bpy.data.meshes.new(name), np.concatenate(indices[len(slabs) :]).reshape(-1, 2)
    edges = edges[edges[:, 0] != edges[:, 1]]
    mesh.edges.add(len(edges))  # before the faces: adding to the edges that they bring can crash Blender 5.2
    mesh.edges.foreach_set("vertices", edges.astype(np.int32).ravel())
    attributes.fill_mesh(mesh, points, corners, np.arange(0, len(corners) + 1, 3))
    _mark_tubes(mesh, lines, counts[len(slabs) :], diagonal)
    if faults:
        _paint_faults(mesh, faults, shown)
    mesh.materials.append(colors.material())
    return mesh


def _mark_tubes(mesh: Mesh, lines: list[Line], counts: list[int], diagonal: float) -> None:
    """The lines have the mesh's last vertices."""
    first = len(mesh.vertices) - sum(counts)
    attributes.put(mesh, tubes.IS_TUBE, "EDGE", "BOOLEAN", attributes.indices(mesh.edges, "vertices", 2)[:, 0] >= first)
    line = np.r_[np.zeros(first, int), np.repeat(np.arange(len(lines)), counts)]
    attributes.put(mesh, tubes.RADIUS, "POINT", "FLOAT", np.array([own.radius * diagonal for own in lines])[line])
    attributes.put(mesh, tubes.TUBE_COLOR, "POINT", "BYTE_COLOR", np.array([(*own.color, 1) for own in lines])[line])
    mesh.update()


def _paint_faults(mesh: Mesh, faults: list[Fault], shown: Shown | None) -> None:
    fault = np.repeat(np.arange(len(faults)), [2 * len(own.triangles) for own in faults])
    for name, numbers in (("fault", fault), ("cell", -1), (tubes.DRAWN, tubes.SHEET)):
        attributes.put(mesh, name, "FACE", "INT", np.broadcast_to(numbers, len(fault)))
    if not (shown and _is_valued(faults[0], shown)):
        colors.put_colors(mesh, np.array([palette.fault(k) for k in range(len(faults))])[fault])
        return
    on_nodes, on_faces = shown.values.get("nodes"), shown.values.get("faults", np.empty(0))
    values = [np.repeat(on_faces[own.rows], 3) if on_nodes is None else on_nodes[own.triangles] for own in faults]
    colors.put_values(mesh, shown.scale, np.concatenate([np.tile(own.ravel(), 2) for own in values]))


def _attach(obj: Object, mesh: Mesh | None) -> None:
    """A copy of the cells shares the earlier object, which then stays."""
    old = tubes.added_to(obj)
    shared = any(tubes.added_to(other) == old for other in bpy.data.objects if other != obj and records.VIEW in other)
    if old and mesh and not shared:
        old.data, before = mesh, old.data
        bpy.data.meshes.remove(before)
        return
    tubes.add_to(obj, bpy.data.objects.new(mesh.name, mesh) if mesh else None)
    if old and not shared:
        bpy.data.batch_remove([old, old.data])
