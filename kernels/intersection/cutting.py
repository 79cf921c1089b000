"""Cut triangles into pieces that meet only in shared edges and vertices, exactly, and round the new points."""

from typing import NamedTuple

import numpy as np
from numpy import ndarray

from ..jit import inner, kernel
from ..predicates.orientation import flatten, open_axis, orient2d
from ..predicates.triangles import has, triple
from ..threads import in_chunks
from ..vectors import at, dominant_axis, normal, put
from .insertion import insert_cut, insert_node
from .numbers import POOL_SIZE
from .points import rounded_points
from .segments import find_cuts
from .subdivision import (
    AXIS,
    CUT,
    GHOST,
    HALVES,
    NEXT,
    NODES,
    ORIGIN,
    OUT,
    RECIPE,
    RIM,
    SENSE,
    Subdivision,
    apex,
    is_inside,
    link,
    make_delaunay,
    split,
    tip,
    turn,
)

# Nodes 1 to 3 are the triangle's corners, and 4 to 6 those of a triangle that covers part of it.
_CORNERS, _COVER, _FIRST_FREE = 1, 4, 7


class Pieces(NamedTuple):
    points: ndarray  # the new points; they are numbered after the old ones, and not welded
    triangles: ndarray  # wound as their parents are
    parent: ndarray


class _Jobs(NamedTuple):
    """One job a cut triangle. Job j owns cuts cut_starts[j]:cut_starts[j + 1], and likewise covers."""

    corners: ndarray  # (j, 3) recipes
    cut_starts: ndarray
    cover_starts: ndarray
    covers: ndarray  # (c, 3) recipes of the triangles in the same plane that win the overlap
    places: ndarray  # (r, 3) the rounded position of each recipe


class _Output(NamedTuple):
    corners: ndarray  # (p, 3) recipes, or -1 where two cuts cross
    places: ndarray  # (3 p, 3)
    job: ndarray


def cut_pairs(points: ndarray, triangles: ndarray, pairs: ndarray, rank: ndarray) -> Pieces:
    """The pieces of every triangle in `pairs`. An overlap goes to the lower rank, or else to the first."""
    cuts = find_cuts(points, triangles, pairs)
    parent = np.unique(pairs)
    vertices = cuts.recipes[cuts.recipes[:, 1] < 0, 0]  # they come first, sorted
    known = len(vertices)
    places = np.concatenate([points[vertices], rounded_points(points, cuts.recipes[known:])])
    flat = pairs[cuts.coplanar]
    winner, loser = np.where((rank[flat[:, 0]] > rank[flat[:, 1]])[:, None], flat[:, ::-1], flat).T
    order, stops = np.argsort(loser, kind="stable"), np.r_[parent, len(triangles)]
    jobs = _Jobs(
        np.searchsorted(vertices, triangles[parent]),
        np.searchsorted(cuts.triangle, stops),
        np.searchsorted(loser[order], stops),
        np.searchsorted(vertices, triangles[winner[order]]),
        places,
    )
    chunks = in_chunks(_cut_chunk, len(parent), points, cuts.recipes, cuts.ends, jobs, grain=128)
    corners, crossed, job = (
        np.concatenate(parts) for parts in zip(*(c for chunk in chunks for c in chunk), strict=True)
    )
    crossing = corners < 0
    index = np.r_[vertices, len(points) + np.arange(len(places) - known)][corners]
    index[crossing] = len(points) + len(places) - known + np.arange(len(crossed))
    return Pieces(np.concatenate([places[known:], crossed]), index, parent[job])


def _cut_chunk(
    points: ndarray, recipes: ndarray, ends: ndarray, jobs: _Jobs, start: int, stop: int
) -> list[tuple[ndarray, ndarray, ndarray]]:
    """Run jobs, with more room whenever one runs out. Gives corners, the places of crossings, and jobs."""
    results, pool, node_of = [], np.empty(POOL_SIZE, np.int64), np.zeros(len(recipes), np.int64)
    room = 2 * int(jobs.cut_starts[stop] - jobs.cut_starts[start]) + 4 * (stop - start) + _FIRST_FREE
    while start < stop:
        node, half = np.zeros((room, 6), np.int64), np.empty((6 * room, 3), np.int64)
        queue, state = np.empty(6 * room, np.int64), np.zeros(4, np.int64)
        mesh = Subdivision(points, recipes, ends, pool, node, np.empty((room, 3)), half, queue, state)
        out = _Output(np.empty((2 * room, 3), np.int64), np.empty((6 * room, 3)), np.empty(2 * room, np.int64))
        start, count = _cut_triangles(mesh, jobs, node_of, out, start, stop)
        results.append((out.corners[:count], out.places[: 3 * count][out.corners[:count].ravel() < 0], out.job[:count]))
        room *= 2
    return results


