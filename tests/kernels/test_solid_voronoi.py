"""The Voronoi diagram restricted to regions, against sampling, pyvoro, and cells whose components are known."""

import generated as g
import numpy as np
import pytest
import pyvoro
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage
from scipy.spatial import cKDTree

from stratamesh.kernels.voronoi import solid
from stratamesh.meshing.locate import labels_at


def regions_at(model, places):
    return labels_at(model.points, model.triangles, model.regions.sides, places)


def cut(model, sites, wanted=None):
    sites = np.array(sites, float)
    wanted = np.arange(len(sites)) if wanted is None else np.array(wanted)
    walls = solid.find_walls(model.points, model.triangles, model.regions.sides)
    return solid.restrict(walls, sites, wanted, regions_at(model, sites[wanted]))


def scattered(model, count, seed=0):
    return np.random.default_rng(seed).uniform(*model.bounds, (count, 3))


def assert_fills(model, sites, diagram):
    site, region = diagram.pieces.T
    assert not len(diagram.tied)
    assert diagram.moments[:, 0].min() > -1e-12 * model.regions.volumes.sum()
    assert np.bincount(region, diagram.moments[:, 0]) == pytest.approx(model.regions.volumes, rel=1e-9)
    assert np.bincount(diagram.polygons[:, 0], diagram.areas) == pytest.approx(
        model.areas, abs=1e-9 * model.areas.max()
    )
    # Each piece is closed: the area vectors of its facets and faces cancel.
    toward = sites[diagram.facets[:, 1]] - sites[site[diagram.facets[:, 0]]]
    total = np.zeros((len(site) + 1, 3))
    np.add.at(total, diagram.facets[:, 0], toward * (diagram.facet_areas / np.linalg.norm(toward, axis=1))[:, None])
    a, b, c = model.points[model.triangles[diagram.polygons[:, 0]]].transpose(1, 0, 2)
    area = np.cross(b - a, c - a) * (diagram.areas / 2 / model.areas[diagram.polygons[:, 0]])[:, None]
    np.add.at(total, diagram.polygons[:, 2], -area)
    np.add.at(total, diagram.polygons[:, 3], area)
    assert np.abs(total[:-1]).max() < 1e-6 * model.diagonal**2


@pytest.mark.parametrize("make", g.HARD.values(), ids=g.HARD)
@pytest.mark.parametrize("count", [1, 2, 9, 3000])
def test_pieces_fill_every_region(make, count):
    model = g.shuffled(make(), shift=(4.6e5, 5.9e6, 0))
    sites = scattered(model, count)
    assert_fills(model, sites, cut(model, sites))


@settings(max_examples=15)
@given(st.integers(0, 999), st.sampled_from(list(g.HARD.values())), st.integers(1, 300))
def test_any_sites_fill_any_model(seed, make, count):
    model = make(seed)
    sites = scattered(model, count, seed)
    assert_fills(model, sites, cut(model, sites))


def test_sites_on_a_grid_and_on_the_surfaces_are_no_trouble():
    model = g.layer_cake(lambda u, v: [-300.0, -200.0], cells=8)
    assert_fills(model, model.points, cut(model, model.points))


