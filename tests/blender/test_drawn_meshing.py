"""What is drawn beside a model reaches its cells, and results say when they are out of date."""

from pathlib import Path

import bpy
import numpy as np
import pytest
from scene_helpers import add, editing, head, ops, scene_state, select, selected_model, surface

import stratamesh as sm
from stratamesh.meshing.domain import Box
from stratamesh.model.embedded import well_paths
from stratamesh.model.model import Model, Surface
from stratamesh.model.survey import PointSet, Survey
from stratamesh.operators.base import LongAction
from stratamesh.operators.sidebar import model_settings
from stratamesh.operators.update import notice, reason
from stratamesh.scene import freshness, members, records, volumes
from stratamesh.scene.changes import Inspector
from stratamesh.scene.surveys import add_survey

CORNER = np.array([500_000.0, 6_000_000.0, -1000.0])
SIZE = 250


def level(name, z, age):
    points = np.array([(0, 0, z), (1000, 0, z), (1000, 1000, z), (0, 1000, z)]) + CORNER
    return Surface(name, "horizon", age=age), points, [[0, 1, 2], [0, 2, 3]]


def raw_layers():
    return Model.from_surfaces([level("Upper", 700, 1), level("Lower", 300, 2)], name="layers", unit="m")


@pytest.fixture(scope="module")
def block():
    """A cubic kilometre in three layers, far from the origin."""
    return sm.seal(raw_layers(), box=np.c_[CORNER, CORNER + 1000].ravel())


def added(role, at, size=0, **fields):
    getattr(ops, f"add_{role}")(at=CORNER + at)
    for name, value in {"size": size, **fields}.items():
        setattr(bpy.context.object.stratamesh_feature, name, value)
    return bpy.context.object


def cells():
    return volumes.read_volume(volumes.at_hand(bpy.context))


def volume_of(mesh, layer):
    return sum(own for region, own in zip(mesh.regions, mesh.region_volumes, strict=True) if region.layer == layer)


def centre_of(mesh, layer):
    inside = np.array([region.layer == layer for region in mesh.regions])[mesh.region]
    return np.average(mesh.centres[inside], axis=0, weights=mesh.volumes[inside]) - CORNER


def why(holder):
    bpy.context.view_layer.update()
    return Inspector(bpy.context).why_stale(holder)


def drawn_curve(root, points, *, closed=False, bevel=0.0):
    """A curve of the user's own, at these places of the block as the screen shows it."""
    curve = bpy.data.curves.new("Drawn", "CURVE")
    curve.dimensions, curve.bevel_depth = "3D", bevel
    spline = curve.splines.new("POLY")
    spline.points.add(len(points) - 1)
    spline.use_cyclic_u = closed
    for point, place in zip(spline.points, on_screen(root, points), strict=True):
        point.co = (*place, 1)
    bpy.context.scene.collection.objects.link(obj := bpy.data.objects.new("Drawn", curve))
    return obj


def on_screen(root, points):
    return (CORNER + points - records.load(root, records.MODEL)["origin"]) * (1, 1, root.stratamesh.exaggeration)


@pytest.mark.sweep
def test_a_tunnel_and_a_well_reach_the_cells_of_the_example_with_no_typing():
    ops.load_example(raw=True)
    ops.add_tunnel()
    tunnel = bpy.context.object.stratamesh_feature
    ops.add_well()
    ops.mesh_everything()
    mesh = cells()
    octagon = 2 * np.sqrt(2) * tunnel.radius**2
    assert volume_of(mesh, "Tunnel") == pytest.approx(octagon * tunnel.length, rel=0.03)
    assert list(mesh.wells) == ["Well"] and not why(volumes.at_hand(bpy.context))


def test_plain_meshes_have_features_too_and_mesh_everything_is_updated_as_a_whole():
    planes = []
    for z in (-300, -700):
        bpy.ops.mesh.primitive_plane_add(size=1000, location=(5000, 0, z))
        planes.append(bpy.context.object)
    select(*planes)
    for role in ("tunnel", "well"):
        getattr(ops, f"add_{role}")(size=200)
    select(*planes)
    ops.mesh_everything()
    held, before = volumes.at_hand(bpy.context), centre_of(cells(), "Tunnel")
    head().stratamesh.exaggeration = 2
    assert list(cells().wells) == ["Well"] and not why(held)
    select(tunnel := bpy.data.objects["Tunnel"])
    tunnel.location.y += 100
    ops.update()
    select(held)
    np.testing.assert_allclose(centre_of(cells(), "Tunnel") - before, (0, 100, 0), atol=1)
    assert not why(held)


