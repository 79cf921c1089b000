"""What every writer keeps, and mesh files from other programs."""

import os
import struct

import ezdxf
import meshio
import numpy as np
import pytest
from format_helpers import OBJ, content, saved
from hypothesis import given, settings
from hypothesis import strategies as st

import stratamesh as sm
from stratamesh import formats
from stratamesh.model.kinds import guess_kind
from stratamesh.steps.example import example_model

WRITTEN = [entry.suffixes[0] for entry in formats.writable()]
WITH_PROPERTIES = [".ml", ".ts", ".vtu", ".vtp", ".ply"]
SQUARE = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0.0]]), np.array([[0, 1, 2], [0, 2, 3]])


def two_sheets(names=("a", "b"), properties=({}, {}), **fields):
    rng = np.random.default_rng(0)
    surfaces = sm.Surface(names[0], "unconformity", 0, properties[0]), sm.Surface(names[1], "fault", 7, properties[1])
    parts = [
        (each, SQUARE[0] * 100 + rng.random((4, 3)) + (5e5, 6e6, 9 * k), SQUARE[1]) for k, each in enumerate(surfaces)
    ]
    return sm.Model.from_surfaces(parts, **fields)


def round_trip(model, path):
    sm.write(model, path)
    return sm.read(path)


@pytest.mark.parametrize("suffix", WRITTEN)
def test_coordinates_are_exact_and_in_order(tmp_path, suffix):
    model = two_sheets(unit="ft", z_positive="depth", notes={"datum": "Mean Sea Level"})
    back = round_trip(model, tmp_path / f"a{suffix}")
    assert back.points[back.triangles].tobytes() == model.points[model.triangles].tobytes()
    assert back.names == model.names
    if suffix != ".stl":
        assert content(back) == content(model)
        assert (back.notes, back.report["assumed"]) == (model.notes, [])


@pytest.mark.parametrize("suffix", WITH_PROPERTIES)
def test_properties_survive(tmp_path, suffix):
    rng = np.random.default_rng(2)
    jumping = rng.random((2, 3, 1))
    jumping[0, 0], jumping[1, 1] = np.nan, -99999
    first = {"net / gross": sm.Property(jumping, "m/s"), "quality": sm.Property(rng.random((2, 3)))}
    second = {"net / gross": sm.Property(rng.random((2, 3, 2))), 'a "b"': sm.Property(rng.random((2, 1)), "°C")}
    model = two_sheets(properties=(first, second))
    assert content(round_trip(model, tmp_path / f"a{suffix}")) == content(model)


ODD_NAMES = [
    "a b",
    "a  b",
    'say "x"',
    "Grès 层",
    "a\nEND",
    "{x}",
    "#1",
    "../up",
    "<a&b>",
    " ",
    "Universe",
    "A B",
    "x\\",
    "%s",
]


@pytest.mark.parametrize("suffix", [suffix for suffix in WRITTEN if suffix != ".stl"])
@settings(max_examples=40)
@given(names=st.lists(st.sampled_from(ODD_NAMES) | st.text(min_size=1), min_size=3, max_size=3, unique=True))
def test_any_name_survives(tmp_path_factory, suffix, names):
    back = round_trip(two_sheets(names, name=names[2]), tmp_path_factory.getbasetemp() / f"names{suffix}")
    assert back.names == names[:2]
    assert back.name == names[2] or suffix == ".ts"


@pytest.mark.parametrize("suffix", WRITTEN)
def test_a_file_cut_anywhere_is_refused(tmp_path, suffix):
    sm.write(two_sheets(), tmp_path / f"a{suffix}")
    whole = (tmp_path / f"a{suffix}").read_bytes()
    for size in range(0, len(whole) - 12, 37):
        try:
            model = sm.read(saved(tmp_path, f"b{suffix}", whole[:size]))
        except sm.ReadError:
            continue
        assert suffix in (".ts", ".stl") and model.names == ["a"]  # cut between two objects, which nothing can tell


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    path = saved(tmp_path, "a.ts", "old")
    with pytest.raises(sm.Cancelled):
        sm.write(two_sheets(), path, progress=lambda done, stage: done < 1)

    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(sm.WriteError, match="a.ts: No space left"):
        sm.write(two_sheets(), path)
    assert (path.read_text(), os.listdir(tmp_path)) == ("old", ["a.ts"])


@pytest.mark.parametrize(("name", "message"), [("a.doc", "must end in .ml"), ("missing/a.ts", "no folder")])
def test_bad_destinations(tmp_path, name, message):
    with pytest.raises(sm.WriteError, match=message):
        sm.write(two_sheets(), tmp_path / name)


def test_vtu_in_another_reader(tmp_path):
    model = example_model()
    back = round_trip(model, tmp_path / "a.vtu")
    mesh = meshio.read(tmp_path / "a.vtu")
    np.testing.assert_array_equal(mesh.points[mesh.cells_dict["triangle"]], model.points[model.triangles])
    wanted = {"surface": model.surface, "patch": model.topology.patch, "region_front": model.regions.front}
    for name, values in {**wanted, "region_back": model.regions.back, "quality": sm.quality(model).quality}.items():
        np.testing.assert_array_equal(mesh.cell_data[name][0], values)
    assert back.regions.as_list() == model.regions.as_list()


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.vtu", {"binary": False}),
        ("a.vtu", {"compression": None}),
        ("a.vtu", {"compression": "zlib", "header_type": "UInt64"}),
        ("a.vtu", {"compression": "lzma"}),
        ("a.ply", {"binary": True}),
        ("a.ply", {"binary": False}),
        ("a.stl", {"binary": True}),
        ("a.stl", {"binary": False}),
        ("a.obj", {}),
    ],
)
def test_files_of_another_writer(tmp_path, name, options):
    points = np.r_[SQUARE[0], SQUARE[0] + (0, 0, 2.5)]
    quads = [] if name == "a.stl" else [("quad", np.array([[4, 5, 6, 7]], np.int32))]
    cells = [("triangle", SQUARE[1].astype(np.int32)), *quads]
    meshio.write(tmp_path / name, meshio.Mesh(points, cells, point_data={"heat": np.arange(8.0)}), **options)
    model = sm.read(tmp_path / name)
    triangles = np.r_[SQUARE[1], SQUARE[1] + 4][: 2 + 2 * len(quads)]
    np.testing.assert_array_equal(model.points[model.triangles], points[triangles])
    if name in ("a.vtu", "a.ply"):
        np.testing.assert_array_equal(model.surfaces[0].properties["heat"].values[..., 0], triangles)


