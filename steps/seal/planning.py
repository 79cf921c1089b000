"""From the user's surfaces to a plan: settle their kinds, mend them, and put them in their domain."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...meshing.domain import Domain, chosen_domain, outer_skin
from ...meshing.proposal import default_domain, proposed_heights
from ...model.arrays import Bools
from ...model.errors import OptionError
from ...model.excerpt import combined, only
from ...model.kinds import GUESSED, with_kind
from ...model.model import Model
from ...model.regions import enclosed_volumes
from ...model.validity import check
from .contacts import Contact, Plan
from .gap import widest_gap
from .imprinting import imprinted
from .mending import mended
from .raw import Raw
from .swelling import swollen


class Request(NamedTuple):
    """The options of a seal."""

    gap: float | None
    box: Sequence[float] | None
    rotation: float
    domain: Domain | None
    contacts: Iterable[Contact | Mapping[str, Any]]
    lids: Mapping[str, bool] = {}  # True for the top, False for the bottom
    hard: Collection[str] = ()

    @property
    def has_domain(self) -> bool:
        return self.box is not None or self.domain is not None


def planned(model: Model, request: Request) -> tuple[Plan, dict[str, Any]]:
    """The contacts of a model in its domain, and what the report says of the way there."""
    gap = request.gap
    model, repairs, patches = model.welded(), list[dict[str, Any]](), list[dict[str, Any]]()
    sealed = not request.has_domain and _is_sealed(model)
    if not sealed:
        model, repairs = mended(model)
        model, patches = imprinted(model)
    model, domain = _in_domain(model, request, sealed)
    raw = Raw(model, request.lids, request.hard, keeps_layers=gap is None)
    model, ledge = (model, 0.0) if sealed else swollen(raw)
    if ledge:
        raw = Raw(model, raw.lids, raw.hard, raw.keeps_layers, ledge)
    if len(request.lids) == 2 and raw.separation(*map(model.index, request.lids)) < 0:
        raise OptionError("{!r} lies mostly under {!r}. Is the top below the bottom?".format(*request.lids))
    if gap is not None and gap > widest_gap(raw):
        raise OptionError(f"The gap is {gap:g}; it must be under a quarter of the model's size, {raw.size:.6g}")
    plan = Plan(raw, None if gap is None else float(gap), request.contacts, sealed)
    return plan, {"gap": plan.gap, "gap_chosen": gap is None, "domain": domain, "mended": repairs, "imprinted": patches}


def _is_sealed(model: Model) -> bool:
    """Whether a model is valid, and all of it is in a region or bounds one."""
    if not model.of_kind("fault")[model.topology.free_sides // 3].all():
        return False
    return bool((model.regions.sides.max(axis=1) >= 0).all()) and check(model).ok


def _in_domain(model: Model, request: Request, sealed: bool) -> tuple[Model, dict[str, Any]]:
    """The model with the walls that were asked for, or its own, or proposed ones; and their entry in the report."""
    own_walls = model.of_kind("boundary") & ~np.isin(model.surface, [model.index(name) for name in request.lids])
    is_polygon = request.domain is not None and not isinstance(request.domain, Model)
    heights = proposed_heights(model).tolist() if is_polygon else None
    walls, entry = chosen_domain(request.box, request.rotation, request.domain, heights)
    if walls is None and not sealed and not own_walls.any():
        walls, entry = default_domain(model)
    if walls is None:
        return (model if sealed else _with_cavities(model, own_walls)), entry
    if own_walls.all():
        return walls.replace(unit=model.unit, notes=model.notes), entry
    return combined(only(model, ~own_walls) if own_walls.any() else model, walls), entry


def _with_cavities(model: Model, own_walls: Bools) -> Model:
    """Walls that were only guessed to be the domain leave no cavity empty. Those that are sealed as it, do."""
    if not any(own.kind == "boundary" and GUESSED in own.notes for own in model.surfaces) or not own_walls.any():
        return model
    walls = only(model, own_walls)
    if len(enclosed_volumes(walls)[1]) < 2 or not outer_skin(walls.points, walls.triangles).all():
        return model
    surfaces = (with_kind(own, "boundary") if own.name in walls.names else own for own in model.surfaces)
    return model.replace(surfaces=tuple(surfaces))
