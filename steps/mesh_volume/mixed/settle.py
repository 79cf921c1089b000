"""Keep the stacks that fit, and cap their open quadrilaterals with pyramids.

This is the remedy that Pellerin et al. (2014b, section 6) propose for invalid cells. A cap that does
not fit is tried again lower, and after the last try its stack is given up. So the rounds end, at the
latest when no stack is left, and what remains has passed every test.
"""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ....kernels.graphs.edges import side_ends
from ....kernels.graphs.rows import find_sets, number_rows
from ....kernels.spatial.nearest import index_shapes, nearest
from ....meshing.progress import Progress
from ....model.arrays import Bools, Floats, Ints, lengths
from .flanks import TRIES, Flanks
from .partition import Partition, Skins, crossing_cells, find_partition, invaded_cells
from .stacks import Stacks, Surfaces, in_islands, well_shaped

_GRAZE = 0.015  # of a column's height; the flattest column that is well shaped has 0.05 at its middle
_CAP_SKIN = np.array([(0, 2, 1), (0, 3, 2), (0, 1, 4), (1, 2, 4), (2, 3, 4), (3, 0, 4)])


class Obstacles(NamedTuple):
    """Balls that only tetrahedra may touch: they cover receivers, and wells where those are no columns."""

    centres: Floats
    radii: Floats
    region: Ints  # the only one whose cells each can be in the way of, or -1 for all

    def and_at(self, places: Floats) -> "Obstacles":
        none = np.zeros(len(places))
        return Obstacles(np.r_[self.centres, places], np.r_[self.radii, none], np.r_[self.region, [-1] * len(none)])


class Settled(NamedTuple):
    stacks: Stacks
    caps: Ints  # (k, 5) pyramids
    cap_region: Ints
    partition: Partition  # its points are the surfaces', then the apexes
    faces: Ints  # (f, 4) of the surfaces: where a flank lies on one, a quadrilateral replaces two triangles
    face_surface: Ints


def settle(
    surfaces: Surfaces, stacks: Stacks, obstacles: Obstacles, progress: Progress, curved: Collection[int] = ()
) -> Settled:
    """`curved` is as for `Flanks`."""
    blocked = _blocked(surfaces.points[stacks.nodes], stacks.region, obstacles)
    stacks = stacks.only(well_shaped(surfaces.points, stacks) & ~blocked)
    stacks = stacks.only(~_lying_on_columns(stacks) & ~_grazing(surfaces, stacks))
    flanks = Flanks(surfaces, stacks, curved)
    alive = _fitting_stacks(flanks, ~flanks.faulty.reshape(-1, 3).any(axis=1))
    attempt, cleared = np.zeros(len(flanks.quads), np.int64), np.full(len(flanks.quads), -1)
    rounds = 0
    while True:
        rounds += 1
        progress(1 - 0.8**rounds, "Fitting prisms and pyramids")
        rows, apexes = _choose_caps(flanks, alive, attempt, obstacles)
        partition, caps = _with_caps(flanks, alive, rows, apexes)
        fresh = cleared[rows] != attempt[rows]
        misfits = _misfits(
            partition, _near(partition, partition.points[caps[fresh]]), len(alive), thorough=len(rows) > 0
        )
        if not len(misfits):
            return Settled(stacks.only(alive), caps, flanks.beyond[rows], partition, *_faces(flanks, alive))
        cleared[rows] = attempt[rows]
        attempt[rows[misfits[misfits >= len(alive)] - len(alive)]] += 1
        alive[misfits[misfits < len(alive)]] = False


def _lying_on_columns(stacks: Stacks) -> Bools:
    """The stacks with a level edge that is another's column, where two thin parts meet at right angles."""
    level = side_ends(stacks.nodes.reshape(-1, 3))
    return np.any(find_sets(stacks.columns, level).reshape(-1, 6) >= 0, axis=1)


