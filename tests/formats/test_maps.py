"""Polygons, lines and points on a map, in every format that holds them."""

import gzip
import re
import zipfile

import ezdxf
import meshio
import numpy as np
import pytest
from ezdxf.acis import api as acis
from ezdxf.render import forms
from format_helpers import ESRI, OBJ, PLY, STL, TS, content, saved
from map_helpers import (
    CPS_LINES,
    GEOJSON,
    HOLE,
    LEGACY_VTK,
    MAP_TEXTS,
    POL,
    RINGS,
    RIVER,
    SQUARE,
    ZMAP_LINES,
    all_read,
    geojson,
    shapefile_parts,
)
from pyproj import CRS

import stratamesh as sm
from stratamesh.formats import source

UTM = CRS("EPSG:32631").to_wkt("WKT1_ESRI")


def shapefile_in(folder, *arguments, prj=UTM, **columns):
    for suffix, data in {**shapefile_parts(*arguments, **columns), "prj": prj}.items():
        saved(folder, f"map.{suffix}", data)
    return folder / "map.shp"


@pytest.mark.parametrize("text", [POL, ZMAP_LINES, CPS_LINES], ids=["irap", "zmap", "cps-3"])
def test_each_polygon_stands_by_itself(tmp_path, text):
    survey = sm.read(saved(tmp_path, "faults.dat", text), z="depth")
    assert [each.closed for each in survey.outlines] == [True, True] and not survey.picks
    for ours, ring in zip(survey.outlines, RINGS, strict=True):
        np.testing.assert_array_equal(ours.points, ring[:-1] * (1, 1, -1))


def test_sticks_and_contours_in_a_polygon_file_stay_picks(tmp_path):
    sticks = "".join(f"{x} 5000 1000\n{x} 5030 1100\n{x} 5070 1200\n999 999 999\n" for x in (4000, 4100))
    contours = "".join(f"{x} {y} {z}\n" for z in (10, 20) for x, y in [*SQUARE + z, (999, 999)])
    contours = re.sub(r"(?m)^999 999 .*", "999 999 999", contours)
    for text in (sticks, contours):
        survey = sm.read(saved(tmp_path, "a.pol", text))
        assert len(survey.picks[0].lines) == 2 and not survey.outlines


def test_zmap_fields_by_their_type_and_columns(tmp_path):
    header = (
        "! Coordinate system is 'ED50 / UTM zone 31N'.\n@F, FALT, 80, 1\n"
        "ID, 1, 35, 1, 1, 1, 2, , 1E30\nY, 2, 2, 1, 1, 3, 11, , 1E30\nX, 3, 1, 1, 1, 12, 19, , 1E30\n@\n"
    )
    rows = "".join(f"{k:2}{y:9.1f}{x:8.1f}\n" for k, line in enumerate([SQUARE, RIVER]) for x, y in line)
    survey = sm.read(saved(tmp_path, "a.dat", header + rows))
    assert [(each.closed, each.has_z) for each in survey.outlines] == [(True, False), (False, False)]
    np.testing.assert_array_equal(survey.outlines[1].points[:, :2], RIVER)
    assert (survey.notes["crs"], survey.report["assumed"]) == ("EPSG:23031", [])
    with pytest.raises(sm.ReadError, match="line 14.*cut short"):
        sm.read(saved(tmp_path, "a.dat", (header + rows)[:-4]))


def test_public_polygons_agree_with_xtgeo(data):
    import xtgeo

    files = {"reek/top_upper_reek_faultpoly.pol": "xyz", "reek/top_upper_reek_faultpoly.zmap": "zmap"}
    for name, form in {**files, "catchment/catchment.pol": "xyz"}.items():
        table = xtgeo.polygons_from_file(data / name, fformat=form).get_dataframe()
        theirs = [rows.to_numpy()[:, :3] for _, rows in table.groupby("POLY_ID")]
        ours = sm.read(data / name).outlines
        assert len(ours) == len(theirs) == (7 if name in files else 1)
        for own, ring in zip(ours, theirs, strict=True):
            np.testing.assert_allclose(own.points, ring[: len(own.points)], rtol=1e-15)
            assert own.closed and (len(own.points) == len(ring) or (ring[len(own.points) :] == ring[0]).all())


