"""The restricted Voronoi diagram against brute force."""

import generated
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import cKDTree

import stratamesh as sm
from stratamesh.kernels.voronoi.centroidal import relax_sites
from stratamesh.kernels.voronoi.diagram import RestrictedVoronoi
from stratamesh.kernels.voronoi.dual import dual_polygons


@given(st.integers(0, 2**32), st.integers(1, 400), st.sampled_from([1.0, 0.01]))
@settings(max_examples=25)
def test_polygons_tile_each_triangle_and_lie_in_their_cells(seed, count, spread):
    """Clustered sites have cells that outrun their neighbour lists."""
    rng, model = np.random.default_rng(seed), generated.terrain(cells=5)
    sites = rng.normal(size=(count, 3)) * 300 * np.where(rng.random((count, 1)) < 0.8, spread, 1) + (500, 400, 0)
    diagram = RestrictedVoronoi(model.points, model.triangles, count).diagram(sites)
    assert np.bincount(diagram.triangle, diagram.mass) == pytest.approx(model.areas, rel=1e-8)
    own = np.linalg.norm(diagram.vertices - sites[diagram.site[diagram.polygon]], axis=1)
    assert own == pytest.approx(cKDTree(sites).query(diagram.vertices)[0], rel=1e-8)


def test_moments_of_one_cell_with_a_linear_density():
    points, triangles = np.array([[0, 0, 0], [2, 0, 0], [2, 2, 0], [0, 2, 0.0]]), np.array([[0, 1, 2], [0, 2, 3]])
    site = np.array([[0.0, 0.0, 1.0]])
    assert RestrictedVoronoi(points, triangles, 1).moments(site)[0] == pytest.approx([4, 4, 4, -4, 32 / 3 + 4])
    assert RestrictedVoronoi(points, triangles, 1, 1 + points[:, 0]).moments(site)[0, 0] == pytest.approx(8)


def test_lbfgs_gets_lower_than_lloyd_in_as_many_steps():
    model, rng = generated.terrain(cells=12), np.random.default_rng(0)
    sites, free = rng.random((300, 3)) * (1000, 800, 0), np.arange(300) > 0

    def energy(steps):
        voronoi = RestrictedVoronoi(model.points, model.triangles, 300)
        moved = relax_sites(voronoi, sites, free, steps)
        assert (moved[0] == sites[0]).all()
        return voronoi.moments(moved)[:, 4].sum()

    assert energy((3, 17)) < energy((20, 0)) < 0.7 * energy((0, 0))


def test_the_dual_on_a_sphere_is_the_convex_hull():
    from scipy.spatial import ConvexHull

    model = generated.from_soups([("sphere", "boundary", [generated.sphere_soup(1.0)])])
    sites = np.unique(generated.sphere_soup(1.0, 80, seed=5).reshape(-1, 3), axis=0)
    diagram = RestrictedVoronoi(model.points, model.triangles, 80).diagram(sites)
    dual = diagram.site[dual_polygons(diagram)]
    assert sorted(np.sort(dual).tolist()) == sorted(np.sort(ConvexHull(sites).simplices).tolist())
    assert (np.linalg.det(sites[dual]) > 0).all()


@pytest.mark.parametrize("density", [None, "curvature"])
def test_cells_between_close_spheres_have_two_components(density):
    """Figure 8 of Pellerin et al. (2014a)."""
    model = generated.nested_spheres(radii=(100.0, 98.0))
    cells = sm.voronoi_cells(model, sites=100, density=density, contrast=1.5)
    _, first = np.unique(cells.piece, return_index=True)
    on_each = [np.unique(cells.site[first][model.surface[cells.triangle[first]] == k]) for k in range(2)]
    assert [len(sites) for sites in on_each] == [len(cells.sites)] * 2
    assert len(cells.sites) == pytest.approx(100, rel=0.1)
