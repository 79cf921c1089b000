"""Lift the map of a pile to each of its horizons, and join those by walls and stacks."""

from typing import NamedTuple

import numpy as np

from ....kernels.graphs.rows import find_rows, number_rows
from ....kernels.spatial.nearest import index_shapes, nearest
from ....meshing.filling.sites import Seeds
from ....model.arrays import Bools, Floats, Ints
from ....model.model import Model
from ....model.regions import enclosed_volumes
from ....model.validity import check
from .columns import ColumnFinder, Columns
from .draping import DrapeError, Pile, heights, sound
from .plan import Plan, draw_plan
from .stacks import PrismRules, Stacks, Surfaces


class _Lifted(NamedTuple):
    points: Floats
    node: Ints  # (ranks + 1, n) on the floor and on top of each rank; the same where the rank has pinched out
    present: Bools  # (ranks, triangles of the map)


def drape(
    pile: Pile, find: ColumnFinder, size: float, rules: PrismRules, rng: np.random.Generator
) -> tuple[Surfaces, Stacks, Seeds]:
    """The new surfaces, checked, their stacks and the inner sites. Raises `DrapeError`."""
    plan = draw_plan(pile, size, rng)
    if not (soundings := sound(pile, plan.probes)).single:
        raise DrapeError("the model has more than one floor or roof somewhere")
    lifted = _lift(plan, heights(pile, plan.points, plan.triangles, soundings))
    level, ranks, under = _horizons(plan, lifted)
    region, names = np.r_[pile.order, -1], _horizon_names(pile, lifted.points[level], ranks)

    def walled(stacked: Bools) -> Surfaces:
        points, walls, wall_rank = _walls(plan, lifted, stacked, size)
        sides = np.concatenate([ranks[:, ::-1], np.column_stack([np.full(len(walls), -1), wall_rank])])
        return Surfaces(
            points, np.concatenate([level, walls]), np.r_[names, _wall_names(pile, points[walls])], region[sides]
        )

    bare = walled(np.zeros_like(lifted.present))
    is_wall = np.arange(len(bare.sides)) >= len(level)
    columns, inner = find(bare, number_rows(np.column_stack([bare.sides, is_wall]))[1])
    stacked = _under_columns(plan, columns, ranks, under, len(pile.order)) | rules.forced[pile.order, None]
    stacked &= lifted.present
    surfaces, (rank, triangle) = walled(stacked), np.nonzero(stacked)
    nodes = [lifted.node[rank[:, None] + up, plan.triangles[triangle]] for up in (0, 1)]
    _require_whole(surfaces, pile.model)
    return surfaces, Stacks(np.hstack(nodes), pile.order[rank]), inner


def _lift(plan: Plan, z: Floats) -> _Lifted:
    new = np.vstack([np.ones(z.shape[1], bool), z[1:] > z[:-1]])
    node = np.maximum.accumulate(np.where(new, np.cumsum(new).reshape(new.shape) - 1, 0), axis=0)
    points = np.column_stack([plan.points[np.nonzero(new)[1]], z[new]])
    return _Lifted(points, node, new[1:, plan.triangles].any(axis=2))


def _under_columns(plan: Plan, columns: Columns, ranks: Ints, under: Ints, count: int) -> Bools:
    """(ranks, triangles of the map): where columns stand on the base and the top, or at all three corners."""
    level = columns.triangle < len(ranks)
    triangle, side = columns.triangle[level], columns.side[level]
    ends = np.zeros((2, count, len(plan.triangles)), bool)
    ends[side, ranks[triangle, 1 - side], under[triangle]] = True
    rank, thin = np.nonzero(ends.all(axis=0))
    standing = np.zeros((count, len(plan.points)), bool)
    standing[rank[:, None], plan.triangles[thin]] = True
    return np.all(standing[:, plan.triangles], axis=2)


