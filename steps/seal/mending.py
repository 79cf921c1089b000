"""Mend what is wrong within one surface, before surfaces meet: repeats, fins, spare triangles, holes in bodies."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from ...kernels.faces import face_centres, face_vectors
from ...kernels.graphs.components import components, first_of_each, members
from ...kernels.graphs.cycles import simple_loops
from ...kernels.graphs.edges import RadialEdges, radial_edges
from ...kernels.spatial.nearest import index_shapes, nearest
from ...meshing.arrangement import intersected
from ...meshing.domain import solid_sides
from ...meshing.solids import SMALL_HOLE, area_of_triangles, cap
from ...model.arrays import Bools, Ints, lengths, unit_vectors
from ...model.errors import place_text
from ...model.excerpt import excerpt, spliced
from ...model.model import Model
from ...model.report import NOTABLE
from ...model.transfer import with_triangles
from ...model.validity import duplicate_pairs

Entry = dict[str, Any]

_FOLDED = np.cos(np.radians(10))  # two triangles that open less than this lie on each other
_FEW = 4  # triangles: what a mesher leaves in one cell
# The largest scrap, as a share of its surface; and the same for a few triangles of a coarse one that is not a fault.
_SCRAP, _COARSE_SCRAP = 0.02, 0.2
_OVER = 0.15  # of its size: a loose triangle this close over its own surface is a spare copy of it
_SQUARE = 0.95  # the cosine at which it lies over the surface, and not beside its border
# Loose corners are one if they are within this share of the diagonal, and this share of the shortest edge.
_ROUNDING, _APART = 1e-5, 0.25


def mended(model: Model) -> tuple[Model, list[Entry]]:
    """The model without its dirt, and an entry for each flaw of each surface."""
    entries: list[Entry] = []
    model = _stitched(model, entries)
    model = _without(model, {"repeated": _repeats(model)}, entries)
    model = _without(model, _scraps(model), entries)
    for name in [surface.name for surface in model.surfaces if surface.kind == "body"]:
        model = _without_inner_walls(_without_holes(model, name, entries), name, entries)
    return model, entries


def lost_fins(source: Model, entries: list[Entry]) -> list[str]:
    """A sentence for each surface that lost a notable part as fins. What lay over the rest of it is no loss."""
    whole = dict(zip(source.names, np.bincount(source.surface, source.areas), strict=True))
    return [
        f"{own['surface']!r} lost a fin of {own['area'] / whole[own['surface']]:.1%} of its area, "
        f"at {place_text(own['place'])}"
        for own in entries
        if own["flaw"] == "fin" and own["area"] > NOTABLE * whole[own["surface"]]
    ]


def _entry(model: Model, index: int, flaw: str, triangles: Ints) -> Entry:
    place, area = model.points[triangles[0]].mean(axis=0).tolist(), area_of_triangles(model.points, triangles)
    return {"surface": model.names[index], "flaw": flaw, "triangles": len(triangles), "place": place, "area": area}


def _without(model: Model, flawed: dict[str, Ints], entries: list[Entry]) -> Model:
    kept = np.ones(len(model.triangles), bool)
    for flaw, rows in flawed.items():
        kept[rows] = False
        for index in np.unique(model.surface[rows]):
            entries.append(_entry(model, index, flaw, model.triangles[rows[model.surface[rows] == index]]))
    return model if kept.all() else excerpt(model, kept)


def _stitched(model: Model, entries: list[Entry]) -> Model:
    """Join up a surface that is mostly loose triangles, whose corners were each rounded on their own."""
    free = np.bincount(model.surface[model.topology.free_sides // 3], minlength=len(model.surfaces))
    points = model.points.copy()
    for index in np.flatnonzero(free > 2 * np.bincount(model.surface, minlength=len(free))):
        triangles = model.triangles[model.rows(index)]
        used, corners = np.unique(triangles), points[triangles]
        reach = min(_ROUNDING * model.diagonal, _APART * lengths(corners - np.roll(corners, 1, axis=1)).min())
        count, group = components(len(used), *KDTree(points[used]).query_pairs(reach, output_type="ndarray").T)
        if count < len(used):
            entries.append(_entry(model, index, "cracks", triangles))
            points[used] = points[used[first_of_each(group, count)]][group]
    return model if np.array_equal(points, model.points) else model.replace(points=points).welded()


def _repeats(model: Model) -> Ints:
    pairs = duplicate_pairs(model)
    return pairs[model.surface[pairs[:, 0]] == model.surface[pairs[:, 1]], 1]


def _folds(model: Model, triangles: Ints, edges: RadialEdges) -> Bools:
    """For each edge, whether its two triangles lie back on each other."""
    normals, there = unit_vectors(face_vectors(model.points, triangles)), edges.next[edges.first]
    agreement = np.einsum("ij,ij->i", normals.take(edges.first // 3, axis=0), normals.take(there // 3, axis=0))
    alike = edges.forward[edges.first] == edges.forward[there]
    return (edges.valence == 2) & (np.where(alike, agreement, -agreement) > _FOLDED)


def _scraps(model: Model) -> dict[str, Ints]:
    """The small pieces that hang on a surface or lie over it, and without which it is a plain sheet."""
    topology, found = model.topology, {"fin": [np.empty(0, np.int64)], "spare": [np.empty(0, np.int64)]}
    edges, patches = topology.edges, np.bincount(topology.patch_surface)
    suspects = (patches > 1) | (np.bincount(model.surface[edges.first // 3], edges.valence > 2, len(patches)) > 0)
    suspects[model.surface[edges.first[_folds(model, model.triangles, edges)] // 3]] = True
    for index in np.flatnonzero(suspects):
        for flaw, rows in _scraps_of(model, index):
            found[flaw].append(rows)
    return {flaw: np.concatenate(rows) for flaw, rows in found.items()}


def _scraps_of(model: Model, index: int) -> Iterator[tuple[str, Ints]]:
    """The smallest first, so that of two ways to span a cell one stays."""
    rows, kind = model.rows(index), model.surfaces[index].kind
    edges = radial_edges(model.points, model.triangles[rows])
    folded, whole = _folds(model, model.triangles[rows], edges), model.topology.edges
    plain = edges.first[(edges.valence == 2) & ~folded]
    count, piece = components(len(rows), plain // 3, edges.next[plain] // 3)
    share, few = np.bincount(piece, model.areas[rows]), np.bincount(piece) <= _FEW
    small = share < share.sum() * (few * _SCRAP if kind == "fault" else np.where(few, _COARSE_SCRAP, _SCRAP))
    in_contact = whole.valence[whole.edge.reshape(-1, 3)[rows]] > edges.valence[edges.edge].reshape(-1, 3)
    small[piece[in_contact.any(axis=1)]] = small[share.argmax()] = False
    if not small.any():
        return
    over = np.bincount(piece[small[piece]], ~_lie_over(model, rows[small[piece]], rows[~small[piece]]), count) == 0
    valence, pieces = edges.valence.copy(), members(piece, count)
    for own in np.flatnonzero(small)[np.argsort(share[small], kind="stable")]:
        edge, uses = np.unique(edges.edge.reshape(-1, 3)[pieces[own]], return_counts=True)
        left = valence[edge] - uses
        is_open, held, creased = (valence[edge] == 1).any(), (left >= 2).any(), (left == 1)
        if creased.any():
            goes = is_open and few[own] and folded[edge[creased]].all() and over[own]
        else:  # a closed lump on a body is a part of it
            goes = (held and (is_open or kind != "body")) or (is_open and few[own] and over[own])
        if goes:
            valence[edge] = left
            yield "spare" if over[own] or not is_open else "fin", rows[pieces[own]]


def _lie_over(model: Model, rows: Ints, others: Ints) -> Bools:
    """Whether each of some triangles lies close over or under the others."""
    centres = face_centres(model.points, model.triangles[rows])
    found = nearest(index_shapes(model.points, model.triangles[others]), centres)
    normals = unit_vectors(face_vectors(model.points, model.triangles[others[found.triangle]]))
    height, size = np.abs(np.einsum("ij,ij->i", normals, centres - found.point)), np.sqrt(2 * model.areas[rows])
    beside = found.distance - height / _SQUARE > 1e-3 * size  # the allowance is for triangles in the very same plane
    return (found.distance <= _OVER * size) & ~beside


def _without_holes(model: Model, name: str, entries: list[Entry]) -> Model:
    """Cap a body's small holes. A wide opening, as of a pit, is left to rest on what is there."""
    index, edges = model.index(name), model.topology.edges
    rows = model.rows(index)
    own = radial_edges(model.points, model.triangles[rows])
    sides = own.first[own.valence == 1]
    sides = 3 * rows[sides // 3] + sides % 3
    sides = sides[edges.valence[edges.edge[sides]] == 1]
    caps = [cap(model.points, rim) for rim in simple_loops(edges.ends[edges.edge[sides]], directed=False)]
    caps = [own for own in caps if area_of_triangles(model.points, own) <= SMALL_HOLE * model.areas[rows].sum()]
    if not caps:
        return model
    triangles = np.concatenate(caps)
    entries.append(_entry(model, index, "hole", triangles))
    beside = nearest(index_shapes(model.points, model.triangles[sides // 3]), face_centres(model.points, triangles))
    added = with_triangles(model, model.points, triangles, sides[beside.triangle] // 3)
    return spliced(model, np.zeros(len(model.triangles), bool), added)


def _without_inner_walls(model: Model, name: str, entries: list[Entry]) -> Model:
    """Make one solid of a body whose parts overlap or share walls, as the tunnels of one file do."""
    taken = model.surface == model.index(name)
    cut, _ = intersected(excerpt(model, taken))
    inner = solid_sides(cut.points, cut.triangles).all(axis=1)
    if not inner.any():
        return model
    return spliced(model, taken, _without(cut, {"inner wall": np.flatnonzero(inner)}, entries))
