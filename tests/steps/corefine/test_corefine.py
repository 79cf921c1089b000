"""The overlay's invariants on real, wavy and random pairs, and its areas against shapely and geometry."""

import json

import numpy as np
import pytest
import shapely
from fault_helpers import (
    assert_sound,
    assert_tiles,
    ball,
    grid,
    halves,
    joined,
    moved,
    random_pair,
    sheet,
    surface,
    wave,
)
from hypothesis import example, given, settings
from hypothesis import strategies as st

import stratamesh as sm
from stratamesh.steps.corefine import matching

FLAT = wave(0, 1)


def fold(lift):
    """Recumbent: parts of it hide others from every direction."""
    return lambda u, v: (u + 0.15 * np.sin(4 * np.pi * u), v, lift + 0.1 * np.sin(4 * np.pi * u))


def arc(radius, start, end):
    return lambda u, v: (radius * np.cos(start + u * (end - start)), radius * np.sin(start + u * (end - start)), v)


def matched(overlay):
    return max(overlay.report["matched_a"], overlay.report["matched_b"])


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("fault", ["Garnet_Hill", "San_Andreas", "Ventura"])
def test_real_pairs(data, fault, order):
    a, b = map(sm.read, sorted((data / "fault_pairs").glob(f"*{fault}*"))[::order])
    overlay = sm.corefine(a, b)
    assert_sound(overlay, a, b)
    assert min(overlay.report["matched_a"], overlay.report["matched_b"]) > 0.9994  # the manual's least is 99.95%
    assert not overlay.report["warnings"]


# The waves' radius of curvature is 0.035 or less.
HARD = {
    "wavy": lambda: (sheet(wave(0.08, 3), 30, 1), sheet(wave(0.08, 3, 0.3), 25, 2)),
    "wavy, same mesh": lambda: (sheet(wave(0.08, 3), 30), sheet(wave(0.08, 3, 0.1), 30)),
    "steep": lambda: (sheet(wave(0.3, 4), 36, 1), sheet(wave(0.3, 4, 0.2), 31, 2)),
    "passing through each other": lambda: (sheet(wave(0.15, 3), 30, 1), sheet(wave(0.15, 3, 0.05, 2), 35, 2)),
    "noisy": lambda: (sheet(wave(0.08, 3), 30, 1, 0.02), sheet(wave(0.08, 3, 0.2), 25, 2, 0.02)),
    "slivers": lambda: tuple(sheet(wave(0.08, 3, k / 10), 25, k, 0.005, scatter=True) for k in (1, 2)),
    "coarse against fine": lambda: (sheet(wave(0.08, 2), 3, 1), sheet(wave(0.08, 2, 0.1), 50, 2, 0.003)),
    "hidden points": lambda: (sheet(FLAT, 15, 1), sheet(fold(0.3), 30, 2)),
    "hidden on both sides": lambda: (sheet(fold(0), 30, 1), sheet(fold(0.4), 27, 2)),
    "closed": lambda: (ball(400, 1, 0), ball(300, 1.2, 1)),
}


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("case", HARD)
def test_hard_pairs_are_matched_one_to_one(case, order):
    a, b = HARD[case]()[::order]
    overlay = sm.corefine(a, b)
    assert_sound(overlay, a, b, 600)
    assert min(overlay.report["matched_a"], overlay.report["matched_b"]) > 0.95
    assert not overlay.report["warnings"]


@settings(max_examples=12)
@given(st.integers(0, 10**6))
@example(207)  # edges that coincide but for the rounding of map coordinates
def test_random_pairs(seed):
    a, b = random_pair(seed)
    assert_sound(sm.corefine(a, b), a, b, 300)


@pytest.mark.sweep(sample="test_random_pairs")
@pytest.mark.parametrize("seed", range(500))
def test_many_random_pairs(seed):
    a, b = random_pair(seed)
    overlay = sm.corefine(a, b)
    assert_sound(overlay, a, b, 300)
    assert len(overlay)
    # Holes can cut loose a sliver that stands on edge. No smoothing turns it.
    failures = [warning for warning in overlay.report["warnings"] if not warning.startswith("Partners are")]
    assert all("on 1 of the triangles" in warning for warning in failures)


