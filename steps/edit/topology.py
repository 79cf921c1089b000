"""Edits that change what the regions are: `add_surface`, `remove_surface` and `reseal`."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ...meshing.domain import mirror_hint
from ...meshing.guessing import guessed_kinds
from ...meshing.original import wound
from ...meshing.progress import Progress, in_turn, reporting, silent, within
from ...model.arguments import require_model
from ...model.errors import OptionError
from ...model.excerpt import combined, excerpt
from ...model.kinds import with_kind
from ...model.model import Kind, Model
from ...model.report import Attempt, facts_of, step_report
from ...model.validity import require_valid
from ..seal import Contact, LeakError, seal
from .removal import needed_triangles, without_surface
from .renaming import after_adding, before_merging, regrouped
from .reports import volume_table
from .subject import editable

_OTHER_GAPS = (2.0, 0.8)  # times the chosen one
_SPECK = 1e-5  # of the whole volume


def add_surface(
    model: Model,
    new: Model,
    *,
    name: str | None = None,
    kind: Kind | None = None,
    age: int | None = None,
    gap: float | None = None,
    progress: Progress = silent,
) -> Model:
    """Seal raw surfaces into a sealed model, by the rules of `seal`. Regions that they do not cut keep their names.

    Of a region that a horizon cuts, the upper part keeps the name; of one that a fault cuts, the largest.
    name, kind, age: for the new surface, if it is one. gap: as in `seal`.
    """
    require_model(new, "add_surface")
    with reporting(progress) as tell:
        tell(0.0, "Checking the input")
        start, new = editable(model, (), "add_surface"), _described(new, name, kind, age)
        new = _guessed_among(start, new)
        _require_fitting(start, new)
        blind = [Contact(own.name, None) for own in start.surfaces if own.kind == "fault"]
        sealed = seal(combined(start, new), gap=gap, contacts=blind, progress=within(tell, 0.05, 0.95))
        if lost := [own for own in new.names if own not in (*sealed.names, *sealed.regions.layer)]:
            raise OptionError(
                f"Nothing of {lost[0]!r} is left in {model.name!r}, as it lies outside or on a surface that is there"
                + mirror_hint(new.part(new.index(lost[0]))[0], start.points)
            )
        result = regrouped(after_adding(sealed, [own for own in new.names if own in sealed.names]))
        tell(1.0, "Added")
    summary = _summary(f"Added {', '.join(map(repr, new.names))}", start, result)
    facts = _facts(start, result) | {
        key: sealed.report[key] for key in ("gap", "closed", "trimmed", "dropped_surfaces")
    }
    report = step_report("add_surface", summary, facts, warnings=_specks(start, result), called=[sealed.report])
    return result.replace(report=report)


def remove_surface(model: Model, surface: str, *, progress: Progress = silent) -> Model:
    """Take a horizon or a fault out, and merge the regions that it parted. The others keep their names.

    A horizon that ended on it takes over the part that it needs to stay closed: the step across a fault's
    throw, or the stretch beyond a pinch-out. `report["inherited"]` lists these.
    """
    with reporting(progress) as tell:
        tell(0.0, "Checking the input")
        start = editable(model, [surface], "remove_surface")
        tell(0.4, "Closing the horizons")
        kept = needed_triangles(start, surface)
        gone = (start.surface == start.index(surface)) & ~kept
        result, inherited = without_surface(before_merging(start, surface, gone), surface, kept)
        result = wound(result)
        require_valid(result, f"{surface!r} cannot be removed")
        result = regrouped(result)
        tell(1.0, "Removed")
    summary, facts = _summary(f"Removed {surface!r}", start, result), _facts(start, result) | {"inherited": inherited}
    return result.replace(report=step_report("remove_surface", summary, facts))


def reseal(model: Model, *, gap: float | None = None, progress: Progress = silent) -> Model:
    """Seal again a model whose surfaces were edited by hand. Regions keep their names where they survive."""
    require_model(model, "reseal")
    with reporting(progress) as tell:
        sealed = seal(model, gap=gap, progress=within(tell, 0.0, 0.5))
        known = [name.name for name in model.labels.names] if model.labels else sealed.regions.names
        attempts = []
        if gap is None and sealed.regions.names != sorted(known):
            tried = f"sealing with a gap of {sealed.report['gap']:.4g}"
            if other := _with_another_gap(model, sealed.report["gap"], sorted(known), within(tell, 0.5, 1.0)):
                sealed = other
                attempts.append(Attempt(tried, "the regions changed", f"the gap became {other.report['gap']:.4g}"))
    result = regrouped(sealed)
    changes = _changes(known, result.regions.names)
    told = [f"{key.replace('_', ' ')}: {', '.join(names)}" for key, names in changes.items() if names]
    warnings = [f"The region {name!r} is gone" for name in changes["lost_regions"]]
    summary, facts = "; ".join(["Resealed", *told]), facts_of(sealed.report) | changes
    report = step_report("reseal", summary, facts, warnings=warnings, attempts=attempts, called=[sealed.report])
    return result.replace(report=report)


def _with_another_gap(model: Model, gap: float, regions: list[str], progress: Progress) -> Model | None:
    """A gap that is just wide enough can shut a sliver of rock off, or open a window, that another leaves alone."""
    for factor, stage in in_turn(progress, _OTHER_GAPS):
        with suppress(LeakError, OptionError):
            if (sealed := seal(model, gap=factor * gap, progress=stage)).regions.names == regions:
                return sealed
    return None


def _described(surface: Model, name: str | None, kind: Kind | None, age: int | None) -> Model:
    given: dict[str, Any] = {key: own for key, own in (("name", name), ("kind", kind), ("age", age)) if own is not None}
    if given and len(surface.surfaces) > 1:
        raise OptionError(f"{next(iter(given))} is for one surface, and these are several: {', '.join(surface.names)}")
    if not isinstance(age, int | np.integer | None) or not isinstance(name, str | None) or name == "":
        raise OptionError(f"name is {name!r} and age is {age!r}; they must be a text and a whole number")
    surfaces = tuple(replace(with_kind(own, kind) if kind else own, **given) for own in surface.surfaces)
    return excerpt(surface, np.ones(len(surface.triangles), bool)).replace(surfaces=surfaces, labels=None)


def _guessed_among(model: Model, new: Model) -> Model:
    """The new surfaces with the kinds that they have in the model's company, where a closed one is no domain."""
    guessed = guessed_kinds(combined(model, new), has_domain=True).surfaces[len(model.surfaces) :]
    kinds = zip(new.surfaces, guessed, strict=True)
    return new.replace(surfaces=tuple(replace(own, kind=other.kind) for own, other in kinds))


