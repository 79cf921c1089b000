"""`seal`: close raw horizons and faults into a valid model (Caumon et al. 2004; Dassi et al. 2012)."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ...kernels.threads import together
from ...meshing.domain import Box, Domain, mirror_hint
from ...meshing.guessing import guessed_kinds, listed_guesses
from ...meshing.progress import Progress, reporting, silent, within
from ...meshing.proposal import propose_domain
from ...model.arguments import require_model
from ...model.errors import InvalidModelError, OptionError
from ...model.model import Model
from ...model.report import Report, step_report
from ...model.validity import require_valid
from .absent import without_absent_units
from .advice import naming_guesses
from .ages import Column, guess_ages, in_column, in_sealed_order
from .bodies import with_bodies_named
from .closing import closed
from .contacts import Contact
from .extension import extensions
from .finish import finished
from .gap import HEADROOM
from .mending import lost_fins
from .planning import Request, planned
from .pockets import with_pockets_named
from .raw import Raw
from .report import audited, closed_gaps, leaks, narrowed_domain, trimmed_pieces, warnings
from .work import Work

__all__ = [
    "Box",
    "Contact",
    "LeakError",
    "closing_gap",
    "find_contacts",
    "guess_ages",
    "propose_domain",
    "seal",
]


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
    domain: Domain | None = None,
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
    box: x0, x1, y0, y1, z0, z1, turned by `rotation` degrees. domain: a closed mesh instead, or a polygon as rows of
    x, y or a survey's closed line. With neither, the model's boundary surfaces are the domain, or else the outline
    that the horizons share. top, bottom: the surfaces that end the domain there. contacts: overrides, see
    `find_contacts`. hard: horizons that override others.
    column: the names of horizons, of units or of both, from the top down. horizons: "tops" or "bases" of their units.

    Raises `LeakError` if a border that is not a fault's stays free, and `OptionError` for a wrong option.
    """
    require_model(model, "seal")
    with reporting(progress) as tell:
        tell(0.0, "Finding contacts")
        lids = {name: upward for name, upward in ((top, True), (bottom, False)) if name is not None}
        hard = [hard] if isinstance(hard, str) else list(hard)
        request = Request(gap, box, rotation, domain, contacts, lids, hard)
        model = guessed_kinds(model.welded(), request.has_domain, [*lids, *hard])
        with naming_guesses(model):
            _require_names(model, [*lids, *hard], top, bottom)
            result = _sealed(model, request, Column(column, horizons, top, bottom), tell)
        tell(1.0, "Sealed")
    return result


def find_contacts(
    model: Model,
    *,
    gap: float | None = None,
    box: Sequence[float] | None = None,
    rotation: float = 0.0,
    domain: Domain | None = None,
    contacts: Iterable[Contact | Mapping[str, Any]] = (),
    progress: Progress = silent,
) -> list[Contact]:
    """What `seal` would rest each stretch of each border on. Change some, and give them to `seal` as `contacts`."""
    require_model(model, "find_contacts")
    with reporting(progress) as tell:
        tell(0.0, "Finding contacts")
        request = Request(gap, box, rotation, domain, contacts)
        model = guessed_kinds(model.welded(), request.has_domain)
        with naming_guesses(model):
            return planned(model, request)[0].contacts()


def closing_gap(
    model: Model, *, box: Sequence[float] | None = None, rotation: float = 0.0, domain: Domain | None = None
) -> float | None:
    """The gap by which `seal` would close a model to its walls and faults; None if a horizon would stay open."""
    require_model(model, "closing_gap")
    request = Request(None, box, rotation, domain, ())
    try:
        plan = planned(guessed_kinds(model, request.has_domain), request)[0]
    except (OptionError, InvalidModelError):
        return None
    borders, rests = plan.borders, plan.target >= 0
    if not (rests | plan.raw.is_fault[borders.surface]).all():
        return None
    firm = rests[:, None] & ~borders.outside & (borders.target >= 0) & ~plan.raw.is_layer[borders.target]
    return min(plan.gap, float(f"{HEADROOM * borders.distance[firm].max(initial=0.0):.2g}"))