def test_a_model_is_built_from_picks_within_a_domain_box_and_follows_it():
    from stratamesh.scene.surveys import add_survey

    spread = np.random.default_rng(0).random((30, 3)) * (1000, 1000, 10) + CORNER
    add_survey(bpy.context, sm.Survey((sm.PointSet("a", spread + (0, 0, 300)), sm.PointSet("b", spread))))
    ops.add_domain()
    fields = bpy.context.object.stratamesh_feature
    fields.width = 600
    ops.build(size=200)
    assert np.ptp(selected_model().bounds[:, 0]) == pytest.approx(600, abs=1e-3) and not why(head())
    fields.width = 400
    ops.update()
    assert np.ptp(selected_model().bounds[:, 0]) == pytest.approx(400, abs=1e-3) and not why(head())


def test_filling_takes_every_role_and_leaves_the_model_as_it_is(block):
    root = add(block)
    root.stratamesh.exaggeration = 3
    added("body", (250, 250, 500), length=300, width=300, height=200)
    added("fault", (800, 500, 500), length=500, width=600)
    added("well", (500, 800, 1010), length=800)
    added("refinement", (250, 750, 150), size=50, length=200, width=200, height=200)
    ops.add_domain()
    bpy.context.object.stratamesh_feature.length = bpy.context.object.stratamesh_feature.width = 900
    ops.mesh_volume(size=SIZE)
    mesh = cells()
    assert mesh.volumes.sum() == pytest.approx(900 * 900 * 1000, rel=1e-6)
    np.testing.assert_allclose(centre_of(mesh, "Body"), (250, 250, 500), atol=3)
    np.testing.assert_allclose(mesh.points[mesh.wells["Well"]][:, :2] - CORNER[:2] - (500, 800), 0, atol=1e-3)
    assert "Fault" in [own.name for own in mesh.surfaces if own.kind == "fault"]
    zone, mirror = ((np.abs(mesh.centres - CORNER - at) < 100).all(axis=1) for at in ((250, 750, 150), (750, 150, 850)))
    assert zone.sum() > 5 * mirror.sum()
    assert selected_model().names == block.names and members.roots(bpy.context) == [root]


def test_update_repeats_the_whole_chain_in_place():
    raw = add(raw_layers())
    ops.add_domain()
    domain = bpy.context.object
    domain.stratamesh_feature.height, domain.stratamesh_feature.z = 1000, -500
    tunnel = added("tunnel", (500, 500, 500), length=600, radius=80)
    ops.seal()
    sealed = head()
    assert "box_west" in selected_model().names
    ops.remesh(size=150)
    fine = head()
    well = added("well", (200, 200, 990), length=800)
    ops.mesh_volume(size=SIZE)
    held = volumes.at_hand(bpy.context)
    assert not why(held)

    well.stratamesh_feature.size = 100
    assert (why(sealed), why(held)) == ("", "'Well' has changed")
    tunnel.location.y += 200
    assert why(sealed) == why(fine) == why(held) == "'Tunnel' has changed"
    raw.name, names = "renamed", sorted(bpy.data.objects.keys())
    select(tunnel)
    reason(bpy.context), freshness.inspect()
    assert reason(bpy.context) == "'Tunnel' has changed"
    ops.update()
    assert len(bpy.data.objects) == len(names) and not why(held) and head() == raw
    ops.show_cells()
    np.testing.assert_allclose(centre_of(cells(), "Tunnel"), (500, 700, 500), atol=3)

    bpy.data.objects.remove(tunnel)
    assert why(held) == "'Tunnel' is gone"
    ops.update()
    assert not volume_of(cells(), "Tunnel") and cells().volumes.sum() == pytest.approx(1e9, rel=1e-3)
    ops.show_source()
    assert head() == fine and "Tunnel" not in selected_model().names and not held.visible_get()


