"""Whether a value from TOML suits a parameter. Ranges and names are for the step itself to check."""

from collections.abc import Callable, Iterable, Mapping
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin

_PLAIN = {bool: "true or false", int: "a whole number", float: "a number", str: "text in quotes"}


def suits(value: Any, annotation: Any) -> bool:
    """True also for an annotation that says nothing about TOML's types, such as ArrayLike."""
    origin, inner = get_origin(annotation) or annotation, get_args(annotation)
    if origin in (Union, UnionType):
        return any(suits(value, each) for each in inner)
    if origin is Literal:
        return value in inner
    if origin in _PLAIN:
        return type(value) is origin or (origin is float and type(value) is int)
    if origin in (NoneType, Callable):
        return False
    if _is_a(origin, Mapping):
        return isinstance(value, dict) and all(suits(each, inner[-1]) for each in value.values() if inner)
    if _is_a(origin, Iterable) and len(inner) == 1:
        return isinstance(value, list) and all(suits(each, inner[0]) for each in value)
    return True


def spelled(annotation: Any) -> str:
    origin, inner = get_origin(annotation) or annotation, get_args(annotation)
    if origin in (Union, UnionType):
        return " or ".join(dict.fromkeys(filter(None, map(spelled, inner))))
    if origin is Literal:
        return " or ".join(f'"{each}"' for each in inner)
    if _is_a(origin, Mapping):
        return "a table" + (f" in which each value is {spelled(inner[-1])}" if inner and spelled(inner[-1]) else "")
    if _is_a(origin, Iterable) and len(inner) == 1:
        return "a list" + (f" in which each is {spelled(inner[0])}" if spelled(inner[0]) else "")
    return _PLAIN.get(origin, "")


def _is_a(origin: Any, base: type) -> bool:
    return isinstance(origin, type) and issubclass(origin, base)
