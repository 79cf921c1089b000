"""Refuse an argument of the wrong sort, or out of range, at the door of a step."""

import os
from collections.abc import Callable, Iterable
from numbers import Real
from typing import TypeVar

from .errors import OptionError

N = TypeVar("N", int, float)


def require_model(model: object, verb: str) -> None:
    from .model import Model

    if not isinstance(model, Model):
        raise wrong_sort(model, f"{verb} takes a Model")


def require_number(name: str, value: float, least: float, most: float, whole: bool = False) -> None:
    if not (is_number(value) and least <= value <= most and (not whole or value == int(value))):
        raise OptionError(f"{name} is {value!r}; it must be a {'whole ' * whole}number from {least:,} to {most:,.0f}")


def named_numbers(
    entries: Iterable[str], convert: Callable[[str], N], complaint: Callable[[str], str], unnamed: str = "*"
) -> dict[str, N]:
    """From typed entries such as "sand=25". `complaint` words the error for an entry without a number."""
    numbers = {}
    for entry in entries:
        name, _, number = entry.rpartition("=")
        try:
            numbers[name.strip() or unnamed] = convert(number)
        except ValueError:
            raise OptionError(complaint(entry)) from None
    return numbers


def is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def wrong_sort(given: object, wanted: str) -> OptionError:
    """An error to raise. A path is the usual slip, so it gets the cure."""
    if isinstance(given, str | os.PathLike):
        path = os.fspath(given)
        return OptionError(f"{wanted}, not the path {path!r}. Read the file first: stratamesh.read({path!r})")
    return OptionError(f"{wanted}, not a {type(given).__name__}")
