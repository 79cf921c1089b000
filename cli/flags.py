"""A command's flags from declared options, and the options' values from what was typed."""

import argparse
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ..model.errors import OptionError
from ..verbs import values
from ..verbs.declaration import REQUIRED, Field, Option, Verb, imported
from ..verbs.files import READING


class _Listed(tuple):
    """Choices that the help lists, but that argparse leaves to the verb to refuse, as in every other front end."""

    def __contains__(self, value: object) -> bool:
        return True


def add_flags(parser: Any, options: Iterable[Option]) -> None:
    for option in options:
        for field in option.fields("flags"):
            about = field.help.replace("%", "%%")
            shown = {"metavar": field.value.placeholder} if field.value.placeholder else {}
            settings = shown | _settings(field, option)
            parser.add_argument(
                flag_of(field), required=option.default is REQUIRED, help=about, default=None, **settings
            )


def typed(options: Iterable[Option], arguments: argparse.Namespace) -> dict[str, Any]:
    """The options that the user gave, so that defaults live in the step alone."""
    chosen = {}
    for option in options:
        fields = [field for field in option.fields("flags") if getattr(arguments, field.name) is not None]
        if fields:
            chosen[option.name] = option.merged({field.name: _value(field, arguments) for field in fields})
    return chosen


def checked(verb: Verb, arguments: argparse.Namespace) -> dict[str, Any]:
    """A verb's options, refused before its input is read if they are wrong."""
    chosen = typed(verb.options, arguments)
    verb.require(chosen)
    return chosen


def flag_of(field: Field) -> str:
    return f"--{field.name.replace('_', '-')}"


def _settings(field: Field, option: Option) -> dict[str, Any]:
    match value := field.value:
        case values.Number():
            return {"type": int if value.whole else float}
        case values.Switch():  # one whose default is the step's choice can be turned either way
            action = "store_true" if option.default is False else argparse.BooleanOptionalAction
            return {"action": action}
        case values.Choice():
            return {"choices": _Listed(value.items), "nargs": "+" if isinstance(value, values.Choices) else None}
        case values.Names():
            return {"action": "extend", "nargs": value.per_flag} if value.per_flag else {"action": "append"}
        case values.Vector():
            return {"type": float, "nargs": value.size}
        case values.Rows():
            return {"action": "append", "nargs": value.size, "type": float if value.numbers else str}
        case values.Files(several=True):
            return {"action": "extend", "nargs": "+"}
        case values.ByName() | values.Json():
            return {"action": "append"}
    return {}


def _value(field: Field, arguments: argparse.Namespace) -> Any:
    given = getattr(arguments, field.name)
    match value := field.value:
        case values.ByName():
            return value.parsed(flag_of(field), given)
        case values.Files():
            return imported(value.reader)(*(given if value.several else [given]), **typed(READING, arguments))
        case values.Json():  # lists add up, and of anything else the last counts
            found = [_json(field, text) for text in given]
            return sum(found, []) if all(isinstance(each, list) for each in found) else found[-1]
    return given


def _json(field: Field, text: str) -> Any:
    """From the text itself, or from the file that it names. Of a report, the entry that has the flag's name."""
    in_place = text.lstrip().startswith(("{", "["))
    try:
        found = values.Json.decoded(text if in_place else Path(text).read_bytes())
    except (OSError, ValueError, RecursionError) as error:
        raise OptionError(f"{flag_of(field)} is neither JSON nor a file of JSON: {error}") from error
    found = found if in_place else field.value.beside(found, lambda name: [str(Path(text).parent / name)])
    return found[field.name] if isinstance(found, dict) and isinstance(found.get(field.name), list) else found