def _horizons(plan: Plan, lifted: _Lifted) -> tuple[Ints, Ints, Ints]:
    """The triangles under each rank and on the roof, facing up; the ranks below and above; the map's triangle."""
    count = len(lifted.present)
    present = np.vstack([lifted.present, lifted.present.any(axis=0)])
    highest = np.maximum.accumulate(np.where(present, np.arange(count + 1)[:, None], -1), axis=0)
    rank, triangle = np.nonzero(present)
    below = np.where(rank > 0, highest[rank - 1, triangle], -1)
    return lifted.node[rank[:, None], plan.triangles[triangle]], np.column_stack([below, rank]), triangle


def _walls(plan: Plan, lifted: _Lifted, stacks: Bools, size: float) -> tuple[Floats, Ints, Ints]:
    """All points, the walls' triangles facing out, and their ranks. A tall wall gets points on its way up."""
    points, triangles, ranks, count = [lifted.points], [], [], len(lifted.points)
    for rank, stacked in enumerate(stacks):
        in_stack = np.bincount(plan.triangles[stacked].ravel(), minlength=len(plan.points)) > 0
        posts = {}
        for vertex in np.unique(plan.outline).tolist():
            base, top = lifted.node[rank : rank + 2, vertex].tolist()
            low, rise = lifted.points[base], lifted.points[top] - lifted.points[base]
            steps = 1 if in_stack[vertex] else max(1, round(rise[2] / size))
            posts[vertex] = [base, *range(count, count + steps - 1), top] if base != top else [base]
            if steps > 1:
                points.append(low + np.arange(1, steps)[:, None] / steps * rise)
                count += steps - 1
        for tail, head in plan.outline.tolist():
            strip = _zipped(posts[tail], posts[head])
            triangles += strip
            ranks += [rank] * len(strip)
    return np.concatenate(points), np.array(triangles, np.int64).reshape(-1, 3), np.array(ranks, np.int64)


def _zipped(left: list[int], right: list[int]) -> list[tuple[int, int, int]]:
    """The triangles between two rising rows of points."""
    i, j, triangles = 0, 0, []
    while i + 1 < len(left) or j + 1 < len(right):
        if i + 1 == len(left) or (j + 1 < len(right) and (j + 1) * len(left) <= (i + 1) * len(right)):
            triangles.append((left[i], right[j], right[j + 1]))
            j += 1
        else:
            triangles.append((left[i], right[j], left[i + 1]))
            i += 1
    return triangles


def _horizon_names(pile: Pile, corners: Floats, ranks: Ints) -> Ints:
    """The surface of the nearest old triangle between the same two ranks, or else on top of the lower one."""
    model, old = pile.model, pile.model.surface[pile.level]
    first, pair = number_rows(pile.ranks)
    group = find_rows(pile.ranks[first], ranks)
    sole = np.bincount(pair, old != old[first[pair]]) == 0
    surface = old[first[group]]
    for rows, own, wanted, groups in (
        ((group >= 0) & ~sole[group], pair, group, len(first)),
        (group < 0, pile.ranks[:, 0] + 1, ranks[:, 0] + 1, len(pile.order) + 1),
    ):
        if rows.any():
            among = np.flatnonzero(np.isin(own, wanted[rows]))
            shapes = index_shapes(model.points, model.triangles[pile.level[among]], own[among], groups)
            surface[rows] = old[among[nearest(shapes, corners[rows].mean(axis=1), wanted[rows]).triangle]]
    return surface


def _wall_names(pile: Pile, corners: Floats) -> Ints:
    outer = pile.walls if len(pile.walls) else np.flatnonzero((pile.model.regions.sides < 0).any(axis=1))
    shapes = index_shapes(pile.model.points, pile.model.triangles[outer])
    return pile.model.surface[outer[nearest(shapes, corners.mean(axis=1)).triangle]]


def _require_whole(surfaces: Surfaces, model: Model) -> None:
    draft, _ = surfaces.draft(model.names)
    if findings := check(draft).findings:
        raise DrapeError(findings[0].message)
    if (count := len(enclosed_volumes(draft)[1])) != len(enclosed_volumes(model)[1]):
        raise DrapeError(f"it has {count} regions for {len(model.regions)}")
