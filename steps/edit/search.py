"""Find how much of a field a surface can take, holding still the spots that jam."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...model.arrays import Floats, lengths
from ...model.model import Model
from .grip import Grip
from .hindrances import Pose, Stop
from .sliding import USUAL, Grazing
from .window import Field, Hold, Zone, scaled

_LEAST_SHARE = 1 / 40  # of a modest field: if the mesh cannot take this much, it will not take the rest
_TRIES = 9
_CLOSE_ENOUGH = 0.85  # of the share that is known to be too much
# What is left open before an obstacle, in diagonals: the first if there is room for it, and never under the second.
_CLEARANCE, _LEAST_CLEARANCE = 2e-4, 1e-6
_JAMMED = 0.2  # a spot that lets less than this share pass is held
_WORTHWHILE = 0.24  # the strides then suffice
_MAX_HOLDS = 16
_SLIDE = 3  # how far a border may slide, for each unit of travel


class Pull(NamedTuple):
    """The displacement that is asked of one surface."""

    name: str
    zone: Zone
    handles: Floats  # (k, 3) points of the surface
    by: Floats  # (k, 3) what is wanted there
    shape: Callable[[Grip, Floats, Floats], Field]  # makes the field of a grip, the handles and `by`
    travel: float  # of the whole edit, which sets its tolerances
    grazing: Grazing = USUAL
    yields: bool = False  # whether an obstacle stops only the part that meets it

    def grip_on(self, model: Model) -> Grip:
        return Grip(model, self.name, self.zone, self.reach(model), self.grazing)

    def reach(self, model: Model) -> float:
        longest = lengths(self.by).max() if len(self.by) else self.travel
        return min(max(_SLIDE * longest, self.zone.radius / 8), model.diagonal)


class Reached(NamedTuple):
    share: float  # of the field
    pose: Pose | None  # None if the share is zero
    stop: Stop | None  # why it was no more


def search(grip: Grip, pull: Pull, worthwhile: float = _WORTHWHILE) -> tuple[Grip, Field, Reached]:
    """The grip that comes back has the holds that it took.

    Contacts at low angles slide all the way if a `worthwhile` share of the field then fits, and else bend.
    """
    if grip.grazing == USUAL and not grip.zone.holds and (free := grip.all_sliding):
        field = pull.shape(free, pull.handles, pull.by)
        if (reached := furthest(free, field, pull.travel, least=worthwhile)).share >= worthwhile:
            return free, field, reached
    while True:
        field = pull.shape(grip, pull.handles, pull.by)
        reached = furthest(grip, field, pull.travel)
        jammed = reached.share < _JAMMED * grip.modest_share(field)
        freer = holding(grip, pull, reached.stop) if pull.yields or jammed else None
        if freer is None:
            return grip, field, reached
        grip = freer


def holding(grip: Grip, pull: Pull, stop: Stop | None) -> Grip | None:
    """The grip with one more spot held, if that may help."""
    zone = grip.zone
    if stop is None or stop.culprits is None or len(zone.holds) >= _MAX_HOLDS:
        return None
    if stop.cause == "meets" and not pull.yields:
        return None
    width = max(zone.radius if stop.cause == "meets" else 4 * stop.travel, 1.5 * grip.edge)
    if len(pulling := pull.handles[lengths(pull.by) > 0]):  # a hold must leave the handles nearly free
        width = min(width, lengths(stop.culprits[:, None] - pulling).min() / 0.7)
        if width < max(2 * min(stop.travel, lengths(pull.by).max()), grip.edge / 2):
            return None
    hold = Hold(stop.culprits, width)
    return Grip(grip.whole, grip.name, replace(zone, holds=(*zone.holds, hold)), grip.reach, pull.grazing)


def furthest(grip: Grip, field: Field, travel: float, most: float = 1.0, least: float = 0.0) -> Reached:
    """Pose the window at the largest share of the field that is found to fit."""
    share, best, too_much = most * grip.free_share(scaled(field, most)), Reached(0.0, None, None), np.inf
    modest = min(most, grip.modest_share(field))
    for _ in range(_TRIES):
        if share < least:
            break
        outcome = grip.pose(scaled(field, share), travel)
        if isinstance(outcome, Pose):
            best = Reached(share, outcome, best.stop)
            if best.stop is None or best.stop.cause != "meets" or best.stop.share < 1:
                break
            if share >= _CLOSE_ENOUGH * too_much:
                return _backed_off(grip, field, travel, best)
            share = (share + too_much) / 2
            continue
        too_much, best = share * outcome.share, best._replace(stop=outcome._replace(travel=outcome.travel / share))
        known = outcome.share < 1
        share = too_much * _kept(grip, outcome.travel * outcome.share) if known else (best.share + share) / 2
        if outcome.cause != "meets" and best.pose is None:
            share = min(share, modest)
        if share <= best.share or (outcome.cause != "meets" and share < _LEAST_SHARE * modest):
            break
    return best


def _kept(grip: Grip, travel: float) -> float:
    """The part of the way to an obstacle that may be gone."""
    if travel <= _LEAST_CLEARANCE * grip.whole.diagonal:
        return 0.0
    return float(np.clip(1 - _CLEARANCE * grip.whole.diagonal / travel, 0.5, 0.95))


def _backed_off(grip: Grip, field: Field, travel: float, best: Reached) -> Reached:
    """A share that was found by halving may all but touch."""
    assert best.stop is not None
    share = best.share * _kept(grip, best.stop.travel * best.share)
    if not share:
        return Reached(0.0, None, best.stop)
    outcome = grip.pose(scaled(field, share), travel)
    return Reached(share, outcome, best.stop) if isinstance(outcome, Pose) else best
