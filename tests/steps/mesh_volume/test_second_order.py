"""`order=2`: where the middle nodes lie."""

import igl
import numpy as np
import pytest
from generated import faulted_thin_layer, nested_spheres, thin_layers
from tunnels import RADIUS, curved_layer, curved_tunnel, faulted_tunnel

import stratamesh as sm
from stratamesh.model.cell_shapes import LINE, QUAD, TRIANGLE


def nodes_of(mesh, rows):
    faces = mesh.faces[rows]
    parts = (TRIANGLE, faces[faces[:, 3] < 0, :3]), (QUAD, faces[faces[:, 3] >= 0])
    return np.unique(np.concatenate([mesh.element(*part)[1].ravel() for part in parts]))


def group(mesh, name):
    return nodes_of(mesh, next(own.rows for own in mesh.face_groups if own.name == name))


def gaps(mesh, model):
    """From the nodes on each surface to that surface of the input."""
    found = []
    for surface in np.unique(mesh.face_surface):
        places = mesh.element_points[nodes_of(mesh, mesh.face_surface == surface)]
        found.append(igl.point_mesh_squared_distance(places, model.points, model.triangles[model.rows(surface)])[0])
    return np.sqrt(np.concatenate(found))


def test_a_coarse_tunnel_is_round_also_at_its_rims_and_where_a_fault_meets_it():
    mesh = curved_tunnel()
    x, y, z = (mesh.element_points[group(mesh, "drive_wall")] - 500).T
    radius, on_end = np.hypot(y, z), np.isclose(np.abs(x), 300)
    assert (np.abs(radius[~on_end] / RADIUS - 1) > 1e-3).sum() == mesh.report["middle_nodes"]["off_surfaces"] < 3
    rim = mesh.edges[np.isclose(np.abs(mesh.points[mesh.edges, 0] - 500), 300).all(axis=1)]
    rim = rim[(np.abs(np.hypot(*(mesh.points[rim, 1:] - 500).T) / RADIUS - 1) < 1e-3).all(axis=0)]
    middles = mesh.element_points[mesh.element(LINE, rim)[1][:, 2]]
    assert (np.abs(np.hypot(*(middles[:, 1:] - 500).T) / RADIUS - 1) < 1e-3).sum() >= 10
    hollow = 1e9 - mesh.volumes.sum()
    assert hollow == pytest.approx(faulted_tunnel().regions.layer_volumes["drive"], rel=3e-3)
    assert sm.check(mesh).ok
    assert not mesh.report["warnings"]


def test_the_walls_of_a_split_fault_have_their_own_middle_nodes_in_the_same_places():
    mesh = curved_tunnel()
    front, back = group(mesh, "F1_front"), group(mesh, "F1_back")
    assert not np.intersect1d(front, back).size
    assert np.array_equal(*(np.unique(mesh.element_points[own], axis=0) for own in (front, back)))
    assert np.isin(mesh.curved_edges, front).all(axis=1).any()


def test_wells_stay_on_their_paths():
    mesh = curved_tunnel()
    ends = np.column_stack([mesh.wells["X"][:-1], mesh.wells["X"][1:]])
    places = mesh.element_points[mesh.element(LINE, ends[mesh.has_edges(ends)])[1]]
    assert np.abs(places[..., 1:] - (200, 500)).max() < 1e-6
    assert mesh.points[mesh.wells["W_1"][-1], 2] == pytest.approx(500 + np.sqrt(RADIUS**2 - 20**2), abs=0.1)


def test_sublayers_bend_with_a_thin_layer():
    mesh, model = curved_layer(), faulted_thin_layer()
    assert [shape.name for shape, _, _ in mesh.elements()] == ["tetra10", "pyramid13", "wedge15"]
    assert (gaps(mesh, model) < 1e-6).mean() > 0.99
    assert mesh.region_volumes == pytest.approx(model.regions.volumes, rel=2e-3)
    split = sm.as_tetrahedra(mesh)
    assert sm.check(split).ok
    assert split.region_volumes == pytest.approx(mesh.region_volumes, rel=5e-3)


def test_a_line_follows_its_surface():
    model = thin_layers(cells=16)
    low, high = model.bounds[:, :2]
    mesh = sm.mesh_volume(
        model, cells="mixed", sites=200, order=2, lines={"river": [0.8 * low + 0.2 * high, 0.2 * low + 0.8 * high]}
    )
    middles = mesh.element_points[mesh.element(LINE, mesh.lines["river"])[1][:, 2]]
    assert igl.point_mesh_squared_distance(middles, model.points, model.triangles)[0].max() < 1e-12
    assert sm.check(mesh).ok


def test_nodes_that_would_fold_a_cell_are_held_back_and_counted():
    model = nested_spheres()
    mesh = sm.mesh_volume(model, sites=300, order=2)
    middles = mesh.report["middle_nodes"]
    assert 0 < middles["off_surfaces"] < 0.1 * middles["on_surfaces"]
    assert 0 < middles["furthest_off"] <= gaps(mesh, model).max() + 1e-9
    assert sm.check(mesh).ok


def test_a_thin_layer_of_slivers_keeps_its_thickness():
    model = thin_layers(cells=12)
    mesh = sm.mesh_volume(model, sites=300, order=2)
    assert mesh.region_volumes == pytest.approx(model.regions.volumes, rel=0.02)
    assert any("too flat to bend" in own["why"] for own in mesh.report["attempts"])


def test_cloudspin(data):
    model = sm.read(data / "sealed" / "CloudSpin.ml")
    mesh = sm.mesh_volume(model, sites=1500, order=2)
    assert (gaps(mesh, model) < 1e-6).mean() > 0.97
    assert mesh.region_volumes == pytest.approx(model.regions.volumes, rel=5e-3)


def test_check_finds_a_cell_that_a_middle_node_folds():
    mesh = curved_tunnel()
    assert sm.check(mesh.replace(bows=30 * mesh.bows)).counts["inverted"]


@pytest.mark.parametrize("options", [{"order": 3}, {"order": 2, "cells": "voronoi"}, {"order": 2, "cells": "layered"}])
def test_wrong_orders_are_refused(options):
    with pytest.raises(sm.OptionError, match="order"):
        sm.mesh_volume(faulted_tunnel(), **options)