def test_export_after_a_drag_warns_and_update_follows_the_drag_in_a_reopened_file(block, tmp_path, capfd):
    add(block)
    ops.mesh_volume(size=SIZE)
    before = cells().region_volumes
    ops.export_cells(filepath=str(tmp_path / "a.vtu"))
    assert "out of date" not in capfd.readouterr().out
    ops.move(surface="Upper", at=CORNER + (1000, 1000, 700), by=(0, 0, 100), radius=900, in_place=True)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    ops.export_cells(filepath=str(tmp_path / "a.vtu"))
    assert "Warning: 'layers cells' is out of date: 'layers' has changed" in capfd.readouterr().out
    ops.update()
    assert not np.allclose(cells().region_volumes, before, rtol=0.01)
    np.testing.assert_allclose(sorted(cells().region_volumes), sorted(selected_model().regions.volumes), rtol=0.02)
    ops.export_cells(filepath=str(tmp_path / "a.vtu"))
    assert "out of date" not in capfd.readouterr().out


def test_what_changes_nothing_marks_nothing(block):
    root = add(block)
    added("well", (500, 500, 990), length=700)
    ops.mesh_volume(size=SIZE)
    held = volumes.at_hand(bpy.context)
    root.stratamesh.exaggeration, root.location.x, root.name = 5, 300, "other"
    select(root)
    ops.check(), ops.quality(), ops.toggle_walls()
    with editing(surface("Upper")):
        pass
    assert not why(held)
    state = scene_state()
    ops.update()
    assert scene_state() == state


def test_update_repeats_a_drag_but_never_loses_an_edit_by_hand_unasked(block):
    add(block)
    body = added("body", (500, 500, 150), length=300, width=300, height=150)
    ops.seal()
    sealed = head()
    ops.move(surface="Upper", at=CORNER + (1000, 1000, 700), by=(0, 0, 100), radius=500, in_place=True)
    body.location.x += 100
    ops.update()
    upper = selected_model().part(selected_model().index("Upper"))[0]
    assert upper[:, 2].max() == pytest.approx(CORNER[2] + 800, abs=1) and not why(sealed)

    surface("Body").location.z += 10
    body.location.x += 100
    state = scene_state()
    with pytest.raises(RuntimeError, match="edited by hand"):
        ops.update()
    assert scene_state() == state
    ops.update(discard_edits=True)
    assert not why(sealed) and surface("Body").location.z == 0


def test_update_gives_the_cells_their_properties_again(block):
    add(block)
    well = added("well", (500, 500, 990), length=700)
    ops.mesh_volume(size=SIZE)
    ops.set_properties(cell_properties='{"height": "z"}')
    well.location.x += 100
    ops.update()
    np.testing.assert_allclose(cells().properties["height"], cells().centres[:, 2])
    assert cells().report["step"] == "mesh_volume"
    assert cells().points[cells().wells["Well"][0], 0] == pytest.approx(CORNER[0] + 600, abs=1e-3)


@pytest.mark.parametrize("path", sorted((Path(__file__).parent / "stored").glob("*.blend")), ids=lambda path: path.name)
def test_nothing_in_a_stored_file_is_marked_as_out_of_date(path):
    bpy.ops.wm.open_mainfile(filepath=str(path))
    held = [obj for obj in bpy.data.objects if volumes.CELLS in obj]
    assert held and not any(map(why, [*held, *members.roots(bpy.context)]))


def test_a_picture_is_marked_too(block):
    add(block)
    ops.voronoi_cells(sites=200)
    notice(bpy.context), freshness.inspect()
    assert not notice(bpy.context)
    surface("Upper").location.z += 10
    bpy.context.view_layer.update()
    notice(bpy.context), freshness.inspect()
    assert notice(bpy.context) == "'layers Voronoi cells' is out of date: 'layers' has changed. Make it again"


def test_a_failed_update_changes_nothing(block):
    add(block)
    well = added("well", (500, 500, 990), length=700)
    ops.mesh_volume(size=SIZE)
    well.location.x += 5000
    before = cells()
    with pytest.raises(RuntimeError, match="Well 'Well' does not enter the model"):
        ops.update()
    assert cells() is before and why(volumes.at_hand(bpy.context))


def test_cells_that_were_saved_with_only_a_history_are_marked_and_updated():
    add(raw_layers())
    ops.mesh_everything()
    held = volumes.at_hand(bpy.context)
    del held[records.MAKING]
    assert not why(held)
    ops.move(surface="Upper", at=CORNER + (1000, 1000, 700), by=(0, 0, -100), radius=900, in_place=True)
    assert why(held)
    ops.update()
    np.testing.assert_allclose(sorted(cells().region_volumes), sorted(selected_model().regions.volumes), rtol=0.02)


