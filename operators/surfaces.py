"""Add a surface to the selected model, remove one, or seal it again after an edit by hand."""

from typing import Any

import bpy
from bpy.props import EnumProperty, IntProperty, StringProperty
from bpy.types import Context

from ..meshing.progress import Progress
from ..scene import members, records
from ..scene.jobs import Work
from ..scene.settings import GUESS, KINDS
from .edit_options import EditAction, chosen_surface, named_head, option
from .seal import show_leaks


class Sealing(EditAction):
    """Leaks are drawn, as Seal's are."""

    gap: option("gap")

    def work_of(self, origin: bpy.types.Object | None = None, **options: Any) -> Work:
        work = super().work_of(origin, **options, **self.given("gap"))

        def catching(progress: Progress) -> Any:
            from ..steps.seal import LeakError

            try:
                return work(progress)
            except LeakError as error:
                return error

        return catching

    def finish(self, context: Context, result: Any) -> None:
        show_leaks(result, self._source.heads, self._source.placement, self._source.model.unit)
        super().finish(context, result)


class STRATAMESH_OT_add_surface(Sealing, bpy.types.Operator):
    """Seal another mesh into the model, as a new horizon or fault. Regions that it does not cut keep their names"""

    bl_idname = "stratamesh.add_surface"
    bl_label = "Add Surface"
    verb, remembered = "add_surface", ("new", "gap")

    new: StringProperty(
        name="Mesh", description="The name of the mesh to add. Empty: the other selected one", options={"SKIP_SAVE"}
    )
    name: StringProperty(name="Name", description="Another name for it", options={"SKIP_SAVE"})
    kind: EnumProperty(name="Kind", items=KINDS[:-1], options={"SKIP_SAVE"})
    age: IntProperty(name="Age", description="Age rank: the higher, the older", options={"SKIP_SAVE"})

    def prepare(self, context: Context) -> Work:
        from ..scene.reading import read_source

        heads = sorted(members.selected_heads(context), key=lambda head: not _is_sealed(head))
        head = named_head(context, self.new or (heads[1].name if len(heads) == 2 else ""), "the new surface")
        self.read(context, without=members.root_of(head) or head)
        frame = members.root_among(self._source.heads)
        options = {key: value for key, value in self.given("name", "kind", "age").items() if value != GUESS}
        return self.work_of(head, new=read_source(context, [head], frame=frame).model, **options)


class STRATAMESH_OT_remove_surface(EditAction, bpy.types.Operator):
    """Take a horizon or a fault out of the model, and merge the regions that it parted"""

    bl_idname = "stratamesh.remove_surface"
    bl_label = "Remove Surface"
    verb, remembered = "remove_surface", ("surface",)

    surface: option("surface")

    def prepare(self, context: Context) -> Work:
        self.read(context)
        return self.work_of(surface=chosen_surface(context, self.surface))


class STRATAMESH_OT_reseal(Sealing, bpy.types.Operator):
    """Close the contacts that sculpting or edit mode has opened. The regions keep their names"""

    bl_idname = "stratamesh.reseal"
    bl_label = "Reseal Model"
    verb, remembered = "reseal", ("gap",)

    def prepare(self, context: Context) -> Work:
        self.read(context)
        return self.work_of()


def _is_sealed(head: bpy.types.Object) -> bool:
    measured = records.peek(head, records.QUALITY)
    return bool(measured.get("regions")) and not measured.get("open")


def is_stale(context: Context) -> bool:
    """Whether the selected model was sealed, and has been edited by hand since."""
    from ..scene import freshness

    heads = members.selected_heads(context)
    measured = records.peek(heads[0], records.QUALITY) if len(heads) == 1 else {}
    if not measured or not (_is_sealed(heads[0]) or records.peek(heads[0], records.MODEL).get("region_names")):
        return False
    return freshness.is_stale(heads, measured["fingerprint"]) or bool(measured.get("open"))


CLASSES = (STRATAMESH_OT_add_surface, STRATAMESH_OT_remove_surface, STRATAMESH_OT_reseal)
