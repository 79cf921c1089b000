"""The floor under the worst cell: what is merged, what is kept, and what is said of it."""

import itertools
import json

import igl
import numpy as np
import pytest
import references
from generated import dying_fault, fold, layer_cake, onlap, shuffled, thin_layers
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from raw_shapes import box, join, level, moved, upright

import stratamesh as sm
from stratamesh.cli import main

SIZE = 110.0


def angles(mesh):
    """Each tetrahedron's smallest dihedral angle, from the gradients of its barycentric coordinates."""
    corners = mesh.points[mesh.tetrahedra]
    slopes = np.linalg.inv(corners[:, 1:] - corners[:, :1]).transpose(0, 2, 1)
    slopes = np.concatenate([slopes, -slopes.sum(axis=1, keepdims=True)], axis=1)
    slopes /= np.linalg.norm(slopes, axis=2, keepdims=True)
    cosines = [-(slopes[:, i] * slopes[:, j]).sum(axis=1) for i, j in itertools.combinations(range(4), 2)]
    return np.degrees(np.arccos(np.clip(np.max(cosines, axis=0), -1, 1)))


def wedge(degrees=2.0):
    """A horizon that rises from another at x = 400."""
    rise = np.tan(np.radians(degrees))
    upper = level("Upper", lambda x, y: 500 + rise * (x - 400), x=(400, 1020))
    return sm.seal(join(box(), level("Lower", 500.0), upper), gap=0)


def grazing_faults():
    splay = upright("Splay", lambda y, z: 500 + 0.03 * (y - 200), y=(200, 800), z=(200, 800))
    return sm.seal(join(box(), upright("Main", 500.0, y=(100, 900), z=(100, 900)), splay), gap=0)


def surface_areas(mesh):
    model = mesh.surface_model()
    return dict(zip(model.names, np.bincount(model.surface, model.areas), strict=True))


def assert_kept(mesh, model):
    surfaces, volumes = mesh.surface_model(), model.regions.volumes
    assert sm.check(mesh).ok
    assert sm.check(surfaces).ok
    assert (surfaces.names, sorted(surfaces.regions.names)) == (model.names, sorted(model.regions.names))
    assert (np.abs(mesh.region_volumes - volumes) <= np.maximum(0.005 * volumes, 0.0005 * volumes.sum())).all()


@pytest.mark.parametrize("make", [wedge, grazing_faults, dying_fault, onlap])
def test_merging_puts_a_floor_under_the_worst_cell(make):
    model = make()
    plain, mesh = (sm.mesh_volume(model, size=SIZE, tolerance=tolerance) for tolerance in (0, None))
    assert angles(plain).min() < 5
    assert angles(mesh).min() > 10
    assert len(mesh) < 1.25 * len(plain)
    assert_kept(mesh, model)
    assert plain.surface_model().topology.counts() == model.topology.counts()
    assert plain.report["merges"] == []


@settings(max_examples=3, deadline=None, derandomize=True, phases=[Phase.generate])
@given(st.floats(2, 6), st.integers(0, 99))
def test_any_wedge_in_any_place_is_blunted(degrees, seed):
    model = shuffled(moved(wedge(degrees), (0, 0, seed)), seed, (5e5, 4e6, 0))
    mesh = sm.mesh_volume(model, size=130, seed=seed)
    assert angles(mesh).min() > 8
    assert_kept(mesh, model)


@pytest.mark.parametrize("tolerance", [5.0, 11.0])
def test_nothing_moves_further_than_the_tolerance_and_the_box_not_at_all(tolerance):
    model = wedge(4)
    mesh = sm.mesh_volume(model, size=SIZE, tolerance=tolerance)
    surfaces = mesh.surface_model()
    height = surfaces.points[surfaces.triangles][..., 2] - 500
    above_upper = height - np.tan(np.radians(4)) * (surfaces.points[surfaces.triangles][..., 0] - 400)
    off = max(
        np.abs(own[surfaces.rows(surfaces.index(name))]).max()
        for name, own in (("Lower", height), ("Upper", above_upper))
    )
    assert 0 < off <= tolerance
    assert off <= 1.001 * mesh.report["moved"] <= tolerance
    outer = mesh.points[mesh.faces[mesh.face_side >= 0, :3]]
    assert ((outer == 0).all(axis=1) | (outer == 1000).all(axis=1)).any(axis=1).all()
    assert mesh.volumes.sum() == pytest.approx(1e9, rel=1e-12)


