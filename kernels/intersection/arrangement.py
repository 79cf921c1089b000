"""Make any triangles meet only in shared edges and vertices, with float64 coordinates.

The cut is exact, but rounding its points can make pieces cross again. So the pieces are tested and
cut anew until none does. Where that does not settle, as between surfaces that coincide but for rounding,
the work starts again with their points on a coarser grid, where near misses are exact contacts or clear ones.
"""

from typing import NamedTuple

import numpy as np
from numpy import ndarray
from scipy.spatial import cKDTree

from ..jit import kernel
from ..predicates.triangles import is_degenerate
from ..scratch import stack_ints
from ..spatial.crossings import crossing_pairs
from ..spatial.slabs import next_in_slab, slab_of
from ..spatial.tree import (
    BoxTree,
    box_around,
    box_at,
    build_tree,
    triangle_boxes,
)
from ..spatial.walks import WALK_SIZE, begin, next_in_box, slots
from ..threads import in_chunks
from ..vectors import corners_of
from .cutting import cut_pairs
from .soup import Soup, merged, repeated, tidied, welded

# Lengths in units of the last place of the largest coordinate.
_THINNEST = 32  # a float area or normal of anything thinner is noise
_GRIDS = (0, 2**16, 2**18, 2**20, 2**22, 2**24, 2**26, 2**28)  # one for each attempt
_COARSEST = 2.0**-13  # of the model's extent: no point moves further
_ROUNDS = 8  # of cutting, in one attempt
_FEW_PAIRS = 30  # with more, an attempt is given up as soon as a round makes things no better


class Arrangement(NamedTuple):
    points: ndarray  # the input's, then new ones; some may be unused
    triangles: ndarray  # in the order of their parents
    parent: ndarray  # the input triangle that each lies in
    stuck: ndarray  # (k, 2) input triangles whose pieces still cross; empty on success
    grid: float  # the step of the grid that points had to be snapped to, or 0
    snapped: ndarray  # the input triangles whose corners were


def arrange(points: ndarray, triangles: ndarray, rank: ndarray, fresh: ndarray | None = None) -> Arrangement:
    """Cut welded triangles by each other. Where several coincide, the lowest rank stays.

    If `fresh` flags some triangles, the others are known not to cross each other.
    """
    last_place = float(np.spacing(max(points.max(), -points.min())))
    coarsest = max(2.0 ** np.floor(np.log2(_COARSEST * np.ptp(points, axis=0).max() + last_place)), last_place)
    start = Soup(points, triangles, np.arange(len(triangles)), is_degenerate(points, triangles))
    start = tidied(start.take(np.delete(start.parent, repeated(triangles, rank))), rank, _THINNEST * last_place)
    start = start._replace(fresh=np.ones_like(start.fresh) if fresh is None else start.fresh | fresh[start.parent])
    troubled = np.zeros(len(triangles), bool)
    for grid in _GRIDS:
        soup, step, snapped = start, min(grid * last_place, coarsest), np.flatnonzero(troubled)
        if grid:
            soup = tidied(_snapped(start, troubled[start.parent], step), rank, _THINNEST * last_place)
        soup, pairs = _settled(soup, rank, _THINNEST * last_place, troubled)
        if not len(pairs):
            break
    order = np.argsort(soup.parent, kind="stable")
    return Arrangement(soup.points, soup.triangles[order], soup.parent[order], soup.parent[pairs], float(step), snapped)


def _settled(soup: Soup, rank: ndarray, tolerance: float, troubled: ndarray) -> tuple[Soup, ndarray]:
    """Cut until nothing crosses, and flag the parents that took more than one cut. Returns the pairs left."""
    pairs = fresh_crossings(soup)
    for done in range(_ROUNDS):
        if not len(pairs):
            break
        before = len(pairs)
        soup = tidied(_fused(_cut(soup, pairs, rank), done, tolerance * 4**done), rank, tolerance * 4**done)
        pairs = fresh_crossings(soup)
        troubled[soup.parent[pairs]] = True
        if done and len(pairs) > max(before, _FEW_PAIRS):
            break
    return soup, pairs


def _cut(soup: Soup, pairs: ndarray, rank: ndarray) -> Soup:
    soup = soup._replace(fresh=np.zeros_like(soup.fresh))
    pieces = cut_pairs(soup.points, soup.triangles, pairs, rank[soup.parent])
    grown = soup._replace(points=np.concatenate([soup.points, pieces.points]))
    return welded(
        grown.replaced(pairs.ravel(), pieces.triangles, soup.parent[pieces.parent]), np.unique(pieces.triangles)
    )


def _fused(soup: Soup, done: int, tolerance: float) -> Soup:
    """After a second cut, merge the fresh points that nearly coincide, whether or not an edge joins them."""
    if not done:
        return soup
    used = np.unique(soup.triangles[soup.fresh])
    return merged(soup, *used[cKDTree(soup.points[used]).query_pairs(tolerance, output_type="ndarray")].T)


def _snapped(soup: Soup, chosen: ndarray, grid: float) -> Soup:
    """Move the corners of some triangles to a grid, and with them all points in the same cells."""
    cells = np.round(soup.points / grid)
    mix = cells @ (1.0, 0.7548776662466927, 0.5698402909980532)
    moved = np.flatnonzero(np.isin(mix, mix[soup.triangles[chosen]]))
    points, fresh = soup.points.copy(), soup.fresh.copy()
    points[moved], fresh[soup.touching(moved)] = cells[moved] * grid + 0.0, True
    return welded(soup._replace(points=points, fresh=fresh), moved)


def fresh_crossings(soup: Soup) -> ndarray:
    """The crossing pairs, given that each has a fresh triangle."""
    if not soup.fresh.any():
        return np.empty((0, 2), np.int64)
    if soup.fresh.all():
        return crossing_pairs(soup.points, soup.triangles)
    boxes, near = triangle_boxes(soup.points, soup.triangles), soup.fresh.copy()
    in_chunks(_mark_near, len(boxes), build_tree(boxes[soup.fresh], leaf_size=2), boxes, near)
    rows = np.flatnonzero(near)
    fresh, touched = soup.triangles[soup.fresh], soup.fresh[rows]  # the box of a long slanted one is mostly empty
    in_chunks(_mark_touched, len(fresh), build_tree(boxes[rows], leaf_size=8), soup.points, fresh, touched)
    rows = rows[touched]
    return rows[crossing_pairs(soup.points, soup.triangles[rows])]


@kernel
def _mark_near(tree: BoxTree, boxes: ndarray, near: ndarray, start: int, stop: int) -> None:
    """Flag the boxes that reach a leaf of the tree."""
    walk = stack_ints(WALK_SIZE)
    for row in range(start, stop):
        begin(walk, 0)
        near[row] = near[row] or next_in_box(tree.nodes, tree.boxes, walk, box_at(boxes, row), 0)


@kernel
def _mark_touched(tree: BoxTree, points: ndarray, triangles: ndarray, near: ndarray, start: int, stop: int) -> None:
    """Flag the items of the leaves that both the box and the plane of some triangle reach."""
    walk = stack_ints(WALK_SIZE)
    for row in range(start, stop):
        a, b, c = corners_of(points, triangles, row)
        around, slab = box_around(a, b, c), slab_of((a, b, c))
        begin(walk, 0)
        while next_in_slab(tree.nodes, tree.boxes, walk, around, slab):
            for slot in slots(tree, walk):
                near[tree.items[slot]] = True
