"""Users' names against Blender's: ours are any text, Blender's are short and unique in a file."""

import re
from collections.abc import Container, Mapping
from typing import Any

from bpy.types import Object

MAX_BYTES = 56  # Blender 4 allows 63, and needs room for ".001"

_COPY_SUFFIX = re.compile(r"\.\d{3,}$")


def printable(text: str) -> str:
    """The text without what Blender cannot show or store."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def fitted(name: str, size: int = MAX_BYTES) -> str:
    """A name that Blender accepts."""
    return printable(name).encode()[:size].decode(errors="ignore").strip() or "unnamed"


def unused(name: str, taken: Container[str]) -> str:
    """The name, with a number added if it is taken."""
    candidate, number = name, 1
    while candidate in taken:
        number += 1
        candidate = f"{name}_{number}"
    return candidate


def given_name(obj: Object, record: Mapping[str, Any]) -> str:
    """The name in the record, unless the user has renamed the object. Blender's ".001" is no renaming."""
    if "name" in record and _COPY_SUFFIX.sub("", obj.name) == _COPY_SUFFIX.sub("", record["shown"]):
        return str(record["name"])
    return obj.name
