"""The Edit panel: dragging with the mouse, sculpting and resealing, and each subpanel."""

import bpy
from bpy_extras.view3d_utils import location_3d_to_region_2d
from mathutils import Vector

from .hands import (
    FOLDER,
    browse,
    clear_scene,
    click,
    head,
    members,
    models,
    ops,
    part,
    press,
    records,
    run,
    shoot,
    turn_view,
    unfold,
    until,
    view,
    wait,
)
from .mouse import find

tool, is_stale = part("operators.drag").running_tool, part("operators.surfaces").is_stale


def shape():
    reading = part("scene.reading")
    return part("scene.tasks.measuring").fingerprint(reading.read_model(bpy.context))


def point_of(name, near):
    obj = bpy.data.objects[name]
    return min((obj.matrix_world @ each.co for each in obj.data.vertices), key=lambda at: (at - Vector(near)).length)


def pixel(point):
    region = view()["region"]
    x, y = location_3d_to_region_2d(region, region.data, point)
    return region.x + round(x), region.y + round(y)


def mouse(kind, value, at):
    view()["window"].event_simulate(kind, value, x=at[0], y=at[1])
    yield 0.4


def pull(start, way):
    """Press the button and move. It stays down."""
    yield from mouse("MOUSEMOVE", "NOTHING", start)
    yield from mouse("LEFTMOUSE", "PRESS", start)
    for step in (1, 2, 3):
        end = start[0] + way[0] * step // 3, start[1] + way[1] * step // 3
        yield from mouse("MOUSEMOVE", "NOTHING", end)
    return end


def press_drag_surface():
    """With the mouse, since the tool must get from the sidebar to the view."""
    yield from press("LEFTMOUSE", at=(yield from find("drag(")))
    yield from until(tool)


def begin_drag(way):
    yield from press_drag_surface()
    end = yield from pull(pixel(point_of("Top Shale", (-1800, -1500, 0))), way)
    assert tool().drag.name == "Top Shale" and tool().preview.by[2] > 0
    return end


def open_the_model():
    clear_scene()
    yield from run(ops.load_example)
    turn_view(10_000)
    yield from unfold("edit")
    yield from shoot("editing_panel")
    yield from press_drag_surface()
    yield from shoot("editing_waiting")
    yield from press("ESC")
    assert not tool()
    click(ops.toggle_walls)


def drag_and_cancel():
    before, objects = shape(), bpy.data.objects.keys()
    end = yield from begin_drag((0, 24))
    radius = tool().radius
    yield from mouse("WHEELUPMOUSE", "PRESS", end)
    assert tool().radius > radius
    turn_view(8400)
    yield from shoot("editing_drag")
    turn_view(10_000)
    yield from mouse("MOUSEMOVE", "NOTHING", (end[0], end[1] + 250))
    assert tool().preview.stopped
    yield from shoot("editing_stopped")
    yield from press("ESC", at=end)
    yield from mouse("LEFTMOUSE", "RELEASE", end)
    assert not tool() and shape() == before and bpy.data.objects.keys() == objects


def drag_confirm_undo():
    before = shape()
    end = yield from begin_drag((0, 24))
    yield from mouse("LEFTMOUSE", "RELEASE", end)
    yield from until(lambda: not tool())
    yield from wait()
    after = shape()
    assert after != before and models() == ["Graben"]
    yield from shoot("editing_moved")
    yield from press("Z", ctrl=True)
    assert shape() == before and not bpy.data.objects["Top"].visible_get()
    yield from press("Z", ctrl=True, shift=True)
    assert shape() == after
    yield from run(ops.check)
    assert records.load(head(), records.CHECK)["ok"]


def sculpt_and_reseal():
    regions = sorted(each["name"] for each in records.load(head(), records.QUALITY)["regions"])
    with bpy.context.temp_override(**view()):
        members.select_only(bpy.context, [bpy.data.objects["Top Shale"]])
        bpy.ops.object.mode_set(mode="SCULPT")
    yield from unfold("seal", "edit")
    assert bpy.context.tool_settings.sculpt.brush, "This Blender has no brushes: copy bpy's datafiles/assets into it"
    end = yield from pull(pixel(point_of("Top Shale", (2000, -1800, 0))), (45, 0))
    yield from mouse("LEFTMOUSE", "RELEASE", end)
    yield from until(lambda: is_stale(bpy.context))
    assert not part("model.validity").check(part("scene.reading").read_model(bpy.context)).ok
    yield from shoot("editing_stale")
    yield from run(ops.reseal)
    yield from shoot("editing_resealed")
    assert not is_stale(bpy.context)
    assert sorted(each["name"] for each in records.load(head(), records.QUALITY)["regions"]) == regions


def subpanels():
    clear_scene()
    yield from run(ops.load_example)
    turn_view(10_000)
    settings, survey = head().stratamesh_settings.edit, part("model.survey")
    settings.surface, settings.by = "Top Shale", (0, 0, 60)
    bpy.context.scene.cursor.location = point_of("Top Shale", (-1800, -1900, 0))
    yield from unfold("edit", "move")
    yield from run(ops.move)
    yield from shoot("editing_cursor")
    model = part("scene.reading").read_model(bpy.context)
    picks = survey.PointSet("Top Shale", model.part(model.index("Top Shale"))[0][[200, 500]] + (0, 0, 15))
    settings.points = part("scene.surveys").add_survey(bpy.context, survey.Survey([picks], unit="m"))
    click(ops.show_model, name="Graben")
    yield from unfold("edit", "markers")
    yield from run(ops.fit_to_points)
    yield from shoot("editing_markers")
    yield from unfold("edit", "perturb")
    yield from run(ops.perturb)
    (FOLDER / "volumes.csv").unlink(missing_ok=True)
    yield from browse(ops.perturbed_volumes, FOLDER, "volumes.csv", "editing_table", count=3)
    yield from shoot("editing_perturbed")
    yield from unfold("edit", "topology")
    settings.surface = "Top Sandstone"
    yield from run(ops.remove_surface)
    yield from shoot("editing_removed")
    assert len(records.load(head(), records.QUALITY)["regions"]) == 9


STEPS = (open_the_model, drag_and_cancel, drag_confirm_undo, sculpt_and_reseal, subpanels)
