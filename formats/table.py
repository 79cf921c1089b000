"""The formats, for `read`, `write`, the command's help and Blender's menus. Imports nothing heavy."""

from collections.abc import Callable
from importlib import import_module
from typing import Any, NamedTuple


class Format(NamedTuple):
    """Functions are named as "module:function" within this package, and imported on first use."""

    label: str
    suffixes: tuple[str, ...]  # lower case, the usual one first
    reader: str = ""  # (Source) -> list[Found]
    writers: tuple[tuple[str, str], ...] = ()  # (name of the class written, (object, binary stream) -> None)

    def writer(self, holds: str) -> str:
        return dict(self.writers).get(holds, "")


FORMATS: tuple[Format, ...] = (
    Format("GOCAD Model3d", (".ml",), "gocad.reader:read", (("Model", "gocad.model3d_writer:write"),)),
    Format("GOCAD TSurf", (".ts", ".tsurf"), "gocad.reader:read", (("Model", "gocad.writer:write_surfaces"),)),
    Format("Wavefront OBJ", (".obj",), "obj:read", (("Model", "obj:write"),)),
)


def readable() -> list[Format]:
    return [entry for entry in FORMATS if entry.reader]


def writable(holds: str = "Model") -> list[Format]:
    """The formats that take an object of the class with this name."""
    return [entry for entry in FORMATS if entry.writer(holds)]


def suffixes(formats: list[Format]) -> list[str]:
    return list(dict.fromkeys(suffix for entry in formats for suffix in entry.suffixes))


def load(function: str) -> Callable[..., Any]:
    module, name = function.split(":")
    loaded: Callable[..., Any] = getattr(import_module(f".{module}", __package__), name)
    return loaded