@kernel
def _cut_triangles(
    mesh: Subdivision, jobs: _Jobs, node_of: ndarray, out: _Output, start: int, stop: int
) -> tuple[int, int]:
    """Returns the first job that is not done, and the number of pieces written."""
    count = 0
    for job in range(start, stop):
        first, last = jobs.cut_starts[job], jobs.cut_starts[job + 1]
        _open_subdivision(mesh, jobs, job)
        _insert_ends(mesh, jobs, job, node_of)
        for cut in range(first, last):
            if not insert_cut(mesh, cut, node_of[mesh.ends[cut, 0]], node_of[mesh.ends[cut, 1]]):
                return job, count
        if count + 2 * mesh.state[NODES] > len(out.job):
            return job, count
        for slot in range(mesh.state[HALVES] // 2):
            mesh.queue[slot] = 2 * slot
        make_delaunay(mesh, mesh.state[HALVES] // 2)
        count = _write_pieces(mesh, jobs, job, out, count)
    return stop, count


@inner
def _set_node(mesh: Subdivision, places: ndarray, node: int, recipe: int, rim: int) -> None:
    mesh.node[node, RECIPE], mesh.node[node, RIM] = recipe, rim
    put(mesh.place, node, at(places, recipe))


@inner
def _open_subdivision(mesh: Subdivision, jobs: _Jobs, job: int) -> None:
    """Start with the bare triangle."""
    half, state = mesh.half, mesh.state
    for side in range(3):
        _set_node(mesh, jobs.places, _CORNERS + side, jobs.corners[job, side], 1 << side | 1 << (side + 2) % 3)
        mesh.node[_CORNERS + side, OUT] = 2 * side
        half[2 * side, ORIGIN], half[2 * side + 1, ORIGIN] = _CORNERS + side, _CORNERS + (side + 1) % 3
        half[2 * side, CUT] = half[2 * side + 1, CUT] = -1
    link(half, 0, 2, 4)
    link(half, 5, 3, 1)
    state[NODES], state[HALVES] = _FIRST_FREE, 6
    split(mesh, 1, GHOST, False)
    a, b, c = at(mesh.place, _CORNERS), at(mesh.place, _CORNERS + 1), at(mesh.place, _CORNERS + 2)
    axis = dominant_axis(normal(a, b, c))
    if orient2d(flatten(a, axis), flatten(b, axis), flatten(c, axis)) == 0:
        axis = open_axis(a, b, c)
    state[AXIS], state[SENSE] = axis, orient2d(flatten(a, axis), flatten(b, axis), flatten(c, axis))


@inner
def _insert_ends(mesh: Subdivision, jobs: _Jobs, job: int, node_of: ndarray) -> None:
    """Give each end of a cut a node. Coarse to fine along the list, which keeps flips few and walks short."""
    first, count = jobs.cut_starts[job], jobs.cut_starts[job + 1] - jobs.cut_starts[job]
    for cut in range(first, first + count):
        node_of[mesh.ends[cut, 0]] = node_of[mesh.ends[cut, 1]] = GHOST
    for side in range(3):
        node_of[jobs.corners[job, side]] = _CORNERS + side
    stride = 1
    while stride < count:
        stride *= 2
    while stride:
        near = _CORNERS
        for cut in range(first, first + count, stride):
            for end in range(2):
                recipe, node = mesh.ends[cut, end], mesh.state[NODES]
                if node_of[recipe] == GHOST:
                    _set_node(mesh, jobs.places, node, recipe, _rim(mesh.recipes, recipe, jobs.corners, job))
                    node_of[recipe] = insert_node(mesh, node, near)
                    mesh.state[NODES] += node_of[recipe] == node
                near = node_of[recipe]
        stride //= 2


@inner
def _rim(recipes: ndarray, recipe: int, corners: ndarray, job: int) -> int:
    """A bit for the side of the triangle that a point was made on, if any."""
    rim = 0
    for side in range(3):
        tail, head = recipes[corners[job, side], 0], recipes[corners[job, (side + 1) % 3], 0]
        for column in range(0, 4 if recipes[recipe, 4] < 0 else 2, 2):
            if recipes[recipe, column] == min(tail, head) and recipes[recipe, column + 1] == max(tail, head):
                rim |= 1 << side
    return rim


@inner
def _write_pieces(mesh: Subdivision, jobs: _Jobs, job: int, out: _Output, count: int) -> int:
    half = mesh.half
    for edge in range(mesh.state[HALVES]):
        if not is_inside(half, edge) or edge > min(half[edge, NEXT], half[half[edge, NEXT], NEXT]):
            continue
        face = half[edge, ORIGIN], tip(half, edge), apex(half, edge)
        if not _is_covered(mesh, jobs, job, face):
            for corner in range(3):
                out.corners[count, corner] = mesh.node[face[corner], RECIPE]
                put(out.places, 3 * count + corner, at(mesh.place, face[corner]))
            out.job[count] = job
            count += 1
    return count


@inner
def _is_covered(mesh: Subdivision, jobs: _Jobs, job: int, face: tuple[int, int, int]) -> bool:
    """Whether a piece lies within a triangle that wins the overlap."""
    for cover in range(jobs.cover_starts[job], jobs.cover_starts[job + 1]):
        for corner in range(3):
            _set_node(mesh, jobs.places, _COVER + corner, jobs.covers[cover, corner], 0)
        outside, test = -turn(mesh, _COVER, _COVER + 1, _COVER + 2), 0
        while test < 9:
            side, node = test % 3, face[test // 3]
            at_corner = has(triple(jobs.covers, cover), mesh.node[node, RECIPE])
            if not at_corner and turn(mesh, _COVER + side, _COVER + (side + 1) % 3, node) == outside:
                break
            test += 1
        if test == 9:
            return True
    return False
