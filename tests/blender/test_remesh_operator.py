"""Remesh and Voronoi Cells as operators, and the demo that chains them."""

import json
from dataclasses import replace

import bpy
import numpy as np
import pytest
from scene_helpers import add, assert_same, head, ops, record, scene_state, select, selected_model, surface, values

import stratamesh as sm
from stratamesh.cli import main
from stratamesh.model.distance import deviation
from stratamesh.operators.remesh import STRATAMESH_OT_remesh
from stratamesh.scene import attributes, members, records


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"sites": 700, "seed": 3},
        {"size": 333.3, "density": "faults", "contrast": 2.1, "crease_angle": 50.1},
        {"tolerance": 20.1},
        {"sites": 700, "simplify": 0.1},
    ],
)
def test_operator_function_and_command_agree(example, options, tmp_path):
    source = tmp_path / "source.ml"
    sm.write(example, source)
    wanted = sm.remesh(sm.read(source), **options)
    sm.write(wanted, tmp_path / "function.ml")
    flags = [word for name, value in options.items() for word in (f"--{name.replace('_', '-')}", str(value))]
    assert main(["remesh", str(source), *flags, "-o", str(tmp_path / "command.ml")]) == 0
    ops.import_model(filepath=str(source))
    head().stratamesh.exaggeration = 2.5
    assert ops.remesh(**options) == {"FINISHED"}
    ops.export_model(filepath=str(tmp_path / "operator.ml"))
    assert_same(selected_model(), wanted)
    assert len({(tmp_path / f"{way}.ml").read_bytes() for way in ("function", "command", "operator")}) == 1


def test_a_real_model_with_properties_agrees_too(data):
    path = data / "sealed" / "modelA4.ml"
    ops.import_model(filepath=str(path))
    ops.remesh(sites=3000)
    assert_same(selected_model(), sm.remesh(sm.read(path), sites=3000))


def test_results_are_new_objects_that_chain(example):
    source = add(example)
    source.stratamesh.exaggeration = 2.0
    ops.remesh(sites=1500, seed=2)
    first = sm.remesh(example, sites=1500, seed=2)
    assert head() != source
    assert head().matrix_world == source.matrix_world
    measured = record(records.QUALITY)
    assert measured["before"]["q_mean"] == pytest.approx(sm.quality(example).quality.mean())
    assert measured["now"]["histogram"] == np.histogram(sm.quality(first).quality, 10, (0, 1 + 1e-12))[0].tolist()
    used = np.unique(first.triangles[first.rows(first.index("Top"))])
    np.testing.assert_allclose(values(surface("Top"), "deviation"), deviation(first, example)[used], rtol=1e-6)
    ops.quality(color_by="DEVIATION")
    ops.remesh(size=400, hide_input=True)  # neither `sites` nor `seed` is remembered
    assert_same(selected_model(), sm.remesh(first, size=400))
    assert sorted(selected_model().regions.names) == sorted(example.regions.names)
    assert not bpy.data.objects["Top.001"].visible_get()
    select(source)
    assert_same(selected_model(), example)


@pytest.mark.parametrize("shape", ["cube", "monkey", "grid"])
def test_a_plain_mesh_remeshes_where_it_is(shape):
    getattr(bpy.ops.mesh, f"primitive_{shape}_add")()
    obj = bpy.context.object
    obj.location = (40, 0, 3)
    if shape == "grid":  # a terrain
        for vertex in obj.data.vertices:
            vertex.co.z = 0.2 * np.sin(3 * vertex.co.x) * vertex.co.y
    source = selected_model()
    ops.remesh(sites=2000)
    result = selected_model()
    assert_same(result, sm.remesh(source, sites=2000))
    assert sm.quality(result).quality.mean() > 0.8
    (shown,) = members.surfaces_of(head())
    assert list(shown.matrix_world @ shown.data.vertices[0].co) == pytest.approx(result.points[0], abs=1e-4)


@pytest.mark.parametrize("held_in", ["vertex group", "attribute"])
def test_weights_make_triangles_finer(held_in):
    bpy.ops.mesh.primitive_grid_add()
    obj = bpy.context.object
    east = [vertex.index for vertex in obj.data.vertices if vertex.co.x > -0.01]
    if held_in == "vertex group":
        obj.vertex_groups.new(name="fine").add(east, 1.0, "REPLACE")
    else:
        attributes.put(obj.data, "fine", "POINT", "FLOAT", np.isin(np.arange(len(obj.data.vertices)), east))
    ops.remesh(sites=800, density="fine")
    model = selected_model()
    x = model.points[model.triangles, 0].mean(axis=1)
    assert model.areas[x < -0.5].mean() > 4 * model.areas[x > 0.5].mean()