def test_the_tolerance_holds_between_the_nodes_of_bent_surfaces(data):
    model = sm.read(data / "sealed" / "modelA2.ml")
    plain, merged = (sm.mesh_volume(model, sites=1500, tolerance=tolerance).surface_model() for tolerance in (0, 30))
    weights = np.array([(i, j, 10 - i - j) for i in range(11) for j in range(11 - i)]) / 10
    for one, other in (plain, merged), (merged, plain):
        places = (weights @ one.points[one.triangles]).reshape(-1, 3)
        assert 15 < igl.point_mesh_squared_distance(places, other.points, other.triangles)[0].max() ** 0.5 <= 30


def test_a_fault_keeps_its_area_alone_or_within_the_one_that_it_joined():
    model = grazing_faults()
    mesh = sm.mesh_volume(model, size=SIZE)
    areas, (shared,) = surface_areas(mesh), mesh.report["shared_areas"]
    assert (shared["surface"], shared["within"]) == ("Splay", "Main")
    assert areas["Main"] == pytest.approx(800 * 800, rel=0.03)
    assert areas["Splay"] + shared["area"] == pytest.approx(600 * 600, rel=0.03)
    assert ("two surfaces", ["Main", "Splay"]) in [(own["kind"], own["surfaces"]) for own in mesh.report["merges"]]


def test_what_is_protected_stays():
    model = wedge(6)
    surfaces = sm.mesh_volume(model, size=SIZE, protect=["Lower"]).surface_model()
    assert surfaces.part(surfaces.index("Lower"))[0][:, 2] == pytest.approx(500, abs=1e-5)
    thinnest = model.regions.volumes.argmin()
    mesh = sm.mesh_volume(model, size=SIZE, protect=model.regions.names[thinnest])
    assert mesh.region_volumes[thinnest] == pytest.approx(model.regions.volumes[thinnest], rel=1e-6)
    assert mesh.report["merges"] == []
    with pytest.raises(sm.OptionError, match="protect names 'Uper'.*Upper"):
        sm.mesh_volume(model, protect=["Uper"])


def test_regions_that_come_to_touch_are_listed():
    def touching(mesh):
        nodes = [set(mesh.tetrahedra[mesh.region == k].ravel().tolist()) for k in range(len(mesh.regions))]
        return {
            (mesh.regions[i].name, mesh.regions[j].name)
            for i, j in itertools.combinations(range(len(nodes)), 2)
            if nodes[i] & nodes[j]
        }

    sides = level("h", 500.0, x=(-20, 500)), level("h", 502.0, x=(500, 1020))
    horizon = sides[0][0], np.r_[sides[0][1], sides[1][1]], np.r_[sides[0][2], sides[1][2] + len(sides[0][1])]
    model = sm.seal(join(box(), upright("f", 500.0), horizon), gap=0)
    plain, mesh = (sm.mesh_volume(model, size=SIZE, tolerance=tolerance) for tolerance in (0, None))
    assert angles(mesh).min() > 10
    assert touching(mesh) - touching(plain) == {tuple(own["regions"]) for own in mesh.report["new_contacts"]} != set()
    assert mesh.report["warnings"] == []


def test_a_wide_thin_layer_is_not_merged_but_named():
    model = thin_layers()
    plain, mesh = (sm.mesh_volume(model, size=SIZE, tolerance=tolerance) for tolerance in (0, None))
    thin = np.argsort(model.regions.volumes)[:2]
    assert mesh.region_volumes[thin] == pytest.approx(plain.region_volumes[thin], rel=1e-3)
    assert sorted(mesh.report["thin_layers"]) == sorted(model.regions.names[k] for k in thin)
    assert all(
        any(repr(name) in text and "prisms" in text for text in mesh.report["warnings"])
        for name in mesh.report["thin_layers"]
    )


def test_a_thin_layer_stays_wide_when_faults_divide_it():
    horizons = level("a", 500.0), level("b", lambda x, y: 503 + 0.002 * y)
    model = sm.seal(join(box(), *horizons, upright("f", lambda y, z: 400 + 0.3 * z)), gap=0)
    mesh = sm.mesh_volume(model, size=200)
    assert sorted(mesh.report["thin_layers"]) == ["b_1", "b_2"]
    assert mesh.region_volumes == pytest.approx(model.regions.volumes, rel=0.005)
    assert mesh.report["new_contacts"] == []


