"""Sections in the scene: they follow their handles, show the rock that the function finds, and export."""

import math

import bpy
import numpy as np
import pytest
from mathutils import Vector
from scene_helpers import add, scene_state, select, surface
from section_helpers import fills, texts

import stratamesh as sm
from stratamesh.operators.base import LongAction
from stratamesh.scene import attributes, coloring, layers, records, section_links, volumes
from stratamesh.scene.placement import set_exaggeration

ops = bpy.ops.stratamesh


def section():
    bpy.context.view_layer.update()
    return section_links.at_hand(bpy.context)


def handle():
    return section().stratamesh_slice.follows


def values(obj, name):
    return attributes.get(obj.data, name)


def areas(obj, names):
    """By layer, from Blender's own triangles, which is what is drawn."""
    obj.data.calc_loop_triangles()
    region, found = values(obj, "region").ravel(), {}
    for triangle in obj.data.loop_triangles:
        layer = names[region[triangle.polygon_index]]
        found[layer] = found.get(layer, 0) + triangle.area
    return found


def assert_shows(data, **place):
    names = data.regions.layer if isinstance(data, sm.Model) else [own.layer for own in data.regions]
    assert areas(section(), names) == pytest.approx(sm.section(data, **place).layer_areas, rel=1e-3)
    assert not section().data.validate()


def origin():
    return np.array(records.load(section(), records.VIEW)["origin"])


def hexed(color):
    return "#" + "".join(f"{round(255 * band):02x}" for band in color)


@pytest.fixture
def root(example):
    return add(example)


@pytest.fixture
def cells(root):
    ops.mesh_volume(sites=600)
    return volumes.at_hand(bpy.context)


def test_a_slice_follows_its_handle(example, root):
    ops.section()
    assert_shows(example)
    handle().location.y += 700
    assert_shows(example, point=(0, 6782700, 0), normal=(0, 1, 0))
    links = section().stratamesh_slice
    links.strike, links.dip, links.x, links.z = 30, 60, 514000, -900
    assert (links.strike, links.dip) == pytest.approx((30, 60), abs=1e-3)
    assert_shows(example, point=(514000, 6782700, -900), normal=(0.75, -math.sqrt(3) / 4, 0.5))
    links.z, links.dip = 9000, 0
    assert not section().data.polygons and records.load(section(), records.VIEW)["empty"]


def test_a_map_has_its_holes_and_a_wall_is_whole(example, root):
    ops.section(level=-1500)
    assert_shows(example, level=-1500)
    ops.section(normal=(1, 0, 0), point=(518000, 6782000, 0))
    assert_shows(example, line=(518000, 6780000, 518000, 6784000))


def test_a_fence_follows_the_points_of_its_curve(example, root):
    ops.section(line_exact="512500 6780500 517500 6783000")
    handle().data.splines[0].points[1].co.y -= 1000
    assert_shows(example, line=(512500, 6780500, 517500, 6782000))


@pytest.mark.parametrize("bevel", [0, 30])
def test_any_curve_or_plane_is_followed_where_it_appears(example, root, bevel):
    set_exaggeration(root, 3)
    bpy.ops.curve.primitive_bezier_circle_add(radius=1000)
    circle, circle.data.bevel_depth = bpy.context.object, bevel
    bpy.ops.mesh.primitive_plane_add(size=100, location=(0, 0, 900), rotation=(math.radians(45), 0, 0))
    plane = bpy.context.object
    select(root, plane)
    ops.section(follow=plane.name)
    assert_shows(example, point=origin() + (0, 0, 300), normal=(0, -1, 3))
    section().stratamesh_slice.follows = circle
    select(circle)
    circle.location.x = 500
    radii = np.hypot(*(values(section(), "position")[:, :2] - (500, 0)).T)
    assert radii.min() > 990 and radii.max() < 1001


def test_an_animated_handle_is_followed(example, root):
    ops.section()
    for frame, y in ((1, 0), (10, 1000)):
        handle().location.y = y
        handle().keyframe_insert("location", frame=frame)
    bpy.context.scene.frame_set(1)
    assert not values(section_links.at_hand(bpy.context), "position")[:, 1].any()


