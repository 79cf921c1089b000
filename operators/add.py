"""Add > Stratamesh: wells, bodies, tunnels, faults, refinement zones and the domain, in the model's frame."""

from typing import TYPE_CHECKING, Any

import bpy
from bpy.props import EnumProperty, FloatProperty, FloatVectorProperty, StringProperty
from bpy.types import Context, Object

from ..model.errors import OptionError
from ..scene import features, lineage, members, records, viewport
from ..scene.exact_box import as_typed, get_box
from ..scene.feature_settings import turn
from ..scene.features import ROLES
from ..scene.names import fitted
from .base import Action
from .sidebar import model_settings

if TYPE_CHECKING:
    from ..model.arrays import Floats
    from ..model.model import Model
    from ..scene.siting import Site

_ALONE = 5.0  # half the room around the 3D cursor that stands for a model, where there is none
_FLAT = 0.25  # of the map's diagonal: the depth taken for a single level surface
_CROPPED = 0.8  # of a sealed model's map: its own walls would hide a box that lay in them


class Adding(Action):
    """Adds a feature to the selected model, or to the only one in view."""

    role: str
    needs_selection = False

    name: StringProperty(name="Name", description="Its name in the cells, too", options={"SKIP_SAVE"})
    at: FloatVectorProperty(
        name="At", description="Its centre, or a well's head, in the model's own coordinates", options={"SKIP_SAVE"}
    )

    def run(self, context: Context) -> None:
        members.leave_edit_mode(context)
        heads = hosts(context)
        root = next(filter(members.is_root, heads), None)
        site = self.site(context, heads, *_surroundings(context, heads))
        given = self.given("at", "size") if self.role in features.SIZED else self.given("at")
        at = [as_typed(own) for own in given["at"]] if "at" in given else site.at
        obj = features.add_feature(context, self.role, fitted(self.name or self.bl_label), root, site.extents)
        origin = records.load(root, records.MODEL)["origin"] if root else (0.0, 0.0, 0.0)
        obj.location = [own - zero for own, zero in zip(at, origin, strict=True)]
        turn(obj, site.azimuth, site.dip)
        records.amend(obj, records.FEATURE, size=given.get("size") or site.size)
        members.select_only(context, [obj])
        viewport.show_handles()
        self.added(context, obj)

    def site(self, context: Context, heads: list[Object], model: "Model | None", bounds: "Floats") -> "Site":
        from ..scene.siting import site_for

        return site_for(self.role, len(lineage.all_features(heads, self.role)), model, bounds)

    def added(self, context: Context, obj: Object) -> None:
        self.say(f"Added {obj.name!r}. Drag it into place, or use the fields under Add")


def hosts(context: Context) -> list[Object]:
    """The heads that a new feature is for. With nothing selected, they are the one model or the meshes in view."""
    if heads := members.selected_heads(context):
        return heads
    if len(shown := _models_in_view(context)) > 1:
        raise OptionError(f"Select the model to add it to: {', '.join(root.name for root in shown)}")
    plain = [obj for obj in context.view_layer.objects if obj and obj.type == "MESH" and records.VIEW not in obj]
    return shown or sorted((obj for obj in plain if obj.visible_get()), key=lambda obj: obj.name)


def _surroundings(context: Context, heads: list[Object]) -> tuple["Model | None", "Floats"]:
    """The surfaces, if there are any, and a box around the data that has some depth."""
    import numpy as np

    from ..scene.reading import read_model
    from ..scene.surveys import read_survey

    meshed = [head for head in heads if not members.only_points(head)]
    model = read_model(context, meshed) if meshed else None
    data = model if meshed else read_survey(context, heads)[0] if heads else None
    bounds = np.array([context.scene.cursor.location] * 2, float) if data is None else data.bounds
    span = np.ptp(bounds, axis=0)
    return model, bounds + np.outer([-1, 1], np.where(span > 0, 0.0, _FLAT * np.linalg.norm(span) / 2 or _ALONE))


def _adding(role: str) -> type:
    about = "The length of an edge there. By default a third of that elsewhere, and none at a fault"
    fields = {
        "role": role,
        "bl_idname": f"stratamesh.add_{role}",
        "bl_label": ROLES[role].title,
        "bl_description": f"{ROLES[role].about}. It is added inside the selected model",
        "__annotations__": {"size": FloatProperty(name="Cell Size", description=about, min=0, options={"SKIP_SAVE"})},
    }
    return type(f"STRATAMESH_OT_add_{role}", (Adding, bpy.types.Operator), fields)


