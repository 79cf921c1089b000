"""Exact predicates against rational arithmetic, and the crossing search against CGAL's."""

from fractions import Fraction
from itertools import combinations

import igl
import numpy as np
import pytest
import references
from hypothesis import given, settings
from hypothesis import strategies as st
from numba import njit

from stratamesh.kernels.graphs.components import components
from stratamesh.kernels.predicates.orientation import orient2d, orient3d
from stratamesh.kernels.predicates.triangles import mark_degenerate
from stratamesh.kernels.spatial.crossings import crossing_pairs
from stratamesh.kernels.spatial.nearest import index_shapes, nearest

seeds = st.integers(0, 2**32)


@njit
def signs(a, b, c, d):
    return orient3d(a, b, c, d), orient2d(a[:2], b[:2], d[:2])


@given(seeds, st.sampled_from([0.0, 1e-3, 5e6]), st.booleans())
@settings(max_examples=300)
def test_orientations_equal_rational_arithmetic_on_nearly_flat_input(seed, shift, on_edge):
    rng = np.random.default_rng(seed)
    a, b, c = rng.normal(size=(3, 3)).round(rng.integers(0, 17)) + shift
    d = a + rng.integers(-3, 4) * (b - a) + (0 if on_edge else rng.integers(-3, 4)) * (c - a)
    u, v, w = ([Fraction(q) - Fraction(p) for p, q in zip(a, point, strict=True)] for point in (b, c, d))
    volume = sum(w[k] * (u[k - 2] * v[k - 1] - u[k - 1] * v[k - 2]) for k in range(3))
    area = u[0] * w[1] - u[1] * w[0]
    assert signs(*map(tuple, (a, b, c, d))) == ((volume > 0) - (volume < 0), (area > 0) - (area < 0))


@given(seeds, st.sampled_from([1.0, 0.1]), st.sampled_from([0.0, 5e6]))
@settings(max_examples=60)
def test_crossings_equal_cgal_on_a_small_grid(seed, step, shift):
    """On so few points, most pairs are coplanar, touch, or share vertices."""
    rng = np.random.default_rng(seed)
    points = np.unique(rng.integers(0, 4, (14, 3)), axis=0) * step + shift
    triangles = np.unique(np.sort(rng.integers(0, len(points), (25, 3))), axis=0)
    flat = np.empty(len(triangles), bool)
    mark_degenerate(points, triangles, flat)
    triangles = np.ascontiguousarray(rng.permuted(triangles[~flat], axis=1))
    # libigl misses some folds on a shared edge, so those pairs are settled in rational arithmetic.
    hinged = {pair for pair in combinations(range(len(triangles)), 2) if len(set(triangles[[*pair]].ravel())) == 4}
    wanted = set(references.crossing_pairs(points, triangles)) - hinged
    wanted |= {pair for pair in hinged if is_folded(points, *triangles[[*pair]])}
    assert list(map(tuple, crossing_pairs(points, triangles).tolist())) == sorted(wanted)


def is_folded(points, one, other):
    ends = sorted(set(one) & set(other))
    a, b, c, d = (np.array([Fraction(x) for x in points[v]]) for v in (*ends, *(set(one) ^ set(other))))
    first, second = np.cross(b - a, c - a), np.cross(b - a, d - a)
    return first @ (d - a) == 0 and first @ second > 0


@given(seeds)
@settings(max_examples=15)
def test_nearest_points_equal_libigl_within_each_group(seed):
    rng = np.random.default_rng(seed)
    points = rng.normal(size=(300, 3)) * 10 ** rng.uniform(-3, 1, (300, 1))
    triangles, group = np.arange(300).reshape(-1, 3), np.arange(100) % 3
    queries, wanted = rng.normal(size=(200, 3)), rng.integers(0, 3, 200)
    found = nearest(index_shapes(points, triangles, group, 3), queries, wanted)
    assert (group[found.triangle] == wanted).all()
    for own in range(3):
        distance2 = igl.point_mesh_squared_distance(queries[wanted == own], points, triangles[group == own])[0]
        assert found.distance[wanted == own] == pytest.approx(np.sqrt(distance2))


@given(seeds)
@settings(max_examples=25)
def test_components_equal_scipy(seed):
    from scipy.sparse import coo_matrix
    from scipy.sparse.csgraph import connected_components

    one, other = np.random.default_rng(seed).integers(0, 60, (2, 45))
    count, label = connected_components(coo_matrix((np.ones(45), (one, other)), shape=(60, 60)), directed=False)
    assert components(60, one, other)[0] == count
    assert components(60, one, other)[1].tolist() == label.tolist()
