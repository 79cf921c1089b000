"""What all readers share: text however it was saved, and one frame for all files."""

import re

import pytest
from format_helpers import CSV, ESRI, OBJ, TEXTS, TS, XYZ, content, saved

import stratamesh as sm
from stratamesh.formats import read_mixture, source


def with_decimal_commas(text):
    return re.sub(r"(?<=\d)\.(?=\d)", ",", text.replace(",", ";")).replace("ascii 1,0", "ascii 1.0")


SAVED_AS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 with no mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "cp1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "ctrl-z": lambda text: text + "\x1a",
    "no last line feed": lambda text: text.rstrip(),
    "blank rows": lambda text: "\n" + text.replace("\n", "\n \n"),
    "indented": lambda text: re.sub(r"(?m)^(.+)$", r"  \1  ", text),
    "tabs": lambda text: (
        re.sub(r"(?<=\d) +(?=[-\d])", "\t", text) if " 1" in text or "@" in text else text.replace(",", "\t")
    ),
    "title": lambda text: "Exported for the field study\n" + text,
    "fortran": lambda text: re.sub(r"(?<=\d)[eE](?=[+\d])", "D", text),
    "decimal commas": with_decimal_commas,
}


@pytest.mark.parametrize("name", TEXTS)
def test_text_as_people_save_it(tmp_path, name):
    clean = content(sm.read(saved(tmp_path, name, TEXTS[name])))
    for way, change in SAVED_AS.items():
        assert content(sm.read(saved(tmp_path, name, change(TEXTS[name])))) == clean, way
    for change in (str.upper, str.lower):
        other = content(sm.read(saved(tmp_path, name[:1] + name[1:].upper(), change(TEXTS[name]))))
        assert repr(other).lower() == repr(clean).lower()


def test_a_code_page_is_reported_or_chosen(tmp_path):
    path = saved(tmp_path, "a.csv", CSV.replace("Grès", "Кровля").encode("cp1251"))
    assert "Windows-1252 was assumed" in sm.read(path).report["assumed"][0]
    assert sm.read(path, encoding="cp1251").names[0] == "Кровля"
    pasted = saved(tmp_path, "b.csv", CSV.encode().replace(b"Base", b"Bas\xe9"))
    assert sm.read(pasted).names == ["Grès", "Basé"]
    with pytest.raises(sm.OptionError, match="no text encoding"):
        sm.read(path, encoding="runes")


def test_z_comes_from_the_file_or_else_the_user(tmp_path):
    grid, surface = saved(tmp_path, "a.asc", ESRI), saved(tmp_path, "a.ts", TS)
    assert sm.read(grid).points[0, 2] == 10.5
    assert "elevation was assumed" in sm.read(grid).report["assumed"][0]
    depths = sm.read(grid, z="depth")
    assert (depths.points[0, 2], depths.z_positive) == (-10.5, "depth")
    assert "depth was assumed" in depths.report["assumed"][0]
    overruled = sm.read(surface, z="elevation")
    assert overruled.points[0, 2] == -150
    assert "overrules" in overruled.report["assumed"][0]


def test_directions_are_never_mixed(tmp_path):
    depths = saved(tmp_path, "a.ts", TS)
    heights = saved(tmp_path, "b.ts", TS.replace("Depth", "Elevation").replace(" 0.0 1", " 0.0 -1"))
    assert sm.read(depths, heights).part(1)[0][0].tolist() == [0.5, 0, -150]
    silent = saved(tmp_path, "c.ts", TS.replace("ZPOSITIVE Depth", ""))
    with pytest.raises(sm.ReadError, match="c.ts.*look like depths"):
        sm.read(depths, silent)
    assert len(sm.read(depths, silent, z="depth").points) == 4


