"""Mixed cells: validity by an independent count, where the prisms go, sublayers, and the split into tetrahedra."""

import generated as g
import numpy as np
import pytest
from generated import faulted_thin_layer
from hypothesis import given, settings
from hypothesis import strategies as st
from mixed_checks import assert_sound
from raw_shapes import on_one_grid
from scipy.spatial import cKDTree

import stratamesh as sm
from stratamesh.model.split import as_tetrahedra
from stratamesh.steps.mesh_volume.mixed import cavities, sampling
from stratamesh.steps.mesh_volume.mixed.settle import Obstacles, settle
from stratamesh.steps.mesh_volume.mixed.stacks import Stacks, Surfaces

FIGURE_9 = (100.0, 74.0, 70.0)  # radii: the outer layer is thick from 1,000 sites, and the inner thin up to 12,000


def prism_shares(mesh):
    """Per cent, from the smallest region up."""
    return np.array(list(mesh.report["prism_pct"].values()))[np.argsort(mesh.region_volumes)]


def mixed(model, **options):
    return sm.mesh_volume(model, cells="mixed", **options)


@pytest.fixture(scope="module")
def faulted():
    return faulted_thin_layer()


def test_a_pile_gets_prisms_in_its_thin_layers_only():
    model = g.shuffled(g.thin_layers(), shift=(4.6e5, 5.9e6, 0))
    mesh = mixed(model, sites=1200)
    assert_sound(mesh, model, 1e-6)
    assert mesh.report["method"] == "draped"
    assert prism_shares(mesh) == pytest.approx([100, 100, 0, 0])
    assert {group.name for group in mesh.face_groups} == {
        *["h0", "h1", "h2", "top", "bottom", "north", "south", "east", "west"]
    }


def test_pinch_outs_end_in_pyramids():
    model = g.onlap()
    mesh = mixed(model, sites=2500)
    assert_sound(mesh, model, 1e-6)
    assert len(mesh.pyramids) and prism_shares(mesh)[:3].min() > 85


def test_layers_far_thinner_than_their_roughness():
    def heights(u, v):
        rng = np.random.default_rng(1)
        base = g.fold(u, v) + rng.normal(size=u.shape) - 250
        first = np.maximum(0.3 + 0.1 * rng.normal(size=u.shape) + 0.4 * np.sin(5 * u), 0)
        return [base, base + first, base + first + 0.2]

    model = g.layer_cake(heights, cells=50)
    for wells, volume_error in ((None, 1e-6), ({"w": [(300, 400, 0), (350, 420, -450)]}, 1e-3)):
        mesh = mixed(model, sites=2500, wells=wells)
        assert_sound(mesh, model, volume_error)
        assert min(share for name, share in mesh.report["prism_pct"].items() if name in ("h1_1", "h2_1")) > 90


def test_a_layer_is_not_pinched_at_a_fault(faulted):
    mesh = mixed(faulted, sites=1500)
    assert_sound(mesh, faulted)
    assert mesh.report["method"] == "matched" and prism_shares(mesh)[:2].min() > 80
    rise = mesh.points[mesh.wedges[:, 3:], 2] - mesh.points[mesh.wedges[:, :3], 2]
    assert np.abs(rise).min() > 9
    on_fault = mesh.faces[mesh.face_surface == faulted.index("fault")]
    assert (on_fault[:, 3] >= 0).any() and len(mesh.pyramids)


@pytest.mark.parametrize(("seed", "sites"), [(16, 390), (44, 417)])
def test_matching_spares_the_volume_of_a_small_region(seed, sites):
    model = sm.seal(on_one_grid(np.random.default_rng(seed)))
    mesh = mixed(model, sites=sites, seed=seed)
    assert_sound(mesh, model, 0.02)
    assert len(mesh.wedges)


def from_the_centre(mesh, name):
    """A figure of the report for each region of nested spheres."""
    radius = np.bincount(mesh.region, np.linalg.norm(mesh.centres, axis=1)) / np.bincount(mesh.region)
    return np.array(list(mesh.report[name].values()))[np.argsort(radius)]


@pytest.mark.parametrize(("sites", "outer"), [(50, (80, 100)), (200, (95, 100)), (1000, (0, 0))])
def test_the_outer_layer_of_nested_spheres_turns_to_tetrahedra(sites, outer):
    """Figure 9 of Pellerin et al. (2014b), at its three counts."""
    model = g.nested_spheres(radii=FIGURE_9)
    mesh = mixed(model, sites=sites)
    assert_sound(mesh, model, 0.02)
    core, inner, share = from_the_centre(mesh, "prism_pct").round()
    assert core == 0 and inner == 100 and outer[0] <= share <= outer[1]