@pytest.mark.parametrize("hole", [HOLE, HOLE[::-1]], ids=["wound rightly", "wound wrongly"])
def test_a_shapefile_of_polygons(tmp_path, hole):
    path = shapefile_in(tmp_path, "poly", [[hole, SQUARE, SQUARE + 900], [SQUARE - 900]], NAME=["Grès", "B"], n=[1, 2])
    survey = sm.read(path)
    assert [(each.name, each.closed, len(each.holes)) for each in survey.outlines] == [
        ("Grès", True, 1),
        ("Grès", True, 0),
        ("B", True, 0),
    ]
    np.testing.assert_array_equal(survey.outlines[0].points[:, :2], SQUARE[:-1])
    assert (survey.unit, survey.notes["crs"], survey.report["assumed"]) == ("m", "EPSG:32631", [])


def test_a_shapefile_of_rivers_contours_or_picks(tmp_path):
    (river,) = sm.read(shapefile_in(tmp_path, "linez", [[np.c_[RIVER, np.zeros(3)]]], NAME=["Creek"])).outlines
    assert (river.name, river.closed, river.has_z) == ("Creek", False, False)
    (contours,) = sm.read(shapefile_in(tmp_path, "line", [[RIVER], [RIVER + 50]], DEPTH=[100, 120])).picks
    assert contours.points[:, 2].tolist() == [-100] * 3 + [-120] * 3 and len(contours.lines) == 2
    rivers = sm.read(shapefile_in(tmp_path, "line", [[RIVER], [RIVER + 50], [RIVER + 90]], DEPTH=[1.2, 2, 3.3]))
    assert [each.notes["DEPTH"] for each in rivers.outlines] == ["1.2", "2.0", "3.3"]
    places = [(*place, 10.5) for place in SQUARE[:4]]
    picks = sm.read(shapefile_in(tmp_path, "pointz", places, surface=["A", "B", "A", "B"], POINT_X=[1, 2, 3, 4]))
    assert picks.names == ["A", "B"] and picks.picks[1].points.tolist() == [list(places[1]), list(places[3])]


def test_points_with_no_z_are_not_joined_into_a_line(tmp_path):
    path = shapefile_in(tmp_path, "point", SQUARE[:4], hoehe_nn=[5.5, 6, 7, 8])
    with pytest.raises(sm.ReadError, match="hoehe_nn"):
        sm.read(path)
    assert sm.read(path, columns="hoehe_nn=z").picks[0].points[:, 2].tolist() == [5.5, 6, 7, 8]
    with pytest.raises(sm.ReadError, match="its points have no z"):
        sm.read(saved(tmp_path, "a.geojson", geojson(("MultiPoint", SQUARE[:4], {}))))


def test_a_shapefile_names_its_code_page_and_deleted_shapes(tmp_path):
    path = shapefile_in(tmp_path, "line", [[RIVER], [RIVER + 50]], "cp1251", NAME=["Река", "gone"])
    assert "Windows-1252 was assumed" in sm.read(path).report["assumed"][0]
    saved(tmp_path, "MAP.CPG", "ANSI 1251")
    saved(tmp_path, "map.dbf", (tmp_path / "map.dbf").read_bytes().replace(b" gone", b"*gone"))
    survey = sm.read(path)
    assert [each.name for each in survey.outlines] == ["Река"] and "deleted" in survey.report["assumed"][0]
    with pytest.raises(sm.ReadError, match="cut short"):
        sm.read(saved(tmp_path, "map.shp", path.read_bytes()[:-20]))


