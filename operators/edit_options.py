"""What the editing operators share: their options, the sidebar's copy of those, and how a result is shown."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import bpy
from bpy.props import BoolProperty, FloatVectorProperty, IntProperty, PointerProperty, StringProperty
from bpy.types import Context, Event, Object

from ..meshing.progress import Progress, within
from ..model.errors import OptionError
from ..scene import history, members, records
from ..scene.jobs import Work
from ..scene.names import given_name
from .base import LongAction
from .domain import surface_names
from .options import OptionTable, entry, length
from .results import add_result

if TYPE_CHECKING:
    from ..model.model import Model
    from ..scene.reading import Source


def _editable_names(self: Any, context: Context, text: str) -> list[str]:
    return surface_names(context, "horizon", "unconformity", "fault")


option = OptionTable(
    {
        "surface": entry(
            StringProperty, "Surface", "A horizon or a fault. Empty: the active object", search=_editable_names
        ),
        "by": entry(FloatVectorProperty, "By", "How far, in the model's unit, with z up", size=3, step=100),
        "radius": length("Radius", "How far the effect reaches, in the model's unit. 0: 15% of the diagonal"),
        "tolerance": length("Tolerance", "The misfit that counts as a fit. 0: 1% of the largest"),
        "amplitude": length("Amplitude", "The standard deviation, in the model's unit. 0: 0.1% of the diagonal"),
        "amplitudes": entry(StringProperty, "By Surface", "Other amplitudes for some surfaces: Top=30; West fault=0"),
        "correlation": length("Correlation", "The width of the bumps, in the model's unit. 0: 20% of the diagonal"),
        "count": entry(IntProperty, "Realisations", "How many go into the table", default=20, soft_min=1),
        "gap": length("Gap", "The widest gap to close, in the model's unit. 0: chosen from the borders", step=3),
        "in_place": entry(
            BoolProperty,
            "In Place",
            "Change the model's own objects, unless they have modifiers or the like. Otherwise add a copy",
        ),
    }
)


def _is_mesh_or_model(self: Any, obj: Object) -> bool:
    return obj.type == "MESH" or members.is_root(obj)


class StratameshEditSettings(bpy.types.PropertyGroup):
    attach_to = (bpy.types.Scene, "stratamesh_edit")

    seed: option("seed", remembered=True)
    points: PointerProperty(type=Object, name="Markers", description="Imported wells or picks", poll=_is_mesh_or_model)
    new: PointerProperty(type=Object, name="Mesh", description="The surface to add", poll=_is_mesh_or_model)


StratameshEditSettings.__annotations__.update(
    option.all(remembered=True) | {"in_place": option("in_place", remembered=True, default=True)}
)


class EditAction(LongAction):
    """An edit of the selected model. Invoked, it takes the `remembered` options that it lacks from the sidebar."""

    verb = ""
    remembered: tuple[str, ...] = ()

    in_place: option("in_place")

    def invoke(self, context: Context, event: Event) -> set[Any]:
        self.recall(context)
        return self.execute(context)

    def recall(self, context: Context) -> None:
        for name in ("in_place", *self.remembered):
            value = getattr(context.scene.stratamesh_edit, name)
            if value and not self.given(name):
                setattr(self, name, value.name if isinstance(value, Object) else value)

    def read(self, context: Context, *, without: Object | None = None) -> "Source":
        from ..scene.reading import read_source

        self._source = read_source(context, [head for head in members.selected_heads(context) if head != without])
        return self._source

    def work_of(self, origin: Object | None = None, **options: Any) -> Work:
        """`origin` is the object that the markers or the new surface were read from."""
        source, verb = self._source, self.verb
        files = {
            name: history.as_files(origin, options[name]) for name in ("points", "new") if origin and name in options
        }
        self.note(source, verb, options | files)

        def work(progress: Progress) -> Any:
            from ..scene.measures import measure
            from ..steps import edit

            step: Callable[..., Model] = getattr(edit, verb)
            model = step(source.model, **options, progress=within(progress, 0.0, 0.95))
            return model, measure(model)

        return work

    def finish(self, context: Context, result: Any) -> None:
        from ..scene.in_place import replace_surfaces, replaceable_root

        report = result[0].report
        if root := self.in_place and replaceable_root(context, self._source, result[0]):
            replace_surfaces(context, root, *result)
            root.pop(records.HISTORY, None)
            history.keep(root, self._history, result[0])
        else:
            add_result(self, context, result, "edited")
            if self.in_place:
                self.hide_source(context)
        for warning in warnings_of(report)[:5]:
            self.say(warning, "WARNING")
        self.say(report["summary"], "INFO" if report.get("arrived", True) else "WARNING")


def warnings_of(report: Any) -> list[str]:
    return [*report.get("warnings", ()), *(held["message"] for held in report.get("held", ()))]


def chosen_surface(context: Context, name: str) -> str:
    """The name given, or else that of the active object."""
    active = context.view_layer.objects.active
    if name:
        return name
    if active is None or active not in members.surfaces_of(*members.selected_heads(context)):
        raise OptionError(f"Choose a surface: {', '.join(_editable_names(None, context, ''))}")
    return given_name(active, records.peek(active, records.SURFACE))


def named_head(context: Context, name: str, what: str) -> Object:
    found = context.scene.objects.get(name)
    if found is None or not _is_mesh_or_model(None, found):
        raise OptionError(f"There is no object {name!r} with {what}" if name else f"Choose the object with {what}")
    return found


CLASSES = (StratameshEditSettings,)
