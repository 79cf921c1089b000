"""Make Figure in real Blender, and the command: rock lies in the render where the axes say."""

import json

import bpy
import numpy as np
import pytest
from mathutils import Euler
from matplotlib.image import imread
from scene_helpers import add, head, scene_state

import stratamesh as sm
from stratamesh import cli
from stratamesh.formats.pictures import palette
from stratamesh.scene import figure, layers, members, placement, records, sight, surface_values, viewport, volumes

ops = bpy.ops.stratamesh


@pytest.fixture
def made(monkeypatch, tmp_path):
    """Makes a small figure, and gives its diagram and its render."""
    seen, write = [], figure.write_diagram
    monkeypatch.setattr(figure, "write_diagram", lambda path, *parts: seen.append(parts) or write(path, *parts))

    def make(**options):
        ops.make_figure(filepath=str(tmp_path / "a.png"), **{"pixels": 200} | options)
        return seen[-1]

    return make


def pixel_at(diagram, render, place):
    x, y = (diagram.projection(place)[:2] - diagram.window[0]) / np.ptp(diagram.window, axis=0)
    return render[int((1 - y) * render.shape[0]), int(x * render.shape[1])] / 255


def test_layers_lie_where_the_axes_say_and_blenders_own_render_shows_them(example, made, tmp_path):
    root = add(example)
    ops.color_by(by="LAYER")
    placement.set_exaggeration(root, 2.0)
    root.rotation_euler.z = np.radians(40)
    viewport.space_at_hand(bpy.context).region_3d.view_rotation = Euler(np.radians([70, 0, 60])).to_quaternion()
    diagram, render = made(edges="OFF")
    assert diagram.projection[:3] == (340, 20, 2) and diagram.box == pytest.approx(example.bounds, abs=0.01)
    legend = {key.name: np.array(key.color) for key in diagram.keys if key.mark == "area"}
    assert list(legend) == ["Cover", "Shale", "Sandstone", "Basement"]
    places = np.random.default_rng(0).uniform((512_100, 6_780_001, -2300), (517_900, 6_780_001, -100), (200, 3))
    names = example.regions.labels().names
    hues = np.array([own / np.linalg.norm(own) for own in legend.values()])
    found = [list(legend)[np.argmax(hues @ pixel_at(diagram, render, own)[:3])] for own in places]
    assert (
        np.mean([name == names[region].layer for name, region in zip(found, sm.locate(example, places), strict=True)])
        > 0.95
    )
    assert imread(tmp_path / "a.png").shape[1] > 200 and bpy.data.images["Figure"].packed_file
    scene = bpy.context.scene
    scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", 2, False
    scene.render.resolution_percentage, scene.render.filepath = 6, str(tmp_path / "own.png")
    bpy.ops.render.render(write_still=True)
    is_colored = np.ptp(imread(tmp_path / "own.png")[..., :3], axis=2) > 0.1
    assert is_colored.mean() > 0.25 and not is_colored[[0, -1]].any() and not is_colored[:, [0, -1]].any()


def test_a_value_has_the_colour_of_the_bar_within_a_large_face(made):
    bpy.ops.mesh.primitive_cube_add(size=100)
    ops.color_by(by="ELEVATION")
    diagram, render = made(view="SOUTH")
    heights = np.array([-40.0, -15.0, 0.0, 30.0])
    shown = np.array([pixel_at(diagram, render, (7, -50, z))[:3] for z in heights])
    wanted = diagram.bars[0].colors(heights)
    assert shown / shown.sum(axis=1, keepdims=True) == pytest.approx(
        wanted / wanted.sum(axis=1, keepdims=True), abs=0.02
    )


def test_it_shows_what_is_seen_and_leaves_only_a_camera_and_a_light(example, made):
    root = add(example)
    ops.mesh_volume(sites=300, hide_input=True)
    ops.color_by(by="LAYER")
    layers.set_hidden(root, "Cover", True)
    bpy.ops.mesh.primitive_cube_add()
    before = set(bpy.data.objects.keys()), set(bpy.data.meshes.keys())
    diagram, render = made(view="MAP")
    assert [key.name for key in diagram.keys] == ["Shale", "Sandstone", "Basement", "West fault", "East fault"]
    assert (
        pixel_at(diagram, render, (512_300, 6_780_300, 0))[3]
        == 0
        < pixel_at(diagram, render, (512_300, 6_783_000, 0))[3]
    )
    assert (set(bpy.data.objects.keys()) - {"Figure Camera", "Figure Light"}, set(bpy.data.meshes.keys())) == before
    assert (len(bpy.data.scenes), len(bpy.data.cameras), len(bpy.data.images)) == (1, 1, 2)


def test_faults_are_seen_through_the_walls(example, made):
    add(example)
    members.set_hidden(bpy.context, surface_values.of_kind(head(), "horizon", "unconformity"), True)
    diagram, render = made(view="MAP", see_through="ON")
    assert [key.name for key in diagram.keys] == ["West fault", "East fault"]
    assert pixel_at(diagram, render, (512_300, 6_782_000, 0))[3] < 0.5
    assert pixel_at(diagram, render, (514_200, 6_782_000, 0))[3] == 1