def _require_fitting(model: Model, new: Model) -> None:
    if not len(model.regions):
        raise OptionError(f"{model.name!r} encloses no volume. Seal it together with the new surface")
    if new.unit and model.unit and new.unit != model.unit:
        raise OptionError(f"{new.name!r} is in {new.unit}, and {model.name!r} is in {model.unit}")
    for own in new.surfaces:
        if own.name in model.names:
            raise OptionError(f"{model.name!r} has a surface {own.name!r} already. Give the new one another name")
        if own.kind == "boundary":
            raise OptionError(f"{own.name!r} is a boundary. Give it another kind, or use `crop` to change the domain")


def _specks(before: Model, after: Model) -> list[str]:
    regions, known = after.regions, set(before.regions.names)
    tiny = regions.volumes < _SPECK * regions.volumes.sum()
    names = [name for name, small in zip(regions.names, tiny, strict=True) if small and name not in known]
    cause = "The new surface nearly lies on another, or just clips a corner"
    return [f"{len(names)} of the new regions have next to no volume, such as {names[0]!r}. {cause}"] if names else []


def _changes(before: list[str], after: list[str]) -> dict[str, list[str]]:
    return {
        "new_regions": [name for name in after if name not in before],
        "lost_regions": [name for name in before if name not in after],
    }


def _summary(what: str, before: Model, after: Model) -> str:
    return f"{what}: {len(after.regions)} regions for {len(before.regions)}"


def _facts(before: Model, after: Model) -> dict[str, Any]:
    return {**_changes(before.regions.names, after.regions.names), "volumes": volume_table(before, after)}