def test_volumes_and_centroids_match_the_nearest_site_of_samples():
    model = g.dying_fault()
    sites, samples = scattered(model, 30), scattered(model, 400_000, 1)
    diagram, regions = cut(model, sites), len(model.regions)
    own, key = cKDTree(sites).query(samples)[1] * regions + regions_at(model, samples), diagram.pieces @ [regions, 1]
    count, volume = np.bincount(own, minlength=30 * regions), np.bincount(key, diagram.moments[:, 0], 30 * regions)
    expected = volume / model.regions.volumes.sum() * len(samples)
    assert (np.abs(count - expected) <= 4.5 * np.sqrt(expected) + 1).all()
    large = np.flatnonzero(count > 5000)
    for axis in range(3):
        centroid = sites[large // regions, axis] + np.bincount(key, diagram.moments[:, 1 + axis])[large] / volume[large]
        assert centroid == pytest.approx(np.bincount(own, samples[:, axis])[large] / count[large], abs=5)


def test_cells_in_a_box_match_pyvoro():
    model = g.cube()
    sites = scattered(model, 200)
    diagram, cells = cut(model, sites), pyvoro.compute_voronoi(sites.tolist(), [[0, 1]] * 3, 0.3)
    assert diagram.moments[:, 0] == pytest.approx([cell["volume"] for cell in cells], rel=1e-6)
    theirs = {(k, face["adjacent_cell"]) for k, cell in enumerate(cells) for face in cell["faces"]}
    assert sorted(map(tuple, diagram.facets.tolist())) == sorted(pair for pair in theirs if pair[1] >= 0)
    assert (np.unique(np.sort(diagram.edges[:, :3], axis=1), axis=0, return_counts=True)[1] == 3).all()


def test_components_match_those_of_voxels():
    """Folds leave some cells with two pieces in one region. No neck here is thinner than a voxel."""
    model = g.layer_cake(lambda u, v: [170 * np.sin(14 * u) - 250], cells=40)
    sites, axes = scattered(model, 12, 5), [np.arange(low + 5, high, 10) for low, high in model.bounds.T]
    voxels = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    own = 2 * cKDTree(sites).query(voxels)[1] + regions_at(model, voxels.reshape(-1, 3)).reshape(voxels.shape[:3])
    diagram, least = cut(model, sites), 2e5
    key, volume = diagram.pieces @ [2, 1], diagram.moments[:, 0]
    for value in np.unique(key):
        counted = 10**3 * np.bincount(ndimage.label(own == value, np.ones((3, 3, 3)))[0].ravel())[1:]
        ours, theirs = (np.sort(np.r_[np.zeros(9), sizes])[-4:] for sizes in (volume[key == value], counted))
        assert ours == pytest.approx(theirs, rel=0.03, abs=least)
    assert np.bincount(key[volume > 2 * least]).max() > 1


def test_a_cell_with_four_pieces_and_three_patches():
    """Figure 3 of Pellerin et al. (2014b). The two thin pieces are as in its figure 6."""
    model, turn = g.layer_cake(lambda u, v: [-270.0, -250.0, -230.0], cells=7), np.arange(5) * 2 * np.pi / 5
    around = [*np.column_stack([np.cos(turn), np.sin(turn), 0 * turn]), (0, 0, 1), (0, 0, -1)]
    diagram = cut(model, (500, 400, -250) + 150 * np.array([(0, 0, 0), *around]), [0])
    order = np.argsort(diagram.moments[:, 3] / diagram.moments[:, 0])
    pentagon = 5 * 75**2 * np.tan(np.pi / 5)
    assert diagram.moments[order, 0] == pytest.approx(pentagon * np.array([55, 20, 20, 55]))
    patch = diagram.polygons[:, 1]
    assert len(set(patch)) == 3
    assert [len(set(patch[(diagram.polygons[:, 2:] == piece).any(axis=1)])) for piece in order] == [1, 2, 2, 1]
    touched = np.unique(np.column_stack([diagram.contacts[:, 0], patch[diagram.contacts[:, 1] // 2]]), axis=0)
    quadrilateral = np.bincount(touched[:, 0], minlength=len(diagram.facets)) == 2
    assert np.bincount(diagram.facets[quadrilateral, 0], minlength=4)[order].tolist() == [0, 5, 5, 0]
    through = (diagram.edges[:, 3:] >= 0).all(axis=1)
    assert np.bincount(diagram.edges[through, 0], minlength=4)[order].tolist() == [0, 5, 5, 0]


def test_bubbles_holes_and_loose_faults_belong_to_the_piece_around_them():
    """One ball lies within a cell and holds another. A third passes through a facet, as does a loose fault."""
    balls = [(0.15, (0.25, 0.3, 0.3)), (0.05, (0.25, 0.3, 0.3)), (0.1, (0.5, 0.7, 0.7))]
    parts = [(f"ball{k}", "horizon", [g.sphere_soup(size, 80, k, at)]) for k, (size, at) in enumerate(balls)]
    faults = [[(0.4, 0.7, 0.2), (0.6, 0.7, 0.2), (0.5, 0.8, 0.3)], [(0.8, 0.2, 0.2), (0.9, 0.2, 0.2), (0.8, 0.3, 0.3)]]
    model = g.from_soups([*parts, ("fault", "fault", [np.array(faults)]), ("cube", "boundary", [g.cube_soup()])])
    sites = np.array([(0.2, 0.5, 0.5), (0.8, 0.5, 0.5)])
    diagram = cut(model, sites)
    assert_fills(model, sites, diagram)
    assert np.bincount(diagram.pieces[:, 0]).tolist() == [4, 2] and len(diagram.facets) == 4


def test_a_cell_with_thousands_of_facets():
    model = g.from_soups([("ball", "boundary", [g.sphere_soup(1.0, 3000)])])
    sites = np.vstack([np.zeros(3), model.points])
    diagram = cut(model, sites)
    assert_fills(model, sites, diagram)
    assert (diagram.facets[:, 1] == 0).sum() == 3000


def test_a_cell_whose_labels_disagree_is_named_and_left_out():
    model = g.cube()
    sides = model.regions.sides.copy()
    sides[0] = sides[0, ::-1]
    diagram = solid.restrict(solid.find_walls(model.points, model.triangles, sides), np.zeros((1, 3)), [0], [0])
    assert diagram.tied.tolist() == [0] and not len(diagram.pieces)
