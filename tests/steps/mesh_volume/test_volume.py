"""`mesh_volume` with tetrahedra: what holds of every result, and each option."""

import numpy as np
import pytest
from generated import cube, dying_fault, nested_spheres, onlap, shuffled, sliver_layers, thin_layers
from hypothesis import given, settings
from hypothesis import strategies as st
from manual import stated
from raw_shapes import box, join, sheet

import stratamesh as sm
from stratamesh.meshing.caps import without_caps
from stratamesh.model.volume_mesh import BACK, FRONT, face_area_vectors
from stratamesh.steps.example import example_model


def outer_area(model):
    return model.areas[(model.regions.sides < 0).any(axis=1)].sum()


def assert_fills(mesh, model, volume_error=5e-3):
    """By plain NumPy, and not by the code behind `check`."""
    corners = mesh.points[mesh.tetrahedra]
    volumes = np.linalg.det(corners[:, 1:] - corners[:, :1]) / 6
    assert volumes.min() > 0
    assert [region.name for region in mesh.regions] == model.regions.names
    merged = model.regions.volumes * [
        mesh.report.get("merged_volume_pct", {}).get(name, 0) / 100 for name in model.regions.names
    ]
    small = np.abs(merged) > volume_error * model.regions.volumes  # merging may change those by 0.05% of the model
    room = np.where(small, 5e-4 * model.regions.volumes.sum(), volume_error * model.regions.volumes)
    assert (np.abs(np.bincount(mesh.region, volumes) - model.regions.volumes) <= room).all()
    faces = np.sort(mesh.tetrahedra[:, [[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]]].reshape(-1, 3), axis=1)
    faces, uses = np.unique(faces, axis=0, return_counts=True)
    assert uses.max() <= 2
    a, b, c = mesh.points[faces[uses == 1]].transpose(1, 0, 2)
    walls = mesh.surface_model()
    assert np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2 == pytest.approx(outer_area(walls), rel=1e-9)
    assert walls.names == model.names and sm.check(walls).ok
    assert {*map(tuple, np.sort(mesh.faces[:, :3], axis=1))} <= {*map(tuple, faces)}


def edge_lengths(mesh, cells):
    corners = mesh.points[mesh.tetrahedra[cells]]
    return np.linalg.norm(corners[:, :, None] - corners[:, None], axis=-1).sum(axis=(1, 2)) / 12


@pytest.fixture(scope="module")
def example():
    return example_model()


@pytest.mark.parametrize("make", [cube, thin_layers, onlap, sliver_layers, dying_fault, nested_spheres])
def test_generated_models_are_filled(make):
    model = shuffled(make(), shift=(5e5, 6e6, 0))
    assert_fills(sm.mesh_volume(model, sites=800), model)


def test_cells_are_well_shaped_and_sides_are_named(example):
    mesh = sm.mesh_volume(example, sites=3000)
    shape = sm.quality(mesh)
    assert shape.min_dihedral.mean() > 48 and shape.min_dihedral.min() > 10
    groups, area = {own.name: own.rows for own in mesh.face_groups}, face_area_vectors(mesh.points, mesh.faces)
    for name, axis, sign in zip(
        ("east", "west", "north", "south", "top", "bottom"), (0, 0, 1, 1, 2, 2), (1, -1) * 3, strict=True
    ):
        assert (sign * area[groups[name], axis] > 0).all()
    assert [mesh.layers[k] for k in mesh.layer[::97]] == [example.regions.layer[k] for k in mesh.region[::97]]


def test_kept_surfaces_are_kept(example):
    mesh = sm.mesh_volume(example, keep_surfaces=True)
    assert_fills(mesh, example, 1e-11)
    assert {*map(tuple, example.points)} <= {*map(tuple, mesh.points)}
    fine = sm.remesh(example, sites=3000)
    assert len(sm.mesh_volume(fine).faces) == len(fine.triangles)
    assert not sm.mesh_volume(fine, sites=500).report["surfaces_kept"]


def test_the_result_is_the_same_on_any_number_of_threads(example, monkeypatch):
    meshes = []
    for threads in "13":
        monkeypatch.setenv("STRATAMESH_THREADS", threads)
        meshes.append(sm.mesh_volume(example, sites=1000))
    assert np.array_equal(meshes[0].points, meshes[1].points)
    assert np.array_equal(meshes[0].tetrahedra, meshes[1].tetrahedra)


