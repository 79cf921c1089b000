"""The editing operators give what the functions give, and a model that was edited by hand is resealed."""

import bpy
import numpy as np
import pytest
from raw_shapes import join, level
from scene_helpers import add, assert_same, editing, head, ops, record, scene_state, select, selected_model, surface

import stratamesh as sm
from stratamesh.operators.surfaces import is_stale
from stratamesh.scene import freshness, members, records
from stratamesh.scene.frames import to_scene
from stratamesh.scene.placement import placement_of

SHALE = "Top Shale"


def spot_on(model, name=SHALE, near=(513_000.0, 6_782_000.0)):
    points = model.part(model.index(name))[0]
    return points[np.linalg.norm(points[:, :2] - near, axis=1).argmin()]


def assert_same_shape(found, wanted):
    np.testing.assert_array_equal(found.points[found.triangles], wanted.points[wanted.triangles])
    assert found.regions.names == wanted.regions.names


@pytest.mark.parametrize("in_place", [False, True])
def test_move_is_the_function(example, in_place):
    root, at = add(example), spot_on(example)
    ops.move(surface=SHALE, at_exact=repr(at.tolist()), by=(0, 0, 40.1), radius=700, in_place=in_place)
    assert_same_shape(selected_model(), sm.move(example, SHALE, at, (0, 0, 40.1), 700))
    assert (head() == root) == in_place and len(members.roots(bpy.context)) == 2 - in_place
    assert not is_stale(bpy.context) and "quality" in surface(SHALE).data.attributes
    if not in_place:
        select(root)
        assert_same(selected_model(), example)


def test_move_takes_the_cursor_and_the_active_surface(example):
    add(example).stratamesh.exaggeration = 2
    at = spot_on(example)
    bpy.context.scene.cursor.location = to_scene(placement_of(head()), at)
    select(surface(SHALE))
    assert ops.move(by=(0, 0, -30)) == {"FINISHED"}
    report = record(records.REPORT)["report"]
    assert report["surface"] == SHALE and report["at"] == pytest.approx(at, abs=0.01) and report["arrived"]


def test_an_edit_in_place_spares_objects_with_the_user_s_work_on_them(example):
    root = add(example)
    surface("West").vertex_groups.new(name="mine")
    ops.move(surface=SHALE, at=spot_on(example), by=(0, 0, 20), in_place=True)
    assert head() != root
    select(root)
    assert_same(selected_model(), example)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ops.move(surface="Top Chalk", by=(0, 0, 5)), "Top Chalk"),
        (lambda: ops.move(surface=SHALE, at=(0, 0, 0), by=(0, 0, 5)), "too far"),
        (lambda: ops.move(surface=SHALE), "By is zero"),
        (lambda: ops.move(surface=SHALE, at_exact="1, 2", by=(0, 0, 5)), "at_exact"),
        (lambda: ops.fit_to_points(), "Choose the object with the markers"),
        (lambda: ops.add_surface(new="Nothing"), "no object 'Nothing'"),
        (lambda: ops.remove_surface(surface="West"), "boundary"),
        (lambda: ops.perturb(amplitudes="Top Shale=much"), "NAME=LENGTH"),
        (lambda: ops.perturbed_volumes(filepath="volumes.vtu"), "csv"),
    ],
)
def test_bad_input_is_named_and_changes_nothing(example, call, message):
    add(example)
    before = scene_state()
    with pytest.raises(RuntimeError, match=message):
        call()
    assert scene_state() == before


def test_markers_from_a_file_move_their_horizon_and_the_recipe_replays(example, tmp_path):
    sm.write(example, tmp_path / "model.ml")
    marker = spot_on(example) + (30, 20, -40)
    (tmp_path / "tops.csv").write_text("surface,x,y,elevation\n" + ",".join(map(str, [SHALE, *marker])) + "\n")
    ops.import_model(filepath=str(tmp_path / "tops.csv"))
    markers = head().name
    ops.import_model(filepath=str(tmp_path / "model.ml"))
    ops.fit_to_points(points=markers, radius=800, in_place=True)
    (misfit,) = record(records.REPORT)["report"]["misfits"]
    assert misfit["before"] > 30 and misfit["after"] < 0.5
    ops.move(surface="Top Basement", at=spot_on(example, "Top Basement"), by=(0, 0, 25), in_place=True)
    ops.remove_surface(surface="Top Sandstone")
    ops.save_recipe(filepath=str(tmp_path / "a.toml"))
    recipe = (tmp_path / "a.toml").read_text()
    assert recipe.count("[[step]]") == 5 and str(tmp_path) not in recipe
    ops.export_model(filepath=str(tmp_path / "wanted.ml"))
    assert_same_shape(sm.read(*sm.run_recipe(tmp_path / "a.toml")["written"]), sm.read(tmp_path / "wanted.ml"))


def test_perturb_and_its_table(example, tmp_path):
    root = add(example)
    ops.perturbed_volumes(filepath=str(tmp_path / "volumes.csv"), count=2, seed=4, amplitudes=f"{SHALE}=15")
    assert head() == root and len(record(records.REPORT)["realisations"]["statistics"]) == 12
    ops.perturb(seed=5, amplitudes=f"{SHALE}=15")
    assert head() != root
    assert_same_shape(found := selected_model(), sm.perturb(example, 5, amplitude={SHALE: 15}))
    last = (tmp_path / "volumes.csv").read_text().splitlines()[2].split(",")
    assert np.array(last[1:13], float) == pytest.approx(found.regions.volumes)


def test_a_plain_mesh_is_added_and_removed_again(example):
    root = add(example)
    bpy.ops.mesh.primitive_grid_add(size=9000, location=to_scene(placement_of(root), (515_000, 6_782_000, -2250)))
    select(root, bpy.context.object)
    ops.add_surface(name="Top Granite", kind="horizon")
    added = selected_model()
    assert sm.check(added).ok and len(added.regions) == 15 and set(example.regions.names) < set(added.regions.names)
    select(surface("Top Granite"))
    ops.remove_surface()
    assert selected_model().regions.names == example.regions.names


def test_a_surface_from_a_file_is_added_where_its_coordinates_say(example, tmp_path):
    sm.write(join(level("Top Granite", -2250.0, (511_000, 519_000), (6_779_000, 6_785_000))), tmp_path / "new.ts")
    ops.import_model(filepath=str(tmp_path / "new.ts"))
    new = head().name
    add(example).stratamesh.exaggeration = 2
    ops.add_surface(new=new)
    added = selected_model()
    assert added.part(added.index("Top Granite"))[0][:, 2] == pytest.approx(-2250, abs=1e-6)


@pytest.mark.parametrize("name", [SHALE, "West fault"])
def test_a_sculpted_model_is_stale_until_it_is_resealed(example, name):
    root = add(example)
    assert not is_stale(bpy.context)
    with editing(surface(name)) as mesh:
        for vertex in mesh.verts:
            vertex.co[2 if name == SHALE else 0] += 25 * np.exp(-((vertex.co.y / 1500) ** 2))
    freshness.refresh()  # in a window, a timer does
    assert is_stale(bpy.context) and not sm.check(selected_model()).ok
    assert ops.reseal(in_place=True) == {"FINISHED"}
    sealed = selected_model()
    assert sm.check(sealed).ok and sealed.regions.names == example.regions.names
    assert np.abs(sealed.regions.volumes / example.regions.volumes - 1).max() > 0.005
    freshness.refresh()
    assert head() == root and not is_stale(bpy.context)