def _grazing(surfaces: Surfaces, stacks: Stacks) -> Bools:
    """The stacks with a column, or a three-sided flank, that runs along a surface without being part of it.

    Rounding may leave a gap there, which only flat tetrahedra could fill.
    """
    columns, flanks, points = stacks.columns, stacks.flanks, surfaces.points
    first, column = number_rows(columns)
    ends = columns[first]
    free = np.flatnonzero((ends[:, 0] != ends[:, 1]) & (find_sets(side_ends(surfaces.triangles), ends) < 0))
    pointed = np.flatnonzero((flanks[:, 0] == flanks[:, 3]) != (flanks[:, 1] == flanks[:, 2]))
    third = np.where(flanks[pointed, 1] == flanks[pointed, 2], flanks[pointed, 3], flanks[pointed, 2])
    pointed = pointed[find_sets(surfaces.triangles, np.column_stack([flanks[pointed, :2], third])) < 0]
    height = lengths(points[columns[:, 1]] - points[columns[:, 0]])
    probes = np.concatenate([points[ends[free]].mean(axis=1), points[flanks[pointed]].mean(axis=1)])
    tallest = height.reshape(-1, 3).max(axis=1)[pointed // 3]
    close = (
        nearest(index_shapes(points, surfaces.triangles), probes).distance
        < _GRAZE * np.r_[height[first[free]], tallest]
    )
    faulty = np.isin(column, free[close[: len(free)]])
    faulty[pointed[close[len(free) :]]] = True
    return np.any(faulty.reshape(-1, 3), axis=1)


def _fitting_stacks(flanks: Flanks, alive: Bools) -> Bools:
    """Before any cap is placed, so that none is blamed for the fault of a stack."""
    partition = find_partition(flanks.surfaces.points, flanks.surfaces, flanks.stack_skins(alive))
    misfits = _misfits(
        partition, np.full(len(partition.triangles), alive.any()), len(alive), thorough=bool(alive.any())
    )
    while len(misfits):
        alive[misfits] = False
        partition = find_partition(flanks.surfaces.points, flanks.surfaces, flanks.stack_skins(alive))
        misfits = _misfits(partition, np.zeros(len(partition.triangles), bool), len(alive), thorough=True)
    return alive


def _misfits(partition: Partition, untested: Bools, stacks: int, thorough: bool) -> Ints:
    """The cells to blame. Numbers from `stacks` up are caps, which take the blame where there is one."""
    groups = np.concatenate([np.tile(partition.clashes, 2), crossing_cells(partition, untested)])
    if not len(groups) and thorough:
        groups = np.tile(invaded_cells(partition), 2)
    least = np.where((groups >= stacks).any(axis=1), stacks, 0)
    return np.unique(groups[groups >= least[:, None]])


def _choose_caps(flanks: Flanks, alive: Bools, attempt: Ints, obstacles: Obstacles) -> tuple[Ints, Floats]:
    """The open flanks and their next sound apexes. Updates `attempt`, and `alive` for those that have none."""
    while True:
        rows = flanks.open_ones(alive)
        living, exposed = np.flatnonzero(alive), np.bincount(rows // 3, minlength=len(alive))
        lost = np.r_[rows[attempt[rows] >= TRIES] // 3, living[exposed[living] == 3]]
        if not len(lost) and len(rows):
            lost = living[in_islands(flanks.stacks.only(living)) & (exposed[living] > 0)]
        if len(lost):
            alive[lost] = False
            continue
        pending, apexes = np.arange(len(rows)), np.empty((len(rows), 3))
        while len(pending):
            apexes[pending], sound = flanks.apexes(rows[pending], attempt[rows[pending]])
            corners = np.concatenate(
                [flanks.surfaces.points[flanks.quads[rows[pending]]], apexes[pending, None]], axis=1
            )
            sound[sound] = ~_blocked(corners[sound], flanks.beyond[rows[pending[sound]]], obstacles)
            attempt[rows[pending[~sound]]] += 1
            pending = pending[~sound & (attempt[rows[pending]] < TRIES)]
        if (attempt[rows] < TRIES).all():
            return rows, apexes


def _with_caps(flanks: Flanks, alive: Bools, rows: Ints, apexes: Floats) -> tuple[Partition, Ints]:
    apexes, apex = np.unique(apexes, axis=0, return_inverse=True)
    caps = np.column_stack([flanks.quads[rows], len(flanks.surfaces.points) + apex.ravel()])
    cell, region = np.repeat(len(alive) + np.arange(len(rows)), 6), np.repeat(flanks.beyond[rows], 6)
    both = zip(flanks.stack_skins(alive), Skins(caps[:, _CAP_SKIN].reshape(-1, 3), cell, region), strict=True)
    skins = Skins(*(np.concatenate(arrays) for arrays in both))
    return find_partition(np.concatenate([flanks.surfaces.points, apexes]), flanks.surfaces, skins), caps


def _balls(corners: Floats) -> tuple[Floats, Floats]:
    centres = corners.mean(axis=1)
    return centres, lengths(corners - centres[:, None]).max(axis=1)


def _touching(one: tuple[Floats, Floats], others: tuple[Floats, Floats]) -> Bools:
    """Which of some balls may touch one of the others."""
    if not len(others[0]):
        return np.zeros(len(one[0]), bool)
    reach = one[1] + others[1].max()
    return np.less_equal(cKDTree(others[0]).query(one[0], distance_upper_bound=1.001 * reach.max(initial=0))[0], reach)


def _blocked(corners: Floats, region: Ints, obstacles: Obstacles) -> Bools:
    blocked = np.zeros(len(corners), bool)
    for own in np.unique(obstacles.region):
        rows, near = (region == own) | (own < 0), obstacles.region == own
        blocked[rows] |= _touching(_balls(corners[rows]), (obstacles.centres[near], obstacles.radii[near]))
    return blocked


def _near(partition: Partition, caps: Floats) -> Bools:
    """The triangles that these caps could cross, their own included."""
    return _touching(_balls(partition.points[partition.triangles]), _balls(caps))


def _faces(flanks: Flanks, alive: Bools) -> tuple[Ints, Ints]:
    surfaces = flanks.surfaces
    rows = np.flatnonzero(np.repeat(alive, 3) & (flanks.wall[:, 0] >= 0))
    rows = rows[np.unique(flanks.wall[rows].min(axis=1), return_index=True)[1]]
    quads, wall = flanks.quads[rows], surfaces.triangles[flanks.wall[rows, 0]]
    alike = ((wall == quads[:, :1]) & (wall[:, [1, 2, 0]] == quads[:, 1:2])).any(axis=1)
    plain = np.delete(np.arange(len(surfaces.triangles)), flanks.wall[rows].ravel())
    triangles = np.column_stack([surfaces.triangles[plain], np.full(len(plain), -1)])
    faces = np.concatenate([triangles, np.where(alike[:, None], quads, quads[:, [0, 3, 2, 1]])])
    return faces, surfaces.surface[np.r_[plain, flanks.wall[rows, 0]]]
