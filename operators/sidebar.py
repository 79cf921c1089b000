"""The groups in which each model remembers the options that the sidebar shows.

A scene has the same groups, for scripts and older files: what is set there is set for every model.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

import bpy
from bpy.app.handlers import persistent
from bpy.props import CollectionProperty, PointerProperty
from bpy.types import Context, Object, Scene

from ..scene import layers, members
from ..verbs import VERBS
from ..verbs.declaration import Field, Option, Verb
from .base import Mixin
from .properties import blank, fields_of, properties_of
from .table import ROWS, StratameshTableRow, Table
from .table_text import filled_in, is_table

C = TypeVar("C", bound=type)

_groups: dict[str, type] = {}


class Settings(Mixin):
    """A field that is left as it was stands for an option that is not given."""

    # Whether a button that gives some options still takes the others from here.
    tops_up = False
    group = ""
    blanks: dict[str, Any] = {}
    tables: dict[str, Field] = {}
    stored: tuple[str, ...] = ()  # the properties that hold a choice of the user's

    def chosen(self) -> list[str]:
        return [name for name in self.stored if self.is_property_set(name)]

    def take(self, other: "Settings", *names: str) -> None:
        for name in names or other.chosen():
            setattr(self, name, getattr(other, name))

    def applies(self, name: str) -> bool:
        """Whether a field is shown and used, as the group's own switches stand."""
        targets = self.bl_rna.properties["target"].enum_items if hasattr(self, "target") else ()
        return name not in targets or name == self.target

    def as_options(self) -> dict[str, Any]:
        """By the names of the operators' properties."""
        held = {name: _plain(getattr(self, name)) for name in self.blanks if self.applies(name)}
        held |= {name: filled_in(held[name]) for name in self.tables if name in held}
        target = getattr(self, "target", None)
        return {name: own for name, own in held.items() if not _same(own, self.blanks[name]) or name == target}


def remembers(group: str, *more: Option) -> Callable[[C], C]:
    """Make a class the settings `group`, with a property for each option that is declared for it."""

    def decorate(cls: Any) -> Any:
        declared = [own for verb in VERBS.values() for own in verb.options if group_of(verb, own) == group]
        options = [own for own in (*declared, *more) if own.section is not None]
        cls.attach_to = (bpy.types.Scene, f"stratamesh_{group}")
        cls.blanks = {field.name: blank(field, own) for own in options for field in fields_of(own)}
        cls.tables = {field.name: field for own in options for field in fields_of(own) if is_table(field)}
        declared_fields = properties_of(options, remembered=True) | cls.__annotations__
        cls.group, cls.stored = group, tuple(name for name, own in declared_fields.items() if _is_a_choice(own))
        cls.__annotations__ = declared_fields | {name: _followed(name, declared_fields[name]) for name in cls.stored}
        cls.__annotations__ |= {name + ROWS: CollectionProperty(type=StratameshTableRow) for name in cls.tables}
        _groups[group] = cls
        return cls

    return decorate


def _is_a_choice(declared: Any) -> bool:
    return "get" not in declared.keywords and "HIDDEN" not in declared.keywords.get("options", ())


def _followed(name: str, declared: Any) -> Any:
    """The property, with what must follow when it changes."""

    def update(self: Any, context: Context) -> None:
        if own := declared.keywords.get("update"):
            own(self, context)
        if name in self.tables:
            Table(self, name).add_rows()
        if isinstance(scene := self.id_data, Scene):
            for head in _with_settings(scene):
                theirs = getattr(head.stratamesh_settings, self.group)
                theirs.take(self, *[name] * bool(theirs.chosen()))

    return declared.function(**declared.keywords | {"update": update})


def _with_settings(scene: Scene) -> list[Object]:
    return [obj for obj in scene.objects if members.is_root(obj) or obj.is_property_set("stratamesh_settings")]


def of_models() -> type:
    """The class of an object's `stratamesh_settings`. Register it after all groups."""
    groups = {name: PointerProperty(type=cls) for name, cls in _groups.items()}
    body = {"__annotations__": groups, "attach_to": (Object, "stratamesh_settings")}
    return type("StratameshModelSettings", (bpy.types.PropertyGroup,), body)


def model_settings(context: Context, group: str) -> Any:
    """A group of the selected model's settings."""
    head = keeper(members.selected_heads(context))
    return settings_on(head, group) if head else getattr(context.scene, f"stratamesh_{group}")


def keeper(heads: Sequence[Object]) -> Object | None:
    """Of several, the first that has surfaces: selecting picks beside a model does not change its settings."""
    return min(heads, key=members.only_points, default=None) if len(heads) != 1 else heads[0]


def settings_on(head: Object, group: str) -> Any:
    """A head that has no settings of its own goes by those of the scene, if that has any."""
    own, shared = getattr(head.stratamesh_settings, group), getattr(bpy.context.scene, f"stratamesh_{group}")
    return shared if shared.chosen() and not own.chosen() else own


def pass_on(sources: Sequence[Object], root: Object) -> None:
    """Give a new model the settings of the heads that it was made from, or else those of the scene."""
    source = keeper(sources)
    for group in _groups:
        getattr(root.stratamesh_settings, group).take(settings_on(source or root, group))
    if source:
        layers.pass_colors_on(source, root)


@persistent
def bring_up_to_date(*_: Any) -> None:
    """An older file has only the settings of its scenes, as text. Each model gets a copy, and each table its rows."""
    for scene in bpy.data.scenes:
        for group in _groups:
            shared = getattr(scene, f"stratamesh_{group}")
            for name in shared.tables:
                Table(shared, name).add_rows()
            for head in _with_settings(scene):
                if not (own := getattr(head.stratamesh_settings, group)).chosen():
                    own.take(shared)


def catch_up() -> None:
    """For drawing, during which nothing may be stored."""
    if not bpy.app.timers.is_registered(bring_up_to_date):
        bpy.app.timers.register(bring_up_to_date)


def register() -> None:
    bpy.app.handlers.load_post.append(bring_up_to_date)


def unregister() -> None:
    if bring_up_to_date in bpy.app.handlers.load_post:
        bpy.app.handlers.load_post.remove(bring_up_to_date)
    if bpy.app.timers.is_registered(bring_up_to_date):
        bpy.app.timers.unregister(bring_up_to_date)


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
    return model_settings(context, group_of(verb, option))


def _plain(value: Any) -> Any:
    if value is None or isinstance(value, Object):
        return value.name if value else ""
    return value if isinstance(value, str | int | float | set) else tuple(value)


def _same(held: Any, default: Any) -> bool:
    return bool(abs(held - default) <= 1e-7 * abs(default) if isinstance(held, float) else held == default)  # float32
