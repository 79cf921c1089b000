"""`omit` and `stages`: what is left, and which way its walls face."""

import numpy as np
import pytest
from body_shapes import body, plane, sealed_in_cube
from tunnels import curved_tunnel, faulted_tunnel

import stratamesh as sm
from stratamesh.model.packing import packed, unpacked
from stratamesh.model.volume_mesh import face_area_vectors, face_centres

HEADING, BENCH = (200, 800, 400, 600, 500, 600), (200, 800, 400, 600, 300, 500)


@pytest.fixture(scope="module")
def model():
    parts = plane("Top", 0, (500, 500, 800)), plane("F1", 80, kind="fault")
    return sealed_in_cube(*parts, body("heading", HEADING), body("bench", BENCH))


def areas(mesh):
    size = np.linalg.norm(face_area_vectors(mesh.points, mesh.faces), axis=1)
    return {own.name: size[own.rows].sum() for own in mesh.face_groups if "wall" in own.name}


def enclosed(mesh, *names):
    """By these groups, with a positive sign if they face into it."""
    faces = mesh.faces[np.concatenate([own.rows for own in mesh.face_groups if own.name in names])]
    return -np.einsum("ij,ij->", face_centres(mesh.points, faces), face_area_vectors(mesh.points, faces)) / 3


@pytest.mark.parametrize("options", [{}, {"split_faults": True}, {"cells": "mixed"}])
def test_an_omitted_body_leaves_a_hollow_whose_walls_face_out_of_the_rock(model, options):
    mesh = sm.mesh_volume(model, size=250, omit=["bench"], **options)
    assert "bench" not in mesh.layers
    assert mesh.volumes.sum() == pytest.approx(1e9 - 600 * 200 * 200)
    assert enclosed(mesh, "bench_wall") == pytest.approx(600 * 200 * 200)
    assert np.array_equal(np.unique(mesh.nodes[mesh.nodes >= 0]), np.arange(len(mesh.points)))
    assert sm.check(mesh).ok
    assert not mesh.report["warnings"]


def test_omitting_the_top_layer_makes_its_base_a_wall(model):
    mesh = sm.mesh_volume(model, size=250, omit=(top := model.column[0].name))
    assert "top" not in [own.name for own in mesh.face_groups]
    assert areas(mesh) == pytest.approx({f"{top}_wall": 1e6})


@pytest.mark.parametrize("split", [False, True])
def test_stages_keep_their_cells_and_have_each_wall_on_both_sides(model, split):
    mesh = sm.mesh_volume(model, size=250, stages=["heading", "bench"], split_faults=split)
    assert mesh.volumes.sum() == pytest.approx(1e9)
    heading, bench, between = 120_000 + 1600 * 100, 120_000 + 1600 * 200, 120_000
    wanted = {"heading_wall": heading, "heading_wall_inner": heading, "bench_wall": bench, "bench_wall_inner": bench}
    assert areas(mesh) == pytest.approx(wanted | {"heading_wall_bench": between, "bench_wall_heading": between})
    assert enclosed(mesh, "heading_wall", "heading_wall_bench") == pytest.approx(600 * 200 * 100)
    assert enclosed(mesh, "heading_wall_inner", "bench_wall_heading") == pytest.approx(-600 * 200 * 100)
    assert enclosed(mesh, "heading_wall", "bench_wall") == pytest.approx(600 * 200 * 300)
    owners = {own.name: set(np.take(mesh.layers, mesh.layer[mesh.face_cells[own.rows, 1]])) for own in mesh.face_groups}
    assert owners["heading_wall_bench"] == owners["bench_wall_inner"] == {"bench"}
    assert not owners["heading_wall"] & {"heading", "bench"}
    assert split or sm.check(mesh.surface_model()).ok


def test_a_stage_beside_an_empty_region(model, tmp_path):
    mesh = sm.mesh_volume(model, size=250, omit="heading", stages="bench")
    assert list(areas(mesh)) == ["bench_wall_inner", "heading_wall", "heading_wall_bench", "bench_wall"]
    for suffix in (".vtu", ".exo", ".msh"):
        sm.write(mesh, tmp_path / f"m{suffix}")
        read = sm.read(tmp_path / f"m{suffix}")
        assert areas(read) == pytest.approx(areas(mesh))
        assert sm.check(read).ok
    sm.write(mesh, tmp_path / "m.uge", solver="pflotran")
    assert np.loadtxt(tmp_path / "m_heading_wall.ex", skiprows=1)[:, 4].sum() == pytest.approx(400_000)


def test_a_well_through_an_opening_becomes_two():
    mesh = curved_tunnel()
    assert list(mesh.wells) == ["W_1", "W_2", "X"]
    assert mesh.points[mesh.wells["W_1"], 2].min() > 580
    assert mesh.points[mesh.wells["W_2"], 2].max() < 420


def test_a_voronoi_grid_gets_the_walls_as_a_side(model, tmp_path):
    well = {"W": [(300, 500, 990), (300, 500, 10)]}
    grid = unpacked(*packed(sm.mesh_volume(model, cells="voronoi", size=200, omit="bench", wells=well)))
    assert grid.volumes.sum() == pytest.approx(1e9 - 600 * 200 * 200)
    assert sm.check(grid).ok
    _, side, area, centre, normal, _ = grid.boundary
    wall = side == grid.side_names.index("bench_wall")
    assert -np.einsum("i,ij,ij->", area[wall], centre[wall], normal[wall]) / 3 == pytest.approx(600 * 200 * 200)
    assert grid.well_lengths["W"].sum() == pytest.approx(780, rel=0.03)
    sm.write(grid, tmp_path / "m.disu", solver="modflow")
    assert len((tmp_path / "m_bench_wall.csv").read_text().splitlines()) == wall.sum() + 1


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"omit": ["adit"]}, "omit names 'adit'"),
        ({"stages": ["adit"]}, "stages names 'adit'"),
        ({"omit": "bench", "stages": "bench"}, "both"),
        ({"omit": "*"}, "nothing is left"),
        ({"omit": "bench", "cells": "layered"}, "omit does not go with"),
        ({"omit": "bench", "cells": "corner_point"}, "omit does not go with"),
        ({"stages": "bench", "cells": "voronoi"}, "stages does not go with"),
        ({"omit": "bench", "receivers": {"R": (300, 500, 400)}}, "Receiver 'R'"),
        ({"omit": "bench", "wells": {"W": [(300, 500, 450), (300, 500, 350)]}}, "Well 'W' lies wholly"),
    ],
)
def test_what_cannot_be_done_is_refused(model, options, cause):
    with pytest.raises(sm.OptionError, match=cause):
        sm.mesh_volume(model, size=300, **options)


@pytest.mark.parametrize("order", [1, 2])
def test_the_room_that_an_omitted_region_leaves_is_measured(order):
    model = faulted_tunnel()
    mesh = sm.mesh_volume(model, sites=150, omit="drive", order=order)
    rooms, given = mesh.report["omitted_volumes"], dict(zip(model.regions.names, model.regions.volumes, strict=True))
    assert sum(rooms.values()) == pytest.approx(1e9 - mesh.volumes.sum(), rel=1e-6)
    errors = {name: 100 * abs(room / given[name] - 1) for name, room in rooms.items()}
    assert mesh.report["region_volume_error_pct"] == pytest.approx(max(errors.values()))
    for name, error in errors.items():
        assert any(f"volume of {name!r}" in own for own in mesh.report["warnings"]) == (error > 0.5)
