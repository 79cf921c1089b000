"""The 3D views: framing, clip distance and colours. Those of a background script are set too, and saved."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import bpy
from bpy.types import Context, Object
from mathutils import Euler, Quaternion, Vector

_DISTANCE = 1.4  # diagonals: at the default 50 mm the whole box is in view
_EDGE_OPACITY = 0.5  # fine triangles would otherwise be all edge and no colour
_FACING = (
    0.6  # the cosine under which a cut is too foreshortened to read. Blender's first view has 0.36 for one across y
)
_ASIDE = math.radians(25)  # from straight on, sideways and upwards: the top and one side then show too
_FAR = 20.0  # diagonals: room to zoom out
_DEPTH_RANGE = 1e5  # far over near, as in Blender's defaults: more makes surfaces flicker


def bounds_of(objects: Iterable[Object]) -> tuple[Vector, Vector]:
    """The box of mesh objects, as they are shown."""
    corners = [obj.matrix_world @ Vector(corner) for obj in objects for corner in obj.bound_box]
    return Vector(map(min, zip(*corners, strict=True))), Vector(map(max, zip(*corners, strict=True)))


def frame_objects(context: Context, objects: Iterable[Object]) -> None:
    """Look at these objects, with a clip distance that fits them."""
    context.view_layer.update()
    low, high = bounds_of(objects)
    diagonal = (high - low).length or 1.0
    for space in _spaces():
        space.clip_end = _FAR * diagonal
        space.clip_start = space.clip_end / _DEPTH_RANGE
    look_at((low + high) / 2, diagonal)


def keep_in_sight(context: Context, objects: Sequence[Object]) -> None:
    """Frame these objects only if the view at hand is far from them, so that two results can be compared."""
    low, high = bounds_of(objects)
    view, diagonal = getattr(context.space_data, "region_3d", None), (high - low).length
    if not view or max((view.view_location - (low + high) / 2).length, view.view_distance / 10) > diagonal:
        frame_objects(context, objects)


def look_at(centre: Vector, diagonal: float) -> None:
    for space in _spaces():
        view = space.region_3d
        view.view_location = centre
        view.view_distance = max(_DISTANCE * diagonal, 10 * space.clip_start)
        if view.view_perspective == "CAMERA":
            view.view_perspective = "PERSP"


def turn_to(obj: Object, normal: Sequence[float]) -> None:
    """Turn the views that see a cut in this object edge-on, or from behind. The others stay as they are."""
    way = (((obj.parent or obj).matrix_basis.to_quaternion()) @ Vector(normal)).normalized()
    for view in (space.region_3d for space in _spaces() if space.region_3d.view_perspective != "CAMERA"):
        eye = view.view_rotation @ Vector((0, 0, 1))
        if eye.dot(way) < _FACING:
            round_by = math.atan2(way.x, -way.y) + _ASIDE if way.xy.length > 0.1 else math.atan2(eye.x, -eye.y)
            above = max(_ASIDE, math.asin(max(-1.0, min(1.0, way.z))) - 2 * _ASIDE)
            view.view_rotation = Euler((math.pi / 2 - above, 0.0, round_by)).to_quaternion()


def show_colors(*, edges: bool | None = None) -> None:
    """Let solid shading show the colour attribute and, if asked, the edges of the triangles."""
    for space in _spaces():
        space.shading.color_type = "VERTEX"
        space.overlay.show_relationship_lines = False
        if edges is not None:
            space.overlay.show_wireframes, space.overlay.wireframe_opacity = edges, _EDGE_OPACITY


def show_handles() -> None:
    """Give the active object arrows to drag it by, and boxes to scale it by."""
    for space in _spaces():
        space.show_gizmo_object_translate = space.show_gizmo_object_scale = True


def see_through(context: Context) -> None:
    """Turn X-ray on in the view at hand: most findings lie inside a model."""
    space: Any = context.space_data
    if space and space.type == "VIEW_3D":
        space.shading.show_xray = True


def redraw(*, view: bool = False) -> None:
    """Redraw the sidebars. The 3D view, which can be slow, only if asked."""
    for window in bpy.context.window_manager.windows:
        for area in window.screen.areas:
            if area.type == "VIEW_3D":
                for region in area.regions:
                    if view or region.type == "UI":
                        region.tag_redraw()


def space_at_hand(context: Context) -> Any:
    """The 3D view that an operator was called from, or else one of the screen, or any. None if the file has none."""
    areas = [context.area, *(context.screen.areas if context.screen else ())]
    return next((area.spaces.active for area in areas if area and area.type == "VIEW_3D"), None) or next(
        _spaces(), None
    )


def rotation_of(context: Context, space: Any) -> Quaternion:
    """Of a 3D view's eye, which looks down its own z."""
    view, camera = space.region_3d, space.camera or context.scene.camera
    return camera.matrix_world.to_quaternion() if view.view_perspective == "CAMERA" and camera else view.view_rotation


def _spaces() -> Iterator[Any]:
    for screen in bpy.data.screens:
        for area in screen.areas:
            yield from (space for space in area.spaces if space.type == "VIEW_3D")