def test_a_slice_follows_its_surfaces_and_outlives_a_save(example, root, tmp_path):
    ops.section(shape="MAP")
    name = handle().name
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.data.objects[name].location.z += 300
    assert_shows(example, level=example.bounds[:, 2].mean() + 300)
    surface("Top Shale").location.z += 20  # no longer sealed, so there are only lines
    assert not section().data.polygons
    assert section().evaluated_get(bpy.context.evaluated_depsgraph_get()).data.polygons


def test_a_slice_through_cells_is_coloured_as_they_are(cells, tmp_path):
    mesh = volumes.read_volume(cells)
    ops.section(hide_input=True)
    assert_shows(mesh)
    assert not cells.visible_get() and coloring.holder_at_hand(bpy.context) == cells
    assert np.array_equal(mesh.region[values(section(), "cell")], values(section(), "region"))
    coloring.choose(cells, "LAYER")
    layers.set_color(cells, "Shale", (1, 0, 0))
    shown = dict(records.load(cells, records.LEGEND)["entries"])
    painted = {hexed(color[:3]) for color in values(section(), attributes.COLOR)}
    ops.export_section(filepath=str(tmp_path / "a.svg"), exaggeration=2)
    assert painted == set(map(hexed, shown.values())) == set(fills(tmp_path / "a.svg")) and "#ff0000" in painted
    assert {"Shale", "West fault", "Vertical exaggeration ×2"} <= set(texts(tmp_path / "a.svg"))
    coloring.choose(cells, "DEPTH")
    depths = -(values(section(), "position")[:, 2] + origin()[2])
    assert values(section(), "depth").ravel() == pytest.approx(depths, abs=0.01)
    ops.export_section(filepath=str(tmp_path / "a.svg"))
    assert "Depth (m)" in texts(tmp_path / "a.svg")
    layers.set_hidden(cells, "Shale", True)
    assert "Shale" not in areas(section(), [own.layer for own in mesh.regions])


def test_the_command_gives_a_layer_the_colour_that_it_has_in_blender(example, root, tmp_path):
    coloring.choose(root, "LAYER")
    sm.write(sm.section(example), tmp_path / "a.svg")
    assert fills(tmp_path / "a.svg") == [hexed(color) for _, color in records.load(root, records.LEGEND)["entries"]]


def test_export_needs_no_section_and_draws_the_wells_that_are_seen(root, tmp_path):
    ops.add_well(name="<W&1>", at=(513000, 6781000, 100))
    ops.export_section(filepath=str(tmp_path / "a.svg"), line_exact="512000 6781000 518000 6781000")
    assert {"<W&1>", "Graben: section at Y = 6781000"} <= set(texts(tmp_path / "a.svg"))


def test_removing_leaves_the_scene_as_it_was(root):
    before = {obj.name for obj in bpy.data.objects}
    ops.section(shape="FENCE", hide_input=True)
    ops.remove_section()
    assert {obj.name for obj in bpy.data.objects} == before and surface("Top Shale").visible_get()


@pytest.mark.parametrize(
    ("make", "message"),
    [("object.camera_add", "is a camera"), ("mesh.primitive_cube_add", "not flat"), ("object.text_add", "is a text")],
)
def test_what_cannot_be_followed_is_named(root, make, message):
    module, name = make.split(".")
    getattr(getattr(bpy.ops, module), name)()
    followed = bpy.context.object
    select(root)
    before = scene_state()
    with pytest.raises(RuntimeError, match=message):
        ops.section(follow=followed.name)
    assert scene_state() == before


def test_the_allan_diagram_is_exported_as_python_draws_it(example, root, tmp_path):
    ops.juxtapose(fault="West fault", slip=200)
    ops.export_allan(filepath=str(tmp_path / "a.svg"), exaggeration=2)
    result = sm.juxtapose(example, "West fault", slip=200, exaggeration=2)
    sm.write(result, tmp_path / "b.svg")
    assert texts(tmp_path / "a.svg") == texts(tmp_path / "b.svg")
    legend = records.load(bpy.context.object, records.VIEW)["legend"]
    assert fills(tmp_path / "a.svg") == [hexed(color) for _, color in legend]


