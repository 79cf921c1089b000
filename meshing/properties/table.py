"""Read a user's table of properties into laws, and find all that can be found wrong with it before any work."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple

import numpy as np

from ...model.arguments import is_number
from ...model.arrays import Floats
from ...model.cell_values import HOLDERS, MEANS, SORTS, TENSOR_PARTS
from ...model.corner_point import CornerPointGrid
from ...model.errors import OptionError
from ...model.limits import MAX_SAMPLES
from ...model.model import Model, RegionName, Surface
from ...model.regular_grid import RegularGrid
from ...model.survey import Survey, Well
from ...model.volume_mesh import RESERVED
from ..by_name import by_region_name
from . import laws
from .formula import parse_formula
from .laws import NEAREST, OF_PLACE, Law, Settings
from .logs import Logs
from .sources import Map, chosen_name, of_grid

_SHARED = ("mean", "default", "samples", "on")
# The key that tells each form, and the others that go with it.
_FORMS = {
    "value": (),
    "formula": (),
    "array": (),
    "vector": ("axes",),
    "tensor": ("axes",),
    "along": ("across",),
    "grid": ("property",),
    "map": ("property",),
    "logs": ("property", "range"),
}
_FILE = re.compile(r"[^'\"]*\.(?![eE][-+]?\d)[A-Za-z]\w*")  # it ends in a suffix, as no formula does
_VALUES = "a number, four for a + bx x + by y + bz z, a vector, a tensor, an array, a formula, a grid, a map or logs"


class Known(NamedTuple):
    """What a table may name."""

    regions: Sequence[RegionName]
    surfaces: Sequence[Surface]
    held: Mapping[str, Collection[str]]  # the properties that are there already, by what they lie on


class Entry(NamedTuple):
    name: str
    on: str
    law: Law
    mean: str | None  # for a node between layers
    unnamed: list[int]  # the regions that its table leaves without a value
    rank: int = 0  # its place in the table


def read_table(table: Any, known: Known, settings: Settings) -> list[Entry]:
    """The entries, each after those that its formulas name. Raises `OptionError`."""
    if not isinstance(table, Mapping):
        raise OptionError("properties must map names to values, such as {'porosity': {'sand': 0.2, '*': 0.05}}")
    for name in table:
        if not isinstance(name, str) or not name.strip() or name in RESERVED:
            raise OptionError(f"A property cannot be named {name!r}. These names are taken: {', '.join(RESERVED)}")
    readers, settings = {name: _Reader(name, known) for name in table}, _settings({}, settings)
    entries: dict[str, Entry] = {}
    needs = {}
    for name, given in table.items():
        with naming(name):
            entries[name] = readers[name].entry(given, settings)._replace(rank=len(entries))
    for name, reader in readers.items():
        with naming(name):
            needs[name] = reader.needs([other for other, own in entries.items() if own.on == reader.on])
    try:
        return [entries[name] for name in TopologicalSorter(needs).static_order()]
    except CycleError as error:
        raise OptionError(f"These formulas need each other: {' needs '.join(map(repr, error.args[1][::-1]))}") from None


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Begin an error with the property that it is about."""
    try:
        yield
    except OptionError as error:
        raise OptionError(f"Property {name!r}: {error}") from None
    except RecursionError:
        raise OptionError(f"Property {name!r} is nested too deeply") from None


