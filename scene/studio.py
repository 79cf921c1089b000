"""A camera, a light and a sky in the user's own scene, so that Blender's Render shows what a figure does."""

from typing import Any

import bpy
import numpy as np
from bpy.types import Context, Object
from mathutils import Matrix, Vector

from ..formats.pictures.projection import Projection
from ..model.arrays import Floats
from . import members, records
from .inking import LIGHT, glow
from .sight import Frame

_SUN, _SKY = 1.9, 0.5  # together they give a face that looks at the sun about its own colour
_ROOM = 1.08  # the camera's frame, against the model


def arrange(context: Context, frame: Frame, projection: Projection, window: Floats, depth: float) -> None:
    """The same two objects serve each time. The user's own cameras, lights and world stay."""
    scene: Any = context.scene
    size, scale = np.ptp(window, axis=0), abs(frame.matrix.to_scale().x)
    turn = frame.matrix.to_quaternion() @ Matrix(projection.axes.T.tolist()).to_quaternion()
    reach = scale * (depth + float(size.max()))
    centre = frame.matrix @ Vector(np.subtract(projection.centre, frame.origin))
    camera, light = _own(context, "Camera"), _own(context, "Light")
    camera.location = light.location = centre + turn @ Vector((*scale * window.mean(axis=0), reach))
    camera.rotation_euler = turn.to_euler()
    light.rotation_euler = (turn @ Vector(LIGHT)).to_track_quat("Z", "Y").to_euler()
    film, lens = scene.render, camera.data
    aspect = film.resolution_x * film.pixel_aspect_x / (film.resolution_y * film.pixel_aspect_y)
    lens.type, lens.sensor_fit = "ORTHO", "HORIZONTAL"
    lens.ortho_scale, lens.clip_start, lens.clip_end = (
        _ROOM * scale * max(size[0], size[1] * aspect),
        reach / 1e3,
        2 * reach,
    )
    scene.camera, scene.view_settings.view_transform = camera, "Standard"  # the default would bleach the colours
    if not scene.world:
        scene.world = bpy.data.worlds.new("Figure")
        glow(scene.world).default_value = (_SKY, _SKY, _SKY, 1)
    for root in members.roots(context):
        for obj in members.meshes_of(root):
            if obj.name in context.view_layer.objects and obj.display_type not in ("WIRE", "BOUNDS"):
                obj.hide_render = not obj.visible_get()


def _own(context: Context, sort: str) -> Any:
    """They are hidden in the 3D view, where a camera as large as the model would be in the way."""
    shows = f"figure_{sort.lower()}"
    found: Object | None = next(
        (obj for obj in context.scene.objects if records.peek(obj, records.VIEW).get("shows") == shows), None
    )
    if found:
        return found
    name = f"Figure {sort}"
    data: Any = bpy.data.cameras.new(name) if sort == "Camera" else bpy.data.lights.new(name, "SUN")
    if sort == "Light":
        data.energy, data.use_shadow = _SUN, False  # a shadow would be taken for another layer
    made = bpy.data.objects.new(name, data)
    records.store(made, records.VIEW, {"shows": shows})
    context.scene.collection.objects.link(made)
    made.hide_set(True)
    return made
