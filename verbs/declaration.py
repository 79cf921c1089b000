"""What is declared of a verb and of its options, and the checks that follow from that."""

import functools
import os
from collections.abc import Callable, Iterable, Mapping
from importlib import import_module
from typing import Any, NamedTuple

from ..model.arguments import wrong_sort
from ..model.errors import OptionError
from ..model.report import Report
from .values import Value

STAGES = ("data", "seal", "remesh", "cells", "edit", "faults")  # of the work; each is a panel of the sidebar
PACKAGE = __name__.rsplit(".", 2)[0]
REQUIRED: Any = ...  # the default of an option that has none
_SHOWN = 60  # letters of a wrong value in a message


class When:
    """The cases that an option suits: `option` has one of `values`, or if there are none, it is given.

    In other cases the option has no effect, and the report warns of that. If `refused`, it is an error.
    """

    def __init__(self, option: str, *values: str, refused: bool = False) -> None:
        self.option, self.values, self.refused = option, values, refused

    def holds(self, value: Any) -> bool:
        return value in self.values if self.values else not _is_default(value, None) and not _is_default(value, 0)

    def __str__(self) -> str:
        return f"{self.option}={' or '.join(map(repr, self.values))}" if self.values else self.option


class Field(NamedTuple):
    """A flag of a command, or a property of an operator. What is left out is as for its option."""

    name: str
    value: Any = None
    label: str = ""
    help: str = ""


class Option(NamedTuple):
    name: str
    value: Value
    help: str  # without a last full stop, as Blender wants it
    default: Any = None
    unset: str = ""  # what the step does by default, if `default` does not say
    label: str = ""  # in Blender; by default from the name
    suits: When | None = None
    instead_of: str = ""  # an option that cannot be given with it
    # An option is typed as one field of its own name, unless these list others, or none. `merge` takes those that
    # were given, by name. Without it, only one of them may be.
    flags: tuple[Field, ...] | None = None
    properties: tuple[Field, ...] | None = None
    merge: Callable[..., Any] | None = None
    # The sidebar draws it with the verb's button or under More, or in the section named. None keeps it out.
    section: str | None = ""
    settings: str = ""  # the scene's group that remembers it, if that is not the verb's

    @property
    def title(self) -> str:
        return self.label or self.name.replace("_", " ").title()

    @property
    def about(self) -> str:
        """The help, with the default."""
        shown = self.default not in (None, REQUIRED) and not isinstance(self.default, bool | tuple)
        default = self.unset or (f"{self.default:g}" if isinstance(self.default, float) else str(self.default)) * shown
        return f"{self.help}. By default {default}" if default else self.help

    def fields(self, front_end: str) -> list[Field]:
        """Its "flags" or its "properties", with nothing left out."""
        listed = getattr(self, front_end)
        return [
            Field(own.name, own.value or self.value, own.label or self.title, own.help or self.about)
            for own in ([Field(self.name)] if listed is None else listed)
        ]

    def merged(self, given: dict[str, Any]) -> Any:
        """Its value, from one or more of its fields."""
        if self.merge:
            return self.merge(**given)
        if len(given) > 1:
            raise OptionError(f"Give {' or '.join(given)}, not both")
        return next(iter(given.values()))