@pytest.mark.parametrize("sort", ["curve", "bevelled", "edges", "cylinder"])
def test_a_picked_well_counts_where_it_appears_and_is_watched(block, sort):
    root = add(block)
    root.stratamesh.exaggeration = 3
    path = np.array([(300, 400, 900), (300, 400, 100)])
    if sort == "cylinder":
        bpy.ops.mesh.primitive_cylinder_add(radius=20, depth=3 * 800, location=on_screen(root, path).mean(axis=0))
        well = bpy.context.object
    elif sort == "edges":
        mesh = bpy.data.meshes.new("edges")
        mesh.from_pydata(on_screen(root, np.r_[path, [path.mean(axis=0)]]).tolist(), [(0, 2), (2, 1)], [])
        bpy.context.scene.collection.objects.link(well := bpy.data.objects.new("edges", mesh))
    else:
        well = drawn_curve(root, path, bevel=20 * (sort == "bevelled"))
    select(root)
    ops.mesh_volume(size=SIZE, wells=well.name)
    found = cells().points[cells().wells[well.name]] - CORNER
    np.testing.assert_allclose(found[[0, -1]], path, atol=1e-3)
    assert (np.diff(found[:, 2]) < 0).all()
    well.location.x += 100
    ops.update()
    np.testing.assert_allclose(cells().points[cells().wells[well.name][0]] - CORNER, (400, 400, 900), atol=1e-3)


def test_an_empty_is_a_receiver_a_place_to_refine_at_and_a_box_to_refine_in(block):
    root = add(block)
    root.stratamesh.exaggeration = 2
    bpy.ops.object.empty_add(type="CUBE", radius=100, location=on_screen(root, np.array([310, 420, 530])))
    name = bpy.context.object.name
    select(root)
    ops.mesh_volume(size=SIZE, receivers=name, refine_at=name, point_size=100, refine_in=name, inside_size="50")
    np.testing.assert_allclose(cells().points[cells().receivers[name]] - CORNER, (310, 420, 530), atol=1e-3)


def test_seal_takes_selected_curves_by_their_shape_and_gives_them_that_role():
    root = add(raw_layers())
    tube = drawn_curve(root, np.array([(300, 300, 500), (600, 300, 500)]), bevel=50)
    outline = drawn_curve(root, np.array([(100, 100, 0), (900, 100, 0), (500, 900, 0)]), closed=True)
    path = drawn_curve(root, np.array([(500, 500, 720), (500, 500, 280)]))
    select(root, tube, outline, path)
    ops.seal()
    model = selected_model()
    assert model.regions.volumes.sum() == pytest.approx(800 * 800 / 2 * np.ptp(model.bounds[:, 2]))
    assert model.regions.volumes[list(model.regions.layer).index(tube.name)] == pytest.approx(
        np.pi * 2500 * 300, rel=0.06
    )
    assert [*map(members.role_of, (tube, outline, path))] == ["tunnel", "domain", "well"] and not why(head())
    ops.mesh_volume(size=SIZE)
    assert list(cells().wells) == [path.name]


@pytest.mark.parametrize("azimuth", [0, 30, 100])
def test_a_turned_domain_box_is_sealed_as_it_is_seen(azimuth):
    add(raw_layers()).stratamesh.exaggeration = 2
    ops.add_domain()
    fields = bpy.context.object.stratamesh_feature
    fields.width, fields.length, fields.height, fields.azimuth = 300, 600, 800, azimuth
    ops.seal()
    wanted = Box(tuple((CORNER + 500 + np.outer([-0.5, 0.5], (300, 600, 800))).T.ravel()), -azimuth).corners()
    model = selected_model()
    assert np.linalg.norm(wanted[:, None] - model.points, axis=2).min(axis=1).max() < 1e-3
    assert "box_top" in model.names


