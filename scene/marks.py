"""Lines with labels, drawn over the viewport: leaks, the contact that was clicked, and the brush of a drag.

They are no part of the scene, so a seal that fails can show its leaks and still change nothing.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import bpy
from bpy.app.handlers import persistent
from mathutils import Matrix, Vector

from . import members, viewport
from .placement import Placement

LEAK, CONTACT = (1.0, 0.15, 0.1, 1.0), (0.1, 0.9, 1.0, 1.0)
_WIDTH, _FONT_SIZE = 4.0, 14  # pixels
_LABELLED = 12  # more labels would hide the model


class Marks(NamedTuple):
    heads: list[int]  # what they belong to
    placement: Placement
    entries: Sequence[
        Mapping[str, Any]
    ]  # each has a "line" in the model's coordinates, and perhaps a "title" at a "place"
    color: tuple[float, ...]
    always: bool = False  # shown even if the heads are not selected


_shown: dict[tuple[float, ...], Marks] = {}  # by colour
_handlers: list[Any] = []


def show(marks: Marks) -> None:
    _shown[marks.color] = marks
    if not _handlers and not bpy.app.background:
        for draw, stage in ((_draw_lines, "POST_VIEW"), (_draw_labels, "POST_PIXEL")):
            _handlers.append(bpy.types.SpaceView3D.draw_handler_add(draw, (), "WINDOW", stage))
    viewport.redraw(view=True)


def leaks() -> Sequence[Mapping[str, Any]]:
    """Those of the last seal, if it failed and its input is still selected."""
    return next((marks.entries for marks in _of_selection() if marks.color == LEAK), ())


@persistent
def clear(*_: Any) -> None:
    _shown.clear()
    while _handlers:
        bpy.types.SpaceView3D.draw_handler_remove(_handlers.pop(), "WINDOW")


def register() -> None:
    bpy.app.handlers.load_pre.append(clear)


def unregister() -> None:
    clear()
    if clear in bpy.app.handlers.load_pre:
        bpy.app.handlers.load_pre.remove(clear)


def _of_selection() -> list[Marks]:
    selected = set(members.identities(members.selected_heads(bpy.context)))
    return [marks for marks in _shown.values() if marks.always or marks.heads[0] in selected]


def _in_view(marks: Marks, points: Sequence[Sequence[float]]) -> list[Vector]:
    root = members.root_among(marks.heads)
    matrix: Matrix = root.matrix_world if root else marks.placement.matrix
    origin = marks.placement.origin
    return [matrix @ Vector([a - b for a, b in zip(point, origin, strict=True)]) for point in points]


def _draw_lines() -> None:
    import gpu
    from gpu_extras.batch import batch_for_shader

    shader: Any = gpu.shader.from_builtin("POLYLINE_UNIFORM_COLOR")
    for marks in _of_selection():
        ends = [
            end
            for entry in marks.entries
            for pair in zip(entry["line"], entry["line"][1:], strict=False)
            for end in pair
        ]
        shader.uniform_float("viewportSize", gpu.state.viewport_get()[2:])
        shader.uniform_float("lineWidth", _WIDTH)
        shader.uniform_float("color", marks.color)
        gpu.state.depth_test_set("NONE")  # most leaks lie inside the model
        batch_for_shader(shader, "LINES", {"pos": _in_view(marks, ends)}).draw(shader)


def _draw_labels() -> None:
    import blf
    from bpy_extras.view3d_utils import location_3d_to_region_2d

    context = bpy.context
    blf.size(0, _FONT_SIZE * (context.preferences.system.ui_scale or 1.0))
    blf.enable(0, blf.SHADOW)
    blf.shadow(0, 6, 0.0, 0.0, 0.0, 1.0)  # an outline
    blf.color(0, 1.0, 1.0, 1.0, 1.0)
    for marks in _of_selection():
        entries, taken = [entry for entry in marks.entries[:_LABELLED] if "title" in entry], list[Vector]()
        for entry, place in zip(entries, _in_view(marks, [entry["place"] for entry in entries]), strict=True):
            spot = location_3d_to_region_2d(context.region, context.region_data, place)
            width, height = blf.dimensions(0, entry["title"])
            if spot and not any(
                abs(spot.x - other.x) < width and abs(spot.y - other.y) < 1.5 * height for other in taken
            ):
                taken.append(spot)
                blf.position(0, spot.x + _WIDTH, spot.y + _WIDTH, 0)
                blf.draw(0, entry["title"])
    blf.disable(0, blf.SHADOW)