def test_sizes_follow_regions_faults_and_points(example):
    spot = example.bounds.mean(axis=0) + [-2000, -1000, -600]
    options = {"region_sizes": {"Shale": 250}, "fault_size": 200, "refine_at": [spot], "point_size": 30}
    mesh = sm.mesh_volume(example, size=600, **options)
    assert_fills(mesh, example)
    assert np.median(edge_lengths(mesh, mesh.layer == mesh.layers.index("Shale"))) == pytest.approx(240, rel=0.2)
    on_faults = np.concatenate([own.rows for own in mesh.face_groups if own.kind == "fault"])
    assert np.median(edge_lengths(mesh, mesh.face_cells[on_faults, 0])) == pytest.approx(200, rel=0.2)
    assert edge_lengths(mesh, np.linalg.norm(mesh.centres - spot, axis=1) < 40).mean() < 55


def test_a_cap_is_flipped_away():
    points = [[0, 0, 0], [1, -1e-7, 0], [2, 0, 0], [1, 1, 0]]
    model = sm.Model.single(sm.Surface("f", "fault"), points, [[0, 1, 2], [0, 2, 3]])
    mended = without_caps(model)
    assert sm.quality(mended).quality.min() > 0.5 and mended.areas.sum() == pytest.approx(model.areas.sum())


def buried_fault():
    return join(box(), sheet("f", lambda u, v: (u, 400 + 0.2 * v, v), u=(200, 800), v=(200, 800), kind="fault"))


def test_a_fault_within_a_region_is_meshed_and_splits_but_for_its_tip():
    model = buried_fault()
    whole, split = (sm.mesh_volume(model, sites=600, split_faults=cut) for cut in (False, ["f"]))
    assert_fills(whole, model, 1e-9)
    fault = whole.faces[whole.face_surface == model.index("f"), :3]
    edges, uses = np.unique(np.sort(fault[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2)), axis=0, return_counts=True)
    inner = np.setdiff1d(fault, edges[uses == 1])
    assert len(split.points) - len(whole.points) == len(inner) > 0
    assert np.array_equal(split.points[split.tetrahedra], whole.points[whole.tetrahedra]) and sm.check(split).ok
    front, back = (split.face_side == side for side in (FRONT, BACK))
    assert {*np.intersect1d(split.faces[front, :3], split.faces[back, :3])} == {*edges[uses == 1].ravel()}
    assert (face_area_vectors(split.points, split.faces[front])[:, 2] < 0).all()  # the hanging wall looks down


@settings(max_examples=8, derandomize=True, deadline=None)
@given(st.integers(0, 10_000), st.booleans())
def test_wells_become_edges_and_receivers_nodes(seed, keep):
    model, rng = dying_fault(cells=10), np.random.default_rng(seed)
    head, kick, one, other = np.c_[rng.uniform(100, 700, (4, 2)), [0, -150, -450, -520]]
    places = np.array([[*rng.uniform(50, 750, 2), 0], [*rng.uniform(50, 750, 2), -40], (kick + one) / 2])
    wells = {"main": [head, kick, one], "sidetrack": [head, kick, other]}
    mesh = sm.mesh_volume(model, sites=500, keep_surfaces=keep, wells=wells, receivers=places)
    assert_fills(mesh, model)
    edges = {*map(tuple, np.sort(mesh.tetrahedra[:, np.transpose(np.triu_indices(4, 1))].reshape(-1, 2)))}
    for path in mesh.wells.values():
        assert {*map(tuple, np.sort(np.c_[path[:-1], path[1:]]))} <= edges
    line = mesh.points[mesh.wells["main"]]
    assert np.allclose(line[[0, -1]], [head, one], atol=2) and mesh.points[mesh.wells["sidetrack"][-1], 2] == -500
    length = np.linalg.norm(kick - head) + np.linalg.norm(one - kick)
    assert np.linalg.norm(np.diff(line, axis=0), axis=1).sum() == pytest.approx(length, rel=0.02)
    assert np.allclose(mesh.points[list(mesh.receivers.values())], places, atol=2)


@pytest.mark.parametrize("x", [500, 433])
def test_wells_that_cross_share_a_node(x):
    wells = {"a": [(100, 500, 700), (900, 500, 700)], "b": [(x, 100, 700), (x, 900, 700)]}
    mesh = sm.mesh_volume(join(box()), size=200 if x == 500 else 270, wells=wells)
    assert np.allclose(mesh.points[np.intersect1d(*mesh.wells.values())], [[x, 500, 700]]) and sm.check(mesh).ok


def test_a_thin_layer_is_warned_of():
    assert "is thin for this size" in sm.mesh_volume(thin_layers(cells=8), sites=300).report["warnings"][0]