@pytest.mark.parametrize("case", ["hidden points", "hidden on both sides"])
def test_what_smoothing_cannot_mend_is_left_out_and_reported(case, monkeypatch):
    monkeypatch.setattr(matching, "_ROUNDS", 3)
    a, b = HARD[case]()
    overlay = sm.corefine(a, b)
    assert_sound(overlay, a, b, 600)
    assert len(overlay) and "No one-to-one map" in overlay.report["warnings"][0]


@pytest.mark.parametrize("lift", [0.001, 0.01])
def test_partners_that_a_repair_moves_far_are_reported(lift):
    def side(columns, rows):
        flat, quads = grid(columns, rows)
        u, v = flat.T
        return surface(np.c_[u + 0.25 * np.sin(4 * np.pi * u), v, 0.4 * np.tanh(5 * (u - 0.5))], halves(quads))

    overlay = sm.corefine(side(50, 6), moved(side(44, 5), (0, 0, lift)))
    furthest = np.abs(overlay.gap).max()
    assert furthest > 0.1 and overlay.report["warnings"][-1].startswith(f"Partners are {furthest:.3g} apart at (")


def assert_like_shapely(overlay, polygons_a, polygons_b):
    one, other = shapely.polygons(polygons_a[..., :2]), shapely.polygons(polygons_b[..., :2])
    wanted = shapely.area(shapely.intersection(one[:, None], other[None], grid_size=2.0**-45))
    for area in (overlay.area_a, overlay.area_b):
        found = np.zeros_like(wanted)
        found[overlay.face_a, overlay.face_b] = area
        np.testing.assert_allclose(found, wanted, rtol=0, atol=1e-13)
    assert len(overlay) == (wanted > 1e-13).sum()


@pytest.mark.parametrize(
    "cells, seed, shift",
    [(7, 3, (0.13, -0.21, 0.4)), (12, None, (0, 0, 0)), (6, None, (1 / 6, 0, 0.1)), (9, None, (0.5, 0.5, 0))],
    ids=["general", "nested", "shared points", "collinear edges"],
)
def test_flat_areas_equal_shapelys(cells, seed, shift):
    a, b = sheet(FLAT, 6), moved(sheet(FLAT, cells, seed), shift)
    b = surface(b.points, np.delete(b.triangles, [20, 21, 33], axis=0)[:, ::-1])
    overlay = sm.corefine(a, b)
    assert_like_shapely(overlay, a.points[a.triangles], b.points[b.triangles])
    assert_sound(overlay, a, b)
    np.testing.assert_allclose(overlay.gap, shift[2], atol=1e-15)


def test_quadrilaterals_are_faces():
    (flat_a, quads_a), (flat_b, quads_b) = grid(5, 4), grid(3, 7)
    flat_a[7] += 0.14  # makes a quadrilateral concave
    a, b = np.c_[flat_a, 0 * flat_a[:, 0]], np.c_[flat_b + 0.1, 0.2 + 0 * flat_b[:, 0]]
    assert_like_shapely(sm.corefine((a, quads_a), (b, quads_b[:, ::-1])), a[quads_a], b[quads_b])
    mixed = sm.corefine((a, [*quads_a[:-1].tolist(), *halves(quads_a[-1:]).tolist()]), (b, quads_b))
    assert len(mixed.unmatched_a) == len(quads_a) + 1
    assert mixed.area_a.sum() == pytest.approx(0.81, rel=1e-12)


def test_identical_meshes_give_one_piece_a_face():
    rough = moved(sheet(wave(0.1, 2), 20, 1, 0.1, scatter=True), (5e5, 6e6, 0))
    order = np.random.default_rng(0).permutation(len(rough.triangles))
    overlay = sm.corefine(rough, surface(rough.points, rough.triangles[order][:, ::-1]))
    np.testing.assert_array_equal(overlay.face_a, np.arange(len(order)))
    np.testing.assert_array_equal(order[overlay.face_b], overlay.face_a)
    np.testing.assert_allclose(overlay.area_a, rough.areas, rtol=1e-12)
    flat, quads = grid(8)
    warped = np.c_[flat, wave(0.2, 2)(*flat.T)]
    overlay = sm.corefine((warped, quads), (warped, np.roll(quads, 1, axis=1)))
    assert overlay.face_a.tolist() == overlay.face_b.tolist() == list(range(64))