class _Reader:
    """Of one property."""

    def __init__(self, name: str, known: Known) -> None:
        self.name, self.known, self.on = name, known, "cells"
        self.named: list[str] = []  # by its formulas
        self.unnamed: list[int] = []
        self.within_table = False

    def entry(self, given: Any, settings: Settings) -> Entry:
        if isinstance(given, Mapping) and self._form(given):
            self.on = given.get("on", "cells")
            if not isinstance(self.on, str) or self.on not in HOLDERS:
                raise OptionError(f"'on' is {self.on!r:.60}; it must be one of {', '.join(HOLDERS)}")
            if self.on == "faults" and not self._faults():
                raise OptionError("it is to lie on faults, but there is none")
            settings = _settings(given, settings)
        law = self._law(given, settings)
        if settings.default is None:
            return Entry(self.name, self.on, law, settings.mean, self.unnamed)
        return Entry(self.name, self.on, partial(laws.with_default, law, settings.default), settings.mean, [])

    def needs(self, others: Sequence[str]) -> list[str]:
        """Those of the table's `others` that its formulas name. Its own name stands for the values that it had."""
        others, held = [own for own in others if own != self.name], self.known.held.get(self.on, ())
        found = []
        for name in self.named:
            stem, _, part = name.rpartition("_")
            whole = name if name in (*others, *held) or part not in (*"xyz", *TENSOR_PARTS) else stem
            if whole not in (*others, *held) and name not in (*OF_PLACE, "pi"):
                known = ", ".join(dict.fromkeys([*others, *held, *OF_PLACE]))
                raise OptionError(
                    f"{name!r} is no property on the {self.on}. A value must be a number, or a formula of: {known}"
                )
            found += [whole] * (whole in others)
        return found

    def _law(self, given: Any, settings: Settings) -> Law:
        if isinstance(given, Mapping):
            form = self._form(given)
            return self._described(form, given, settings) if form else self._by_name(given, settings)
        if isinstance(given, str):
            return self._formula(given, settings)
        for form, sorts in (("grid", RegularGrid | CornerPointGrid), ("map", Model), ("logs", Survey | Well)):
            if isinstance(given, sorts):
                return self._described(form, {form: given}, settings)
        if callable(given):
            return partial(laws.averaged, partial(laws.of_function, given), settings)
        return self._numbers(given, settings)

    def _numbers(self, given: Any, settings: Settings) -> Law:
        values = _floats(given)
        if values.shape not in ((4,), (6,), *SORTS):
            return self._array(values)
        if not np.isfinite(values).all():
            raise OptionError(f"it has the value {given!r:.60}; it must be a number that is finite, or several")
        if values.shape == (4,):
            return partial(laws.averaged, partial(laws.linear, values), settings)
        return partial(laws.constant, laws.as_values(values[None])[0, ...])

    def _array(self, values: Floats) -> Law:
        if not values.ndim or not len(values) or values.shape[1:] not in (*SORTS, (1,), (6,)):
            raise OptionError(
                f"its array has the shape {values.shape}; each row must be a number, a vector or a tensor"
            )
        return partial(
            laws.listed, laws.as_values(np.where(np.isfinite(values), values, np.nan)), not self.within_table
        )

    def _formula(self, text: Any, settings: Settings) -> Law:
        if not isinstance(text, str):
            raise OptionError(f"its formula is {text!r:.60}; it must be text")
        if _FILE.fullmatch(text):
            raise OptionError(f"{text!r:.80} is no formula. Put a file under 'grid', 'map', 'logs' or 'array'")
        formula = parse_formula(text)
        self.named += formula.names
        law = partial(laws.of_formula, formula)
        return partial(laws.averaged, law, settings) if set(formula.names) & set(OF_PLACE) else law

    def _form(self, given: Mapping[Any, Any]) -> str:
        """The key that tells its form, or "" for values by name. A layer may have such a key for its name."""
        names = {"*", *self._faults(), *(name for region in self.known.regions for name in region)}
        form = next((key for key in _FORMS if key in given), "")
        is_data = isinstance(given.get(form), RegularGrid | CornerPointGrid | Model | Survey | Well)
        if not form and (stray := [key for key in (*_SHARED, "across") if key in given and key not in names]):
            raise OptionError(f"{stray[0]!r} goes with one of {', '.join(_FORMS)}. Put values by name under 'value'")
        return form if is_data or not given.keys() <= names else ""

    def _faults(self) -> list[str]:
        return [own.name for own in self.known.surfaces if own.kind == "fault"]

    def _by_name(self, given: Mapping[Any, Any], settings: Settings) -> Law:
        if self.on != "faults":
            chosen = by_region_name(self.known.regions, dict.fromkeys(given, True), "it")
            if not self.within_table and self.name not in self.known.held.get(self.on, ()):
                self.unnamed = [region for region, own in enumerate(chosen) if not own]
        elif unknown := [name for name in given if name not in ("*", *self._faults())]:
            raise OptionError(f"it names {unknown[0]!r}, which is no fault. Faults: {', '.join(self._faults())}")
        self.within_table = True
        return partial(laws.by_name, {name: self._law(own, settings) for name, own in given.items()})

    def _described(self, form: str, given: Mapping[Any, Any], outer: Settings) -> Law:
        allowed = (form, *_FORMS[form], *_SHARED)
        if unknown := [key for key in given if key not in allowed]:
            raise OptionError(f"{unknown[0]!r} does not go with {form!r}. These do: {', '.join(allowed[1:])}")
        if given.get("on", self.on) != self.on:
            raise OptionError("'on' holds for a whole property. Put it outside, and the rest under 'value'")
        settings, own = _settings(given, outer), given[form]
        if form in ("vector", "tensor", "along"):
            law = self._composed(form, given, settings._replace(default=None))
        elif form in ("grid", "map", "logs"):
            law = self._sampled(form, given, settings)
        elif form == "array":
            law = self._array(_floats(own))
        else:
            law = self._law(own, settings) if form == "value" else self._formula(own, settings)
        if "default" not in given or settings.default is None:
            return law
        self.unnamed = self.unnamed if form != "value" or not isinstance(own, Mapping) else []
        return partial(laws.with_default, law, settings.default)

    def _composed(self, form: str, given: Mapping[str, Any], settings: Settings) -> Law:
        if form == "along":
            if "across" not in given:
                raise OptionError("'along' needs 'across', the value across the beds")
            along, across = (self._law(given[key], settings) for key in ("along", "across"))
            return partial(laws.composed, [along, along, across], True, True)
        if (axes := given.get("axes", "xyz")) not in ("xyz", "bedding"):
            raise OptionError(f"'axes' is {axes!r:.60}; it must be 'xyz' or 'bedding'")
        parts = given[form].tolist() if isinstance(given[form], np.ndarray) else given[form]
        parts = list(parts) if isinstance(parts, list | tuple) else []
        if form == "tensor" and [len(own) if isinstance(own, list | tuple) else 0 for own in parts] == [3, 3, 3]:
            matrix = laws.as_values(_floats(parts)[None])[0]
            parts = [matrix[index] for index in TENSOR_PARTS.values()]
        if len(parts) not in ((3,) if form == "vector" else (3, 6)):
            wanted = "x, y and z" if form == "vector" else "xx, yy and zz; or those and xy, yz and xz; or three rows"
            raise OptionError(f"its {form} is {given[form]!r:.60}; it must list {wanted}")
        return partial(laws.composed, [self._law(own, settings) for own in parts], form == "tensor", axes == "bedding")

    def _sampled(self, form: str, given: Mapping[str, Any], settings: Settings) -> Law:
        """Data that come cell by cell, or sample by sample, are averaged even if no mean is named."""
        source, wanted, mean = given[form], given.get("property"), settings.mean
        law: Law
        if form == "map" and isinstance(source, Model):
            law = Map(source, wanted, mean == "most_frequent")
        elif form == "grid" and isinstance(source, RegularGrid | CornerPointGrid):
            name = chosen_name(source.properties, wanted, self.name, "The grid has")
            if isinstance(source, CornerPointGrid):
                mean = mean or ("most_frequent" if source.codes.get(name) else "arithmetic")
            law = partial(of_grid, source, name, mean == "most_frequent")
        elif form == "logs" and (wells := _wells(source)):
            names = {name: None for well in wells for name, log in well.logs.items() if np.isfinite(log.values).any()}
            name = chosen_name(names, wanted, self.name, "The wells have")
            wells = [well for well in wells if name in well.logs and np.isfinite(well.logs[name].values).any()]
            mean = mean or ("most_frequent" if any(well.logs[name].codes for well in wells) else "arithmetic")
            if (reach := given.get("range")) is not None and not (is_number(reach) and 0 < reach < 1e300):
                raise OptionError(f"'range' is {reach!r:.60}; it must be a length above zero")
            law = Logs(source, wells, name, mean, reach)
        else:
            nouns = {"map": "a surface, such as a grid of heights", "grid": "a 3D grid", "logs": "wells with logs"}
            raise OptionError(f"{form!r} is {source!r:.80}; it must be {nouns[form]}")
        return partial(laws.averaged, partial(laws.credited, law, source, form != "map"), settings._replace(mean=mean))


