"""Convexification against scipy's hull, with the border held, no crossing, and a map that inverts."""

import numpy as np
import pytest
from fault_helpers import ball, double_saddle, moved, sheet, surface, wave
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog
from scipy.spatial import ConvexHull

import stratamesh as sm
from stratamesh.kernels.convex.cone import visibility_cone
from stratamesh.kernels.jit import kernel


def border(model):
    edges = model.topology.edges
    return {frozenset(map(tuple, ends)) for ends in model.points[edges.ends[edges.valence == 1]].tolist()}


def volume_under(points, triangles):
    corners = points[triangles]
    return (np.cross(*(corners[:, k] - corners[:, 0] for k in (1, 2)))[:, 2] * corners[..., 2].mean(axis=1)) / 2


def assert_kept(result, model):
    assert border(result) == border(model)
    assert {kind for kind, count in sm.check(result).counts.items() if count} <= {"free_border"}
    random = np.random.default_rng(0)
    for start, there, back in (
        (model, result.to_convex, result.to_original),
        (result, result.to_original, result.to_convex),
    ):
        points = np.einsum("ij,ijk->ik", random.dirichlet([1, 1, 1], len(start.areas)), start.points[start.triangles])
        np.testing.assert_allclose(back(there(points)), points, rtol=0, atol=1e-8 * model.diagonal)
    rim = np.array([np.mean(list(edge), axis=0) for edge in border(model)]).reshape(-1, 3)
    np.testing.assert_allclose(result.to_convex(rim), rim, rtol=0, atol=1e-8 * model.diagonal)


def assert_fills_the_hull(result, model):
    hull = ConvexHull(model.points)
    top = hull.simplices[hull.equations[:, 2] > 1e-9]
    wanted = np.abs(volume_under(model.points + (0, 0, 1), top)).sum()
    assert volume_under(result.points + (0, 0, 1), result.triangles).sum() == pytest.approx(wanted, rel=1e-9)
    assert result.report["concave_edges"] == result.report["nodes_inside_hull"] == 0


@pytest.mark.parametrize(
    "model, most_sweeps",
    [
        (sheet(lambda u, v: 0.1 * np.sin(6 * np.pi * u), 40), 40),
        (sheet(wave(0.1, 3), 40), 40),
        (sheet(wave(0.1, 3), 40, 1, 0.01), 49),
    ],
    ids=["ridges", "wave", "noisy wave"],
)
def test_waves_reach_their_hull(model, most_sweeps):
    result = sm.convexify(model)
    assert_kept(result, model)
    assert_fills_the_hull(result, model)
    assert result.report["sweeps"] <= most_sweeps


@settings(max_examples=20)
@given(st.integers(0, 999), st.integers(3, 20), st.sampled_from([0, 0.003, 0.05]), st.booleans(), st.integers(0, 2))
def test_random_surfaces_keep_their_border_and_map(seed, cells, noise, scatter, smooth):
    model = sheet(wave(0.15, 1 + seed % 3), cells, seed, noise, scatter)
    model = model.replace(points=model.points * 2000 + (5e5, 6e6, 0)) if seed % 2 else model
    assert_kept(sm.convexify(model, smooth=smooth), model)