def test_properties_are_constant_or_linear(example):
    laws = {"k": {"Shale": 1e-18, "*": 1e-14}, "T": {"*": (10, 0, 0, -0.03), example.regions.fault_block[0]: 5}}
    mesh = sm.mesh_volume(example, sites=500, properties=laws)
    assert np.array_equal(mesh.properties["k"], np.where(mesh.layer == mesh.layers.index("Shale"), 1e-18, 1e-14))
    depth = -mesh.points[mesh.tetrahedra, 2].mean(axis=1)
    assert np.allclose(mesh.properties["T"], np.where(mesh.fault_block == 0, 5, 10 + 0.03 * depth))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"size": 0.01}, r"about .* cells and .* GB of memory"),
        ({"size": 1e-200}, "GB of memory"),
        ({"fault_size": 0.01}, "GB of memory"),
        ({"size": -1}, "above zero"),
        ({"size": 100, "sites": 100}, "not both"),
        ({"cells": "hex"}, "must be one of tet"),
        ({"region_sizes": {"Chalk": 10}}, "'Chalk', which is no layer"),
        ({"properties": {"k": {"Shale": 1}}}, "no value in layer"),
        ({"properties": {"k": "high"}}, "must be a number"),
        ({"properties": {"region": 1}}, "cannot be named"),
        ({"receivers": {"far": (0, 0, 0)}}, "'far' .* outside the model"),
        ({"wells": {"dry": [(0, 0, 0), (0, 0, -1)]}, "sites": 300}, "'dry' does not enter"),
        ({"refine_at": [(0, 0, 0)], "point_size": 100}, "refine_at .* outside the model"),
        ({"split_faults": ["nothing"]}, "no surface 'nothing'"),
    ],
)
def test_wrong_options_are_named(example, options, message):
    with pytest.raises(sm.OptionError, match=message):
        sm.mesh_volume(example, **options)


def test_an_open_model_is_refused():
    with pytest.raises(sm.InvalidModelError, match="must be sealed"):
        sm.mesh_volume(join(sheet("h", lambda u, v: (u, v, 0 * u))))


def test_check_finds_each_defect():
    mesh = sm.mesh_volume(cube(), sites=150).replace(faces=np.empty((0, 4)), face_surface=[], face_side=[])
    inner = int(
        np.flatnonzero(~np.isin(mesh.tetrahedra, mesh.tetrahedra[(mesh.adjacency.across < 0).any(axis=1)]).all(axis=1))[
            0
        ]
    )
    cells, count = mesh.tetrahedra, len(mesh.points)

    def kinds(extra, points=mesh.points, drop=()):
        changed = np.vstack([np.delete(cells, drop, axis=0), extra]) if len(drop) else np.vstack([cells, extra])
        report = sm.check(mesh.replace(points=points, tetrahedra=changed, region=np.zeros(len(changed))))
        return {finding.kind for finding in report.findings}

    own, copy = mesh.points[cells[inner]], count + np.arange(4)
    assert "inverted" in kinds(cells[inner, [1, 0, 2, 3]], drop=[inner])
    assert "overshared" in kinds(cells[inner])
    assert "crack" in kinds(copy, np.vstack([mesh.points, own]), drop=[inner])
    assert kinds(copy, np.vstack([mesh.points, own - own.mean(axis=0) + [1, 0.5, 0.5]])) == {"overlap"}


PUBLIC = ("modelA1", "modelA2", "modelA4", "CloudSpin")


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[] if name == "CloudSpin" else pytest.mark.sweep) for name in PUBLIC]
)
def test_public_models(data, name):
    model = sm.read(data / "sealed" / f"{name}.ml")
    mesh = sm.mesh_volume(model, sites=12_000)
    assert_fills(mesh, model)
    figures = mesh.report["quality"]
    assert figures["tets_under_10_pct"] <= 1.05 * stated("Tetrahedra", name, "Under 10°") + 0.005
    assert figures["mean_min_dihedral"] >= stated("Tetrahedra", name, "Mean smallest dihedral angle") - 0.2


@pytest.mark.sweep
@pytest.mark.parametrize(("pattern", "z"), [("faults/ridgecrest/*.ts", None), ("horizons/*.gri", "depth")])
def test_sealed_public_surfaces(data, pattern, z):
    model = sm.seal(sm.read(*sorted(data.glob(pattern)), z=z))
    assert_fills(sm.mesh_volume(model, sites=12_000), model)


@pytest.mark.sweep
@pytest.mark.parametrize("seed", range(1, 4))
@pytest.mark.parametrize("make", [thin_layers, onlap, sliver_layers, dying_fault, nested_spheres])
def test_many_seeds(make, seed):
    model = shuffled(make(seed), seed, shift=(5e5, 6e6, 0))
    assert_fills(sm.mesh_volume(model, sites=500 * seed**2, seed=seed), model)