def test_painted_sizes_survive_other_sizes(block):
    add(sm.remesh(block, size=120))
    ground = surface("box_top")
    ground.vertex_groups.new(name="fine").add(range(len(ground.data.vertices)), 1.0, "REPLACE")
    ops.remesh(size=SIZE, density="fine", contrast=3)
    ops.mesh_volume(sites=150)
    z = cells().points[:, 2] - CORNER[2]
    assert (z > 999).sum() > 4 * (z < 1).sum()


def test_a_recipe_repeats_cells_that_were_made_with_features(block, tmp_path):
    add(block)
    added("tunnel", (500, 500, 500), size=80, length=600, radius=80)
    added("well", (200, 200, 990), length=800)
    added("refinement", (750, 750, 150), size=100)
    ops.mesh_volume(size=SIZE)
    ops.save_recipe(filepath=str(tmp_path / "r.toml"))
    sm.run_recipe(tmp_path / "r.toml")
    again = sm.read(tmp_path / "r-result.vtu")
    assert len(again) == len(cells()) and volume_of(again, "Tunnel") == pytest.approx(volume_of(cells(), "Tunnel"))


def test_each_well_has_its_own_cell_size(block):
    add(block)
    for x, size in ((200, 30), (500, 100), (800, 0)):
        added("well", (x, 500, 1010), size, length=900).name = f"at {x}"
    ops.mesh_volume(size=SIZE)
    steps = {name: np.median(np.abs(np.diff(path[:, 2]))) for name, path in well_paths(cells()).items()}
    assert steps["at 200"] < 40 and 60 < steps["at 500"] < 130 < steps["at 800"]
    ops.mesh_volume(size=SIZE, cells="layered", well_sizes='{"at 800": 15}')
    away = np.linalg.norm(cells().centres[:, None, :2] - CORNER[:2] - [(200, 500), (500, 500), (800, 500)], axis=2)
    middle, coarse, fine = (away < 60).sum(axis=0)
    assert coarse < middle < fine
    with pytest.raises(RuntimeError, match="well_size names 'none'"):
        ops.mesh_volume(size=SIZE, well_sizes="none=10")


def test_a_recipe_says_what_its_copy_of_a_survey_lacks(tmp_path, capfd):
    picks = PointSet("Top", CORNER + np.random.default_rng(0).random((9, 3)), age=3)
    add_survey(bpy.context, Survey(name="picks", point_sets=(picks,)))
    ops.save_recipe(filepath=str(tmp_path / "recipe.toml"))
    assert "holds no ages, so it lacks those of 'Top'" in capfd.readouterr().out


@pytest.mark.parametrize("plain", [False, True])
def test_mesh_everything_takes_the_settings_of_the_cells_and_says_which_it_leaves(plain, monkeypatch, capfd, tmp_path):
    monkeypatch.setattr(LongAction, "from_button", True)
    if plain:
        for z in (300.1, 700.1):
            bpy.ops.mesh.primitive_plane_add(size=1000, location=(20_000.3, 500, z))
        heads = list(bpy.data.objects)
    else:
        heads = [add(raw_layers())]
    middle = np.mean([obj.matrix_world.translation for obj in heads], axis=0) if plain else (0, 0, 0)
    bpy.ops.object.empty_add(location=np.add(middle, (10.1, 20.2, 30.3)))
    gauge = bpy.context.object
    select(*heads)
    settings = model_settings(bpy.context, "volume")
    settings.cells, settings.target, settings.size = "tet", "size", SIZE
    settings.receivers, settings.cell_properties = gauge.name, '{"k": 1e-13}'
    if plain:
        settings.density = "painted"
        model_settings(bpy.context, "seal").automatic_gap = False
    ops.mesh_everything()
    said, holder = capfd.readouterr().out, volumes.at_hand(bpy.context)
    assert ("Weights were not used" in said, "under Seal were not used" in said) == (plain, plain)
    assert len(cells().tetrahedra) == len(cells()) < 5000 and set(cells().properties["k"]) == {1e-13}
    assert list(cells().receivers) == [gauge.name] and not why(holder)
    gauge.location.x += 100
    assert why(holder) == f"{gauge.name!r} has changed"
    before = cells().points[cells().receivers[gauge.name]]
    ops.update()
    np.testing.assert_allclose(cells().points[cells().receivers[gauge.name]] - before, (100, 0, 0), atol=0.01)
    ops.save_recipe(filepath=str(tmp_path / "recipe.toml"))
    assert "receivers" in (tmp_path / "recipe.toml").read_text()