@pytest.mark.parametrize("side", ["front", "back"])
def test_the_double_saddle_does_not_cross_itself_and_reports_what_is_left(side):
    model = double_saddle()
    result = sm.convexify(model, side=side)
    assert_kept(result, model)
    corners, edges = result.points[result.triangles], result.topology.edges
    here = edges.first[edges.valence == 2]
    apex = result.points[result.triangles[edges.next[here] // 3, (edges.next[here] + 2) % 3]]
    height = np.linalg.det(np.concatenate([corners[here // 3, 1:], apex[:, None]], axis=1) - corners[here // 3, :1])
    concave = (height * (1 if side == "front" else -1) > 1e-10).sum()
    assert result.report["concave_edges"] == concave
    assert len(result.report["concave_places"]) == min(concave, 20)
    assert result.report["merged_nodes"] > 0


def test_a_closed_surface_becomes_its_hull_however_it_is_wound():
    rough = ball(300, 1, 0, roughness=0.2)
    hull = ConvexHull(rough.points)
    for model in (rough, surface(rough.points, rough.triangles[:, ::-1])):
        result = sm.convexify(model)
        assert_kept(result, model)
        assert result.regions.volumes == pytest.approx([hull.volume], rel=1e-12)
        np.testing.assert_array_equal(result.points, rough.points[np.sort(hull.vertices)])


def test_what_is_convex_or_flat_is_left_alone():
    for model in (sheet(lambda u, v: -(u**2) - v**2, 8), moved(sheet(lambda u, v: 0.3 * u + v, 8, 1), (5e5, 6e6, 0))):
        result = sm.convexify(model)
        assert result.report["sweeps"] == 0
        np.testing.assert_array_equal(result.points, model.points)


def test_the_back_is_filled_on_request_and_the_winding_stays():
    model = sheet(lambda u, v: np.sin(np.pi * u) * np.sin(np.pi * v), 10)
    result = sm.convexify(model, side="back")
    assert np.abs(result.points[:, 2]).max() < 1e-15
    assert volume_under(result.points + (0, 0, 1), result.triangles).sum() == pytest.approx(1)


def test_sweeps_can_be_limited_and_kept_and_smoothing_moves_nodes():
    model = sheet(wave(0.1, 3), 20, 1, 0.01)
    whole, first = sm.convexify(model, keep_sweeps=True), sm.convexify(model, sweeps=1)
    assert len(whole.stages) == whole.report["sweeps"] > 1
    np.testing.assert_array_equal(whole.stages[0].points, first.points)
    assert first.report["concave_edges"] > 0 and first.report["depth_inside_hull"] > 0
    smoothed = sm.convexify(model, smooth=3)
    assert_kept(smoothed, model)
    assert not set(map(tuple, smoothed.points)) <= set(map(tuple, model.points))
    assert type(whole.replace(name="other")) is sm.Model


def test_bad_input_is_refused():
    model = sheet(wave(0.1, 1), 4)
    for options in ({"side": "up"}, {"smooth": -1}, {"sweeps": 0}, {"sweeps": 1.5}):
        with pytest.raises(sm.OptionError, match=next(iter(options))):
            sm.convexify(model, **options)
    loop = sheet(lambda u, v: (np.sin(6 * u) + u, v, np.cos(6 * u + 3.3) + 0 * u), 21, 1)
    crossing = surface(np.r_[model.points, loop.points], np.r_[model.triangles, loop.triangles + len(model.points)])
    with pytest.raises(sm.InvalidModelError, match="cannot be convexified.*cross"):
        sm.convexify(crossing)


@kernel
def cone(normals):
    return visibility_cone(normals, len(normals))


@given(st.integers(0, 999), st.integers(2, 12), st.sampled_from([0.0, 1.0, 3.0]))
def test_the_visibility_cone_exists_when_a_linear_program_says_so_and_is_the_widest(seed, count, lean):
    random = np.random.default_rng(seed)
    normals = random.normal(size=(count, 3)) + (0, 0, lean)
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    axis, opening = cone(normals)
    assert (opening > 0) == linprog(np.zeros(3), -normals, -np.ones(count), bounds=(None, None)).success
    if opening > 0:
        others = axis + 0.01 * random.normal(size=(200, 3))
        assert ((others @ normals.T).min(axis=1) <= opening * np.linalg.norm(others, axis=1) + 1e-12).all()


def test_points_and_faces_are_taken_like_a_model():
    model = sheet(wave(0.1, 2), 6, 1)
    found = sm.convexify((model.points, model.triangles), sweeps=1)
    np.testing.assert_array_equal(found.points, sm.convexify(model, sweeps=1).points)
    assert found.report["summary"].startswith("1 sweep merged")
    with pytest.raises(sm.StratameshError, match="must be a Model or a pair"):
        sm.convexify(3)
