"""The groups in which a scene remembers the options that the sidebar shows."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

import bpy
from bpy.types import Context, Object

from ..verbs import VERBS
from ..verbs.declaration import Option, Verb
from .base import Mixin
from .properties import blank, fields_of, properties_of

C = TypeVar("C", bound=type)


class Settings(Mixin):
    """A field that is left as it was stands for an option that is not given."""

    # Whether a button that gives some options still takes the others from here.
    tops_up = False
    blanks: dict[str, Any] = {}

    def applies(self, name: str) -> bool:
        """Whether a field is shown and used, as the group's own switches stand."""
        targets = self.bl_rna.properties["target"].enum_items if hasattr(self, "target") else ()
        return name not in targets or name == self.target

    def as_options(self) -> dict[str, Any]:
        """By the names of the operators' properties."""
        held = {name: _plain(getattr(self, name)) for name in self.blanks if self.applies(name)}
        target = getattr(self, "target", None)
        return {name: own for name, own in held.items() if not _same(own, self.blanks[name]) or name == target}


def remembers(group: str, *more: Option) -> Callable[[C], C]:
    """Make a class the scene's `stratamesh_<group>`, with a property for each option that is declared for it."""

    def decorate(cls: Any) -> Any:
        declared = [own for verb in VERBS.values() for own in verb.options if group_of(verb, own) == group]
        options = [own for own in (*declared, *more) if own.section is not None]
        cls.attach_to = (bpy.types.Scene, f"stratamesh_{group}")
        cls.blanks = {field.name: blank(field, own) for own in options for field in fields_of(own)}
        cls.__annotations__ = properties_of(options, remembered=True) | cls.__annotations__
        return cls

    return decorate


def from_sidebar(context: Context, verb: Verb, options: Iterable[Option], given: dict[str, Any]) -> dict[str, Any]:
    """The properties that a button takes from the sidebar, besides those `given`."""
    shown = [(own, {field.name for field in fields_of(own)}) for own in options if own.section is not None]
    any_given = any(names & given.keys() for _, names in shown)
    taken: dict[str, Any] = {}
    for option, names in shown:
        settings = settings_of(context, verb, option)
        held = settings.as_options()
        if not (names & given.keys() if settings.tops_up else any_given) and verb.suits(option, held | given):
            taken |= {name: held[name] for name in names & held.keys()}
    return taken


def group_of(verb: Verb, option: Option) -> str:
    return option.settings or verb.settings or verb.name


def settings_of(context: Context, verb: Verb, option: Option) -> Any:
    return getattr(context.scene, f"stratamesh_{group_of(verb, option)}")


def _plain(value: Any) -> Any:
    if value is None or isinstance(value, Object):
        return value.name if value else ""
    return value if isinstance(value, str | int | float | set) else tuple(value)


def _same(held: Any, default: Any) -> bool:
    return bool(abs(held - default) <= 1e-7 * abs(default) if isinstance(held, float) else held == default)  # float32