def test_the_map_follows_the_normals_round_a_bend():
    a, b = sheet(arc(1, 0, 5.5), 60), sheet(arc(1.3, 1, 4.5), 47)
    overlay = sm.corefine(a, b)
    points = a.points[a.triangles].mean(axis=1)
    partners = overlay.to_b(points)
    angle = np.arctan2(points[:, 1], points[:, 0]) % (2 * np.pi)
    inside = (angle > 1.01) & (angle < 4.49)
    np.testing.assert_allclose(partners[inside], points[inside] * (1.3, 1.3, 1), atol=2e-3)
    assert np.isnan(partners[(angle < 0.99) | (angle > 4.51)]).all()
    np.testing.assert_allclose(overlay.gap, 0.3, atol=2e-3)


def test_each_segment_of_a_stepover_takes_its_own_partner():
    def segments(cells, seed):
        return joined(sheet(wave(0.02, 1), cells, seed), moved(sheet(wave(0.02, 1), cells, seed + 1), (0.6, 0, 0.2)))

    a, b = segments(14, 1), moved(segments(17, 3), (0.07, 0.03, 0.01))
    overlay = sm.corefine(a, b)
    assert_sound(overlay, a, b)
    np.testing.assert_array_equal(a.surface[overlay.face_a], b.surface[overlay.face_b])
    assert matched(overlay) == pytest.approx(0.93 * 0.97, abs=0.005)


@pytest.mark.parametrize("start", [-0.4, 0.0], ids=["crossing", "branching"])
def test_segments_that_meet_are_matched_apart(start):
    def segments(cells, lift):
        splay = sheet(lambda u, v: (0.5 + 0.5 * (u + start), v, lift + 0.2 * (u + start)), cells)
        return joined(sheet(wave(0, 1, lift), cells), splay)

    a, b = segments(8, 0.0), segments(14, 0.01)
    overlay = sm.corefine(a, b)
    np.testing.assert_array_equal(a.surface[overlay.face_a], b.surface[overlay.face_b])
    assert matched(overlay) > 0.98 and not overlay.report["warnings"]
    assert overlay.report["attempts"][0]["instead"].endswith("segments was matched with its own partner")
    for side, model in (("a", a), ("b", b)):
        assert_tiles(overlay.refined(side), side, model, np.random.default_rng(0))


def test_degenerate_triangles_get_no_piece():
    a = sheet(FLAT, 4)
    a = surface(a.points, np.r_[a.triangles, [[0, 1, 2], [7, 7, 8]]])
    for overlay in (sm.corefine(a, sheet(wave(0, 1, 0.1), 5, 1)), sm.corefine(sheet(wave(0, 1, 0.1), 5, 1), a)):
        assert overlay.area_a.sum() == pytest.approx(1, rel=1e-12)
        assert overlay.area_a.min() > 0 < overlay.area_b.min()


@pytest.mark.parametrize(
    "other",
    [lambda u, v: (u + 1, v, 0 * u), lambda u, v: (u, 0.5 + 0 * u, v - 0.5), wave(0, 1, 100.0)],
    ids=["side by side", "crossing", "far apart"],
)
def test_surfaces_that_do_not_face_each_other(other):
    a = sheet(FLAT, 5)
    overlay = sm.corefine(a, sheet(other, 6, 1))
    assert len(overlay) == 0 and "do not face each other" in overlay.message
    np.testing.assert_array_equal(overlay.unmatched_a, a.areas)
    assert np.isnan(overlay.to_b(a.points)).all()
    assert not overlay.transfer(a.areas).any()
    np.testing.assert_allclose(overlay.refined("a").areas, a.areas)
    assert json.loads(json.dumps(overlay.report))["pieces"] == 0


