"""Which fault ends on which, which reach the walls, and so on which side of each fault a place is."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...model.arrays import Bools, Floats
from ...model.errors import OptionError
from .faults import Fault, Reach
from .volume import Volume

_UNSEEN = 1.25  # in spacings of its sticks: a fault that stops this near to something reaches it
_SHORT_OF = 0.05  # of its height: the same, above and below
_OVERSHOOT = 0.2  # of a fault's points: if more lie beyond another fault, it crosses that


def walls_of(faults: Sequence[Fault], points: Floats) -> np.ndarray:
    """(n, faults): 1 in the hanging wall of each fault's endless sheet, and -1 in its footwall."""
    walls = np.empty((len(points), len(faults)), np.int8)
    for index, fault in enumerate(faults):
        walls[:, index] = np.where(fault.sheet.level(points) > 0, 1, -1)
    return walls


def sides_from(faults: Sequence[Fault], walls: np.ndarray) -> np.ndarray:
    """The same, with 0 for a fault wherever another that it ends on lies between."""
    sides = walls.copy()
    for index in masters_first(faults):
        for master, side in faults[index].ends_on:
            sides[sides[:, master] == -side, index] = 0
    return sides


def sides_at(faults: Sequence[Fault], points: Floats) -> np.ndarray:
    return sides_from(faults, walls_of(faults, points))


def is_cut_off(faults: Sequence[Fault], index: int, points: Floats) -> Bools:
    """Whether points are beyond a fault that this one ends on."""
    return np.asarray(sides_at(faults, points)[:, index] == 0) if faults[index].ends_on else np.zeros(len(points), bool)


def masters_first(faults: Sequence[Fault]) -> list[int]:
    return sorted(range(len(faults)), key=lambda index: len(masters_of(faults, index)))


def masters_of(faults: Sequence[Fault], index: int) -> set[int]:
    """The faults that one ends on, and those that they end on."""
    return {each for master, _ in faults[index].ends_on for each in (master, *masters_of(faults, master))}


def with_orders(faults: Sequence[Fault], ends_on: Mapping[str, Sequence[str]]) -> list[Fault]:
    """The user's word on which fault ends on which. It stays on the side that has most of its data."""
    faults, names = list(faults), [fault.name for fault in faults]
    for name, masters in ends_on.items():
        for index, master in ((names.index(name), names.index(other)) for other in masters):
            if index == master or index in masters_of(faults, master):
                raise OptionError(f"{name!r} cannot end on {names[master]!r}, which ends on it")
            level = faults[master].sheet.level(faults[index].data.points)
            ended = _ending(faults[index], master, 1 if level.sum() > 0 else -1)
            faults[index] = replace(ended, reach=_towards(ended, faults[master]))
    return faults


def _towards(fault: Fault, master: Fault) -> Reach:
    """The fault's reach, with no end at the edge that is nearest to their junction."""
    level = master.sheet.level(fault.sheet.points)
    junction = fault.sheet.lattice.nodes[np.abs(level) < fault.sheet.cell]
    if not len(junction):
        raise OptionError(f"{fault.name!r} cannot end on {master.name!r}: they do not meet in the domain")
    inside = fault.within(*junction.T)
    edge = int(inside[:, inside.min(axis=0).argmax()].argmin())
    return Reach(*(np.inf if own == edge else reach for own, reach in enumerate(fault.reach)))


def with_abutments(faults: Sequence[Fault], volume: Volume, settled: Sequence[str]) -> list[Fault]:
    """A fault ends on one that it meets, if its data stay on one side of that. The `settled` ones end on no more."""
    faults = list(faults)
    while found := [each for each in _abutments(faults, volume) if faults[each[1]].name not in settled]:
        _, index, master, side = min(found)
        faults[index] = _ending(faults[index], master, side)
        for older, its_side in faults[master].ends_on:
            if _side_of(faults[index], faults[older]) == its_side:
                faults[index] = _ending(faults[index], older, its_side)
    return faults


def _ending(fault: Fault, master: int, side: int) -> Fault:
    return replace(fault, ends_on=tuple(dict.fromkeys([*fault.ends_on, (master, side)])))


def _abutments(faults: list[Fault], volume: Volume) -> Iterator[tuple[tuple[float, float], int, int, int]]:
    """(rank, fault, master, side). Those come first whose junction the master's data cover, then the longest."""
    for index, fault in enumerate(faults):
        nodes = fault.sheet.lattice.nodes
        points = fault.sheet.points[_is_beside(fault, nodes)]
        points = points[volume.holds(points)]
        points = points[~is_cut_off(faults, index, points)]
        for master, other in enumerate(faults):
            if master in (index, *dict(fault.ends_on)) or index in masters_of(faults, master):
                continue
            if not (side := _side_of(fault, other)) or (side * other.sheet.level(fault.sheet.points)).min() > 0:
                continue  # it crosses the other, or runs beside it and never meets it
            junction = points[np.abs(other.sheet.level(points)) < fault.sheet.cell / 2]
            local = other.sheet.local(junction[~is_cut_off(faults, master, junction)])
            local = local[_is_beside(other, local)]
            if len(local):
                beyond = np.maximum(-replace(other, reach=Reach()).within(*local[:, :2].T).min(axis=0), 0).mean()
                yield (beyond > fault.outline.spacing, -other.outline.length), index, master, side


def _is_beside(fault: Fault, local: Floats) -> Bools:
    """Whether places are within the fault's length, or no further from it than it may go on unseen."""
    return np.asarray(fault.within(local[:, 0], local[:, 1])[:2].min(axis=0) > -_UNSEEN * fault.outline.spacing)


def _side_of(fault: Fault, other: Fault) -> int:
    """The side of another fault that a fault's data keep to, but for an overshoot; or 0."""
    level = other.sheet.level(fault.data.points)
    side = 1 if level.sum() > 0 else -1
    beyond = -side * level
    overshoots = beyond.max() < fault.outline.spacing and (beyond > fault.sheet.cell / 4).mean() < _OVERSHOOT
    return side if overshoots else 0


def with_edges_at_walls(faults: Sequence[Fault], volume: Volume) -> list[Fault]:
    """An edge of a fault's data is no tip if the domain, or another fault, leaves next to no room beyond it."""
    result = []
    for index, fault in enumerate(faults):
        room = room_of(faults, index, volume)
        along, up = fault.sheet.lattice.nodes[room].T
        slack = _UNSEEN * fault.outline.spacing
        inside = np.max([fault.within(along + shift * slack, up) for shift in (-1, 0, 1)], axis=0)
        beside = inside[:2].min(axis=0) >= 0
        level_with = inside[2:].min(axis=0) > -fault.sheet.lattice.axes[1, 1]
        far = [*(level_with & (inside[:2] < 0)), *(beside & (inside[2:] < -_SHORT_OF * fault.outline.height))]
        reach = Reach(*(own if beyond.any() else np.inf for own, beyond in zip(fault.reach, far, strict=True)))
        result.append(replace(fault, reach=reach))
    return result


def room_of(faults: Sequence[Fault], index: int, volume: Volume) -> Bools:
    """The nodes of a fault's sheet that are in the domain, and not beyond another fault that it ends on."""
    points = faults[index].sheet.points
    return volume.holds(points) & ~is_cut_off(faults, index, points)