def test_a_section_brings_its_legend_and_its_handle_is_left_out(example):
    add(example)
    ops.mesh_volume(sites=300, hide_input=True)
    cells = bpy.context.active_object
    ops.section(shape="FENCE")
    members.set_hidden(bpy.context, [cells], True)
    ops.color_by(by="DEPTH")
    seen = sight.gather(bpy.context)
    assert [bar.label for bar in seen.bars] == ["Depth (m)"] and len(seen.parts) == 1
    assert seen.keys and {key.mark for key in seen.keys} == {"line"}


def test_wells_get_the_exaggeration_of_the_model_and_another_area_is_warned_of(example, tmp_path):
    root = add(example)
    (tmp_path / "w.csv").write_text("well,md,x,y,z\nA,0,514000,6781000,60\nA,900,514000,6781000,-840\n")
    ops.import_model(filepath=str(tmp_path / "w.csv"))
    placement.set_exaggeration(root, 5.0)
    seen = sight.gather(bpy.context)
    assert seen.frame.exaggeration == 5 and not seen.warnings
    assert dict(seen.names)["A"] == pytest.approx((514_000, 6_781_000, 60))
    assert next(part for part in seen.parts if len(part.lines)).color == palette.WELL
    add(example.replace(points=example.points + 1e6))
    assert "do not hold" in sight.gather(bpy.context).warnings[0]


def test_a_figure_that_cannot_be_made_changes_nothing(example, tmp_path):
    with pytest.raises(RuntimeError, match="Nothing is visible"):
        ops.make_figure()
    add(example)
    before = scene_state()
    with pytest.raises(RuntimeError, match="must end in"):
        ops.make_figure(filepath=str(tmp_path / "a.jpg"))
    assert scene_state() == before and not bpy.context.scene.camera


def test_a_block_of_one_layer_is_cut_down_to_its_faults(example, tmp_path):
    mesh = sm.mesh_volume(example, sites=300)
    sm.write(mesh.replace(regions=mesh.regions[:1], region=0 * mesh.region), tmp_path / "a.vtu")
    ops.import_model(filepath=str(tmp_path / "a.vtu"))
    cut = records.load(bpy.context.active_object, volumes.CUT)
    assert (cut["axis"], cut["flip"]) == ("Z", True) and cut["position"] < 0.3


def test_the_command(example, tmp_path, capsys):
    sm.write(sm.mesh_volume(example, sites=300, properties={"k $": {"Shale": 1e-18, "*": 1e-13}}), tmp_path / "a.vtu")
    start = ["picture", str(tmp_path / "a.vtu"), "-o", str(tmp_path / "a.svg"), "--json", "--pixels", "200"]
    assert cli.main([*start, "--color-by", "k $", "--range", "1e-20", "1e-12", "--exaggeration", "3"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert report["color_bars"] == [{"label": "k $", "low": 1e-20, "high": 1e-12, "logarithmic": True}]
    written = (tmp_path / "a.svg").read_text(encoding="utf-8")
    assert all(own in written for own in (">k $<", ">West fault<", "Vertical exaggeration 3", ">Easting (m)<"))
    for wrong in (["--hide", "Chalk"], ["--plunge", "nan"], ["--cut", "w", "0.5"]):
        assert cli.main([*start, *wrong]) == 2
        assert json.loads(capsys.readouterr().out)["error_type"] == "OptionError"


def test_a_fault_is_traced_on_the_walls_that_hide_it(example, made):
    add(example)
    ops.color_by(by="LAYER")
    diagram, render = made(view="SOUTH", pixels=600)
    assert diagram.keys[-1][::2] == ("Fault", "line")
    traces = sm.section(example, (512000, 6780000, 518000, 6780000)).traces
    west, *_ = next(own.lines for own in traces if own.name == "West fault")
    x, z = west[len(west) // 3]
    row = [pixel_at(diagram, render, (512000 + x + off, 6780000, z))[:3] for off in (-80, -10, 0, 10, 80)]
    redness = [red / green for red, green, _ in row]  # which a black outline would not change
    assert max(redness[1:-1]) > 1.5 * max(redness[0], redness[-1])


def test_a_well_that_the_cells_have_too_is_named_at_its_higher_head(example, made):
    root = add(example)
    ops.add_well(name="W", at=(513000, 6783000, 0))
    members.select_only(bpy.context, [root])
    ops.mesh_volume(sites=600, hide_input=True)
    ((_, stalk),) = records.load(volumes.at_hand(bpy.context), records.LEGEND)["wells"]
    ((name, place),) = made()[0].names
    assert name == "W" and place[2] == pytest.approx(stalk[2] + records.load(root, records.MODEL)["origin"][2])