def test_units_are_converted_or_refused(tmp_path):
    metres, silent = saved(tmp_path, "m.ts", TS), saved(tmp_path, "a.obj", OBJ)
    feet = saved(tmp_path, "ft.ts", TS.replace('"m" "m" "m"', "feet feet feet"))
    model = sm.read(metres, feet)
    assert model.unit == "m"
    assert model.part(1)[0] == pytest.approx(model.part(0)[0] * 0.3048)
    assert "ft.ts: ft was converted to m" in model.report["assumed"]
    upright = sm.read(saved(tmp_path, "z.ts", TS.replace('"m" "m" "m"', "m m ft")))
    assert upright.points[0].tolist() == [0.5, 0, -150 * 0.3048]
    with pytest.raises(sm.ReadError, match="a.obj: it gives no unit, and the others mix m and ft"):
        sm.read(metres, feet, silent, z="depth")
    assert sm.read(metres, feet, silent, z="depth", unit="km").part(2)[0][0, 0] == 500


def test_points_and_surfaces_are_not_confused(tmp_path):
    points, surface = saved(tmp_path, "a.xyz", XYZ), saved(tmp_path, "a.obj", OBJ)
    for call in (lambda: sm.read(points, surface), lambda: sm.read_model(points)):
        with pytest.raises(sm.ReadError, match="a.xyz: it holds points or wells"):
            call()
    assert [len(each.points) for each in sm.read_survey(points, surface).point_sets] == [3, 4, 3]


def test_files_that_cannot_be_read(tmp_path, monkeypatch):
    cases = {
        tmp_path / "missing.ts": "No such file|cannot find",
        tmp_path: "a folder",
        saved(tmp_path, "empty.ts", ""): "is empty",
        saved(tmp_path, "blank.obj", " \n"): "is empty",
        saved(tmp_path, "points.obj", "v 0 0 0\n"): "empty of triangles",
        saved(tmp_path, "a.doc", "Dear all"): "format is unknown",
        saved(tmp_path, "zip.ts", b"PK\3\4\0\0\0\1\2"): "not a text file",
    }
    for path, message in cases.items():
        with pytest.raises(sm.ReadError, match=message):
            sm.read(path)
    monkeypatch.setattr(source, "MAX_FILE_BYTES", 100)
    with pytest.raises(sm.ReadError, match="the limit is 100"):
        sm.read(saved(tmp_path, "a.ts", TS))
    for options in ({"z": "up"}, {"unit": "ell"}):
        with pytest.raises(sm.OptionError):
            sm.read(tmp_path / "a.ts", **options)


def test_every_public_file_reads(data):
    sizes = {path.name: len(sm.read(path).points) for path in (data / "formats").iterdir() if path.suffix != ".grdecl"}
    assert len(sizes) == 16 and min(sizes.values()) >= 4
    assert [sizes[name] for name in ("emerald_1000_random.poi", "poi_attr.csv", "points.vs")] == [1000, 8, 6]
    seismic = sm.read(data / "formats" / "ijxyz1.dat")
    assert (seismic.points[0].tolist(), seismic.unit) == ([655615.240284, 6627263.509993, -5874.8022], "m")


def test_properties_with_no_grid_are_refused_among_surfaces(tmp_path):
    poro = saved(tmp_path, "poro.grdecl", "PORO\n4*0.2 /\n")
    for paths in ([poro], [saved(tmp_path, "a.ts", TS), poro]):
        with pytest.raises(sm.ReadError, match="poro.grdecl: it holds no grid"):
            read_mixture(*paths)


@pytest.mark.parametrize("cell_type", [71, 78])
def test_volume_cells_of_any_order_are_not_taken_for_picks(tmp_path, cell_type):
    head = "# vtk DataFile Version 3.0\n\nASCII\nDATASET UNSTRUCTURED_GRID\n"
    body = f"POINTS 4 float\n0 0 0 1 0 0 0 1 0 0 0 1\nCELLS 1 5\n4 0 1 2 3\nCELL_TYPES 1\n{cell_type}\n"
    with pytest.raises(sm.ReadError, match="holds volume cells"):
        sm.read(saved(tmp_path, "a.vtk", head + body))
