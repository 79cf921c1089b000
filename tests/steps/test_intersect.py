"""`intersect`: exact cases, degenerate ones, rounding, and agreement with libigl."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st
from raw_shapes import fracture_network, join, lattice_soup, level, moved, sheet, upright

import stratamesh as sm
from stratamesh.kernels.intersection.points import rounded_points

TURN = (0.3, 0.5, 0.7)


def cut_cleanly(model):
    result = sm.intersect(model)
    counts = sm.check(result).counts
    assert (counts["crossing"], counts["degenerate"], counts["duplicate"]) == (0, 0, 0)
    return result


def by_libigl(model):
    """Its arrangement, welded, with each coincident triangle once."""
    cgal = pytest.importorskip("igl.copyleft.cgal")
    sound = model.triangles[model.areas > 0]
    points, triangles, _, parent, _ = cgal.remesh_self_intersections(model.points, sound, stitch_all=True)
    _, first = np.unique(np.sort(triangles, axis=1), axis=0, return_index=True)
    surface = model.surface[model.areas > 0][parent[first]]
    used, surface = np.unique(surface, return_inverse=True)
    return sm.Model(points, triangles[first], surface, tuple(model.surfaces[k] for k in used))


def assert_like_libigl(model):
    ours, theirs = cut_cleanly(model), by_libigl(model)
    assert ours.areas.sum() == pytest.approx(theirs.areas.sum(), rel=1e-9)
    assert sm.intersection_curves(ours).length == pytest.approx(sm.intersection_curves(theirs).length, rel=1e-9)


def coplanar_sheets(seed):
    rng = np.random.default_rng(seed)
    spans = rng.uniform(0, 100, (3, 2, 2)) + (0, 500)
    sheets = [level(f"h{k}", 0.0, *span, cells=rng.integers(1, 6)) for k, span in enumerate(spans)]
    return join(*sheets, upright("wall", 300.0, z=(0, 100), cells=3))


def test_three_planes_meet_in_a_triple_point():
    front = sheet("front", lambda u, v: (u, 333.3, v), (-20, 1020), (-20, 1020), cells=3, kind="fault")
    result = cut_cleanly(join(level("h", 411.1, cells=5), upright("f", 570.7, cells=7), front))
    assert result.report["patches"] == 12
    assert result.report["curve_length"] == pytest.approx(3 * 1040)
    assert [570.7, 333.3, 411.1] in result.points[result.topology.corners].tolist()


def test_an_overlap_is_kept_once_by_the_fault_in_any_order():
    parts = level("a", 0.0, (0, 600), (0, 100), cells=3), level("b", 0.0, (450, 1000), (0, 100), cells=4, kind="fault")
    for order in (parts, parts[::-1]):
        result = cut_cleanly(join(*order))
        areas = dict(zip(result.names, np.bincount(result.surface, result.areas), strict=True))
        assert areas == pytest.approx({"a": 45_000, "b": 55_000})


def test_a_surface_wholly_within_another_is_reported():
    result = cut_cleanly(join(level("large", 0.0, cells=1, kind="fault"), level("small", 0.0, (600, 700), (100, 200))))
    assert result.report["dropped_surfaces"] == ["small"]
    assert [text.split(":")[0] for text in result.report["warnings"]] == ["Nothing is left of 'small'"]
    assert result.areas.sum() == pytest.approx(1040**2)


def test_points_that_are_snapped_to_a_grid_leave_a_trace():
    assert cut_cleanly(coplanar_sheets(0)).report["attempts"] == []
    (attempt,) = cut_cleanly(moved(coplanar_sheets(0), TURN, 5e6)).report["attempts"]
    assert "'h0'" in attempt["why"] and "snapped to a grid" in attempt["instead"]


def test_a_surface_that_crosses_itself():
    loop = sheet("loop", lambda u, v: (u * u - 1, u * (u * u - 1), v), (-1.5, 1.6), (0, 2), cells=(25, 3))
    assert cut_cleanly(join(loop)).report["curve_length"] == pytest.approx(2)


def test_properties_are_carried():
    surface, points, triangles = level("h", 500.0)
    held = sm.Surface("h", properties={"x": sm.Property(points[triangles][:, :, :1])})
    result = cut_cleanly(join((held, points, triangles), upright("f", 301.0)))
    corners = result.points[result.triangles[result.rows(0)]]
    np.testing.assert_allclose(result.surfaces[0].properties["x"].values, corners[:, :, :1], atol=1e-9)


def test_nothing_but_flat_triangles_is_refused():
    with pytest.raises(sm.InvalidModelError, match="no triangle with any area"):
        sm.intersect(join((sm.Surface("line"), [[0, 0, 0], [1, 1, 1], [2, 2, 2]], [[0, 1, 2]])))


@settings(suppress_health_check=list(HealthCheck))
@given(st.lists(st.floats(-1e6, 1e6).filter(lambda x: x == 0 or abs(x) > 1e-60), min_size=15, max_size=15))
def test_new_points_are_correctly_rounded(values):
    a, b, p, q, r = np.array([Fraction(value) for value in values]).reshape(5, 3)
    u, v = q - p, r - p
    normal = np.roll(u, -1) * np.roll(v, -2) - np.roll(u, -2) * np.roll(v, -1)
    at_a, at_b = normal.dot(a - p), normal.dot(b - p)
    assume(at_a * at_b < 0)
    exact = [float(value) for value in (at_b * a - at_a * b) / (at_b - at_a)]
    found = rounded_points(np.reshape(values, (5, 3)), np.array([[0, 1, 2, 3, 4]]))[0]
    np.testing.assert_allclose(found, exact, rtol=2.3e-16, atol=1e-300)


def degenerate_cases(seed):
    for model in (lattice_soup(seed), lattice_soup(seed, 25, 2), coplanar_sheets(seed)):
        exact = cut_cleanly(model)
        assert exact.areas.sum() == pytest.approx(by_libigl(model).areas.sum(), rel=1e-9)
        for shift in (0.0, 5e6):
            area = cut_cleanly(moved(model, TURN, shift)).areas.sum()
            assert exact.areas.sum() * (1 - 1e-3) <= area <= model.areas.sum() * (1 + 1e-3)


@settings(max_examples=8)
@given(st.integers(0, 10**6))
def test_degenerate_input_and_its_near_misses(seed):
    degenerate_cases(seed)


@pytest.mark.sweep(sample="test_degenerate_input_and_its_near_misses")
@pytest.mark.parametrize("seed", range(150))
def test_degenerate_input_sweep(seed):
    degenerate_cases(seed)


def test_fractures_agree_with_libigl():
    assert_like_libigl(fracture_network(0))


@pytest.mark.parametrize("pattern", ["ridgecrest/*.ts", "*Santa_Monica*.ts"])
def test_real_faults_agree_with_libigl(data, pattern):
    assert_like_libigl(sm.read(*sorted((data / "faults").glob(pattern))))


def test_threads_do_not_change_the_result(monkeypatch):
    results = []
    for threads in ("1", "3"):
        monkeypatch.setenv("STRATAMESH_THREADS", threads)
        results.append(sm.intersect(fracture_network(1)))
    assert np.array_equal(results[0].points, results[1].points)
    assert np.array_equal(results[0].triangles, results[1].triangles)
