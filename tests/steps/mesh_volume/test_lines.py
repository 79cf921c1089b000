"""Rivers and outcrops as edges of tetrahedra and mixed cells."""

import generated as g
import meshio
import numpy as np
import pytest
from mixed_checks import assert_sound

import stratamesh as sm
from stratamesh.model.packing import packed, unpacked
from stratamesh.model.survey import MapLine, Survey
from stratamesh.steps.mesh_volume.tracing import along_faces

ALONG = np.linspace(100, 900, 60)
RIVER = np.column_stack([ALONG, 400 + 120 * np.sin(ALONG / 130)])
LINES = {"river": RIVER, "creek": [(RIVER[30, 0] + 40, 60), RIVER[30]], "road": [(300, -200), (330, 700)]}


def off(points, path):
    """The distance of each point from a polyline."""
    tail, way = np.array(path, float)[:-1], np.diff(path, axis=0)
    share = np.clip(((points[:, None] - tail) * way).sum(axis=2) / (way**2).sum(axis=1), 0, 1)
    return np.linalg.norm(points[:, None] - tail - share[..., None] * way, axis=2).min(axis=1)


def length(ends):
    return np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)


@pytest.fixture(scope="module")
def soil():
    """Two thin layers under the ground."""
    model = g.layer_cake(lambda u, v: [-16 + 0 * u, -8 + 0 * u], cells=12)
    x, y, z = model.points.T
    return model.replace(
        points=model.points + (30 * np.sin(x / 200) * np.cos(y / 300) * (z > -20))[:, None] * (0, 0, 1)
    )


@pytest.fixture(scope="module")
def with_rivers(soil):
    return sm.mesh_volume(soil, cells="mixed", size=70, lines=LINES, sublayers=2)


@pytest.mark.parametrize("options", [{"cells": "tet", "size": 70}, {"keep_surfaces": True}, None])
def test_lines_without_z_are_chains_of_edges_on_the_ground(soil, with_rivers, options):
    model = g.layer_cake(lambda u, v: [g.fold(u, v) - 250], cells=12) if options else soil
    mesh = sm.mesh_volume(model, lines=LINES, **options) if options else with_rivers
    assert_sound(mesh, model, 0.02)
    ground = mesh.faces[next(own.rows for own in mesh.face_groups if own.name == "top")]
    for name, edges in mesh.lines.items():
        assert (edges[1:, 0] == edges[:-1, 1]).all() and np.isin(edges, ground).all()
        assert off(mesh.points[edges.ravel(), :2], LINES[name]).max() < 20
        assert np.median(off(mesh.points[edges.ravel(), :2], LINES[name])) < 2
    river = mesh.points[mesh.lines["river"]][..., :2]
    assert length(river).sum() == pytest.approx(np.linalg.norm(np.diff(RIVER, axis=0), axis=1).sum(), rel=0.02)
    assert mesh.lines["creek"][-1, 1] in mesh.lines["river"] and np.isin(mesh.lines["road"], mesh.lines["river"]).any()
    assert mesh.points[mesh.lines["road"][0, 0], 1] == pytest.approx(0, abs=2)


def test_the_prisms_stay_under_a_river(with_rivers):
    assert sorted(with_rivers.report["prism_pct"].values())[1] > 98
    assert np.isin(with_rivers.lines["river"], with_rivers.wedges).all()


