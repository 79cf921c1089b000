"""What the user tells a seal about raw surfaces: which border rests on what, ages, and hard horizons.

Contacts and hard horizons are kept on the raw model, as records.SEALING, so that it can be sealed again.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import bpy
from bpy.props import IntProperty, StringProperty
from bpy.types import Context, Event, Object

from ..model.errors import OptionError
from ..scene import marks, members, records
from ..scene.names import printable
from ..scene.tasks.verbs import as_rows
from ..verbs.sealing import FIND_CONTACTS, GUESS_AGES
from .base import Action
from .domain import DomainAction
from .properties import surface_names
from .verb import runs


def sealing_record(context: Context) -> Mapping[str, Any]:
    heads = members.selected_heads(context)
    return records.peek(heads[0], records.SEALING) if heads else {}


def keep_contacts(head: Object, found: Sequence[Mapping[str, Any]]) -> None:
    records.amend(head, records.SEALING, contacts=list(found))


def contact_title(contact: Mapping[str, Any]) -> str:
    rests = "free" if contact["on"] is None else f"on {contact['on']}"
    return printable(f"{contact['surface']} {rests}")


class ContactAction(DomainAction):
    """Without the option, the contacts are those set in the sidebar."""

    def chosen(self, context: Context) -> dict[str, Any]:
        orders = {} if self.contacts else {"contacts": sealing_record(context).get("overrides", [])}
        return super().chosen(context) | orders


@runs(FIND_CONTACTS)
class STRATAMESH_OT_find_contacts(ContactAction, bpy.types.Operator):
    shows_result = False
    prepared = staticmethod(as_rows)

    def finish(self, context: Context, result: Any) -> None:
        _, rows = result
        for head in members.still_there(self._source.heads[:1]):
            keep_contacts(head, rows)
        self.say(f"{len(rows)} stretches of border, {sum(row['on'] is None for row in rows)} of them free")


class _OnContact(Action):
    bl_options = {"UNDO", "INTERNAL"}

    index: IntProperty(name="Contact", description="Its place in the list, from 0", options={"SKIP_SAVE"})

    def contact(self, context: Context) -> Mapping[str, Any]:
        listed = sealing_record(context).get("contacts", ())
        if not 0 <= self.index < len(listed):
            raise OptionError(f"There is no contact {self.index}: the list has {len(listed)}. Find contacts first")
        return listed[self.index]


class STRATAMESH_OT_show_contact(_OnContact, bpy.types.Operator):
    """Draw this stretch of border"""

    bl_idname = "stratamesh.show_contact"
    bl_label = "Show Contact"

    def run(self, context: Context) -> None:
        from ..scene.reading import read_source

        contact, source = self.contact(context), read_source(context)
        title = f"{contact_title(contact)}, up to {contact['width']:.3g} apart" if contact["on"] else None
        entry = {"line": contact["line"], "place": contact["at"], "title": title or contact_title(contact)}
        marks.show(marks.Marks(source.heads, source.placement, [entry], marks.CONTACT))


def _targets(self: Any, context: Context, text: str) -> list[str]:
    walls = [row["on"] for row in sealing_record(context).get("contacts", ()) if row["on"]]
    return list(dict.fromkeys([*surface_names(context), *walls]))


class STRATAMESH_OT_set_contact(_OnContact, bpy.types.Operator):
    """Rest this stretch of border on another surface, whatever the gap, or leave it free. Then seal again"""

    bl_idname = "stratamesh.set_contact"
    bl_label = "Set Contact"

    on: StringProperty(name="Rests On", description="Empty leaves it free", search=_targets, options={"SKIP_SAVE"})

    def invoke(self, context: Context, event: Event) -> set[Any]:
        return context.window_manager.invoke_props_dialog(self)

    def draw(self, context: Context) -> None:
        self.layout.prop(self, "on")
        self.layout.label(text="Leave it empty for a fault that ends freely")

    def run(self, context: Context) -> None:
        contact, record = self.contact(context), sealing_record(context)
        choices = [name for name in _targets(self, context, "") if name != contact["surface"]]
        if self.on and self.on not in choices:
            raise OptionError(f"{contact['surface']!r} cannot rest on {self.on!r}; it can on {', '.join(choices)}")
        order = {"surface": contact["surface"], "on": self.on or None, "at": contact["at"]}
        others = [row for row in record.get("overrides", ()) if row != order | {"on": row["on"]}]
        listed = [{**row, **order} if row is contact else row for row in record["contacts"]]
        records.amend(members.selected_heads(context)[0], records.SEALING, contacts=listed, overrides=[*others, order])


class STRATAMESH_OT_reset_contacts(Action, bpy.types.Operator):
    """Forget the contacts that were set by hand"""

    bl_idname = "stratamesh.reset_contacts"
    bl_label = "Reset Contacts"

    def run(self, context: Context) -> None:
        records.amend(members.selected_heads(context)[0], records.SEALING, contacts=[], overrides=[])


class STRATAMESH_OT_toggle_hard(Action, bpy.types.Operator):
    """A hard horizon overrides the others where they cross it"""

    bl_idname = "stratamesh.toggle_hard"
    bl_label = "Toggle Hard Horizon"
    bl_options = {"UNDO", "INTERNAL"}

    name: StringProperty(name="Horizon", options={"SKIP_SAVE"})

    def run(self, context: Context) -> None:
        if self.name not in surface_names(context, "horizon", "unconformity"):
            raise OptionError(f"There is no horizon {self.name!r}")
        hard = sorted({*sealing_record(context).get("hard", ())} ^ {self.name})
        records.amend(members.selected_heads(context)[0], records.SEALING, hard=hard)


@runs(GUESS_AGES)
class STRATAMESH_OT_guess_ages(Action, bpy.types.Operator):
    def run(self, context: Context) -> None:
        from ..scene.reading import read_source

        source = read_source(context)
        model = GUESS_AGES.function(source.model)
        for obj, surface in zip(members.still_there(source.objects), model.surfaces, strict=True):
            records.amend(obj, records.SURFACE, age=surface.age)
        self.tell(model.report)


CLASSES = (
    STRATAMESH_OT_find_contacts,
    STRATAMESH_OT_show_contact,
    STRATAMESH_OT_set_contact,
    STRATAMESH_OT_reset_contacts,
    STRATAMESH_OT_toggle_hard,
    STRATAMESH_OT_guess_ages,
)
