"""The facets of whole Voronoi cells, against pyvoro (Voro++, Rycroft 2009)."""

from itertools import product

import numpy as np
import pytest
import pyvoro

from stratamesh.kernels.voronoi import facets
from stratamesh.model.polygons import Polygons

BOX = np.array([[0.0, 0, 0], [1, 1, 1]])


def scattered(count, flatness=1.0):
    return 0.5 + np.random.default_rng(count).uniform(-0.49, 0.49, (count, 3)) * (1, 1, flatness)


def area_vectors_by_pyvoro(sites):
    found = {}
    for own, cell in enumerate(pyvoro.compute_voronoi(sites.tolist(), BOX.T.tolist(), 0.3)):
        for face in (face for face in cell["faces"] if face["adjacent_cell"] > own):
            ring = np.array(cell["vertices"])[face["vertices"]]
            toward = sites[face["adjacent_cell"]] - sites[own]
            area = np.linalg.norm(np.cross(ring, np.roll(ring, -1, axis=0)).sum(axis=0)) / 2
            found[own, face["adjacent_cell"]] = area * toward / np.linalg.norm(toward)
    return found


@pytest.mark.parametrize(("count", "flatness"), [(2, 1), (5, 1), (300, 1), (200, 1e-3)])
def test_facets_match_pyvoro(count, flatness):
    sites = scattered(count, flatness)
    found, theirs = facets.find_facets(sites, BOX), area_vectors_by_pyvoro(sites)
    assert sorted(map(tuple, found.cells.tolist())) == sorted(theirs)
    areas = Polygons(found.starts, found.nodes).area_vectors(found.points)
    assert areas == pytest.approx(np.array([theirs[a, b] for a, b in found.cells.tolist()]), abs=1e-9)


def test_vertices_are_shared_and_each_edge_knows_its_third_site():
    sites = scattered(1500)
    found = facets.find_facets(sites, BOX)
    assert len(np.unique(found.points.round(11), axis=0)) == len(found.points)
    rings, inner = Polygons(found.starts, found.nodes), found.third >= 0
    middles = (found.points[rings.nodes] + found.points[rings.nodes[rings.following]]) / 2
    three = np.c_[found.cells[rings.polygon], found.third][inner]
    assert np.ptp(np.linalg.norm(middles[inner, None] - sites[three], axis=2), axis=1).max() < 1e-12
    assert np.abs(middles[~inner] - 0.5).max(axis=1) == pytest.approx(0.5)


def test_one_site_has_no_facet():
    assert not len(facets.find_facets(scattered(1), BOX).cells)


def test_work_arrays_grow(monkeypatch):
    usual = facets.find_facets(scattered(100), BOX)
    monkeypatch.setattr(facets, "_ROOM", 16)
    monkeypatch.setattr(facets, "_ROWS_A_CELL", np.ones(3, np.int64))
    assert all(map(np.array_equal, usual, facets.find_facets(scattered(100), BOX)))


def test_a_tie_is_refused_and_a_shake_cures_it():
    sites = (np.array(list(product(range(5), repeat=3))) + 0.5) / 5
    assert facets.find_facets(sites, BOX) is None
    assert facets.find_facets(sites + np.random.default_rng(0).uniform(-1e-7, 1e-7, sites.shape), BOX) is not None
