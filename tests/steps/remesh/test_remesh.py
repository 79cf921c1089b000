"""`remesh`: valid, of the same topology, close to its input, and well shaped."""

from dataclasses import replace
from functools import partial

import generated
import numpy as np
import pytest
import references
from hypothesis import given, settings
from hypothesis import strategies as st
from manual import stated
from references import assert_faithful

import stratamesh as sm

PUBLIC = ("modelA1", "modelA2", "modelA4", "CloudSpin")


@pytest.mark.parametrize("name", generated.HARD)
def test_hard_models(name):
    model = generated.HARD[name]()
    result = sm.remesh(model, sites=3000)
    assert_faithful(result, model)
    assert result.report["sites"] == pytest.approx(3000, rel=0.03)
    assert sm.quality(result).quality.mean() > 0.9
    assert result.regions.volumes == pytest.approx(model.regions.volumes, rel=2e-3)
    assert references.hausdorff_by_name(result, model) < 0.1 * result.report["size"][1]


@given(st.sampled_from(list(generated.HARD)), st.integers(0, 999), st.integers(4, 900), st.sampled_from([0, 5e6]))
@settings(max_examples=20)
def test_any_count_order_winding_and_origin(name, seed, sites, shift):
    model = generated.shuffled(generated.HARD[name](seed), seed, (shift, shift, 0))
    assert_faithful(sm.remesh(model, sites=sites, seed=seed), model)


@pytest.mark.parametrize("name", PUBLIC)
def test_public_models_reach_the_figures_in_the_manual(data, name):
    model = sm.read(data / "sealed" / f"{name}.ml")
    result = sm.remesh(model, sites=12_000)
    assert_faithful(result, model)
    # The margins are for the rounding in the table, and for that of another processor.
    figures, said = sm.quality(result).as_dict(), partial(stated, "Remeshing", name)
    assert figures["triangles"] == pytest.approx(said("Triangles"), rel=0.01)
    assert figures["q_mean"] >= said("Mean quality") - 0.002
    assert figures["angles_under_30_pct"] <= 1.05 * said("Angles under 30°") + 0.01
    assert references.hausdorff_by_name(result, model) <= (said("Distance") + 0.01) / 100 * model.diagonal
    assert result.regions.volumes == pytest.approx(model.regions.volumes, rel=1e-6)


def test_a_public_model_at_few_sites(data):
    model = sm.read(data / "sealed" / "CloudSpin.ml")
    assert_faithful(sm.remesh(model, sites=500), model)


@pytest.mark.sweep
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("sites", [500, 3000, 12_000, 50_000])
@pytest.mark.parametrize("name", [*PUBLIC, *generated.HARD])
def test_sweep(request, name, sites, seed):
    if name in PUBLIC:
        model = sm.read(request.getfixturevalue("data") / "sealed" / f"{name}.ml")
    else:
        model = generated.HARD[name](seed)
    assert_faithful(sm.remesh(model, sites=sites, seed=seed), model)


def test_a_thin_layer_gets_matching_triangles_from_the_dual():
    model = generated.thin_layers(thickness=0.5)
    result = sm.remesh(model, sites=2000)
    assert result.report["method"] == "dual"
    assert len(result.rows(0)) == pytest.approx(len(result.rows(1)), rel=0.01)
    assert result.regions.volumes == pytest.approx(model.regions.volumes, rel=5e-3)


def test_a_cube_keeps_its_creases():
    result = sm.remesh(generated.cube(), sites=300)
    on_faces = ((result.points == 0) | (result.points == 1))[result.triangles].all(axis=1).any(axis=1)
    assert on_faces.all()
    assert result.regions.volumes == pytest.approx([1], abs=1e-12)
    assert sm.quality(result).min_angle.min() > 30


@pytest.mark.parametrize("noise", [0.0, 4.0])
def test_an_open_terrain_gets_the_count_however_rough(noise):
    model = generated.terrain(cells=100, noise=noise)
    result = sm.remesh(model, sites=400)
    assert_faithful(result, model)
    assert len(result.points) == pytest.approx(400, rel=0.15)
    assert result.bounds[:, :2] == pytest.approx(model.bounds[:, :2], abs=3)