def _wells(source: Any) -> list[Well]:
    wells = source.wells if isinstance(source, Survey) else source if isinstance(source, list | tuple) else [source]
    return list(wells) if all(isinstance(own, Well) for own in wells) else []


def _floats(given: Any) -> Floats:
    try:
        values = np.asarray(given)
        if values.dtype.kind in "biuf" or (values.dtype.kind == "O" and all(map(is_number, values.flat))):
            return values.astype(np.float64)
    except (ValueError, OverflowError):
        pass
    raise OptionError(f"it has the value {given!r:.60}; it must be {_VALUES}")


def _settings(given: Mapping[str, Any], outer: Settings) -> Settings:
    mean, default, samples = (given.get(key, own) for key, own in outer._asdict().items())
    if mean is not None and (mean := str(mean).replace(" ", "_")) not in MEANS:
        raise OptionError(f"'mean' is {mean!r:.60}; it must be one of {', '.join(MEANS)}")
    if samples is not None and not (is_number(samples) and 1 <= samples <= MAX_SAMPLES and samples == int(samples)):
        raise OptionError(f"'samples' is {samples!r:.60}; it must be a whole number from 1 to {MAX_SAMPLES:,}")
    return Settings(mean, _default(default), samples)


def _default(given: Any) -> float | str | None:
    if given is None or (isinstance(given, str) and given == NEAREST):
        return given
    try:
        if (is_number(given) or isinstance(given, str)) and np.isfinite(float(given)):
            return float(given)
    except (ValueError, OverflowError):
        pass
    raise OptionError(f"the default is {given!r:.60}; it must be a number, or {NEAREST!r}")
