"""What the sidebar edits on an object. These are views of its records, and store nothing themselves."""

from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty

from ..model.kinds import GUESSED
from ..verbs import sealing
from . import freshness, members, placement, records

GUESS = sealing.GUESS[0]
KINDS = (sealing.GUESS, *((kind, *words) for kind, words in sealing.KINDS.items()))
_KIND_NAMES = [kind for kind, _, _ in KINDS]
NO_AGE = -1


def _get_kind(self: Any) -> int:
    return _KIND_NAMES.index(records.peek(self.id_data, records.SURFACE).get("kind", GUESS))


def _set_kind(self: Any, number: int) -> None:
    record = dict(records.load(self.id_data, records.SURFACE))
    record["notes"] = {key: text for key, text in record.get("notes", {}).items() if key != GUESSED}
    record["kind"] = _KIND_NAMES[number]
    if record["kind"] == GUESS:
        del record["kind"]
    records.store(self.id_data, records.SURFACE, record)
    freshness.doubt()


def _get_age(self: Any) -> int:
    age = records.peek(self.id_data, records.SURFACE).get("age")
    return NO_AGE if age is None else int(age)


def _set_age(self: Any, age: int) -> None:
    records.amend(self.id_data, records.SURFACE, age=None if age == NO_AGE else age)
    freshness.doubt()


def _get_exaggeration(self: Any) -> float:
    root = members.root_of(self.id_data)
    return placement.exaggeration(root) if root else 1.0


def _set_exaggeration(self: Any, factor: float) -> None:
    if root := members.root_of(self.id_data):
        placement.set_exaggeration(root, factor)


def _set_shown(self: Any, shown: bool) -> None:
    """Blender deselects what it hides, so the model's empty is selected in its place."""
    if not shown and self.id_data.select_get() and (root := members.root_of(self.id_data)):
        root.select_set(True)
    members.set_hidden(bpy.context, [self.id_data], not shown)


class StratameshObjectSettings(bpy.types.PropertyGroup):
    attach_to = (bpy.types.Object, "stratamesh")

    kind: EnumProperty(name="Kind", items=KINDS, get=_get_kind, set=_set_kind, options=set())
    age: IntProperty(
        name="Age",
        description="Age rank: the higher, the older. -1 if unknown",
        default=NO_AGE,
        min=NO_AGE,
        get=_get_age,
        set=_set_age,
        options=set(),
    )
    shown: BoolProperty(
        name="Show",
        description="A hidden surface of a model still counts in every step",
        get=lambda self: self.id_data.visible_get(),
        set=_set_shown,
        options=set(),
    )
    exaggeration: FloatProperty(
        name="Vertical Exaggeration",
        description="Stretch the model's height on screen. No computation and no file sees it",
        default=1.0,
        min=0.001,
        max=10000.0,
        soft_min=1.0,
        soft_max=50.0,
        step=10,
        precision=1,
        get=_get_exaggeration,
        set=_set_exaggeration,
        options=set(),
    )


CLASSES = (StratameshObjectSettings,)