class STRATAMESH_OT_add_domain(Adding, bpy.types.Operator):
    """The volume to seal and to mesh, as a box to drag. A sealed model is cropped to it when it is filled"""

    bl_idname = "stratamesh.add_domain"
    bl_label = "Domain Box"
    role = "domain"

    def site(self, context: Context, heads: list[Object], model: "Model | None", bounds: "Floats") -> "Site":
        import numpy as np

        from ..scene.siting import Site

        if earlier := lineage.features_for(heads, "crop") if heads else members.with_role([], "domain"):
            raise OptionError(f"The model has a domain already: {earlier[0].name!r}. Move that one, or delete it")
        self._box, self._rotation = _first_box(context, heads, model, bounds)
        limits = np.reshape(self._box, (3, 2))
        width, length, height = np.ptp(limits, axis=1).tolist()
        return Site(limits.mean(axis=1), (width, length, height), azimuth=-self._rotation)

    def added(self, context: Context, obj: Object) -> None:
        """The box takes the place of the sidebar's. Its limits are kept as they are, which its float32 cannot do."""
        records.amend(obj, records.FEATURE, box=self._box, rotation=self._rotation)
        model_settings(context, "seal").domain_from = "auto"
        super().added(context, obj)


def _first_box(context: Context, heads: list[Object], model: Any, bounds: "Floats") -> tuple[list[float], float]:
    """The limits and the rotation: those typed in the sidebar, or else those that suit the data."""
    import numpy as np

    from ..steps.seal import propose_domain

    settings = model_settings(context, "seal")
    if settings.domain_from == "box" and (np.diff(np.reshape(get_box(settings), (3, 2))) > 0).all():
        return get_box(settings), as_typed(settings.rotation)
    if model is not None and not members.is_sealed(heads[0]):
        box, rotation = propose_domain(model)
        return [float(own) for own in box], float(rotation)
    shares = [_CROPPED, _CROPPED, 1.1] if model is not None else [1.0, 1.0, 1.2]
    return (bounds.mean(axis=0) + np.outer([-0.5, 0.5], np.ptp(bounds, axis=0) * shares)).T.ravel().tolist(), 0.0


class STRATAMESH_OT_set_role(Action, bpy.types.Operator):
    """Say what the active curve, mesh or empty is to the selected model. Sealing and meshing then take it"""

    bl_idname = "stratamesh.set_role"
    bl_label = "Use As"
    needs_selection = False

    role: EnumProperty(
        name="Role",
        items=[
            *((name, role.title, role.about) for name, role in ROLES.items()),
            ("none", "Nothing", "An ordinary object, which no step takes by itself"),
        ],
        options={"SKIP_SAVE"},
    )

    @classmethod
    def poll(cls, context: Context) -> bool:
        if not may_have_role(context.view_layer.objects.active):
            cls.poll_message_set("Click a curve, a mesh or an empty of your own")
            return False
        return True

    def run(self, context: Context) -> None:
        from ..scene.picked import read_feature

        members.leave_edit_mode(context)
        obj = context.view_layer.objects.active
        if self.role == "none":
            if members.role_of(obj):
                features.take_role(obj)
            return
        roots = [*filter(members.is_root, members.selected_heads(context))] or _models_in_view(context)
        if len(roots) > 1:
            raise OptionError(f"Select the model too: {', '.join(root.name for root in roots)}")
        root = next(iter(roots), None)
        read_feature(context, obj, self.role, root)  # refuses a shape that cannot be one
        features.give_role(obj, self.role, root)
        self.say(f"{obj.name!r} is now a {ROLES[self.role].title.lower()}")


def may_have_role(obj: Object | None) -> bool:
    """A feature, or an object with a shape that Stratamesh did not make."""
    if obj is None or obj.type not in (*members.SHAPED, "EMPTY"):
        return False
    made = records.MODEL in obj or records.VIEW in obj or "order" in records.peek(obj, records.SURFACE)
    return bool(members.role_of(obj)) or not made


def _models_in_view(context: Context) -> list[Object]:
    roots = members.roots(context)
    return [root for root in roots if any(obj.visible_get() for obj in members.meshes_of(root))] or roots


CLASSES = (*map(_adding, features.SIZED), STRATAMESH_OT_add_domain, STRATAMESH_OT_set_role)
