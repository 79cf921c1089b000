"""The sites inside a volume: a centroidal Voronoi tessellation that starts from lattices.

The body-centred cubic lattice is the best such tessellation known, and its tetrahedra have no angle
under 60 degrees. So it is laid wherever the size is even, and only the sites near a wall or a change
of size have to move.
"""

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ...kernels.cells.lloyd import lloyd_step
from ...kernels.spatial.nearest import Shapes, index_shapes, nearest
from ...kernels.voronoi.neighbours import find_neighbours
from ...model.arrays import Bools, Floats, Ints, lengths, ranks_within
from ..locate import labels_at
from ..progress import Progress, silent
from ..size_field import SizeAt

CUBE = 1.15  # the side of the lattice's cube, in edge lengths: its edges are 1 and 0.87 of that
_RUNG = 1.12  # between the sizes of two lattices
_LEAF = 2.5  # boxes are halved until they are this many edge lengths wide
_CLEAR = 0.45  # of an edge length: no site starts nearer to a wall
_APART = 0.62  # or nearer to another site
_NEAR = 1.8  # edge lengths from a wall or a change of size, within which sites move
_STEPS = 4  # of Lloyd's method. Twice as many add under 0.1 degree to the mean smallest angle
SAFE = 0.7 * _CLEAR  # of an edge length: no site ends nearer to a wall
_HALF_DIAGONAL = 0.87  # of a box, in widths, rounded up
_CORNERS = np.array(list(product((0, 1), repeat=3)))


class Seeds(NamedTuple):
    """Sites where the lattices have put them."""

    points: Floats
    size: Floats
    label: Ints
    depth: Floats  # from the walls and the fixed points: exact within reach of them, and else a lower bound
    even: Bools  # whether the size is the same all around

    def only(self, rows: Bools | Ints) -> "Seeds":
        return Seeds(self.points[rows], self.size[rows], self.label[rows], self.depth[rows], self.even[rows])

    def clear_of(self, fixed: Floats) -> "Seeds":
        return self.only(cKDTree(fixed).query(self.points)[0] > _APART * self.size)

    @property
    def moving(self) -> Bools:
        return (self.depth < _NEAR * self.size) | ~self.even

    @property
    def around(self) -> Bools:
        """Those that move, and all that their cells can touch."""
        return (self.depth < 2 * _NEAR * self.size) | ~self.even.all()


def interior_sites(
    points: Floats,
    triangles: Ints,
    sides: Ints,
    size_at: SizeAt,
    *,
    fixed: Floats | None = None,
    seed: int = 0,
    progress: Progress = silent,
) -> tuple[Floats, Ints]:
    """Sites in the spaces that have a label of 0 or more in the (m, 2) `sides`, and the label of each.

    `size_at` gives the edge length at (n, 3) places. The walls' own nodes and the `fixed` points take
    part as sites that cannot move.
    """
    progress(0.0, "Placing sites")
    shapes = index_shapes(points, triangles)
    held = points[np.unique(triangles)]
    held = held if fixed is None else np.concatenate([held, fixed])
    seeds = seed_sites(shapes, sides, size_at, fixed, seed)
    moving, around = np.flatnonzero(seeds.moving), np.flatnonzero(seeds.around)
    if len(moving):
        sites, spacing = np.concatenate([seeds.points[around], held]), np.r_[seeds.size[around], size_at(held)]
        moved = _relaxed(sites, spacing, np.searchsorted(around, moving), progress)
        seeds.points[moving] = held_inside(shapes, sides, seeds.only(moving), moved)
    return seeds.points, seeds.label


def seed_sites(shapes: Shapes, sides: Ints, size_at: SizeAt, fixed: Floats | None, seed: int) -> Seeds:
    sites, size, even, depth, label = _lattices(shapes, sides, size_at, np.random.default_rng(seed))
    close = depth < _NEAR * size
    depth[close] = nearest(shapes, sites[close]).distance
    unknown = np.flatnonzero((label < 0) & (depth > _CLEAR * size))
    label[unknown] = labels_at(shapes.points, shapes.triangles, sides, sites[unknown])
    if fixed is not None and len(fixed) and len(sites):
        depth = np.minimum(depth, cKDTree(fixed).query(sites)[0] * _CLEAR / _APART)
    kept = (depth > _CLEAR * size) & (label >= 0)
    kept[kept & ~even] = _spaced(sites[kept & ~even], size[kept & ~even])
    return Seeds(sites, size, label, depth, even).only(kept)


