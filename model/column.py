"""The stratigraphic column: units with names, from the top down, and the horizons between them.

The column is kept on the surfaces, so it goes wherever they go. Its order is their ages. The names of its units are
their notes: a horizon names the layers above and below it, and a body the layer within it.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, Literal, NamedTuple, TypeVar, get_args

from .errors import OptionError
from .kinds import GROUND, name_has
from .surfaces import LAYERS, Surface
from .wording import counted

ABOVE, BELOW, WITHIN = "layer_above", "layer_below", "layer_within"  # keys of `Surface.notes`

Horizons = Literal["tops", "bases"]
Dated = TypeVar("Dated", bound=Any)  # a `Surface` or a `PointSet`


class Unit(NamedTuple):
    """A layer, with the horizons that bound it where it is whole. The first has no top, and the last no base."""

    name: str
    top: str | None
    base: str | None


def unit_name(top: Surface | None, base: Surface | None, taken: Collection[str] = ()) -> str:
    """What the horizons call the unit between them. By default it takes the name of its top."""
    if top and BELOW in top.notes:
        return top.notes[BELOW]
    if base and ABOVE in base.notes and base.notes[ABOVE] not in taken:
        return base.notes[ABOVE]
    if top:
        return f"below_{top.name}" if top.name in taken or top.notes.get(ABOVE) == top.name else top.name
    return f"above_{base.name}" if base else "region"


def body_name(body: Surface) -> str:
    """The name of the layer within a closed surface."""
    return body.notes.get(WITHIN, body.name)


def with_column(
    surfaces: Sequence[Dated],
    column: Sequence[str] | None,
    horizons: str | None = None,
    order: Sequence[str] | None = None,
    top: str | None = None,
    bottom: str | None = None,
) -> tuple[Dated, ...]:
    """The surfaces with the ages and the notes that a column gives them.

    column: names from the top down. That of a surface gives its age, and any other names the unit at that place.
    horizons: whether a unit with no name takes that of its top, or of its base.
    order: the horizons from the top down, for a column of units alone. By default it is that of their ages.
    top, bottom: the horizons that end the domain. A column of units alone need not name the rock beyond them.
    """
    if horizons not in (None, *get_args(Horizons)):
        raise OptionError(f"horizons is {horizons!r}; it must be 'tops' or 'bases'")
    if not column and horizons is None:
        return tuple(surfaces)
    by_name = {surface.name: surface for surface in surfaces}
    layers = [surface.name for surface in surfaces if surface.kind in LAYERS]
    entries = [] if column is None else _checked(column)
    listed = [name for name in entries if name in by_name]
    if listed:
        _require_all(layers if order is None else order, listed)
    elif entries:
        order = _by_age([by_name[name] for name in layers]) if order is None else order
        entries = _interleaved(entries, order, horizons, top, bottom)
    notes = {name: {ABOVE: name} if horizons == "bases" else {} for name in layers}
    entries = [name for name in entries if name in layers or name not in by_name]
    if horizons == "bases" and entries and entries[-1] in layers:
        entries.append(f"below_{entries[-1]}")
    _name_units(entries, notes)
    ages = dict(zip(listed, _ranks([by_name[name].age for name in listed]), strict=True))
    return tuple(
        replace(own, age=ages.get(own.name, own.age), notes=_renoted(own.notes, notes.get(own.name, {})))
        for own in surfaces
    )


def with_units_of(surface: Surface, other: Surface) -> Surface:
    """A horizon with the names that another gives to the units over and under it."""
    names = {key: other.notes[key] for key in (ABOVE, BELOW) if key in other.notes}
    return replace(surface, notes=_renoted(surface.notes, names))


def _checked(column: Sequence[str]) -> list[str]:
    if not isinstance(column, list | tuple) or not all(isinstance(name, str) and name.strip() for name in column):
        raise OptionError(f"The column is {column!r}; it must be a list of names, from the top down")
    for place, name in enumerate(column):
        if name in column[:place]:
            raise OptionError(f"The column has {name!r} twice")
    return list(column)


def _require_all(horizons: Sequence[str], listed: Sequence[str]) -> None:
    missing = [name for name in horizons if name not in listed]
    if missing:
        raise OptionError(
            f"The column has the surface {listed[0]!r} but leaves out {', '.join(map(repr, missing))}. "
            "List every horizon, or the units alone"
        )


def _by_age(horizons: Sequence[Dated]) -> list[str]:
    for horizon in horizons:
        if horizon.age is None:
            raise OptionError(f"{horizon.name!r} has no age. Give it one, or list the horizons in the column")
    return [horizon.name for horizon in sorted(horizons, key=lambda horizon: horizon.age or 0)]


def _interleaved(
    units: list[str], order: Sequence[str], horizons: str | None, top: str | None, bottom: str | None
) -> list[str]:
    """Units and horizons in turn. There need be no unit over the first top, under the last base, or beyond a lid."""
    bases, unnamed = horizons == "bases", len(order) + 1 - len(units)
    may_lack_first, may_lack_last = top is not None or not bases, bottom is not None or bases
    if not order or not 0 <= unnamed <= may_lack_first + may_lack_last:
        raise OptionError(
            f"The column has {counted(len(units), 'unit')}, and the horizons ({', '.join(order) or 'none'}) "
            f"part {len(order) + 1}"
        )
    lacks_first = unnamed > 0 and may_lack_first
    # The ground is no unit's base, and nothing lies over the first top if the domain ends there.
    is_plain = top is not None and (not bases or name_has(top, GROUND))
    if unnamed == 1 and may_lack_first and may_lack_last and not is_plain:
        raise OptionError(
            f"It is not clear whether {units[0]!r} lies over or under {order[0]!r}. List the horizons in the column too"
        )
    first, second = (order, units) if lacks_first else (units, order)
    return [*(name for pair in zip(first, second, strict=False) for name in pair), *first[len(second) :]]


def _name_units(entries: list[str], notes: dict[str, dict[str, str]]) -> None:
    """Write each unit's name on the horizons next to it, which are the keys of `notes`."""
    for upper, lower in pairwise(entries):
        if upper not in notes and lower not in notes:
            raise OptionError(
                f"The column has no horizon between {upper!r} and {lower!r}. The horizons are: {', '.join(notes)}"
            )
        if upper not in notes:
            notes[lower][ABOVE] = upper
        if lower not in notes:
            notes[upper][BELOW] = lower


def _ranks(ages: list[int | None]) -> list[int]:
    """Rising ranks. Those that were given are used again, so that a fault keeps its place among them."""
    given = iter(sorted(age for age in ages if age is not None))
    ranks: list[int] = []
    for age in ages:
        least = ranks[-1] + 1 if ranks else None
        own = None if age is None else next(given)
        ranks.append(max((rank for rank in (least, own) if rank is not None), default=1))
    return ranks


def _renoted(notes: Mapping[str, str], names: Mapping[str, str]) -> dict[str, str]:
    return {key: text for key, text in notes.items() if key not in (ABOVE, BELOW)} | dict(names)
