"""Imprint a patch in the fault that it lies in, such as the area where a rupture starts."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...kernels.faces import face_centres, face_vectors
from ...kernels.graphs.edges import radial_edges
from ...kernels.spatial.nearest import index_segments, index_shapes, nearest
from ...meshing.arrangement import arranged
from ...meshing.thickness import spread_probes
from ...model.arrays import Bools, Floats, Ints, lengths, unit_vectors
from ...model.excerpt import excerpt, spliced
from ...model.kinds import GUESSED
from ...model.model import Model
from ...model.transfer import remeshed, with_triangles

# How far a patch may stray from its fault, as a share of its width: two meshes of one curved surface differ by the
# first, and then they cross. A sheet that keeps clear of the fault by more than the second is another fracture.
_STRAY, _CLEAR = 0.02, 1e-3
_LARGEST = 0.9  # of the fault's area: a larger patch is the same fault, given twice
_REACH = 3.0  # times the stray: how far the cutter stands out on each side of the patch
_ON_BORDER = 1e-6  # of a patch's width


def imprinted(model: Model) -> tuple[Model, list[dict[str, Any]]]:
    """The model with each patch as a part of its fault, under its own name; and an entry for each."""
    entries = []
    for patch, fault in _candidates(model):
        if _lies_in(model, model.index(patch), model.index(fault)):
            model = _with_imprint(model, model.index(patch), model.index(fault))
            area = float(model.areas[model.rows(model.index(patch))].sum())
            entries.append({"surface": patch, "in": fault, "area": area})
    return model, entries


def _candidates(model: Model) -> list[tuple[str, str]]:
    """Pairs of a sheet and a larger fault whose bounds hold it. Large patches come first: they may hold others."""
    is_fault = np.array([own.kind == "fault" for own in model.surfaces])
    may_be = is_fault | [own.kind == "horizon" and GUESSED in own.notes for own in model.surfaces]
    if not is_fault.any() or may_be.sum() < 2:
        return []
    corners = [model.points[model.triangles[model.rows(index)].ravel()] for index in range(len(is_fault))]
    low, high = np.array([own.min(axis=0) for own in corners]), np.array([own.max(axis=0) for own in corners])
    area, slack = np.bincount(model.surface, model.areas), _STRAY * lengths(high - low)[:, None, None]
    held = ((low[:, None] >= low - slack) & (high[:, None] <= high + slack)).all(axis=2)
    pairs = np.argwhere(held & may_be[:, None] & is_fault & (area[:, None] < _LARGEST * area) & (area[:, None] > 0))
    return [(model.names[one], model.names[other]) for one, other in pairs[np.lexsort(-area[pairs].T[::-1])]]


def _border(model: Model, index: int) -> Ints:
    edges = radial_edges(model.points, model.triangles[model.rows(index)])
    return edges.ends[edges.valence == 1]


def _width(model: Model, index: int) -> float:
    """The side of a square, and twice the breadth of a ribbon. Zero for a closed surface."""
    around = lengths(np.subtract(*model.points[_border(model, index).T])).sum()
    return float(4 * model.areas[model.rows(index)].sum() / around) if around else 0.0


def _lies_in(model: Model, patch: int, fault: int) -> bool:
    probes, triangles = np.r_[spread_probes(model, patch), model.part(patch)[0]], model.triangles[model.rows(fault)]
    found, width = nearest(index_shapes(model.points, triangles), probes), _width(model, patch)
    return bool(width and found.distance.max() <= _STRAY * width and found.distance.min() <= _CLEAR * width)


def _with_imprint(model: Model, patch: int, fault: int) -> Model:
    """Cut the fault along the patch's border. The pieces within it pass to the patch, whose own triangles go."""
    rows, tolerance = model.rows(fault), _ON_BORDER * _width(model, patch)
    points, cutter = _cutter(model, patch, fault, tolerance)
    surface = np.r_[np.full(len(rows), fault), np.full(len(cutter), patch)]
    cut, _ = arranged(model, points, np.r_[model.triangles[rows], cutter], surface, (surface == patch).astype(np.int64))
    pieces, parent = cut.triangles[cut.parent < len(rows)], rows[cut.parent[cut.parent < len(rows)]]
    within = _is_covered(model, patch, face_centres(cut.points, pieces), tolerance)
    around = with_triangles(model, cut.points, pieces[~within], parent[~within])
    alone = excerpt(model, model.surface == patch)
    shapes = index_shapes(alone.points, alone.triangles)
    inner = remeshed(alone, cut.points, pieces[within], np.zeros(within.sum(), np.int64), shapes)
    model = spliced(model, model.surface == fault, around)
    model = spliced(model, model.surface == patch, inner)
    surfaces = tuple(replace(own, kind="fault") if index == patch else own for index, own in enumerate(model.surfaces))
    return model.replace(surfaces=surfaces)


def _cutter(model: Model, patch: int, fault: int, tolerance: float) -> tuple[Floats, Ints]:
    """A strip that stands square on the fault along the patch's border, but not where that is the fault's own."""
    ends, triangles = _border(model, patch), model.triangles[model.rows(fault)]
    if len(rim := _border(model, fault)):
        stations = np.linspace(model.points[ends[:, 0]], model.points[ends[:, 1]], 3).reshape(-1, 3)
        away = nearest(index_segments(model.points, rim), stations).distance
        ends = ends[(away.reshape(3, -1) > tolerance).any(axis=0)]
    nodes, ends = np.unique(ends, return_inverse=True)
    under = nearest(index_shapes(model.points, triangles), model.points[nodes]).triangle
    normals, (a, b) = unit_vectors(face_vectors(model.points, triangles[under])), ends.reshape(-1, 2).T
    reach = _REACH * _STRAY * _width(model, patch) * normals
    up, turned = len(nodes), np.einsum("ij,ij->i", normals[a], normals[b]) < 0
    low, high = b + up * turned, b + up * ~turned
    strip = np.r_[np.c_[a, low, high], np.c_[a, high, a + up]] + len(model.points)
    return np.r_[model.points, model.points[nodes] - reach, model.points[nodes] + reach], strip


def _is_covered(model: Model, patch: int, places: Floats, tolerance: float) -> Bools:
    """Whether the patch lies over each place: the nearest point of it is then not on its border."""
    found = nearest(index_shapes(model.points, model.triangles[model.rows(patch)]), places)
    inland = nearest(index_segments(model.points, _border(model, patch)), found.point).distance > tolerance
    return inland & (found.distance <= _REACH * _STRAY * _width(model, patch))
