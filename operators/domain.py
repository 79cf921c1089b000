"""The domain that Seal, Find Contacts and Crop share, and its copy in the sidebar."""

from typing import TYPE_CHECKING, Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, FloatVectorProperty, PointerProperty, StringProperty
from bpy.types import Context, Event, Object

from ..model.errors import OptionError
from ..scene import members, records
from ..scene.exact_box import as_typed, get_box, limit_fields, set_box
from ..scene.names import given_name
from .base import Action, LongAction
from .options import OptionTable, entry, exact_numbers, length

if TYPE_CHECKING:
    from ..model.model import Model
    from ..scene.reading import Source

option = OptionTable(
    {
        "gap": length("Gap", "The widest gap to close, in the model's unit", step=3),
        "box": entry(FloatVectorProperty, "Box", "x0, x1, y0, y1, z0, z1, with z up", size=6),
        "box_exact": entry(StringProperty, "Exact Box", "The box as text, which keeps every digit of map coordinates"),
        "rotation": entry(FloatProperty, "Rotation", "Degrees anticlockwise about the box's centre"),
        "top": entry(StringProperty, "Top", "The surface that ends the domain above: a topography"),
        "bottom": entry(StringProperty, "Bottom", "The surface that ends the domain below"),
    }
)


def surface_names(context: Context, *kinds: str) -> list[str]:
    """The names of the selected surfaces; with `kinds`, of those that are or may be of one."""
    objects = members.surfaces_of(*members.selected_heads(context))
    held = [(obj, records.peek(obj, records.SURFACE)) for obj in objects]
    return [given_name(obj, record) for obj, record in held if not kinds or record.get("kind", kinds[0]) in kinds]


def _lids(self: Any, context: Context, text: str) -> list[str]:
    return surface_names(context, "horizon", "unconformity", "boundary")


class StratameshSealSettings(bpy.types.PropertyGroup):
    attach_to = (bpy.types.Scene, "stratamesh_seal")

    automatic_gap: BoolProperty(name="Automatic Gap", description="Choose the gap from the borders", default=True)
    gap: option("gap", remembered=True)
    domain_from: EnumProperty(
        name="Domain",
        items=(
            ("auto", "Automatic", "The boundary surfaces of the model, or else a box that fits it"),
            ("box", "Box", "A box, which may be turned"),
            ("mesh", "Closed Mesh", "Any closed mesh in the scene"),
        ),
    )
    box: option("box", remembered=True, precision=1, step=1000)
    box_exact: option("box_exact", remembered=True)
    rotation: option("rotation", remembered=True, step=100)
    domain: PointerProperty(type=Object, name="Mesh", poll=lambda self, obj: obj.type == "MESH" or members.is_root(obj))
    top: option("top", remembered=True, search=_lids)
    bottom: option("bottom", remembered=True, search=_lids)

    def as_options(self) -> dict[str, Any]:
        options: dict[str, Any] = {name: getattr(self, name) for name in ("top", "bottom") if getattr(self, name)}
        if not self.automatic_gap:
            options["gap"] = self.gap
        if self.domain_from == "box":
            options |= {"box_exact": repr(get_box(self)), "rotation": self.rotation}
        if self.domain_from == "mesh":
            options["domain"] = self.domain.name if self.domain else ""
        return options


StratameshSealSettings.__annotations__.update(limit_fields())


class DomainAction(LongAction):
    """A step on the selected model within a domain. Invoked, it takes the options it lacks from the sidebar."""

    option_names: tuple[str, ...] = ()

    box: option("box")
    box_exact: option("box_exact")
    rotation: option("rotation")
    domain: StringProperty(name="Domain", description="The name of a closed mesh, or a model", options={"SKIP_SAVE"})

    def invoke(self, context: Context, event: Event) -> set[Any]:
        own_domain = self.given("box", "box_exact", "domain")
        for name, value in context.scene.stratamesh_seal.as_options().items():
            overridden = own_domain and name in ("box_exact", "rotation", "domain")
            if name in (*self.option_names, "box_exact") and not self.given(name) and not overridden:
                setattr(self, name, value)
        return self.execute(context)

    def read(self, context: Context) -> tuple["Source", dict[str, Any]]:
        """The selection without the domain's mesh, and the keyword arguments for the step."""
        from ..scene.reading import read_source

        options, heads = self.given(*self.option_names), members.selected_heads(context)
        if self.given("box_exact"):
            if "box" in options:
                raise OptionError("Give box or box_exact, not both")
            options["box"] = exact_numbers(self.box_exact, 6, "box_exact")
        elif "box" in options:
            options["box"] = [as_typed(value) for value in options["box"]]
        if "domain" in options:
            walls = _named(context, options["domain"])
            heads = [head for head in heads if head != walls]
            options["domain"] = _read_domain(context, walls, heads)
        self._source = read_source(context, heads)
        return self._source, options


def _named(context: Context, name: str) -> Object:
    found = context.scene.objects.get(name)
    if found is None or not (found.type == "MESH" or members.is_root(found)):
        raise OptionError(f"There is no mesh {name!r} to be the domain" if name else "Choose the domain's mesh")
    return found


def _read_domain(context: Context, walls: Object, heads: list[Object]) -> "Model":
    """A plain mesh counts where it appears beside the model, whatever the model's origin and exaggeration."""
    from ..model.model import Model, Surface
    from ..scene.parts import read_part
    from ..scene.positions import joined
    from ..scene.reading import read_model

    if members.is_root(walls):
        return read_model(context, [walls])
    frame = members.root_of(walls) or next(filter(members.is_root, heads), None)
    part = read_part(walls, frame, context.evaluated_depsgraph_get(), "")
    surface = Surface(members.model_name(walls), "boundary")
    return Model.from_surfaces([(surface, joined([part.positions])[0], part.cut.points)], name=surface.name)


class STRATAMESH_OT_propose_domain(Action, bpy.types.Operator):
    """Fill in the box that fits the selected surfaces"""

    bl_idname = "stratamesh.propose_domain"
    bl_label = "Propose Box"

    def run(self, context: Context) -> None:
        from ..scene.reading import read_model
        from ..steps.seal import propose_domain

        settings = context.scene.stratamesh_seal
        box, settings.rotation = propose_domain(read_model(context))
        set_box(settings, box)
        settings.domain_from = "box"


CLASSES = (StratameshSealSettings, STRATAMESH_OT_propose_domain)
