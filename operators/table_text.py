"""Names, values by name and nested values, as the text that a property of Blender's can hold.

The sidebar's tables write JSON, which keeps any name whole. A script may also type `A; B` or `A=1; B=2`.
"""

import json
import math
from collections.abc import Iterator
from typing import Any

from ..model.errors import OptionError
from ..verbs import values
from ..verbs.declaration import Field

Tree = dict[str, Any]  # None is a value that has not been filled in
Keys = tuple[str, ...]  # the way to an entry

_LEAST_IN_A_LIST = 3  # a vector; two numbers with a comma are more likely one with a decimal comma


def is_table(field: Field) -> bool:
    return isinstance(field.value, values.Names | values.ByName | values.Json) and not vars(field.value).get("listed")


def parsed(field: Field, text: str) -> Any:
    """The option's value."""
    if isinstance(field.value, values.Json):
        try:
            return values.Json.decoded(text) if text else None
        except (ValueError, RecursionError) as error:
            raise OptionError(f"{field.label} is not JSON: {error}") from error
    held = _json(text)
    if isinstance(field.value, values.ByName):
        return held if isinstance(held, dict) else field.value.parsed(field.label, text.split(";"))
    if isinstance(held, list) and all(isinstance(name, str) for name in held):
        return held
    return [name.strip() for name in text.split(";") if name.strip()]


def filled_in(text: str) -> str:
    """The text without the entries that have no value yet."""
    held = _json(text)
    return text if not isinstance(held, dict) else json.dumps(kept) if (kept := _pruned(held)) else ""


def leaves(tree: Tree, above: Keys = ()) -> Iterator[tuple[Keys, Any]]:
    for key, value in tree.items():
        if isinstance(value, dict):
            yield from leaves(value, (*above, key))
        else:
            yield (*above, key), value


def spelled(value: Any) -> str:
    """A value as its field shows it. Blender's own number fields would show a permeability as 0."""
    if isinstance(value, list):
        plain = len(value) >= _LEAST_IN_A_LIST and all(isinstance(each, int | float) for each in value)
        return " ".join(map(spelled, value)) if plain else json.dumps(value, ensure_ascii=False)
    return "" if value is None else repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def value_of(field: Field, text: str) -> Any:
    """What was typed into a row. Raises OptionError if the option does not take it."""
    if not (text := text.strip()):
        return None
    numbers = _numbers(text)
    number = numbers[0] if len(numbers) == 1 else None
    if isinstance(field.value, values.Json):
        held = numbers if len(numbers) >= _LEAST_IN_A_LIST else _json(text)
        return number if number is not None else held if isinstance(held, list | dict) else text
    each = field.value.each
    value = number if isinstance(each, values.Number) else text
    if not each.accepts(value):
        raise OptionError(f"{field.label} cannot be {text!r}; it must be {each.wanted}")
    return int(number or 0) if vars(each).get("whole") else value


def _numbers(text: str) -> list[float]:
    try:
        numbers = [float(word) for word in text.replace(",", " ").split()]
    except ValueError:
        return []
    return numbers if all(map(math.isfinite, numbers)) else []


def _json(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return None


def _pruned(tree: Tree) -> Tree:
    kept = {key: _pruned(value) if isinstance(value, dict) else value for key, value in tree.items()}
    return {key: value for key, value in kept.items() if value is not None and value != {}}