def _sealed(model: Model, request: Request, column: Column, tell: Progress) -> Model:
    model = in_column(model, column)
    plan, choices = planned(model, request)
    tell(0.15, "Intersecting")
    work = Work.start(plan, extensions(plan))
    work = closed(work, within(tell, 0.35, 0.8))
    tell(0.8, "Collapsing slivers")
    result, done = together(lambda: finished(work), lambda: _work_done(work))
    result = _named(result if work.is_leaking else in_sealed_order(result, model, column), work)
    _require_contents(model, plan.raw, result)
    tell(0.95, "Checking")
    result = together(lambda: _reported(model, work, result, done, choices), lambda: _require_sealed(result))[0]
    return result.replace(report=audited(result, plan))


def _named(result: Model, work: Work) -> Model:
    """Label what the geometry alone would misname. Bodies come last, since they override any layer."""
    return with_bodies_named(with_pockets_named(without_absent_units(result, work), work), work.raw)


def _require_contents(model: Model, raw: Raw, result: Model) -> None:
    """More than walls must be left, unless a body fills them."""
    is_wall, inner = raw.is_wall[raw.surface], {raw.model.names[index] for index in np.flatnonzero(~raw.is_wall)}
    if inner and not inner & {*result.names, *(result.regions.layer if raw.solids else ())}:
        hint = mirror_hint(*(raw.points[raw.triangles[own].ravel()] for own in (~is_wall, is_wall)))
        raise OptionError(f"Nothing of {model.name!r} is within the domain{hint}")


def _require_names(model: Model, names: list[str], top: str | None, bottom: str | None) -> None:
    for name in names:
        if model.surfaces[model.index(name)].kind == "fault":
            raise OptionError(f"{name!r} is a fault; only a horizon can be hard, the top or the bottom")
    if top is not None and top == bottom:
        raise OptionError(f"{top!r} cannot be both the top and the bottom")


def _work_done(work: Work) -> dict[str, Any]:
    """The entries of the report that do not wait for the result."""
    return {
        "contacts": [contact._asdict() for contact in work.plan.contacts()],
        "closed": closed_gaps(work),
        "trimmed": trimmed_pieces(work),
        "leaks": leaks(work),
    }


def _reported(source: Model, work: Work, result: Model, done: Report, choices: Report) -> Model:
    """The result with its report. Raises `LeakError` if it leaks."""
    gaps, trimmed, open_runs = done["closed"], done["trimmed"], done["leaks"]
    count = len(result.regions)
    summary = f"Regions: {count}; gaps closed: {len(gaps)}; pieces trimmed: {len(trimmed)}"
    summary += f"; flaws mended: {len(choices['mended'])}" * bool(choices["mended"])
    facts = {
        "regions": count,
        "ages": {name: age for name, age in zip(work.raw.model.names, work.raw.ages, strict=True) if age is not None},
        **done,
        "dropped_surfaces": [name for name in source.names if name not in result.names],
        "guessed_kinds": listed_guesses(source),
        **choices,
    }
    sentences = warnings(source, work, result, trimmed) + lost_fins(source, choices["mended"])
    sentences += narrowed_domain(work.raw, choices["domain"])
    result = result.replace(report=step_report("seal", summary, facts, warnings=sentences, attempts=work.attempts))
    if open_runs:
        more = f". There are {len(open_runs)} leaks in all" if len(open_runs) > 1 else ""
        raise LeakError(f"{result.name!r} leaks: {open_runs[0]['message']}{more}", result)
    return result


def _require_sealed(result: Model) -> None:
    require_valid(result, f"{result.name!r} cannot be sealed")
    if not len(result.regions):
        raise InvalidModelError(f"{result.name!r} encloses no volume. Give a box or a closed domain")