@pytest.mark.parametrize("cells", ["tet", "mixed"])
def test_a_line_with_z_lies_on_its_surface_and_has_its_own_size(cells):
    model = g.faulted_thin_layer()
    x, y = np.linspace(80, 350, 30), np.linspace(200, 500, 30)
    path = np.column_stack([x, y, g.fold(x / g.WIDTH, y / g.LENGTH) / 3 - 237])
    lines = Survey(map_lines=(MapLine("pick", path), MapLine("road", [(200, 300), (800, 350)])))
    mesh = sm.mesh_volume(model, cells=cells, size=120, lines=lines, line_size=40, split_faults=True)
    roof = mesh.faces[next(own.rows for own in mesh.face_groups if own.name == "roof")]
    assert sm.check(mesh).ok and np.isin(mesh.lines["pick"], roof).all()
    assert off(mesh.points[mesh.lines["pick"].ravel()], path).max() < 10
    assert 25 < length(mesh.points[mesh.lines["pick"]]).mean() < 55
    assert length(mesh.points[mesh.lines["road"]]).sum() == pytest.approx(np.hypot(600, 50), rel=0.01)


@pytest.mark.parametrize("cells", ["tet", "mixed"])
def test_a_line_that_steps_to_another_horizon_has_a_gap_and_makes_no_detour(cells):
    model = g.layer_cake(lambda u, v: [-330 + 0 * u, -250 + 0 * u], cells=8)
    path = [(200, 400, -250), (480, 400, -250), (520, 400, -330), (800, 400, -330)]
    mesh = sm.mesh_volume(model, cells=cells, size=100, lines={"pick": path})
    assert off(mesh.points[mesh.lines["pick"].ravel()], path).max() < 25
    assert length(mesh.points[mesh.lines["pick"]]).sum() == pytest.approx(600, abs=50)
    assert sum(text.startswith("Line 'pick' has 1 gap") for text in mesh.report["warnings"]) == 1


def test_an_edge_between_surfaces_that_do_not_meet_is_not_dropped_in_silence():
    points, faces = np.r_[np.eye(3), np.eye(3) + 5], np.array([[0, 1, 2, -1], [3, 4, 5, -1]])
    lines, (warning,) = along_faces(points, faces, {"a": np.array([[0, 1], [1, 3], [3, 4]])})
    assert lines["a"].tolist() == [[0, 1], [3, 4]] and "from (0, 1, 0) to (6, 5, 5)" in warning
    with pytest.raises(sm.OptionError, match="nothing is left"):
        along_faces(points, faces, {"a": np.array([[1, 3]])})


def test_lines_are_stored_and_exported(with_rivers, tmp_path):
    sm.write(with_rivers, tmp_path / "a.vtu")
    assert {name: own.tolist() for name, own in sm.read(tmp_path / "a.vtu").lines.items()} == {
        name: own.tolist() for name, own in with_rivers.lines.items()
    }
    sm.write(with_rivers, tmp_path / "a.msh")
    read = meshio.read(tmp_path / "a.msh")
    tag, dimension = read.field_data["river"]
    assert dimension == 1
    assert (read.cell_data_dict["gmsh:physical"]["line"] == tag).sum() == len(with_rivers.lines["river"])
    sm.write(with_rivers, tmp_path / "b.vtu", solver="ogs")
    assert len(meshio.read(tmp_path / "b_river.vtu").cells_dict["line"]) == len(with_rivers.lines["river"])
    assert sm.as_tetrahedra(with_rivers).lines.keys() == LINES.keys()


def test_cells_of_version_1_open(with_rivers):
    record, arrays = packed(with_rivers.replace(lines={}))
    del record["lines"]
    assert len(unpacked(record | {"version": 1}, arrays)) == len(with_rivers)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lines": {"a": [(-500, 0), (-400, 50)]}}, "'a'.* does not cross the model"),
        ({"lines": {"a": [(100, 100, 900), (400, 50, 900)]}}, "'a'.* from every surface"),
        ({"lines": {"a": [(100, 100)]}}, "two different points"),
        ({"lines": {"a": [(100, 100), (np.nan, 5)]}}, "finite"),
        ({"lines": {"a": "text"}}, "rows of x, y"),
        ({"line_size": 5}, "no line"),
    ],
)
def test_wrong_lines_are_named(soil, options, message):
    with pytest.raises(sm.OptionError, match=message):
        sm.mesh_volume(soil, size=200, **options)
