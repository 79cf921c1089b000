"""`seal`: close raw horizons and faults into a valid model (Caumon et al. 2004; Dassi et al. 2012)."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from ...meshing.domain import Box, box_entry, chosen_domain, propose_domain
from ...meshing.progress import Progress, reporting, silent, within
from ...model.arguments import require_model
from ...model.errors import InvalidModelError, OptionError, place_text
from ...model.excerpt import combined, only
from ...model.model import Model
from ...model.report import Attempt, Report, step_report
from ...model.validity import check, require_valid
from .absent import without_absent_units
from .ages import guess_ages, in_column
from .bubbles import drop_bubbles
from .contacts import Contact, Plan
from .extension import extensions
from .finish import finished
from .holes import closures, pinched
from .raw import Raw
from .report import audited, closed_gaps, leaks, trimmed_pieces, warnings
from .rules import apply_rules, drop_out_of_order
from .tips import tips_of_blocks
from .trimming import drop_beyond, drop_dangling, drop_flat_fringe, drop_outside
from .work import NOTHING, Addition, Work

__all__ = ["Box", "Contact", "LeakError", "find_contacts", "guess_ages", "propose_domain", "seal"]

_ROUNDS = 8  # of closing what is still open
_GENTLE_ROUNDS = 2  # before caps of any shape are allowed


class LeakError(InvalidModelError):
    """A border could not be closed. `model` is sealed as far as it went, and `report["leaks"]` says where."""

    def __init__(self, message: str, model: Model | None = None) -> None:
        super().__init__(message)
        self.model = model
        self.report: Mapping[str, Any] = model.report if model else {}


def seal(
    model: Model,
    *,
    gap: float | None = None,
    box: Sequence[float] | None = None,
    rotation: float = 0.0,
    domain: Model | None = None,
    top: str | None = None,
    bottom: str | None = None,
    contacts: Iterable[Contact | Mapping[str, Any]] = (),
    hard: Collection[str] = (),
    column: Sequence[str] | None = None,
    horizons: str | None = None,
    progress: Progress = silent,
) -> Model:
    """Close gaps, trim overshoots and apply the geological rules. The result is valid; see its `report`.

    gap: the widest gap to close and overshoot to trim; by default it is chosen from the borders.
    box: x0, x1, y0, y1, z0, z1, turned by `rotation` degrees. domain: a closed mesh instead. With neither,
    the model's boundary surfaces are the domain, or else a box is proposed. top, bottom: the surfaces
    that end the domain there. contacts: overrides, see `find_contacts`. hard: horizons that override others.
    column: the names of horizons, of units or of both, from the top down. horizons: "tops" or "bases" of their units.

    Raises `LeakError` if a border that is not a fault's stays free, and `OptionError` for a wrong option.
    """
    require_model(model, "seal")
    with reporting(progress) as tell:
        tell(0.0, "Finding contacts")
        lids = {name: upward for name, upward in ((top, True), (bottom, False)) if name is not None}
        hard = [hard] if isinstance(hard, str) else list(hard)
        _require_names(model, [*lids, *hard], top, bottom)
        model = in_column(model, column, horizons)
        plan, domain_entry = _planned(model, gap, box, rotation, domain, contacts, lids, hard)
        raw = plan.raw
        tell(0.15, "Intersecting")
        work = Work.start(plan, extensions(plan))
        work = _closed(work, {raw.model.index(name): up for name, up in lids.items()}, within(tell, 0.35, 0.8))
        work = drop_flat_fringe(work)
        if raw.is_wall[work.surface].all() and not raw.is_wall.all():
            span = " to ".join(map(place_text, model.bounds))
            raise OptionError(f"Nothing of {model.name!r} is within the domain. Mind that z points up: it spans {span}")
        tell(0.8, "Collapsing slivers")
        result = without_absent_units(finished(work), work)
        choices = {"gap": plan.gap, "gap_chosen": gap is None, "domain": domain_entry}
        result = result.replace(report=_report(model, work, result, lids, choices))
        tell(0.95, "Checking")
        _require_sealed(result)
        result = result.replace(report=audited(result, plan))
        tell(1.0, "Sealed")
    return result


def find_contacts(
    model: Model,
    *,
    gap: float | None = None,
    box: Sequence[float] | None = None,
    rotation: float = 0.0,
    domain: Model | None = None,
    contacts: Iterable[Contact | Mapping[str, Any]] = (),
    progress: Progress = silent,
) -> list[Contact]:
    """What `seal` would rest each stretch of each border on. Change some, and give them to `seal` as `contacts`."""
    require_model(model, "find_contacts")
    with reporting(progress) as tell:
        tell(0.0, "Finding contacts")
        return _planned(model, gap, box, rotation, domain, contacts, (), ())[0].contacts()


def _require_names(model: Model, names: list[str], top: str | None, bottom: str | None) -> None:
    for name in names:
        if model.surfaces[model.index(name)].kind == "fault":
            raise OptionError(f"{name!r} is a fault; only a horizon can be hard, the top or the bottom")
    if top is not None and top == bottom:
        raise OptionError(f"{top!r} cannot be both the top and the bottom")


def _planned(
    model: Model,
    gap: float | None,
    box: Sequence[float] | None,
    rotation: float,
    domain: Model | None,
    contacts: Iterable[Contact | Mapping[str, Any]],
    lids: Collection[str],
    hard: Collection[str],
) -> tuple[Plan, dict[str, Any]]:
    """Put the model in its domain, and decide its contacts."""
    if gap is not None and not (isinstance(gap, Real) and 0 <= gap < np.inf):
        raise OptionError(f"The gap is {gap!r}; it must be a length, zero or more")
    model = model.welded()
    walls, entry = chosen_domain(box, rotation, domain)
    own_walls = model.of_kind("boundary") & ~np.isin(model.surface, [model.index(name) for name in lids])
    sealed = walls is None and _is_sealed(model)
    if walls is None and not sealed and not own_walls.any():
        proposal = propose_domain(model)
        walls, entry = proposal.model(), box_entry(proposal, "proposed")
    if walls is not None:
        model = walls if own_walls.all() else combined(only(model, ~own_walls) if own_walls.any() else model, walls)
    raw = Raw(model, lids, hard)
    if gap is not None and gap > raw.size / 4:
        raise OptionError(f"The gap is {gap:g}; it must be under a quarter of the model's size, {raw.size:.6g}")
    return Plan(raw, None if gap is None else float(gap), contacts, sealed), entry


def _is_sealed(model: Model) -> bool:
    """Whether a model is valid, and all of it is in a region or bounds one."""
    if not model.of_kind("fault")[model.topology.free_sides // 3].all():
        return False
    return bool((model.regions.sides.max(axis=1) >= 0).all()) and check(model).ok


def _closed(work: Work, lids: Mapping[int, bool], progress: Progress) -> Work:
    """Trim, and close what is still open, until nothing is."""
    work = _trimmed(work, lids)
    for _ in range(_GENTLE_ROUNDS):
        if not len((tips := tips_of_blocks(work)).parent):
            break
        work = _trimmed(work.adding(tips), lids)
    for done in range(_ROUNDS):
        progress(done / _ROUNDS, "Closing gaps")
        if done > _GENTLE_ROUNDS:
            work = drop_dangling(pinched(work))
        last_resort = done >= _GENTLE_ROUNDS
        addition = closures(work, last_resort)
        if not len(addition.parent):
            work = drop_bubbles(drop_dangling(drop_bubbles(work).without_noise()))
            work = drop_out_of_order(work)
            addition, last_resort = closures(work, True) if work.is_leaking else NOTHING, True
            if not len(addition.parent):
                return work
        work = _trimmed((work.noting(_last_resort(work, addition)) if last_resort else work).adding(addition), lids)
    return drop_out_of_order(drop_bubbles(work))


def _last_resort(work: Work, addition: Addition) -> Attempt:
    name = work.raw.model.names[work.raw.surface[addition.parent[0]]]
    place = place_text(np.r_[work.points, addition.points][addition.triangles[0, 0]])
    why = f"{name!r} was still open at {place}"
    return Attempt("extending borders and capping narrow holes", why, "caps of any shape were allowed within the gap")


def _trimmed(work: Work, lids: Mapping[int, bool]) -> Work:
    work = drop_outside(work)
    for lid, upward in lids.items():
        work = drop_beyond(work, lid, upward)
    work = drop_dangling(work)
    ruled = apply_rules(work)
    return work if ruled is work else drop_dangling(ruled)


def _report(source: Model, work: Work, result: Model, lids: Mapping[str, bool], choices: Report) -> dict[str, Any]:
    closed, trimmed, open_runs = closed_gaps(work), trimmed_pieces(work), leaks(work)
    count = len(result.regions)
    summary = f"Regions: {count}; gaps closed: {len(closed)}; pieces trimmed: {len(trimmed)}"
    facts = {
        "regions": count,
        "ages": {name: age for name, age in zip(work.raw.model.names, work.raw.ages, strict=True) if age is not None},
        "contacts": [contact._asdict() for contact in work.plan.contacts()],
        "closed": closed,
        "trimmed": trimmed,
        "leaks": open_runs,
        "dropped_surfaces": [name for name in source.names if name not in result.names],
        **choices,
    }
    return step_report("seal", summary, facts, warnings=warnings(source, work, trimmed, lids), attempts=work.attempts)


def _require_sealed(result: Model) -> None:
    found = result.report["leaks"]
    if found:
        more = f". There are {len(found)} leaks in all" if len(found) > 1 else ""
        raise LeakError(f"{result.name!r} leaks: {found[0]['message']}{more}", result)
    require_valid(result, f"{result.name!r} cannot be sealed")
    if not len(result.regions):
        raise InvalidModelError(f"{result.name!r} encloses no volume. Give a box or a closed domain")
