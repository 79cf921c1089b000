"""Blender's properties from declared options, and the options' values from those properties.

Properties have soft limits only: Blender would clamp a wrong value silently, where the verb refuses it and says why.
"""

import math
import os
from collections.abc import Iterable
from typing import Any

import bpy
from bpy import props
from bpy.types import Context

from ..model.errors import OptionError
from ..scene import members, records
from ..scene.exact_box import as_typed
from ..scene.names import given_name
from ..verbs import values
from ..verbs.declaration import Field, Option
from .table_text import parsed

_SOFT_LIMIT = 1_000_000  # how far a field can be dragged


def fields_of(option: Option) -> list[Field]:
    fields = option.fields("properties")
    about = "The same as text, which keeps every digit of map coordinates"
    exact = [own for own in fields if isinstance(own.value, values.Vector) and own.value.exact]
    return [*fields, *(Field(f"{own.name}_exact", own.value, f"Exact {own.label}", about) for own in exact)]


def properties_of(options: Iterable[Option], *, remembered: bool = False) -> dict[str, Any]:
    """Annotations for a class. An operator's are not `remembered`, so that no call depends on the one before."""
    return {field.name: _property(field, option, remembered) for option in options for field in fields_of(option)}


def blank(field: Field, option: Option) -> Any:
    """What a property holds until it is set."""
    default = option.default if field.name == option.name else None
    match value := field.value:
        case values.Number():
            return (int if value.whole else float)(default if isinstance(default, int | float) else value.suggested)
        case values.Switch():
            return default is True
        case values.Choices():
            return set(default or ())
        case values.Choice():
            return value.unset[0] if value.unset else default
        case values.Vector() if not field.name.endswith("_exact"):
            return (0.0,) * value.size
    return ""


def typed(action: Any, options: Iterable[Option]) -> dict[str, Any]:
    """The options that an operator's caller gave. One of `Files` is still the name of its object or its file."""
    chosen = {}
    for option in options:
        held = {field.name: _value(action, field) for field in fields_of(option) if action.given(field.name)}
        if given := {name: value for name, value in held.items() if value not in (None, "", [], {})}:
            chosen[option.name] = option.value.beside(option.merged(given), _absolute)
    return chosen


def _absolute(name: str) -> list[str]:
    """A path that begins with // lies beside the .blend file."""
    return [os.path.abspath(bpy.path.abspath(name))]


def surface_names(context: Context, *kinds: str) -> list[str]:
    """The names of the selected surfaces; with `kinds`, of those that are or may be of one."""
    objects = members.surfaces_of(*members.selected_heads(context))
    held = [(obj, records.peek(obj, records.SURFACE)) for obj in objects]
    return [given_name(obj, record) for obj, record in held if not kinds or record.get("kind", kinds[0]) in kinds]


def _property(field: Field, option: Option, remembered: bool) -> Any:
    flags: set[Any] = set() if remembered else {"SKIP_SAVE"}
    shared: dict[str, Any] = {"name": field.label, "description": field.help, "options": flags}
    valued = {**shared, "default": blank(field, option)}
    match value := field.value:
        case values.Number():
            if remembered and option.unset and not valued["default"]:
                valued["description"] = f"{field.help}, which 0 stands for"
            limits: Any = {"soft_min": max(value.least, -_SOFT_LIMIT), "soft_max": min(value.most, _SOFT_LIMIT)}
            step = 100 if value.most - value.least > 1 else 1  # in hundredths
            return (
                props.IntProperty(**valued, **limits)
                if value.whole
                else props.FloatProperty(**valued, **limits, step=step)
            )
        case values.Switch():
            return props.BoolProperty(**valued)
        case values.Choice():
            flags.update(["ENUM_FLAG"] * isinstance(value, values.Choices))
            items = [(name, *words) for name, words in value.items.items()]
            return props.EnumProperty(**valued, items=[value.unset, *items] if value.unset else items)
        case values.Vector() if not field.name.endswith("_exact"):
            return props.FloatVectorProperty(**valued, size=value.size, step=100)
        case values.Names(listed=True):
            return props.CollectionProperty(**shared, type=bpy.types.OperatorFileListElement)
        case values.Names():
            shared["description"] = f"{field.help}. Part the names by semicolons"
        case values.ByName():
            shared["description"] = f"{field.help}. Type {value.placeholder}, parted by semicolons"
        case values.Files():
            shared |= {"description": f"{field.help}. The name of an object, or a file", "search": _objects}
        case values.Text(surfaces=kinds) if kinds:
            shared["search"] = lambda self, context, text: surface_names(context, *kinds)
    return props.StringProperty(**shared)


def _objects(self: Any, context: Context, text: str) -> list[str]:
    return sorted(obj.name for obj in context.scene.objects if obj.type in ("MESH", "CURVE", "EMPTY"))


def _value(action: Any, field: Field) -> Any:
    held = action.given(field.name)[field.name]
    match value := field.value:
        case values.Choices():
            return tuple(name for name in value.items if name in held)
        case values.Choice(unset=(name, _, _)) if held == name:
            return None
        case values.Vector():
            return _exact(held, value.size, field.name) if isinstance(held, str) else [as_typed(own) for own in held]
        case values.Names(listed=True):
            return [item.name for item in held]
        case values.Names() | values.ByName() | values.Json():
            return parsed(field, held)
    return held


def _exact(text: str, count: int, name: str) -> list[float]:
    try:
        numbers = [float(word) for word in text.strip("[]() ").replace(",", " ").split()]
    except ValueError:
        numbers = []
    if len(numbers) != count or not all(map(math.isfinite, numbers)):
        raise OptionError(f"{name} is {text!r}; it must be {count} numbers, parted by spaces or commas")
    return numbers
