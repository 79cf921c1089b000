"""The drag tool, given synthetic events. The view looks north, and a pixel is a metre."""

from types import SimpleNamespace
from unittest.mock import Mock

import bpy
import numpy as np
import pytest
from generated import layer_cake
from raw_shapes import box, join, level, upright
from scene_helpers import add, assert_same, head, ops, record, scene_state, selected_model, surface

import stratamesh as sm
from stratamesh.operators import drag
from stratamesh.scene import jobs, members, records
from stratamesh.scene.frames import to_scene
from stratamesh.scene.placement import placement_of

MAP = np.array([512_000.0, 6_780_000.0, -1000.0])
DOWN_NORTH, EAST, DOWN = (0.0, 0.8, -0.6), (1.0, 0.0, 0.0), (0.0, 0.0, -1.0)


@pytest.fixture(scope="module")
def block():
    """Horizons at heights of 300 and 600, and a fault at x = 700."""
    sealed = sm.seal(join(box(), level("low", 300.0), level("high", 600.0), upright("fault", 700.0)))
    return sm.remesh(sealed.replace(points=sealed.points + MAP), sites=700)


@pytest.fixture(autouse=True)
def no_tool_is_left():
    yield
    drag.end()


class Hand:
    """The mouse, whose pixel (0, 0) is over `spot`, and moves by metres along x and z, or along `up`."""

    def __init__(self, spot=(300, 100, 600), view=DOWN_NORTH, radius=250.0, up=(0, 0, 1)):
        self.x = self.y = 0
        placement = placement_of(head())

        def rays(event):
            through = MAP + spot + np.multiply(event.mouse_x, EAST) + np.multiply(event.mouse_y, up)
            start, end = to_scene(placement, [through - 90 * np.array(view), through])
            return start, end - start

        self.tool = drag.begin(bpy.context, rays, radius)

    def send(self, kind, value="PRESS", shift=False):
        event = SimpleNamespace(type=kind, value=value, mouse_x=self.x, mouse_y=self.y, shift=shift, alt=False)
        return drag.respond(bpy.context, event)

    def to(self, x, y, **keys):
        self.x, self.y = x, y
        assert self.send("MOUSEMOVE", "NOTHING", **keys) == "running"
        return self.tool.preview

    def pull(self, y, **keys):
        assert self.send("LEFTMOUSE") == "running"
        return self.to(0, y, **keys)


def top_of(model, name):
    return model.part(model.index(name))[0][:, 2].max() - MAP[2]


@pytest.mark.parametrize("exaggeration", [1.0, 3.0])
def test_a_drag_moves_the_surface_under_the_mouse(block, exaggeration):
    root = add(block)
    root.stratamesh.exaggeration, root.rotation_euler, root.location = exaggeration, (0, 0, 0.5), (40, 0, 9)
    bpy.context.view_layer.update()
    names, hand = sorted(bpy.data.objects.keys()), Hand()
    preview = hand.pull(40)
    assert preview.by == pytest.approx([0, 0, 40], abs=0.1) and "high: +40" in hand.tool.status()
    assert hand.send("LEFTMOUSE", "RELEASE") == "confirmed" and drag.running_tool() is None
    moved = selected_model()
    assert sm.check(moved).ok and moved.regions.names == block.regions.names
    assert top_of(moved, "high") == pytest.approx(640, abs=0.5) and sorted(bpy.data.objects.keys()) == names
    change = moved.regions.volumes - block.regions.volumes
    assert preview.volumes - block.regions.volumes == pytest.approx(change, abs=0.05 * change.max())
    assert record(records.REPORT)["report"]["arrived"]


def test_contacts_and_volumes_follow_while_only_the_brushed_part_is_rewritten(block):
    add(block)
    hand = Hand()
    hand.pull(5)
    rest, heights, gains = hand.tool.stand_in.rest.data, [], []
    rest.attributes.new("witness", "FLOAT", "POINT")
    for y in (10, 20, 30):
        heights.append(hand.to(0, y).contacts[..., 2].max() - MAP[2])
        gains.append(max(row["change"] for row in hand.tool.volumes()))
        assert sum(row["change"] for row in hand.tool.volumes()) == pytest.approx(0, abs=1e-6 * gains[-1])
    assert 600 < heights[0] < heights[1] < heights[2] < 630 and gains[2] == pytest.approx(3 * gains[0], rel=0.05)
    assert "witness" in rest.attributes and 0 < len(hand.tool.stand_in.brushed.data.polygons) < len(rest.polygons)


@pytest.mark.parametrize("key", ["ESC", "RIGHTMOUSE"])
def test_cancel_restores_everything_exactly(block, key):
    add(block)
    surface("box").hide_set(True)
    before, model, hand = scene_state(), selected_model(), Hand()
    hand.pull(60)
    hand.send("WHEELUPMOUSE")
    assert scene_state() != before and hand.send(key) == "cancelled"
    assert scene_state() == before
    assert_same(selected_model(), model)


