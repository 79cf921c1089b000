"""Write steps as a recipe."""

import json
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..verbs.values import Files
from .catalogue import STEPS
from .reading import FORMAT

_WIDTH = 100  # a longer list gets a line for each item


def write_recipe(steps: Sequence[Mapping[str, Any]], path: Path) -> None:
    """Each step has "do" and its options, in JSON's types and with absolute paths."""
    from ..formats.output import put, replacing

    lines = ["# A Stratamesh recipe. Repeat it with: stratamesh run FILE", f"format = {FORMAT}"]
    for step in steps:
        lines += ["", "[[step]]"]
        from_files = [option.name for option in STEPS[step["do"]].options if isinstance(option.value, Files)]
        for name, value in step.items():
            if name in ("file", "files") or (name in from_files and isinstance(value, str)):
                value = _relative(value, path.parent)
            elif name in from_files and isinstance(value, Mapping) and _is_paths(value.get("files")):
                value = {**value, "files": _relative(value["files"], path.parent)}
            elif option := STEPS[step["do"]].by_name.get(name):
                value = option.value.beside(value, lambda file: [_relative(file, path.parent)])
            if value is not None:
                lines.append(_entry(name, value))
    with replacing(path) as stream:
        put(stream, *lines)


def _is_paths(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(each, str) for each in value)


def _relative(value: Any, folder: Path) -> Any:
    if isinstance(value, list):
        return [_relative(each, folder) for each in value]
    try:
        return Path(os.path.relpath(value, folder)).as_posix()
    except ValueError:  # on another drive
        return Path(value).as_posix()


def _entry(name: str, value: Any) -> str:
    line = f"{name} = {_spelled(value)}"
    if len(line) > _WIDTH and isinstance(value, list) and isinstance(value[0], str | Mapping):
        return "\n".join([f"{name} = [", *(f"    {_spelled(each)}," for each in value), "]"])
    return line


def _spelled(value: Any) -> str:
    if isinstance(value, Mapping):  # TOML has no null
        return "{" + ", ".join(f"{_key(k)} = {_spelled(v)}" for k, v in value.items() if v is not None) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_spelled, value)) + "]"
    if isinstance(value, str):  # escapes also keep what the reader would take for a plain space or minus
        return '"' + "".join(map(_letter, value)) + '"'
    return repr(value) if isinstance(value, float) else json.dumps(value)


def _letter(letter: str) -> str:
    if letter in '"\\':
        return "\\" + letter
    return letter if letter.isprintable() and letter != "\u2212" else f"\\U{ord(letter):08X}"


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _spelled(name)