def test_the_places_of_the_sites_decide_which_layers_are_thin():
    """Figure 10 of Pellerin et al. (2014b): all sites in the core, and then nearly all on the spheres."""
    model = g.nested_spheres(radii=(100.0, 95.0, 65.0, 60.0))
    core = model.regions.names[model.regions.volumes.argsort()[2]]
    left = mixed(model, sites=1000, sites_on="regions", region_sites={core: 1000, "*": 0})
    right = mixed(model, sites=950, sites_on="surfaces", region_sites={core: 50})
    for mesh, in_core, in_thickest in ((left, 1000, 100), (right, 50, 0)):
        assert_sound(mesh, model)
        assert from_the_centre(mesh, "region_sites") == pytest.approx([in_core, 0, 0, 0], rel=0.1)
        assert from_the_centre(mesh, "prism_pct") == pytest.approx([0, 100, in_thickest, 100], abs=10)


@pytest.mark.parametrize("seed", [0, 1])
def test_sites_within_a_thin_layer_turn_it_to_tetrahedra(seed):
    model = g.nested_spheres(radii=FIGURE_9)
    mesh = mixed(model, sites=200, region_sites={model.regions.names[model.regions.volumes.argmax()]: 1500}, seed=seed)
    assert_sound(mesh, model)
    assert from_the_centre(mesh, "prism_pct") == pytest.approx([0, 100, 0], abs=1)


def test_sublayers_in_a_layer_without_prisms_are_reported():
    model = g.layer_cake(lambda u, v: [-260.0, -250.0], cells=3)
    (warning,) = mixed(model, size=90, sublayers={"h0": 3, "h1": 3}).report["warnings"]
    assert "fill 0% of 'h0'. Force prisms" in warning
    assert not mixed(model, size=90, sublayers={"h0": 3}, prisms={"h0": True}).report["warnings"]


def test_a_fault_without_throw_leaves_a_thin_layer_all_in_prisms():
    cake = g.layer_cake(lambda u, v: [-262.0, -250.0], cells=3)
    corners = np.array([(400, -50, -550), (550, 900, -550), (650, 900, 50), (500, -50, 50)], float)
    parts = [(own, cake.points, cake.triangles[cake.surface == k]) for k, own in enumerate(cake.surfaces)]
    model = sm.seal(sm.Model.from_surfaces([*parts, (sm.Surface("F", "fault"), corners, [(0, 1, 2), (0, 2, 3)])]))
    mesh = mixed(model, sites=600)
    assert_sound(mesh, model)
    assert [mesh.report["prism_pct"][name] for name in ("h1_1", "h1_2")] == pytest.approx([100, 100])


@pytest.mark.parametrize("sites", [4, 20, 50])
def test_a_pile_a_few_cells_wide_is_all_prisms(sites):
    model = g.layer_cake(lambda u, v: [-300.0, -262.0, -250.0], cells=24)
    mesh = mixed(model, sites=sites)
    assert_sound(mesh, model)
    assert len(mesh.wedges) == len(mesh) and sm.quality(mesh).min_dihedral.min() > 15


def test_every_layer_of_a_tall_pile_gets_prisms():
    """One diagram for all regions would have its bisectors within some of these layers."""
    tops = np.cumsum([40, 5, 50, 10, 30, 55, 8, 45, 20, 50, 35])
    model = g.layer_cake(lambda u, v: [g.fold(u, v) / 3 - 460 + top for top in tops], cells=10)
    for method, options in (("draped", {}), ("matched", {"simplify": 0.01})):
        mesh = mixed(model, size=70.0, **options)
        assert mesh.report["method"] == method
        assert_sound(mesh, model)
        assert sum(share > 95 for share in mesh.report["prism_pct"].values()) >= len(tops) - 1


def test_inner_sites_go_to_the_centroids_of_their_cells_within_the_region(monkeypatch):
    """Measured by samples. Without the restriction, the sites at the walls would be drawn out of the model."""
    model, found, place = g.dying_fault(), [], sampling.place_sites
    monkeypatch.setattr(
        "stratamesh.steps.mesh_volume.mixed.place_sites", lambda *a: found.append(place(*a)) or found[-1]
    )
    samples, offsets = np.random.default_rng(0).uniform(*model.bounds, (200_000, 3)), []
    for steps in (0, sampling._STEPS):
        monkeypatch.setattr(sampling, "_STEPS", steps)
        size = mixed(model, sites=400, sites_on="regions").report["size"]
        sites = found[-1].inner.points
        own = cKDTree(sites).query(samples)[1]
        centroids = np.column_stack([np.bincount(own, axis) for axis in samples.T]) / np.bincount(own)[:, None]
        offsets.append(np.linalg.norm(centroids - sites, axis=1).mean() / size)
    assert offsets[0] > 0.2 and offsets[1] < 0.07