def held_inside(shapes: Shapes, sides: Ints, seeds: Seeds, moved: Floats) -> Floats:
    """The new places, but a site that has slipped towards a wall, or through it, goes back to where it started."""
    room = nearest(shapes, moved).distance
    safe = room > SAFE * seeds.size
    far = safe & (lengths(moved - seeds.points) >= room + seeds.depth)
    safe[far] = labels_at(shapes.points, shapes.triangles, sides, moved[far]) == seeds.label[far]
    return np.where(safe[:, None], moved, seeds.points)


def _lattices(shapes: Shapes, sides: Ints, size_at: SizeAt, rng: np.random.Generator) -> tuple[np.ndarray, ...]:
    """In each box of an octree, the points of the lattice that suits it; and what the box knows of each.

    That is its size, whether the size is even around it, a least distance from the walls, and its label or -1.
    """
    low, high = shapes.points.min(axis=0), shapes.points.max(axis=0)
    origin = low - 0.01 * (high - low) * rng.random(3)
    corner, width, wanted, depth, label = _leaves(shapes, sides, size_at, origin, float((high - origin).max()))
    if not len(corner):
        return np.empty((0, 3)), np.empty(0), np.empty(0, bool), depth, label
    rung = np.rint(np.log(wanted.max() / wanted) / np.log(_RUNG))
    cube = CUBE * wanted.max() / _RUNG**rung
    found = []
    for shift in (0.25, 0.75):
        first = np.ceil((corner - origin) / cube[:, None] - shift).astype(np.int64)
        span = np.ceil((corner + width[:, None] - origin) / cube[:, None] - shift).astype(np.int64) - first
        box, rank = ranks_within(span.prod(axis=1))
        rest, x = np.divmod(rank, span[box, 0])
        z, y = np.divmod(rest, span[box, 1])
        found.append((box, origin + (first[box] + np.column_stack([x, y, z]) + shift) * cube[box, None]))
    box, sites = (np.concatenate(parts) for parts in zip(*found, strict=True))
    order = np.argsort(box, kind="stable")
    box, sites = box[order], sites[order]
    even = np.ones(len(corner), bool)
    if rung.any():
        centre = corner + width[:, None] / 2
        near = cKDTree(centre).query(centre, min(19, len(centre)))[1].reshape(len(centre), -1)
        even = (rung[near] == rung[:, None]).all(axis=1)
    size = cube[box] / CUBE
    size[~even[box]] = size_at(sites[~even[box]])
    # Points of a lattice lie on common spheres, which is slow for exact predicates.
    return sites + 1e-4 * size[:, None] * rng.uniform(-1, 1, sites.shape), size, even[box], depth[box], label[box]


def _leaves(shapes: Shapes, sides: Ints, size_at: SizeAt, origin: Floats, width: float) -> tuple[np.ndarray, ...]:
    """The boxes that reach into the volume: low corner, width, wanted size, distance from the walls, label or -1."""
    corner, depth, label, leaves = origin[None], np.zeros(1), np.full(1, -1), []
    while len(corner):
        centre = corner + width / 2
        size = size_at(centre)
        close = depth < 2 * _NEAR * size
        depth[close] = np.maximum(depth[close], nearest(shapes, centre[close]).distance - _HALF_DIAGONAL * width)
        clear = (depth > 0) & (label < 0)
        label[clear] = labels_at(shapes.points, shapes.triangles, sides, centre[clear])
        kept = (depth == 0) | (label >= 0)
        done, split = kept & (width <= _LEAF * size), kept & (width > _LEAF * size)
        leaves.append((corner[done], np.full(done.sum(), width), size[done], depth[done], label[done]))
        width /= 2
        corner = (corner[split, None] + width * _CORNERS).reshape(-1, 3)
        depth, label = np.repeat(depth[split], 8), np.repeat(label[split], 8)
    return tuple(np.concatenate(parts) for parts in zip(*leaves, strict=True))


def _spaced(sites: Floats, size: Floats) -> np.ndarray:
    """Where two lattices meet, the sites to keep so that none is too near another."""
    kept = np.ones(len(sites), bool)
    while kept.sum() > 1:
        rows = np.flatnonzero(kept)
        gap, other = (column[:, 1] for column in cKDTree(sites[rows]).query(sites[rows], 2))
        own = np.arange(len(rows))
        crowded = (gap < _APART * np.minimum(size[rows], size[rows[other]])) & (other[other] == own) & (own < other)
        if not crowded.any():
            break
        kept[rows[crowded]] = False
    return kept


def _relaxed(sites: Floats, spacing: Floats, moving: Ints, progress: Progress) -> Floats:
    neighbours = find_neighbours(sites)
    for step in range(_STEPS):
        progress(0.3 + 0.7 * step / _STEPS, "Relaxing sites")
        sites[moving] = lloyd_step(neighbours, spacing, moving)
    return sites[moving]