def test_a_lone_surface_that_crosses_itself_is_cut_first():
    shells = [generated.sphere_soup(1, 200), generated.sphere_soup(1, 200, 1, (1.2, 0, 0))]
    result = sm.remesh(generated.from_soups([("both", "boundary", shells)]), sites=600)
    assert sm.check(result).ok and len(result.regions) == 3
    assert "crosses itself" in result.report["summary"]


def test_a_one_sided_surface():
    turn, across = np.meshgrid(np.linspace(0, 2 * np.pi, 61), np.linspace(-1, 1, 5), indexing="ij")
    radius = 4 + across * np.cos(turn / 2)
    grid = np.stack([radius * np.cos(turn), radius * np.sin(turn), across * np.sin(turn / 2)], axis=-1).round(9)
    model = generated.from_soups([("strip", "fault", [generated.grid_soup(grid)])])
    assert_faithful(sm.remesh(model, sites=300), model)


def test_size_and_tolerance():
    model = generated.dying_fault()
    assert np.median(references.edge_lengths(sm.remesh(model, size=45.0))) == pytest.approx(45, rel=0.04)
    coarse, fine, held = (
        sm.remesh(model, **options) for options in ({"tolerance": 4}, {"tolerance": 1}, {"tolerance": 1, "sites": 200})
    )
    assert references.hausdorff_by_name(coarse, model) <= 4
    assert max(references.hausdorff_by_name(fine, model), references.hausdorff_by_name(held, model)) <= 1
    assert len(coarse.points) < len(fine.points)


def with_properties(model, **functions):
    surfaces = [
        replace(
            surface,
            properties={
                n: sm.Property(f(model.points[model.triangles[model.rows(k)]]), "u") for n, f in functions.items()
            },
        )
        for k, surface in enumerate(model.surfaces)
    ]
    return model.replace(surfaces=surfaces)


@pytest.mark.parametrize(
    ("density", "is_fine", "is_coarse"),
    [
        ("faults", lambda m, c: m.of_kind("fault"), lambda m, c: c[:, 0] < 100),
        (
            "corners",
            lambda m, c: np.linalg.norm(c, axis=1) < 40,
            lambda m, c: (c[:, 2] == 0) & (abs(c[:, 0] - 500) < 150),
        ),
        ("curvature", lambda m, c: m.of_kind("horizon"), lambda m, c: c[:, 2] == 0),
        ("east", lambda m, c: c[:, 0] > 900, lambda m, c: c[:, 0] < 100),
        (lambda points: 1 - points[:, 1] / 1100, lambda m, c: c[:, 1] > 700, lambda m, c: c[:, 1] < 100),
    ],
)
def test_density_refines_where_it_says(density, is_fine, is_coarse):
    model = with_properties(generated.dying_fault(), east=lambda corners: corners[:, :, :1])
    result = sm.remesh(model, sites=3000, density=density)
    assert_faithful(result, model)
    length, centres = references.edge_lengths(result), result.points[result.triangles].mean(axis=1)
    assert np.median(length[is_coarse(result, centres)]) > 1.7 * np.median(length[is_fine(result, centres)])
    assert result.report["sites"] == pytest.approx(3000, rel=0.05)
    assert sm.quality(result).quality.mean() > 0.85


def test_properties_are_carried():
    def east_of_fault(corners):
        return np.broadcast_to(corners.mean(axis=1)[:, None, :1] > 500, (len(corners), 3, 1))

    model = with_properties(
        generated.shuffled(generated.layer_cake(lambda u, v: [100 * u - 300])),
        position=lambda corners: corners,
        gaps=lambda corners: np.where(corners[:, :, :1] < 300, np.nan, 0.1),
        zone=lambda corners: east_of_fault(corners)[:, 0] * 7.0,
    )
    result = sm.remesh(model, sites=500)
    for index, surface in enumerate(result.surfaces):
        corners, held = result.points[result.triangles[result.rows(index)]], surface.properties
        x = corners[:, :, 0]
        assert held["position"].values == pytest.approx(corners, abs=0.1) and held["position"].unit == "u"
        assert np.isnan(held["gaps"].values[x < 280]).all() and (held["gaps"].values[x > 340] == 0.1).all()
        assert (held["zone"].values[:, 0] == 7 * (x.mean(axis=1) > 500))[abs(x.mean(axis=1) - 500) > 1].all()