def test_kept_surfaces_and_wells_stay():
    model = sm.remesh(wedge(), size=SIZE)
    kept = sm.mesh_volume(model, keep_surfaces=True, min_angle=10)
    assert {*map(bytes, kept.surface_model().points)} == {*map(bytes, model.points)}
    assert not kept.report["floor"]["met"]
    mesh = sm.mesh_volume(
        wedge(), size=SIZE, wells={"w": [[520, 480, 990], [520, 480, 100]]}, receivers={"r": [450, 200, 500]}
    )
    assert mesh.points[mesh.wells["w"], :2] == pytest.approx(np.tile([520, 480], (len(mesh.wells["w"]), 1)))
    assert mesh.points[mesh.receivers["r"]] == pytest.approx([450, 200, 500])


def test_mixed_cells_are_merged_beside_their_prisms():
    model = dying_fault()
    plain, mesh = (sm.mesh_volume(model, cells="mixed", size=SIZE, tolerance=tolerance) for tolerance in (0, None))
    assert angles(plain).min() < 5 < angles(mesh).min()
    assert np.array_equal(mesh.points[mesh.wedges], plain.points[plain.wedges])
    assert_kept(mesh, model)


def test_a_floor_is_reached_or_its_places_are_listed(tmp_path, capsys):
    mesh = sm.mesh_volume(wedge(4), size=SIZE, min_angle=17)
    assert angles(mesh).min() >= 17
    assert mesh.report["floor"]["met"]
    sm.write(thin_layers(cells=8), tmp_path / "thin.ml")
    files = [str(tmp_path / name) for name in ("thin.ml", "thin.vtu")]
    assert main(["volume", files[0], "--size", "150", "--min-angle", "10", "-o", files[1], "--json"]) == 1
    floor, found = json.loads(capsys.readouterr().out)["floor"], angles(sm.read(files[1]))
    assert floor["under"] == (found < 10).sum() > 0
    assert floor["places"][0]["angle"] == pytest.approx(found.min())


def test_the_report_leads_with_the_worst_cell():
    mesh = sm.mesh_volume(wedge(), size=SIZE, tolerance=0)
    corners, figures, worst = mesh.points[mesh.tetrahedra], mesh.report["quality"], angles(mesh).argmin()
    slopes = np.linalg.inv(corners[:, 1:] - corners[:, :1])
    radius = 1 / (np.linalg.norm(slopes, axis=1).sum(axis=1) + np.linalg.norm(slopes.sum(axis=2), axis=1))
    edges = [np.linalg.norm(corners[:, i] - corners[:, j], axis=1) for i, j in itertools.combinations(range(4), 2)]
    assert (figures["min_insphere"], figures["shortest_edge"]) == pytest.approx((radius.min(), np.min(edges)))
    assert mesh.report["worst_cell"]["min_dihedral"] == pytest.approx(angles(mesh)[worst])
    assert mesh.report["summary"].startswith(f"Worst cell: {angles(mesh)[worst]:.3g}° in ")


@pytest.mark.parametrize("make", [dying_fault, wedge])
def test_remesh_reaches_a_floor_and_keeps_the_topology_without_one(make):
    model = make()
    plain, result = (sm.remesh(model, size=SIZE, min_angle=floor) for floor in (None, 12))
    assert plain.topology.counts() == model.topology.counts()
    assert sm.quality(plain).angles.min() < 12 <= sm.quality(result).angles.min()
    assert sm.check(result).ok
    assert dict(zip(result.regions.names, result.regions.volumes, strict=True)) == pytest.approx(
        dict(zip(model.regions.names, model.regions.volumes, strict=True)),
        rel=0.005,
        abs=0.0005 * model.regions.volumes.sum(),
    )
    assert np.median(references.edge_lengths(result)) == pytest.approx(SIZE, rel=0.1)


@pytest.mark.sweep
def test_cloudspin(data):
    model = sm.read(data / "sealed" / "CloudSpin.ml")
    mesh = sm.mesh_volume(model, sites=12_000)
    assert angles(mesh).min() > 12
    assert_kept(mesh, model)
    for sites in (5_000, 10_000):
        assert sm.quality(sm.remesh(model, sites=sites, min_angle=5)).angles.min() >= 5


def test_three_corners_in_a_row_make_no_sliver(data):
    result = sm.remesh(sm.read(data / "sealed" / "modelA4.ml"), sites=1000)
    assert sm.quality(result).angles.min() > 0.5


def test_wide_layers_just_over_the_tolerance_are_not_bent_out_of_their_volume():
    model = layer_cake(lambda u, v: [fold(u, v) / 3 - 250 + 8 * k for k in range(3)], cells=12)
    mesh = sm.mesh_volume(model, size=70)
    np.testing.assert_allclose(mesh.region_volumes, model.regions.volumes, rtol=0.005)
    assert angles(mesh).min() > 5
