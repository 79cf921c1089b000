"""The domain that Seal, Find Contacts and Crop share, and its copy in the sidebar."""

from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, PointerProperty
from bpy.types import Context, Object

from ..model.errors import OptionError
from ..scene import members
from ..scene.exact_box import get_box, limit_fields, set_box
from .base import Action
from .sidebar import Settings, model_settings, remembers
from .verb import VerbAction

_DOMAIN = ("box", "box_exact", "rotation", "domain")


def is_mesh_or_model(self: Any, obj: Object) -> bool:
    """Also a curve or an empty, which `read_picked` makes a mesh of."""
    return obj.type in (*members.SHAPED, "EMPTY")


@remembers("seal")
class StratameshSealSettings(Settings, bpy.types.PropertyGroup):
    tops_up = True

    automatic_gap: BoolProperty(name="Automatic Gap", description="Choose the gap from the borders", default=True)
    domain_from: EnumProperty(
        name="Domain",
        items=(
            ("auto", "Automatic", "The boundary surfaces of the model, or else the outline that its horizons share"),
            ("box", "Box", "A box, which may be turned"),
            ("mesh", "Mesh or Outline", "Any closed mesh in the scene, or a loop of edges to stand vertical walls on"),
        ),
    )
    domain: PointerProperty(type=Object, name="Mesh", poll=is_mesh_or_model)

    def as_options(self) -> dict[str, Any]:
        options = {name: value for name, value in super().as_options().items() if name not in (*_DOMAIN, "gap")}
        if not self.automatic_gap:
            options["gap"] = self.gap
        if self.domain_from == "box":
            options |= {"box_exact": repr(get_box(self)), "rotation": self.rotation}
        if self.domain_from == "mesh":
            options["domain"] = self.domain.name if self.domain else ""
        return options


StratameshSealSettings.__annotations__.update(limit_fields())


class DomainAction(VerbAction):
    """A step on the selected model within a domain."""

    def take_from_sidebar(self, context: Context) -> None:
        """A domain of the caller's own takes the place of the sidebar's whole."""
        own = self.given(*_DOMAIN)
        super().take_from_sidebar(context)
        for name in _DOMAIN if own.keys() - {"rotation"} else ():
            if name not in own:
                self.properties.property_unset(name)

    def chosen(self, context: Context) -> dict[str, Any]:
        if self.given("domain") and not self.domain:
            raise OptionError("Choose the domain's mesh")
        return super().chosen(context)


class STRATAMESH_OT_propose_domain(Action, bpy.types.Operator):
    """Fill in the box that fits the selected surfaces"""

    bl_idname = "stratamesh.propose_domain"
    bl_label = "Propose Box"

    def run(self, context: Context) -> None:
        from ..scene.reading import read_model
        from ..steps.seal import propose_domain

        shared = context.scene.stratamesh_seal  # where a script reads the box
        settings = model_settings(context, "seal") if self.options.is_invoke else shared
        box, settings.rotation = propose_domain(read_model(context))
        set_box(settings, box)
        settings.domain_from = "box"


CLASSES = (StratameshSealSettings, STRATAMESH_OT_propose_domain)