@pytest.mark.parametrize("make", [g.thin_layers, faulted_thin_layer])
def test_prisms_can_be_forced_and_forbidden(make):
    model = make()
    thin, thick = (model.regions.names[k] for k in np.argsort(model.regions.volumes)[[0, -1]])
    mesh = mixed(model, sites=1200, prisms={thin: False, thick: True})
    assert_sound(mesh, model)
    assert mesh.report["prism_pct"][thin] == 0 and mesh.report["prism_pct"][thick] > 40


@pytest.mark.parametrize("make", [g.onlap, faulted_thin_layer])
def test_sublayers_cut_every_prism_and_keep_the_mesh_conforming(make):
    model = make()
    whole, cut = mixed(model, sites=900), mixed(model, sites=900, sublayers=3)
    assert_sound(cut, model)
    assert len(cut.wedges) == 3 * len(whole.wedges)
    assert cut.region_volumes == pytest.approx(whole.region_volumes, rel=1e-9)
    assert_sound(as_tetrahedra(cut), model)


def test_sublayers_by_layer():
    model = g.thin_layers()
    mesh = mixed(model, sites=600, sublayers={"h1": 4}, prisms={"*": False, "h1": True, "h2": True})
    assert_sound(mesh, model)
    counts = dict(zip(model.regions.layer, np.bincount(mesh.region), strict=True))
    assert counts["h1"] == 4 * counts["h2"]


def test_the_split_keeps_nodes_names_and_properties(faulted):
    mesh = mixed(faulted, sites=700, split_faults=True, properties={"k": {"*": 1.0, "roof": 5.0}})
    split = as_tetrahedra(mesh)
    assert len(split) == len(mesh.tetrahedra) + 2 * len(mesh.pyramids) + 3 * len(mesh.wedges) == len(split.tetrahedra)
    assert split.points is mesh.points and sm.check(split).ok
    assert [group.name for group in split.face_groups] == [group.name for group in mesh.face_groups]
    assert split.properties["k"] @ split.volumes == pytest.approx(mesh.properties["k"] @ mesh.volumes, rel=1e-4)


def test_kept_surfaces_do_not_move():
    model = g.thin_layers(cells=8)
    mesh = mixed(model, keep_surfaces=True)
    assert_sound(mesh, model, 1e-9)
    assert {*map(tuple, mesh.surface_model().points)} == {*map(tuple, model.points)}
    assert prism_shares(mesh)[:2] == pytest.approx(100)


def test_a_remeshed_model_is_matched_at_its_own_size(faulted):
    remeshed = sm.remesh(faulted, sites=4000)
    mesh = mixed(remeshed)
    assert_sound(mesh, faulted)
    assert prism_shares(mesh)[:2].min() > 80
    assert len(mesh.surface_model().triangles) == pytest.approx(len(remeshed.triangles), rel=0.05)


@pytest.mark.parametrize("method", ["draped", "matched"])
def test_wells_and_receivers_pass_between_the_prisms(method, faulted):
    model, place = faulted if method == "matched" else g.thin_layers(thickness=10.0), (700.0, 300.0, -100.0)
    mesh = mixed(model, sites=1500, wells={"w": [(300, 400, 0), (350, 420, -450)]}, receivers={"r": place}, sublayers=2)
    assert_sound(mesh, model)
    assert mesh.report["method"] == method and sm.check(mesh).ok and prism_shares(mesh)[:2].min() > 70
    assert tuple(mesh.points[mesh.receivers["r"]]) == place
    assert mesh.points[mesh.wells["w"][[0, -1]], 2] == pytest.approx([0, -450])


def test_where_the_sites_go():
    model = g.nested_spheres()
    core = model.regions.names[model.regions.volumes.argsort()[1]]
    assert not any(mixed(model, sites=500, sites_on="surfaces").report["region_sites"].values())
    counts = mixed(model, sites=500, sites_on="surfaces", region_sites={core: 150}).report["region_sites"]
    assert counts.pop(core) == pytest.approx(150, rel=0.1) and not any(counts.values())
    inside = mixed(model, sites=1500, sites_on="regions")
    assert 0.5 * 1500 < sum(inside.report["region_sites"].values()) <= 1500


def test_flat_cells_are_warned_of():
    mesh = mixed(g.thin_layers(thickness=0.01, cells=6), sites=200, prisms={"h1": False})
    assert any("under 0.1°" in warning for warning in mesh.report["warnings"])


def test_a_mesh_without_prisms_says_so():
    mesh = mixed(g.cube(), sites=300)
    assert not len(mesh.wedges) and "no prisms" in mesh.report["warnings"][0]


