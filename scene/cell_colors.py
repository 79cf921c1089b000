"""Colour a view of stored cells, be it the cut-away or a slice, and give it their values as attributes."""

from functools import lru_cache
from typing import Any

import numpy as np
from bpy.types import Mesh, Object

from ..formats.pictures import palette
from ..formats.pictures.coloring import dealt_downwards
from ..model.arrays import Floats, Ints
from ..model.cell_values import components
from ..model.grid import Grid
from ..model.measure import quality
from ..model.region_heights import region_heights
from ..model.volume_mesh import CELL_TYPES
from . import attributes, coloring, colors, layers, recent, records
from .cell_values import Shown, properties_of, shown_values
from .properties import attribute_name
from .volumes import CELLS, CUT, DEFAULT_CUT, read_volume

Between = tuple[Ints, Floats]  # for each vertex: (v, 2) nodes, and its share of the way from the first to the second

measured = lru_cache(maxsize=1)(quality)
_heights = lru_cache(maxsize=1)(region_heights)
recent.forgetters += [measured.cache_clear, _heights.cache_clear]
_TYPES = (*CELL_TYPES, "polyhedron")
_OURS = ("cell", "cell_type", "region", "skew", "min_dihedral", "drawn", "radius", "tube", "tube_color")


def paint(view: Mesh, obj: Object, between: Between | None = None, mode: str = "") -> dict[str, Any]:
    """Colour a mesh whose faces have the attribute `cell`, as the cells of `obj` are coloured. Returns the legend."""
    cells, listed = read_volume(obj), attributes.get(view, "cell")
    cell = np.empty(0, np.int64) if listed is None else listed[:, 0]
    mode = usable_mode(obj, mode or records.load(obj, CUT).get("color_by", DEFAULT_CUT["color_by"]))
    shown = values_shown(obj, mode)
    if between is None and (cells.node_properties or (shown and "nodes" in shown.values)):
        between = _nearest_edges(view, obj, cells, cell)
    _put_attributes(view, cells, cell, between, mode)
    if not shown:
        painted, legend = _by_class(obj, cells, cell, mode)
        colors.put_colors(view, painted)
        return legend
    if between is not None and "nodes" in shown.values:
        domain, values = "POINT", _blended(shown.values["nodes"], between)
        on_corners = values[attributes.corner_vertices(view)]
    else:
        domain, values = "FACE", shown.values["cells"][cell] if "cells" in shown.values else np.full(len(cell), np.nan)
        on_corners = np.repeat(values, attributes.face_sizes(view))
    if mode != "PROPERTY":
        attributes.put(view, mode.lower(), domain, "FLOAT", values)
    colors.put_values(view, shown.scale, on_corners)
    return shown.legend


def usable_mode(obj: Object, mode: str) -> str:
    """A property can be taken away while it is shown."""
    lost = mode == "PROPERTY" and coloring.choice(obj, mode)["name"] not in properties_of(read_volume(obj))
    return str(DEFAULT_CUT["color_by"]) if lost else mode


def values_shown(obj: Object, mode: str) -> Shown | None:
    return shown_values(obj, mode, coloring.choice(obj, mode)) if mode in coloring.BY_VALUE else None


def _put_attributes(view: Mesh, cells: Any, cell: Ints, between: Between | None, mode: str) -> None:
    """A tensor becomes six attributes, since the spreadsheet shows no matrix of three rows."""
    attributes.put(view, "region", "FACE", "INT", cells.region[cell])
    attributes.put(view, "cell_type", "FACE", "INT", _cell_types(cells, cell))
    taken = {*_OURS, mode.lower()}
    tables = {"FACE": {name: own[cell] for name, own in cells.properties.items()}}
    if between is not None:
        tables["POINT"] = {name: _blended(own, between) for name, own in cells.node_properties.items()}
    for domain, table in tables.items():
        for name, values in table.items():
            for part, own in (components({name: values}) if values.ndim == 3 else {name: values}).items():
                taken.add(label := attribute_name(part, taken))
                attributes.put(view, label, domain, "FLOAT" if own.ndim == 1 else "FLOAT_VECTOR", own)


def _blended(values: Floats, between: Between) -> Floats:
    nodes, share = between
    first, second = values[nodes[:, 0]], values[nodes[:, 1]]
    share = share.reshape(-1, *[1] * (values.ndim - 1))
    with np.errstate(invalid="ignore"):  # a solver can leave infinities
        return np.where(share == 0, first, (1 - share) * first + share * second)


def _nearest_edges(view: Mesh, obj: Object, cells: Any, cell: Ints) -> Between:
    """Each vertex, placed on the nearest edge of a cell that it is a corner of. A slice's vertices lie on edges."""
    from ..kernels.spatial.nearest import index_segments, nearest
    from ..model.skin import cell_edges

    positions, ends = attributes.get(view, "position"), cell_edges(cells, np.unique(cell))
    if positions is None or not len(ends):
        return np.zeros((len(view.vertices), 2), np.int64), np.zeros(len(view.vertices))
    points = cells.points - records.load(obj, CELLS)["origin"]
    found = nearest(index_segments(points, ends), positions.astype(np.float64))
    first, second = points[ends[found.triangle]].swapaxes(0, 1)
    reach, length = (np.linalg.norm(end - first, axis=1) for end in (found.point, second))
    return ends[found.triangle], np.divide(reach, length, out=np.zeros(len(reach)), where=length > 0)


def _cell_types(cells: Any, cell: Ints) -> Ints:
    return np.full(len(cell), _TYPES.index("polyhedron")) if isinstance(cells, Grid) else cells.cell_type[cell]


def _by_class(obj: Object, cells: Any, cell: Ints, mode: str) -> tuple[Floats, dict[str, Any]]:
    if mode == "QUALITY":
        return colors.ramp(measured(cells).quality[cell]), colors.ramp_legend(mode, "Quality", 0.0, 1.0)
    if mode == "CELL_TYPE":
        legend = [(name.capitalize(), palette.distinct(k)) for k, name in enumerate(_TYPES)]
        present = np.unique(_cell_types(cells, np.arange(len(cells))))
        painted = np.array([color for _, color in legend])[_cell_types(cells, cell)]
        return painted, {"mode": mode, "entries": [legend[k] for k in present]}
    field = "name" if mode == "REGION" else mode.lower()
    names = [getattr(region, field) for region in cells.regions]
    chosen = layers.chosen_for(obj, [region._asdict() for region in cells.regions], field)
    dealt = dealt_downwards(names, _heights(cells), chosen)
    return np.array([dealt[name] for name in names])[cells.region[cell]], {"mode": mode, "entries": [*dealt.items()]}
