"""The sorts of value that an option can take. Each front end has one way to offer each sort."""

import json
import math
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping
from numbers import Real
from typing import Any

from ..model.errors import OptionError
from ..model.limits import MAX_COORDINATE


class Value:
    """Anything: the step checks it. Commands and operators offer it only through an option's own fields."""

    def __init__(self, wanted: str = "", placeholder: str | tuple[str, ...] | None = None) -> None:
        self.wanted = wanted  # completes "it must be ..."
        self.placeholder = placeholder  # stands for the value in a command's help

    def accepts(self, value: Any) -> bool:
        return True

    def first_wrong(self, name: str, value: Any) -> tuple[str, Any, str] | None:
        """What is wrong, its value, and what it must be."""
        return None if self.accepts(value) else (name, value, self.wanted)

    def loaded(self, value: Any, data: Any) -> Any:
        """What the step gets, when its input is `data`: a step reads no file itself."""
        return value

    def beside(self, value: Any, place: Callable[[str], list[str]]) -> Any:
        """With each file that is named within it replaced by the paths that it stands for."""
        return value

    def files_in(self, value: Any) -> list[str]:
        found: list[str] = []

        def note(name: str) -> list[str]:
            found.append(name)
            return [name]

        self.beside(value, note)
        return found


class Number(Value):
    """From `least` to `most`. `suggested` fills Blender's field where the step has no default to show."""

    def __init__(
        self, least: float, most: float, placeholder: str = "N", *, whole: bool = False, suggested: float = 0
    ) -> None:
        top = "up" if math.isinf(most) else f"to {most:,}" if isinstance(most, int) else f"to {most:g}"
        span = f" from {least:,} {top}" * math.isfinite(least)
        super().__init__(f"a {'whole ' * whole}number{span}", placeholder)
        self.least, self.most, self.whole, self.suggested = least, most, whole, suggested

    def accepts(self, value: Any) -> bool:
        if isinstance(value, bool) or not isinstance(value, Real):
            return False
        number: Any = value  # compared as it is: a whole number may be too large for a float
        return bool(
            self.least <= number <= self.most and abs(number) < 1e300 and not (self.whole and number != int(number))
        )


class Positive(Number):
    """A length, or the like, above zero."""

    def __init__(self, placeholder: str = "LENGTH") -> None:
        super().__init__(0, math.inf, placeholder)
        self.wanted = "a number above zero"

    def accepts(self, value: Any) -> bool:
        return super().accepts(value) and value > 0


class LengthOrFunction(Positive):
    """Python may also give a function of places. Other front ends give a number."""

    def accepts(self, value: Any) -> bool:
        return callable(value) or super().accepts(value)


class Switch(Value):
    """Unless `strict`, it also takes what Python reads as true or false, such as 1."""

    def __init__(self, *, strict: bool = False) -> None:
        super().__init__("true or false")
        self.strict = strict

    def accepts(self, value: Any) -> bool:
        return isinstance(value, bool) if self.strict else not isinstance(value, str | list | Mapping)


class Choice(Value):
    """One of `items`, which give each name its label and its help. Blender stores their places: only add at the end.

    `unset` is Blender's first item, for an option whose default is none of them.
    """

    def __init__(self, unset: tuple[str, str, str] | None = None, /, **items: tuple[str, str]) -> None:
        super().__init__(f"one of {', '.join(items)}")
        self.unset, self.items = unset, items

    def accepts(self, value: Any) -> bool:
        return isinstance(value, str) and value in self.items


class Choices(Choice):
    """One or more of `items`."""

    def __init__(self, **items: tuple[str, str]) -> None:
        super().__init__(**items)
        self.wanted = f"one or more of {', '.join(items)}"

    def accepts(self, value: Any) -> bool:
        names = [value] if isinstance(value, str) else value
        return isinstance(names, Collection) and len(names) > 0 and all(Choice.accepts(self, each) for each in names)


class Text(Value):
    """`surfaces` are the kinds of surface whose names Blender proposes for it."""

    def __init__(self, placeholder: str = "NAME", surfaces: tuple[str, ...] = ()) -> None:
        super().__init__("text in quotes", placeholder)
        self.surfaces = surfaces

    def accepts(self, value: Any) -> bool:
        return isinstance(value, str)