def test_a_stack_with_a_surface_inside_it_is_given_up():
    """A small fault floats within one prism, and crosses none of its faces."""
    pile = mixed(g.thin_layers(thickness=20.0), sites=300)
    surfaces, target = as_tetrahedra(pile), len(pile.wedges) // 2
    sheets = Surfaces(
        pile.points, surfaces.faces[:, :3], surfaces.face_surface, np.r_[surfaces.region, -1][surfaces.face_cells]
    )
    stacks, none = Stacks(pile.wedges, pile.region[-len(pile.wedges) :]), Obstacles(*np.empty((3, 0)))
    assert (settle(sheets, stacks, none, lambda *_: None).stacks.nodes == pile.wedges[target]).all(axis=1).any()
    speck = pile.points[pile.wedges[target]].mean(axis=0) + np.eye(3)
    rows = speck, [len(pile.points) + np.arange(3)], [0], [[stacks.region[target]] * 2]
    settled = settle(Surfaces(*map(np.concatenate, zip(sheets, rows, strict=True))), stacks, none, lambda *_: None)
    assert not (settled.stacks.nodes == pile.wedges[target]).all(axis=1).any()
    assert len(settled.stacks.nodes) > 0.8 * len(pile.wedges)


def test_prisms_whose_faces_tetgen_splits_make_way(monkeypatch, faulted):
    usual, fill, calls = mixed(faulted, sites=700), cavities.fill_cavities, []

    def spoiling_once(settled, *rest):
        calls.append(len(settled.stacks.nodes))
        if len(calls) == 1:
            raise cavities.SplitFacesError(usual.centres[-1:])
        return fill(settled, *rest)

    monkeypatch.setattr("stratamesh.steps.mesh_volume.mixed.fill_cavities", spoiling_once)
    assert_sound(mixed(faulted, sites=700), faulted)
    assert 0 < calls[1] < calls[0]


def test_the_same_mesh_on_any_number_of_threads(monkeypatch, faulted):
    meshes = []
    for threads in "13":
        monkeypatch.setenv("STRATAMESH_THREADS", threads)
        meshes.append(mixed(faulted, sites=700))
    assert np.array_equal(meshes[0].points, meshes[1].points) and np.array_equal(meshes[0].nodes, meshes[1].nodes)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sublayers": 0}, "sublayers is 0"),
        ({"sublayers": {"h1": 2.5}}, "whole number"),
        ({"sublayers": {"shale": 2}}, "'shale', which is no layer"),
        ({"prisms": ["h1"]}, "prisms is .* must be true or false"),
        ({"prisms": {"shale": True}}, "'shale', which is no layer"),
        ({"sites_on": "edges"}, "sites_on is 'edges'"),
        ({"region_sites": {"h1": -1}}, "region_sites of 'h1' is -1"),
        ({"cells": "tet", "sublayers": 2}, "sublayers does not go with cells='tet'"),
        ({"size": 0.01}, "memory"),
    ],
)
def test_wrong_options_are_named(options, message):
    with pytest.raises(sm.OptionError, match=message):
        sm.mesh_volume(g.thin_layers(cells=4), **{"cells": "mixed"} | options)


@settings(max_examples=4)
@given(st.integers(0, 999), st.floats(13, 90), st.floats(-0.5, 0.5), st.integers(100, 900), st.integers(1, 3))
def test_any_throw_and_dip_gives_sound_cells(seed, throw, lean, sites, sublayers):
    model = g.shuffled(faulted_thin_layer(throw, lean), seed)
    assert_sound(mixed(model, sites=sites, sublayers=sublayers, seed=seed), model, 0.05)


def public(data, name):
    if name == "spheres":
        return g.nested_spheres(radii=FIGURE_9)
    if name == "Drogon":
        return sm.seal(sm.read(*sorted((data / "horizons").glob("*.gri")), z="depth"))
    return sm.read(data / "sealed" / f"{name}.ml")


@pytest.mark.parametrize(("name", "least"), [("modelA1", 90), ("CloudSpin", 30)])
def test_public_models(data, name, least):
    model = public(data, name)
    mesh = mixed(model, sites=2000)
    assert_sound(mesh, model)
    assert prism_shares(mesh)[0] > least


@pytest.mark.sweep
@pytest.mark.parametrize("name", ["modelA1", "modelA2", "modelA4", "CloudSpin", "Drogon", "spheres"])
@pytest.mark.parametrize("sites", [500, 2000, 12_000])
def test_public_models_at_every_size(data, name, sites):
    model = public(data, name)
    mesh = mixed(model, sites=sites)
    assert_sound(mesh, model, 0.01 if sites >= 2000 else 0.1)
    assert len(mesh.wedges)
    if name == "Drogon" and sites >= 2000:
        assert prism_shares(mesh)[:3].min() >= 90
