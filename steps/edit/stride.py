"""Carry out a pull in strides. Each takes as much of it as fits, is tidied, and is checked as a whole model."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...meshing.progress import Progress
from ...model.arrays import Floats, lengths
from ...model.enclosure import first_changed
from ...model.errors import place_text
from ...model.excerpt import excerpt, spliced
from ...model.model import Model
from ...model.regions import region_volumes
from ...model.report import Attempt
from ...model.validity import check
from .grip import Grip
from .hindrances import Pose, Stop
from .search import Pull, Reached, furthest, holding, search
from .sliding import CAUTIOUS
from .subject import foot_on
from .tidy import posed, tidied
from .tolerances import walls_stay
from .window import Field, scaled

ARRIVED = 0.006  # of the travel: what may be left of it
_STRIDES = 8
_LEEWAYS = (1.0, 0.5, 0.1)  # of what tidying may stray, until the walls are found to have stayed
_LEAST_RETRY = 0.05  # a smaller share that the whole model refuses is not halved again
_AIMS = 2  # corrections of a pose for the way in which it has missed its handles
_LEAST_GAIN = 0.02  # of what is left, or of the radius: a stride that gains less has met its limit


class Pulled(NamedTuple):
    model: Model
    pull: Pull  # what is left of it, with the spots that were held
    share: float  # of the field that was carried out
    stop: Stop | None
    attempts: list[Attempt]


def pulled(model: Model, pull: Pull, progress: Progress, start: Model | None = None) -> Pulled:
    """Stride until the surface passes through the ends of all handles, or can go no further.

    In an edit of many pulls, the domain's boundary is held to that of the model at the `start`.
    """
    origin, done, stop = model if start is None else _with_boundary_of(start, model), 0.0, None
    attempts: list[Attempt] = []
    for count in range(_STRIDES):
        left = _left(pull, done)
        if left <= max(ARRIVED * pull.travel, noise(model)):
            return Pulled(model, pull, done, None, attempts)
        progress(max(count / _STRIDES, 1 - left / pull.travel), f"Moving {pull.name}")
        model, pull, share, stop, tried = _stride(model, pull, origin)
        attempts += tried
        done += share * (1 - done)
        if stop and stop.cause == "meets":
            break
        if _left(pull, done) > left - _LEAST_GAIN * min(left, pull.zone.radius):
            if pull.grazing == CAUTIOUS:
                break
            pull = pull._replace(grazing=CAUTIOUS)
    return Pulled(model, pull, done, stop, attempts)


def noise(model: Model) -> float:
    """A displacement that rounding would swallow."""
    return float(1e4 * np.spacing(np.abs(model.bounds).max()))


def _with_boundary_of(start: Model, model: Model) -> Model:
    """To measure against: it is not sealed."""
    bounding = start.of_kind("boundary")
    return spliced(model, model.of_kind("boundary"), excerpt(start, bounding)) if bounding.any() else model


def _left(pull: Pull, done: float) -> float:
    return float(lengths(pull.by).max()) if len(pull.by) else (1 - done) * pull.travel


def _stride(model: Model, pull: Pull, origin: Model) -> Pulled:
    grip, field, reached = search(pull.grip_on(model), pull)
    attempts: list[Attempt] = []
    while reached.pose is not None:
        pose = _aimed(grip, pull, reached)
        goals = pull.handles + reached.share * pull.by
        for window, is_tidy in _versions(grip, pose, goals, pull.travel, origin):
            result = spliced(model, grip.window.taken, window)
            if (refusal := _flaw(grip, pose, result)) is None:
                result = result.replace(labels=result.regions.labels())
                attempts += _concessions(grip, is_tidy)
                rest = _remainder(result, grip, pull, reached.share)
                return Pulled(result, rest, reached.share, reached.stop, attempts)
        assert refusal is not None
        tried, why = f"{reached.share:.0%} of what was left to move {pull.name!r}", _refusal_text(refusal)
        if freer := holding(grip, pull, refusal):
            grip, field, reached = search(freer, pull)
            attempts.append(Attempt(tried, why, "that spot was held still"))
        elif reached.share >= _LEAST_RETRY * grip.modest_share(field):
            reached = furthest(grip, field, pull.travel, reached.share / 2)
            attempts.append(Attempt(tried, why, "half as much was tried"))
        else:
            reached = Reached(0.0, None, None)
        reached = reached._replace(stop=reached.stop or (refusal if reached.share < 1 else None))
    return Pulled(model, pull._replace(zone=grip.zone), 0.0, reached.stop, attempts)


def _refusal_text(refusal: Stop) -> str:
    return f"the model would not have stayed sealed at {place_text(refusal.place)}, beside {refusal.surface!r}"


def _concessions(grip: Grip, is_tidy: bool) -> Iterator[Attempt]:
    """What a stride that succeeded had to do without."""
    if grip.bends_contacts:
        tried = f"sliding all contacts of {grip.name!r}"
        yield Attempt(tried, "some lie at so low an angle that they would go too far", "the surfaces bent there")
    if not is_tidy:
        why = "it would have moved another surface, or broken the seal"
        yield Attempt(f"retriangulating around {grip.name!r}", why, "the triangles stay as the move left them")


def _aimed(grip: Grip, pull: Pull, reached: Reached) -> Pose:
    """Points that slide over a rough surface render it a little differently, so a pose can miss its handles."""
    assert reached.pose is not None
    pose, by, best, least = reached.pose, pull.by, reached.pose, np.inf
    for left in range(_AIMS if reached.share == 1 and len(by) else -1, -1, -1):
        miss = foot_on(pose.points, pose.triangles[grip.roles.leading[pose.parent]], pull.handles + pull.by)[1]
        if lengths(miss).max() >= least:
            break
        best, least, by = pose, lengths(miss).max(), by + miss
        if least <= ARRIVED * pull.travel / 3 or not left:
            break
        outcome = grip.pose(pull.shape(grip, pull.handles, by), pull.travel)
        if not isinstance(outcome, Pose):
            break
        pose = outcome
    return best


def _remainder(model: Model, grip: Grip, pull: Pull, share: float) -> Pull:
    """The handles ride on the surface, and what the stride has missed is added to the rest."""
    if not len(pull.by):

        def rest(grip: Grip, handles: Floats, by: Floats) -> Field:
            return scaled(pull.shape(grip, handles, by), 1 - share)

        return pull._replace(zone=grip.zone, shape=rest)
    own = model.triangles[model.rows(model.index(pull.name))]
    handles, miss = foot_on(model.points, own, pull.handles + share * pull.by)
    return pull._replace(zone=grip.zone.around(handles), handles=handles, by=(1 - share) * pull.by + miss)


def _versions(grip: Grip, pose: Pose, goals: Floats, travel: float, origin: Model) -> Iterator[tuple[Model, bool]]:
    """Surgery sees the window alone, so the whole may refuse its work and yet take the pose, untidied."""
    window = posed(grip, pose)
    for leeway in _LEEWAYS:
        tidy = tidied(grip, pose, window, goals, travel, origin, leeway)
        if walls_stay(grip, window, tidy, origin):
            yield tidy, True
            break
    yield window, False


def _flaw(grip: Grip, pose: Pose, result: Model) -> Stop | None:
    """Whether the result is invalid, or its regions are not those of the labels, one for one."""
    for finding in check(result).findings:
        other = next((name for name in finding.surfaces if name != grip.name), grip.name)
        return grip.blame(pose, Stop(other, np.array(finding.place), "pressed"))
    assert result.labels is not None
    old = result.labels.sides
    if (row := first_changed(region_volumes(result), old, len(result.labels.names), old >= 0)) is None:
        return None
    row = row if row >= 0 else result.rows(result.index(grip.name))[0]
    return Stop(result.names[result.surface[row]], result.points[result.triangles[row, 0]], "regions")
