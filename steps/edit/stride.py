"""One stride of an edit: as much of a field as fits, cut in, tidied, and checked as a whole."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...model.arrays import Floats
from ...model.excerpt import spliced
from ...model.model import Model
from ...model.regions import enclosed_volumes
from ...model.validity import check
from .grip import Grip, Pose, Stop
from .tidy import posed, tidied
from .window import Field

_TRIES = 9
_LEAST_SHARE = 1 / 40  # of a field: if the mesh cannot take this much, it will not take the rest
_CLOSE_ENOUGH = 0.85  # of the share that is known to be too much
# What is left open before an obstacle, in diagonals: the first if there is room for it, and never under the second.
_CLEARANCE, _LEAST_CLEARANCE = 2e-4, 1e-6


class Reached(NamedTuple):
    share: float  # of the field
    pose: Pose | None  # None if the share is zero
    stop: Stop | None  # why it was no more


def scaled(field: Field, share: float) -> Field:
    return lambda points: share * field(points)


def furthest(grip: Grip, field: Field, most: float = 1.0) -> Reached:
    """Pose the window at the largest share of the field that is found to fit."""
    share, best, too_much = most * grip.free_share(scaled(field, most)), Reached(0.0, None, None), np.inf
    for _ in range(_TRIES):
        outcome = grip.pose(scaled(field, share))
        if isinstance(outcome, Pose):
            best = Reached(share, outcome, best.stop)
            if best.stop is None or best.stop.cause != "meets" or best.stop.share < 1:
                break
            if share >= _CLOSE_ENOUGH * too_much:
                return _backed_off(grip, field, best)
            share = (share + too_much) / 2
            continue
        too_much, best = share * outcome.share, best._replace(stop=outcome._replace(travel=outcome.travel / share))
        share = too_much * _kept(grip, outcome.travel * outcome.share) if outcome.share < 1 else (best.share + share) / 2
        if share <= best.share or (outcome.cause != "meets" and share < _LEAST_SHARE * most):
            break
    return best


def _kept(grip: Grip, travel: float) -> float:
    """The part of the way to an obstacle that may be gone."""
    if travel <= _LEAST_CLEARANCE * grip.whole.diagonal:
        return 0.0
    return float(np.clip(1 - _CLEARANCE * grip.whole.diagonal / travel, 0.5, 0.95))


def _backed_off(grip: Grip, field: Field, best: Reached) -> Reached:
    """A share that was found by halving may all but touch."""
    assert best.stop is not None
    share = best.share * _kept(grip, best.stop.travel * best.share)
    if not share:
        return Reached(0.0, None, best.stop)
    outcome = grip.pose(scaled(field, share))
    return Reached(share, outcome, best.stop) if isinstance(outcome, Pose) else best


def stride(grip: Grip, field: Field, handles: Floats, reached: Reached) -> tuple[Model, float, Stop | None]:
    """The whole model after as much of the field as fits, that share, and what stopped it."""
    while True:
        share, pose, stop = reached
        if pose is None:
            return grip.whole, 0.0, stop
        for window in _versions(grip, pose, handles + share * field(handles)):
            result = spliced(grip.whole, grip.window.taken, window)
            if (refusal := _flaw(grip, result)) is None:
                return result.replace(labels=result.regions.labels()), share, stop
        if share < 2 * _LEAST_SHARE:
            return grip.whole, 0.0, refusal
        reached = furthest(grip, field, share / 2)
        reached = reached._replace(stop=reached.stop or refusal)


def _versions(grip: Grip, pose: Pose, handles: Floats) -> Iterator[Model]:
    """Surgery sees the window alone, so the whole may refuse its work and yet take the pose."""
    window = posed(grip, pose)
    yield tidied(grip, pose, window, handles)
    yield window


def _flaw(grip: Grip, result: Model) -> Stop | None:
    """Whether the result is invalid, or its regions are not those of the labels, one for one."""
    for finding in check(result).findings:
        other = next((name for name in finding.surfaces if name != grip.name), grip.name)
        return Stop(other, np.array(finding.place), "pressed")
    assert result.labels is not None
    old, (new, volumes) = result.labels.sides, enclosed_volumes(result)
    image = np.full(len(result.labels.names) + 1, -1)
    image[old] = new
    wrong = ((old >= 0) & (image[old] != new)).any(axis=1)
    if wrong.any() or not np.array_equal(np.sort(image[:-1]), np.arange(len(volumes))):
        row = int(wrong.argmax()) if wrong.any() else result.rows(result.index(grip.name))[0]
        return Stop(result.names[result.surface[row]], result.points[result.triangles[row, 0]], "regions")
    return None