def test_geojson(tmp_path):
    river, field = sm.read(saved(tmp_path, "a.json", GEOJSON)).outlines
    assert (field.name, field.closed, river.name, river.closed) == ("Grès", True, "Creek", False)
    np.testing.assert_array_equal(field.holes[0][:, :2], HOLE[:-1])
    ring = [[2.99, 0], [3.01, 0], [3, 0.01], [2.99, 0]]
    degrees = saved(tmp_path, "b.geojson", geojson(("MultiPolygon", [[ring], [ring]], None), crs=None))
    with pytest.raises(sm.ReadError, match='crs="EPSG:32631"'):
        sm.read(degrees)
    corners = sm.read(degrees, crs="EPSG:32631").outlines[1].points
    np.testing.assert_allclose(corners[:, :2], [[498887.25, 0], [501112.75, 0], [500000, 1105.3]], atol=0.01)
    with pytest.raises(sm.ReadError, match="line .*cut short"):
        sm.read(saved(tmp_path, "c.geojson", GEOJSON[:-40]))


def test_lines_in_vtk_files_are_chained(tmp_path):
    arrays = {"connectivity": "0 1 2 3 1 2 3 0", "offsets": "2 4 6 8"}
    lines = "".join(f'<DataArray type="Int32" Name="{name}">{text}</DataArray>' for name, text in arrays.items())
    places = " ".join(map(str, RINGS[0][:-1].ravel()))
    text = (
        '<VTKFile><PolyData><Piece NumberOfPoints="4" NumberOfLines="4"><Points><DataArray type="Float64" '
        f'NumberOfComponents="3">{places}</DataArray></Points><Lines>{lines}</Lines></Piece></PolyData></VTKFile>'
    )
    (ring,) = sm.read(saved(tmp_path, "a.vtp", text)).outlines
    np.testing.assert_array_equal(ring.points, RINGS[0][:-1])


@pytest.mark.parametrize("binary", [False, True])
@pytest.mark.parametrize("version", ["4.2", "5.1"])
def test_legacy_vtk_from_meshio(tmp_path, binary, version):
    points, heat = np.r_[RINGS[0][:4], RINGS[1][:1]], np.arange(5.0)
    mesh = meshio.Mesh(points, [("quad", [[0, 1, 2, 3]]), ("triangle", [[2, 4, 3]])], {"heat": heat})
    meshio.vtk.write(tmp_path / "a.vtk", mesh, binary=binary, fmt_version=version)
    model = sm.read(tmp_path / "a.vtk")
    np.testing.assert_array_equal(model.points, points)
    assert model.triangles.tolist() == [[0, 1, 2], [0, 2, 3], [2, 4, 3]]
    np.testing.assert_array_equal(model.surfaces[0].properties["heat"].values[..., 0], heat[model.triangles])


def test_legacy_vtk_of_tetrahedra_gives_cells(tmp_path):
    cells = [("triangle", [[0, 1, 2]]), ("tetra", [[0, 1, 2, 3]])]
    mesh = meshio.Mesh(np.eye(4, 3, -1) * 6, cells, cell_data={"CellEntityIds": [[1], [7]]})
    meshio.vtk.write(tmp_path / "a.vtk", mesh)
    ours = sm.read(tmp_path / "a.vtk")
    assert (ours.volumes.tolist(), ours.regions[0].name) == ([36], "region_7")


def test_legacy_vtk_with_metadata(tmp_path):
    remarks = (
        "METADATA\nCOMPONENT_NAMES\n\nnorth\n\nINFORMATION 1\nNAME L2_NORM_RANGE LOCATION vtkDataArray\nDATA 2 0 1\n\n"
    )
    (surface,) = sm.read(saved(tmp_path, "a.vtk", LEGACY_VTK.replace("POLYGONS", remarks + "POLYGONS"))).surfaces
    assert surface.properties["zone"].values.ravel().tolist() == [7, 7, 8] and "net sand" in surface.properties
    with pytest.raises(sm.ReadError, match="line 10: the sizes of the cells do not fit"):
        sm.read(saved(tmp_path, "a.vtk", LEGACY_VTK.replace("3 1 4 2", "4 1 4 2")))


def test_what_a_drawing_holds_besides_meshes_is_reported(tmp_path):
    drawing = ezdxf.new()
    space = drawing.modelspace()
    space.add_3dface(RINGS[0][:4].tolist()), space.add_circle((0, 0), 5), space.add_text("N")
    acis.export_dxf(space.add_3dsolid(), [acis.body_from_mesh(forms.cube())])
    drawing.saveas(tmp_path / "a.dxf")
    assert "left out: 1 CIRCLE, 1 3DSOLID. Turn solids" in sm.read(tmp_path / "a.dxf").report["assumed"][0]