def test_vtp_with_strips_and_raw_appended_data(tmp_path):
    points = SQUARE[0].astype("<f4").tobytes()
    text = (
        '<VTKFile type="PolyData"><PolyData><Piece NumberOfPoints="4" NumberOfStrips="1">'
        '<Points><DataArray type="Float32" NumberOfComponents="3" format="appended" offset="0"/></Points>'
        '<Strips><DataArray type="Int32" Name="connectivity">0 1 3 2</DataArray>'
        '<DataArray type="Int32" Name="offsets">4</DataArray></Strips></Piece></PolyData><AppendedData encoding="raw">_'
    )
    model = sm.read(
        saved(tmp_path, "a.vtp", text.encode() + struct.pack("<I", 48) + points + b"</AppendedData></VTKFile>")
    )
    assert model.triangles.tolist() == [[0, 1, 3], [2, 3, 1]]


@pytest.mark.parametrize("form", ["asc", "bin"])
def test_dxf_meshes_and_blocks(tmp_path, form):
    drawing = ezdxf.new(units=2)
    space, square = drawing.modelspace(), SQUARE[0].tolist()
    space.add_polyface(dxfattribs={"layer": "Höhe"}).append_face(square)
    with space.add_mesh(dxfattribs={"layer": "mesh"}).edit_data() as mesh:
        mesh.vertices, mesh.faces = square, [[0, 1, 2, 3]]
    lattice = space.add_polymesh((2, 2), dxfattribs={"layer": "lattice"})
    for node, point in zip([(0, 0), (0, 1), (1, 1), (1, 0)], square, strict=True):
        lattice.set_mesh_vertex(node, point)
    drawing.blocks.new("tile").add_3dface(square)
    space.add_blockref("tile", (5, 0, 0), dxfattribs={"layer": "inserted", "xscale": 3})
    drawing.saveas(tmp_path / "a.dxf", fmt=form)
    model = sm.read(tmp_path / "a.dxf")
    assert (model.names, model.unit) == (["Höhe", "mesh", "lattice", "inserted"], "ft")
    assert np.bincount(model.surface, model.areas).tolist() == [1, 1, 1, 3]


def test_dxf_contours_and_a_block_within_itself(tmp_path):
    drawing = ezdxf.new()
    drawing.modelspace().add_lwpolyline([(0, 0), (1, 2)], dxfattribs={"layer": "contours", "elevation": 40})
    drawing.saveas(tmp_path / "a.dxf")
    assert sm.read(tmp_path / "a.dxf").point_sets[0].points.tolist() == [[0, 0, 40], [1, 2, 40]]
    drawing.blocks.new("loop").add_blockref("loop", (0, 0))
    drawing.modelspace().add_blockref("loop", (0, 0))
    drawing.saveas(tmp_path / "b.dxf")
    with pytest.raises(sm.ReadError, match="nested more than"):
        sm.read(tmp_path / "b.dxf")


def test_obj_indices_groups_and_concave_faces(tmp_path):
    text = "v 2 1 0\nv 1 1 0\nv 1 2 0\nv 0 2 0\nv 0 0 0\nv 2 0 0\nvn 0 0 1\ng L\nf 1/1/1 2//1 3/1 4 \\\n5 6\n"
    model = sm.read(saved(tmp_path, "a.obj", text + "v 0 0 1\ng fin\nf -1 -2 -3\ng L\nf 4 5 7\n"))
    assert (model.names, model.surface.tolist()) == (["L", "fin"], [0, 0, 0, 0, 1, 0])
    assert model.areas[:4].sum() == 3
    assert model.triangles[4].tolist() == [6, 5, 4]
    with pytest.raises(sm.ReadError, match="line 10: vertex 9 is out of range"):
        sm.read(saved(tmp_path, "b.obj", OBJ.replace("f 2 5 3", "f 2 9 3")))


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        ("fault", ["F1", "f_12b", "NorthFault", "Santa Monica thrust", "NE_splay-CFM5"]),
        ("horizon", ["Top Volantis", "default", "h1_model1", "01_topvolantis", "Frontier", "salt"]),
        ("unconformity", ["BCU", "base_unconformity"]),
        ("boundary", ["Top", "voi_N0boundary", "box_model_3", "x_min", "U0"]),
    ],
)
def test_kinds_by_name(kind, names):
    assert {guess_kind(name, False) for name in names} == {kind}


def test_a_closed_surface_with_no_telling_name_is_a_boundary(tmp_path):
    closed = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 2 3 5\nf 3 1 4\n"
    (surface,) = sm.read(saved(tmp_path, "a.obj", closed)).surfaces
    assert (surface.kind, surface.notes["kind_guessed"]) == ("boundary", "yes")
    assert sm.read(saved(tmp_path, "a.obj", closed[:-8])).surfaces[0].kind == "horizon"