class Verb(NamedTuple):
    name: str  # of its function, its recipe step and its operator
    module: str  # where its function is, within the package
    title: str  # in Blender's menus
    about: str  # a sentence without its full stop, and perhaps a paragraph for the command's help
    stage: str
    options: tuple[Option, ...] = ()
    takes: tuple[str, ...] = ("Model",)  # the classes that its input may be
    gives: tuple[str, ...] = ("Model",)  # the classes that its result may be
    offered: tuple[str, ...] = ("command", "recipe", "operator")  # besides the function
    command: str = ""  # by default the name, with "-" for "_"
    suffix: str = ""  # added to the name of its result in Blender
    settings: str = ""  # the scene's group that remembers its options; by default it has its own, and its own panel
    fell_short: Callable[[Report], bool] = lambda report: False  # then the result is written, and the status is 1

    @property
    def command_name(self) -> str:
        return self.command or self.name.replace("_", "-")

    @property
    def by_name(self) -> dict[str, Option]:
        return {option.name: option for option in self.options}

    @property
    def step(self) -> Callable[..., Any]:
        """The function as it is written, which trusts the types and ranges of its options."""
        return imported(f"{self.module}:{self.name}")

    @property
    def function(self) -> Callable[..., Any]:
        """The step behind the checks of its options: what users call."""
        return _checked(self)

    def require(self, given: Mapping[str, Any], show: Callable[[Any], str] = repr) -> list[str]:
        """Refuse wrong values of the options `given`, and return a warning for each that has no effect."""
        chosen = [own for own in self.options if own.name in given and not _is_default(given[own.name], own.default)]
        for option in chosen:
            if wrong := option.value.first_wrong(option.name, given[option.name]):
                raise OptionError(f"{wrong[0]} is {show(wrong[1]):.{_SHOWN}}; it must be {wrong[2]}")
            if option.instead_of in [other.name for other in chosen]:
                raise OptionError(f"Give {option.instead_of} or {option.name}, not both")
        warnings = []
        for option in chosen:
            if (case := option.suits) and not self.suits(option, given):
                now = f"{case.option}={given.get(case.option, self.by_name[case.option].default)!r}"
                if case.refused:
                    raise OptionError(f"{option.name} does not go with {now}, only with {case}")
                warnings.append(f"{option.name} has no effect {f'with {now}' if case.values else f'without {case}'}")
        return warnings

    def suits(self, option: Option, given: Mapping[str, Any]) -> bool:
        """Whether an option has an effect beside those `given`."""
        case = option.suits
        return not case or case.holds(given.get(case.option, self.by_name[case.option].default))


def imported(source: str) -> Any:
    """What "module:name" stands for within the package."""
    module, name = source.split(":")
    return getattr(import_module(f"{PACKAGE}.{module}".rstrip(".")), name)


_functions: dict[str, Callable[..., Any]] = {}


def _checked(verb: Verb) -> Callable[..., Any]:
    import inspect

    if verb.name not in _functions:
        step, signature = verb.step, inspect.signature(verb.step)

        @functools.wraps(step)
        def function(*arguments: Any, **options: Any) -> Any:
            bound = signature.bind(*arguments, **options)
            given = bound.arguments
            if isinstance(data := next(iter(given.values()), None), str | os.PathLike):  # the usual slip comes first
                raise wrong_sort(data, f"{verb.name} takes a {' or a '.join(verb.takes)}")
            idle = verb.require(given)
            _require_one_system(given.values())
            for name in given.keys() & verb.by_name.keys():
                given[name] = verb.by_name[name].value.loaded(given[name], data)
            result = step(*bound.args, **bound.kwargs)
            if idle:
                result.report["warnings"][:0] = idle  # the report is new, and not yet anyone else's
            return result

        function.__module__ = PACKAGE  # where pickle finds this very function
        _functions[verb.name] = function
    return _functions[verb.name]


def _require_one_system(values: Iterable[Any]) -> None:
    """A model and its domain, picks or wells may come from different reads."""
    placed = [each for own in values for each in (own if isinstance(own, list | tuple) else [own])]
    placed = [each for each in placed if "crs" in getattr(each, "notes", ())]
    if len({each.notes["crs"] for each in placed}) > 1:
        imported("formats.projection:require_one_system")(placed)


def _is_default(value: Any, default: Any) -> bool:
    """Arrays compare element by element, so only plain values are compared. An empty list stands for none."""
    if isinstance(value, Mapping | list | tuple):
        return not value and (default is None or default is False or default == ())
    plain = isinstance(value, str | int | float) and isinstance(value, bool) == isinstance(default, bool)
    return value is default or (plain and value == default)