def test_weights_are_found_under_the_name_that_blender_shows(example):
    weights = {"quality": sm.Property(example.points[example.triangles[example.rows(0)], :1])}
    model = example.replace(surfaces=(replace(example.surfaces[0], properties=weights), *example.surfaces[1:]))
    add(model)
    ops.remesh(sites=700, density="property_quality")
    assert_same(selected_model(), sm.remesh(model, sites=700, density="quality"))


def leak():
    bpy.data.objects.remove(surface("East"))


def not_a_number():
    surface("Top").data.vertices[5].co.x = np.nan


def empty():
    surface("Top").data.clear_geometry()


@pytest.mark.parametrize(
    ("damage", "options", "cause"),
    [
        (leak, {}, "free border"),
        (not_a_number, {}, "Point 5 of 'Top'.*NaN"),
        (empty, {}, "'Top' is empty"),
        (None, {"sites": 2_000_000_000}, "sites"),
        (None, {"sites": 0}, "sites"),
        (None, {"sites": -5}, "sites"),
        (None, {"size": 1e-9}, "size|sites"),
        (None, {"size": float("nan")}, "size"),
        (None, {"sites": 500, "size": 100}, "sites"),
        (None, {"density": "porosity"}, "porosity"),
    ],
)
def test_bad_input_is_a_clear_error_and_changes_nothing(example, damage, options, cause):
    add(example)
    if damage:
        damage()
    before = scene_state()
    with pytest.raises(RuntimeError, match=cause) as raised:
        ops.remesh(**options, hide_input=True)
    assert "Traceback" not in str(raised.value)
    assert scene_state() == before


def test_the_sidebars_settings_are_the_operators_options():
    settings = bpy.context.scene.stratamesh_remesh
    assert settings.as_options() == {}
    bpy.ops.mesh.primitive_cube_add(size=100)
    settings.target, settings.finer = "size", "faults"
    assert (settings.as_options()["size"], settings.as_options()["density"]) == (3.0, "faults")
    assert set(settings.as_options()) <= set(STRATAMESH_OT_remesh.verb.by_name)


def test_merges_are_listed_and_can_be_shown(example):
    add(example)
    ops.remesh(sites=1500, simplify=150)
    merges = record(records.REPORT)["report"]["merges"]
    ops.show_merge(index=len(merges) - 1)
    shown = np.array(merges[-1]["place"]) - record(records.MODEL)["origin"]
    assert list(bpy.context.scene.cursor.location) == pytest.approx(shown, abs=0.01)


def test_voronoi_cells_are_a_coloured_mesh_and_no_surface(example):
    add(example)
    ops.voronoi_cells(sites=400)
    cells, (obj,) = sm.voronoi_cells(example, sites=400), bpy.context.selected_objects
    np.testing.assert_array_equal(values(obj, "site"), cells.site)
    assert sum(polygon.area for polygon in obj.data.polygons) == pytest.approx(example.areas.sum(), rel=1e-4)
    colors = attributes.get(obj.data, attributes.COLOR)[cells.starts[:-1]]
    assert len(np.unique(np.column_stack([cells.site, colors]), axis=0)) == len(np.unique(cells.site))
    assert len(np.unique(colors, axis=0)) > 300
    assert_same(selected_model(), example)


def test_the_demo_writes_a_valid_model_a_blend_and_a_picture(tmp_path, capsys):
    assert main(["demo", "-o", str(tmp_path / "new folder"), "--json"]) == 0
    report, folder = json.loads(capsys.readouterr().out), tmp_path / "new folder"
    result = sm.read(folder / "remeshed.ml")
    assert sm.check(result).ok
    assert not sm.check(sm.read(folder / "raw.ts")).ok and len(result.regions) == 12
    cells = sm.read(folder / "cells.vtu")
    assert sm.check(cells).ok and len(cells.wedges) and len(cells.pyramids)
    written = (folder / "cells.msh").read_bytes()
    assert main(["run", str(folder / "recipe.toml")]) == 0 and (folder / "cells.msh").read_bytes() == written
    assert report["after"]["q_mean"] == pytest.approx(sm.quality(result).quality.mean())
    assert report["before"]["q_mean"] < 0.6 < 0.85 < report["after"]["q_mean"]
    bpy.ops.wm.open_mainfile(filepath=str(folder / "demo.blend"))
    assert [root.name for root in members.roots(bpy.context)] == ["Graben", "Graben remeshed", "Graben sealed"]
    assert sorted(selected_model().points.tolist()) == sorted(result.points.tolist())
    image = bpy.data.images.load(str(folder / "demo.png"))
    pixels = np.array(image.pixels[:]).reshape(2, image.size[1] // 2, 2, image.size[0] // 2, 4)[..., :3]
    assert ((np.ptp(pixels, axis=-1) > 0.1).mean(axis=(1, 3)) > 0.1).all()  # a coloured model in each quarter