def test_undo_restores_the_coordinates_exactly(block):
    add(block)
    model = selected_model()
    bpy.ops.ed.undo_push(message="before")
    hand = Hand()
    hand.pull(-50)
    assert hand.send("RET") == "confirmed"
    bpy.ops.ed.undo_push(message="dragged")
    assert selected_model().points.tobytes() != model.points.tobytes()
    bpy.ops.ed.undo()
    assert_same(selected_model(), model)


def test_a_move_that_fails_at_the_end_is_a_message_and_changes_nothing(block, monkeypatch):
    add(block)
    before, hand = selected_model(), Hand()
    hand.pull(40)
    monkeypatch.setattr(jobs, "run", Mock(side_effect=sm.StratameshError("The worker process was killed")))
    with pytest.raises(sm.StratameshError, match="^The worker process was killed$"):
        hand.send("LEFTMOUSE", "RELEASE")
    assert_same(selected_model(), before)
    assert drag.running_tool() is None


def test_the_wheel_sets_the_radius(block):
    add(block)
    hand = Hand(spot=(350, 500, 600), radius=150.0)
    narrow = (hand.pull(20).volumes - block.regions.volumes).max()
    for kind in ("WHEELUPMOUSE", "WHEELUPMOUSE", "WHEELUPMOUSE", "WHEELDOWNMOUSE"):
        assert hand.send(kind) == "running"
    assert (
        hand.tool.radius == pytest.approx(216)
        and (hand.tool.preview.volumes - block.regions.volumes).max() > 1.5 * narrow
    )
    hand.send("RET")
    assert record(records.REPORT)["report"]["radius"] == pytest.approx(216)
    assert head().stratamesh_settings.edit.radius == pytest.approx(216)


def test_a_drag_that_goes_too_far_stops_and_says_why(block):
    add(block)
    hand = Hand(spot=(350, 500, 600), radius=340.0)
    assert -300 < hand.pull(-900).by[2] < -280 and "run into 'low'" in hand.tool.status()
    assert hand.to(0, -100).by[2] == pytest.approx(-100, abs=0.1) and "Stopped" not in hand.tool.status()
    hand.to(0, -900)
    assert hand.send("LEFTMOUSE", "RELEASE") == "confirmed"
    moved = selected_model()
    assert sm.check(moved).ok and 300 < moved.part(moved.index("high"))[0][:, 2].min() - MAP[2] < 320


def test_a_fault_goes_across_its_plane_and_keys_change_the_way(block):
    add(block)
    hand = Hand(spot=(700, 500, 800), view=(0.6, 0.8, 0.0))
    hand.send("LEFTMOUSE")
    assert hand.to(30, 0).by == pytest.approx([30, 0, 0], abs=0.1) and hand.tool.drag.name == "fault"
    assert hand.to(130, 0, shift=True).by == pytest.approx([40, 0, 0], abs=0.1)
    hand.send("Z")
    assert hand.tool.preview.by[0] == 0


def test_a_contact_at_a_low_angle_is_drawn_where_it_slides_to():
    model = sm.remesh(layer_cake(lambda u, v: [-250.0, np.maximum(-250 + 140 * (0.5 - u), -250)]), sites=3000)
    add(model.replace(points=model.points + MAP))
    hand = Hand(spot=(480, 400, -247), view=DOWN, radius=250.0, up=(0, 1, 0))
    ends = hand.pull(5).contacts.reshape(-1, 3) - MAP
    assert ends[:, 2] == pytest.approx(-250, abs=0.01) and 520 < ends[:, 0].max() < 545


def test_from_above_up_on_the_screen_is_up(block):
    add(block)
    assert Hand(view=DOWN, up=(0, 1, 0)).pull(25).by == pytest.approx([0, 0, 25], abs=0.1)


def test_a_click_starts_a_drag_that_the_next_one_ends(block):
    add(block)
    hand = Hand()
    assert [hand.send(kind) for kind in ("MIDDLEMOUSE", "WHEELUPMOUSE", "X")] == ["passed", "passed", "running"]
    assert hand.send("LEFTMOUSE") == hand.send("LEFTMOUSE", "RELEASE") == "running"
    hand.to(0, 15)
    assert hand.send("LEFTMOUSE") == "confirmed" and top_of(selected_model(), "high") > 614


def test_a_miss_or_no_way_changes_nothing_and_hidden_surfaces_are_not_picked(block):
    add(block)
    surface("high").hide_set(True)
    before, hand = scene_state(), Hand(view=DOWN)
    hand.x = -5000
    assert hand.send("LEFTMOUSE") == "running" and hand.tool.drag is None
    hand.x = 0
    assert hand.send("LEFTMOUSE") == "running" and hand.tool.drag.name == "low"
    assert hand.send("RET") == "cancelled" and scene_state() == before


def test_the_tool_refuses_a_script_and_a_broken_model(block):
    add(block)
    with pytest.raises(RuntimeError, match="use stratamesh.move"):
        ops.drag("INVOKE_DEFAULT")
    members.surfaces_of(head())[1].location.z += 10
    bpy.context.view_layer.update()
    with pytest.raises(sm.StratameshError, match="must be sealed"):
        Hand()
    assert drag.running_tool() is None