def test_max_gap_and_the_sign_of_the_gap():
    a, b = sheet(FLAT, 40), sheet(lambda u, v: 0.1 - 0.4 * u, 3)
    overlay = sm.corefine(a, b, max_gap=0.2)
    assert overlay.area_a.sum() == pytest.approx(0.75, abs=0.01)
    x = a.points[a.triangles[overlay.face_a], 0].mean(axis=1)
    np.testing.assert_allclose(overlay.gap, 0.4 * x - 0.1, atol=0.01)


def test_transfer():
    a, b = sheet(FLAT, 5, 1), moved(sheet(FLAT, 8, 2), (0.3, 0, 0.1))
    overlay = sm.corefine(a, b)
    np.testing.assert_allclose(overlay.transfer(a.areas), b.areas - overlay.unmatched_b, atol=1e-15)
    np.testing.assert_allclose(overlay.transfer(b.areas, to="a"), a.areas - overlay.unmatched_a, atol=1e-15)
    np.testing.assert_allclose(overlay.left_behind(a.areas), overlay.unmatched_a, atol=1e-15)
    rows = np.random.default_rng(0).uniform(size=(len(a.areas), 3))
    np.testing.assert_array_equal(overlay.weights() @ rows, overlay.transfer(rows))
    touched = np.isin(np.arange(len(rows)), overlay.face_a)
    np.testing.assert_allclose(overlay.transfer(rows, whole=True).sum(axis=0), rows[touched].sum(axis=0), rtol=1e-14)
    np.testing.assert_array_equal(overlay.left_behind(rows, whole=True), rows * ~touched[:, None])
    mean = overlay.transfer(np.full(len(rows), 7.0), density=True)
    np.testing.assert_allclose(mean, np.where(np.isin(np.arange(len(mean)), overlay.face_b), 7.0, np.nan))


def test_points_off_the_surface_have_no_partner():
    overlay = sm.corefine(sheet(FLAT, 5), sheet(wave(0, 1, 0.5), 4))
    np.testing.assert_allclose(overlay.to_b([0.3, 0.4, 0.001]), [0.3, 0.4, 0.5])
    assert np.isnan(overlay.to_b([[1.001, 0.5, 0], [0.5, 0.5, 0.4], [np.nan, 0, 0], [np.inf, 0, 0]])).all()
    assert overlay.to_a(np.empty((0, 3))).shape == (0, 3)


def test_the_number_of_threads_changes_nothing(monkeypatch):
    a, b, areas = sheet(wave(0.08, 3), 50, 1), sheet(wave(0.08, 3, 0.1), 47, 2), []
    for threads in "13":
        monkeypatch.setenv("STRATAMESH_THREADS", threads)
        areas.append(sm.corefine(a, b).area_a.tobytes())
    assert areas[0] == areas[1]


def test_bad_input_is_refused_by_name():
    a = sheet(FLAT, 2)
    overlay = sm.corefine(a, a)
    for call, words in (
        (lambda: sm.corefine(a, a, max_gap=-1), "max_gap"),
        (lambda: sm.corefine(a, "b.ts"), "Side b must be a Model"),
        (lambda: sm.corefine(a, (a.points, [[0, 1, 2, 3, 4]])), "3 or 4 corners"),
        (lambda: sm.corefine(a, (a.points, [[0, 1, 99]])), "out of range"),
        (lambda: sm.corefine(a, (a.points, [[0, 1, 2]])), "no area"),
        (lambda: sm.corefine(a, a, faces_a=[0]), "faces_a"),
        (lambda: sm.corefine(a.replace(unit="m"), a.replace(unit="ft")), "is in ft"),
        (lambda: overlay.transfer([1, 2]), "has 8 faces"),
        (lambda: overlay.transfer(a.areas, to="c"), "'a' or 'b'"),
        (lambda: overlay.to_b([[0, 0]]), "shape"),
    ):
        with pytest.raises(sm.StratameshError, match=words):
            call()
    with pytest.raises(sm.Cancelled):
        sm.corefine(a, a, progress=lambda fraction, stage: False)