@pytest.mark.parametrize("suffix", ["", ".dat", ".obj", ".ts", ".tif", ".vtu"])
def test_a_format_is_known_by_its_content(tmp_path, suffix):
    files = {**MAP_TEXTS, "a.ts": TS, "a.obj": OBJ, "a.stl": STL, "a.ply": PLY}
    roof = sm.read(saved(tmp_path, "a.obj", OBJ))
    meshio.write(tmp_path / "b.stl", meshio.Mesh(roof.points, [("triangle", roof.triangles)]), binary=True)
    files |= {"b.stl": (tmp_path / "b.stl").read_bytes(), "a.shp": shapefile_parts("line", [[RIVER]], n=[1])["shp"]}
    for name in ("a.vtp", "a.dxf", "a.ml"):
        sm.write(roof, tmp_path / name)
        files[name] = (tmp_path / name).read_bytes()
    for name, data in files.items():
        named = saved(tmp_path, name, data)
        assert all_read(sm.read(saved(tmp_path, named.stem + suffix, data))) == all_read(
            sm.read(saved(tmp_path, name, data))
        )


SAVED_AS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "cp1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "no last line feed": lambda text: text.rstrip(),
    "blank rows": lambda text: "\n" + text.replace("\n", "\n \n"),
    "indented": lambda text: re.sub(r"(?m)^(.+)$", r"  \1  ", text),
    "tabs": lambda text: re.sub(r"(?<=\d) +(?=[-\d])", "\t", text),
    "title": lambda text: "Exported for the field study\n" + text,
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.mark.parametrize("name", MAP_TEXTS)
def test_maps_as_people_save_them(tmp_path, name):
    text = MAP_TEXTS[name]
    clean = all_read(sm.read(saved(tmp_path, name, text)))
    for way, change in SAVED_AS.items():
        assert all_read(sm.read(saved(tmp_path, name, change(text)))) == clean, way
    for change in (str.upper, str.lower):
        assert repr(all_read(sm.read(saved(tmp_path, name, change(text))))).lower() == repr(clean).lower()


def zipped(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return path


def test_an_archive_is_read_as_its_files(tmp_path):
    parts = {**shapefile_parts("poly", [[SQUARE]], NAME=["Field"]), "PRJ": UTM}
    files = {f"maps/field.{suffix}": data for suffix, data in parts.items()} | {"readme.txt": "Dear all"}
    survey = sm.read(zipped(tmp_path / "a.zip", files))
    assert (survey.outlines[0].name, survey.notes["crs"]) == ("Field", "EPSG:32631")
    assert survey.report["assumed"] == ["a.zip: these files were left out: readme.txt"]
    packed = sm.read(saved(tmp_path, "top.asc.gz", gzip.compress(ESRI.encode())))
    assert content(packed) == content(sm.read(saved(tmp_path, "top.asc", ESRI)))


def test_the_limit_on_size_holds_for_what_an_archive_unpacks_to(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "MAX_FILE_BYTES", 10_000)
    padded = (ESRI + " " * 6000).encode()
    both = zipped(tmp_path / "a.zip", {"a.asc": padded, "b.asc": padded})
    for path in (both, saved(tmp_path, "a.gz", gzip.compress(padded * 2))):
        with pytest.raises(sm.ReadError, match="unpacks to .* the limit is 10,000"):
            sm.read(path)
    size = len(padded).to_bytes(4, "little")
    with pytest.raises(sm.ReadError, match="CRC"):  # a size that is understated is held to
        sm.read(saved(tmp_path, "b.zip", both.read_bytes().replace(size, (50).to_bytes(4, "little"))))


def test_damage_is_named_by_its_line_where_each_holds_a_feature(tmp_path):
    line = '{"type": "LineString", "coordinates": [[500, 500], [600, 600]]}\n'
    with pytest.raises(sm.ReadError, match="line 3: the JSON is damaged"):
        sm.read(saved(tmp_path, "a.geojson", 2 * line + line.replace("]]", "]")))