def test_simplify_merges_a_vanishing_throw_and_says_so():
    model = generated.dying_fault()
    plain, simpler = sm.remesh(model, sites=2000), sm.remesh(model, sites=2000, simplify=8.0)
    assert plain.report["merges"] == [] and simpler.report["merges"]
    assert all(0 < merge["distance"] < 8 and "fault" in merge["surfaces"] for merge in simpler.report["merges"])
    assert sm.check(simpler).ok and simpler.regions.names == model.regions.names
    assert sm.quality(plain).min_angle.min() < 2 < 8 < sm.quality(simpler).min_angle.min()


@pytest.mark.parametrize("name", ["thin layers", "onlap", "dying fault"])
def test_simplify_never_loses_a_region_or_a_surface(name):
    model = generated.HARD[name]()
    result = sm.remesh(model, sites=300, simplify=60.0)
    assert result.report["merges"] and sm.check(result).ok
    assert (result.names, result.regions.names) == (model.names, model.regions.names)


@pytest.mark.parametrize("make", [generated.nested_spheres, generated.dying_fault])
def test_the_result_depends_on_the_seed_alone(monkeypatch, make):
    model, results = make(), []
    before = model.points.copy(), model.triangles.copy()
    for threads, seed in ((1, 1), (3, 1), (3, 2)):
        monkeypatch.setenv("STRATAMESH_THREADS", str(threads))
        results.append(sm.remesh(model, sites=5000, seed=seed).points.tobytes())
    assert results[0] == results[1] != results[2]
    assert (model.points == before[0]).all() and (model.triangles == before[1]).all()


def test_progress_runs_forwards_and_cancels():
    model, seen = generated.dying_fault(), []
    sm.remesh(model, sites=300, progress=lambda fraction, stage: seen.append(fraction))
    assert seen == sorted(seen) and (seen[0], seen[-1]) == (0, 1) and len(set(seen)) > 10
    with pytest.raises(sm.Cancelled):
        sm.remesh(model, sites=300, progress=lambda fraction, stage: fraction < 0.5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        *(({"sites": sites}, "whole number from 4") for sites in (0, -5, 10**12, 2.5, float("nan"), True, "9")),
        ({"size": 1e-9}, "limit is 5,000,000"),
        ({"size": 1e-200}, "limit is 5,000,000"),
        ({"size": float("inf")}, "above zero"),
        ({"tolerance": 0}, "above zero"),
        ({"sites": 100, "size": 1.0}, "not both"),
        ({"density": "porosity"}, "it can be 'curvature'"),
        ({"density": "faults"}, "has no fault"),
        ({"density": lambda points: -points[:, 0]}, "above 0"),
        ({"simplify": -1}, "simplify is -1"),
        ({"seed": -1}, "seed is -1"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(sm.OptionError, match=message):
        sm.remesh(generated.cube(), **options)


def test_an_unsealed_model_is_refused_with_the_place():
    model = generated.thin_layers(cells=4)
    holed = model.replace(triangles=model.triangles[1:], surface=model.surface[1:])
    with pytest.raises(
        sm.InvalidModelError, match=r"must be sealed.*'h0' is not a fault but has a free border.* at \("
    ):
        sm.remesh(holed)


def test_simplify_leaves_the_open_corners_of_a_fault_alone():
    square = generated.grid_soup(np.array([[[0.5, y, z] for z in (0.3, 0.7)] for y in (0.3, 0.7)]))
    model = generated.from_soups([("box", "boundary", [generated.cube_soup()]), ("fault", "fault", [square])])
    result = sm.remesh(model, sites=1000, simplify=0.15)
    assert result.report["merges"] == []
    assert result.areas[result.rows(1)].sum() == pytest.approx(0.16)


def test_a_volume_that_could_not_be_kept_is_reported():
    model = generated.nested_spheres()
    result = sm.remesh(model, sites=20)
    change = 100 * np.abs(result.regions.volumes / model.regions.volumes - 1).max()
    assert result.report["volume_error_pct"] == pytest.approx(change)
    assert change > 0.5 and "the volume of" in result.report["summary"]