def test_new_cells_turn_a_view_that_sees_their_cut_edge_on(root):
    views = [area.spaces[0].region_3d for screen in bpy.data.screens for area in screen.areas if area.type == "VIEW_3D"]
    views[0].view_rotation = Vector((1, 0, 0.3)).to_track_quat("Z", "Y")
    views[1].view_rotation = facing = Vector((0.1, -1, 0.3)).to_track_quat("Z", "Y")
    ops.mesh_volume(sites=600)
    assert (views[0].view_rotation @ Vector((0, 0, 1))).y < -0.8
    assert views[1].view_rotation == facing


def test_a_slice_follows_an_update_of_its_cells(root, cells, tmp_path, capfd):
    ops.section()
    for obj in [own for own in root.children if records.SURFACE in own]:
        obj.location.z += 50
    ops.export_section(filepath=str(tmp_path / "a.svg"))
    assert "out of date" in capfd.readouterr().out
    select(cells)
    ops.update()
    bpy.context.view_layer.update()
    (cut,) = filter(section_links.is_section, bpy.data.objects)
    mesh = volumes.read_volume(section_links.cells_of(cut))
    assert mesh.points[:, 2].min() == pytest.approx(-2350)
    assert values(cut, "position")[:, 2].min() + records.load(cut, records.VIEW)["origin"][2] == pytest.approx(-2350)


def test_an_exported_section_leaves_out_hidden_layers(root, tmp_path, capfd):
    ops.section()
    layers.set_hidden(root, "Shale", True)
    ops.export_section(filepath=str(tmp_path / "a.svg"))
    assert "left blank: Shale" in capfd.readouterr().out and "Shale" not in texts(tmp_path / "a.svg")
    others = ("Cover", "Sandstone", "Basement")
    assert fills(tmp_path / "a.svg") == [hexed(layers.color_of(root, name)) for name in others]
    for name in others:
        layers.set_hidden(root, name, True)
    with pytest.raises(RuntimeError, match="is hidden"):
        ops.export_section(filepath=str(tmp_path / "a.svg"))


@pytest.mark.parametrize("by_key", [False, True])
def test_a_section_is_emptied_when_its_cells_are_deleted(cells, by_key):
    ops.section()
    cut = section()
    select(cells)
    bpy.ops.object.delete() if by_key else bpy.data.objects.remove(cells)
    assert not cut.evaluated_get(bpy.context.evaluated_depsgraph_get()).data.vertices
    assert "has been deleted" in records.load(cut, records.VIEW)["trouble"]


def test_a_section_loses_a_surface_that_is_deleted(root):
    ops.section()
    cut = section()
    select(surface("Top"))
    bpy.ops.object.delete()
    bpy.context.view_layer.update()
    assert not cut.data.polygons and "Top" not in dict(records.load(cut, records.LEGEND)["entries"])


@pytest.mark.parametrize("sliced", [False, True])
def test_a_figure_of_old_cells_says_so(root, cells, sliced, capfd):
    if sliced:
        ops.section(hide_input=True)
    ops.make_figure(pixels=200)
    assert "out of date" not in capfd.readouterr().out
    surface("Top Shale").location.z += 20
    ops.make_figure(pixels=200)
    assert f"{cells.name!r} is out of date" in capfd.readouterr().out


@pytest.mark.parametrize(("from_button", "mode"), [(True, "LAYER"), (False, "REGION")])
def test_cells_from_a_button_have_the_colours_of_the_layers_table(root, monkeypatch, from_button, mode):
    monkeypatch.setattr(LongAction, "from_button", from_button)
    ops.mesh_volume(sites=600)
    legend = records.load(volumes.at_hand(bpy.context), records.LEGEND)
    assert legend["mode"] == mode
    assert all(hexed(layers.color_of(root, name)) == hexed(color) for name, color in legend["entries"])


def test_a_section_beside_the_model_says_so(root, capfd):
    ops.section(level=9000)
    assert "Warning: The section passes beside" in capfd.readouterr().out
