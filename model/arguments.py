"""Refuse an argument of the wrong sort, or out of range, at the door of a step."""

import os
from numbers import Real

from .errors import OptionError


def require_model(model: object, verb: str) -> None:
    from .model import Model

    if not isinstance(model, Model):
        raise wrong_sort(model, f"{verb} takes a Model")


def require_number(name: str, value: float, least: float, most: float, whole: bool = False) -> None:
    if not (is_number(value) and least <= value <= most and (not whole or value == int(value))):
        raise OptionError(f"{name} is {value!r}; it must be a {'whole ' * whole}number from {least:,} to {most:,.0f}")


def is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def wrong_sort(given: object, wanted: str) -> OptionError:
    """An error to raise. A path is the usual slip, so it gets the cure."""
    if isinstance(given, str | os.PathLike):
        path = os.fspath(given)
        return OptionError(f"{wanted}, not the path {path!r}. Read the file first: stratamesh.read({path!r})")
    return OptionError(f"{wanted}, not a {type(given).__name__}")