class Names(Value):
    """Some names. A flag takes `per_flag` of them, as argparse counts.

    An operator takes text with semicolons, which the sidebar can show, or if `listed` a list of {"name": ...}.
    """

    def __init__(self, per_flag: str | None = "+", *, listed: bool = False) -> None:
        super().__init__("a list in which each is text in quotes", "NAME")
        self.per_flag, self.listed = per_flag, listed

    def accepts(self, value: Any) -> bool:
        return all(isinstance(each, str) for each in value) if isinstance(value, list) else isinstance(value, Iterable)


class Vector(Value):
    """As many numbers as `parts`. Blender's are float32, so for a map's coordinates it also takes `exact` text."""

    def __init__(self, *parts: str, exact: bool = False) -> None:
        super().__init__("a list in which each is a number", parts)
        self.size, self.exact = len(parts), exact

    def accepts(self, value: Any) -> bool:
        """The step takes arrays too, and checks the count."""
        return not any(isinstance(each, str | bool) for each in (value if isinstance(value, list) else [value]))


class Rows(Value):
    """In a command, a flag that can be repeated, with a word or a number for each of `parts`."""

    def __init__(self, *parts: str, numbers: bool = False) -> None:
        super().__init__("a list of rows", parts)
        self.size, self.numbers = len(parts), numbers


class ByName(Value):
    """A value for each of some names, typed as NAME=VALUE. If `alone`, one without a name is for all others."""

    def __init__(self, each: Value, *, alone: bool = False) -> None:
        table = f"a table of names in which each value is {each.wanted}"
        named = f"{'[NAME=]' if alone else 'NAME='}{each.placeholder}"
        super().__init__(f"{each.wanted}, or {table}" if alone else table, named)
        self.each, self.alone = each, alone

    def first_wrong(self, name: str, value: Any) -> tuple[str, Any, str] | None:
        if not isinstance(value, Mapping):
            return self.each.first_wrong(name, value) if self.alone else (name, value, self.wanted)
        found = (self.each.first_wrong(f"{name} of {key!r}", each) for key, each in value.items())
        return next(filter(None, found), None)

    def parsed(self, label: str, entries: Iterable[str]) -> dict[str, Any]:
        """From entries such as "sand=25". The name "*" stands for all others."""
        values = {}
        convert: Any = (int if self.each.whole else float) if isinstance(self.each, Number) else str.strip
        for entry in filter(str.strip, entries):
            name, _, value = entry.rpartition("=")
            try:
                values[name.strip() or "*" * self.alone] = convert(value)
            except ValueError:
                forms = f"{self.each.placeholder} or " * self.alone + f"NAME={self.each.placeholder}"
                raise OptionError(f"{label} is given as {entry.strip()!r}; it must be {forms}") from None
        return values


class Json(Value):
    """Nested data, typed as JSON. A command also takes a file of it."""

    def __init__(self, wanted: str) -> None:
        super().__init__(wanted, "JSON")

    @staticmethod
    def decoded(text: str | bytes) -> Any:
        """Raises `ValueError`, also for a name that stands twice in one table, where JSON would keep the last."""

        def table(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
            if twice := [name for name, count in Counter(name for name, _ in pairs).items() if count > 1]:
                raise ValueError(f"{twice[0]!r} stands twice in one table")
            return dict(pairs)

        return json.loads(text, object_pairs_hook=table)


class Files(Value):
    """Data from files, or in Blender from an object. `reader` is "module:function" within the package.

    `several` lets a flag take more than one file. `in_place` lets a recipe hold the numbers themselves.
    """

    def __init__(self, wanted: str, reader: str, *, several: bool = True, in_place: bool = False) -> None:
        super().__init__(wanted, "FILE")
        self.reader, self.several, self.in_place = reader, several, in_place


LENGTH = Positive()
DISTANCE = Number(0, MAX_COORDINATE, "LENGTH")  # a length that may be zero
ANGLE = Number(-math.inf, math.inf, "DEGREES")
SWITCH = Switch()
