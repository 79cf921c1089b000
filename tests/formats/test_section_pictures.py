"""Sections and Allan diagrams as SVG and PNG, from Python, the command and a recipe."""

import json
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image
from section_helpers import drawn_areas, fills, groups, texts

import stratamesh as sm
from stratamesh.cli import main
from stratamesh.formats.pictures.canvas import add_color_bar
from stratamesh.formats.pictures.coloring import Scale
from stratamesh.steps.example import example_model
from stratamesh.steps.raw_example import raw_example

LINE = (512000, 6781000, 518000, 6783000)


@pytest.fixture(scope="module")
def model():
    return example_model()


@pytest.fixture
def svg(tmp_path):
    return tmp_path / "a.svg"


def shares(values):
    return np.array(list(values)) / sum(values)


def test_the_drawn_layers_have_their_areas_and_the_stated_stretch(model, svg):
    sm.write(found := sm.section(model, LINE, exaggeration=2.5, colors={"Shale": "#102030"}), svg)
    assert shares(drawn_areas(svg)) == pytest.approx(shares(found.layer_areas.values()), rel=1e-3)
    assert fills(svg)[1] == "#102030"
    assert {"Vertical exaggeration ×2.5", "Elevation (m)", "X 512000", "Y 6781000", "WSW", "ENE"} <= set(texts(svg))
    places = {"".join(own.itertext()): own for group in groups(svg, r"text_\d+") for own in group}
    across = float(places["4000"].get("x")) - float(places["2000"].get("x"))
    across /= 2
    down = float(places["-2000"].get("y")) - float(places["-1000"].get("y"))
    assert down / across == pytest.approx(2.5, rel=1e-3)
    assert sum(drawn_areas(svg)) == pytest.approx(found.report["area"] * across * down / 1e6, rel=1e-3)


def test_every_name_stays_text(model, svg):
    names = ["$a$ <b>", "_under & co", "砂岩", "Юра"]
    named = sm.rename(model, layers=dict(zip(["Cover", "Shale", "Sandstone", "Basement"], names, strict=True)))
    surfaces = tuple(replace(own, name="_$F_1$") if own.name == "West fault" else own for own in named.surfaces)
    wells = {"]]><!--": [(513000, 6782000, 100), (513000, 6782000, -900)]}
    report = sm.write(sm.section(named.replace(surfaces=surfaces, name="$x^$"), wells=wells), svg)
    assert {*names, "_$F_1$", *wells, "$x^$: section at Y = 6782000"} <= set(texts(svg)) and not report["warnings"]


def test_a_map_has_map_axes_and_depths_count_downwards(model, svg):
    sm.write(sm.section(model.replace(z_positive="depth"), level=-800), svg)
    assert {"Graben: map at a depth of 800 m", "514000", "6782000", "N"} <= set(texts(svg))
    sm.write(sm.section(model.replace(z_positive="depth")), svg)
    assert {"Depth (m)", "2000"} <= set(texts(svg))


def test_raw_surfaces_are_named_in_the_legend(svg):
    sm.write(sm.section(raw_example()), svg)
    assert not fills(svg) and {"Top Shale", "Fault"} <= set(texts(svg))


def test_the_command_cuts_cells_and_fills_them_by_a_property(model, tmp_path, capsys):
    mesh = sm.mesh_volume(model, sites=600)
    sm.write(mesh.replace(properties={"k": 10.0**-mesh.layer}), tmp_path / "a.vtu")
    line, picture = ["--line", *map(str, LINE), "--via", "515000", "6783500"], tmp_path / "a.png"
    assert (
        main(["section", str(tmp_path / "a.vtu"), *line, "--color-by", "k", "--edges", "-o", str(picture), "--json"])
        == 0
    )
    fence = sm.section(mesh, [LINE[:2], (515000, 6783500), LINE[2:]])
    assert json.loads(capsys.readouterr().out)["layer_areas"] == pytest.approx(fence.layer_areas)
    pixels = np.asarray(Image.open(picture).convert("RGB"))
    assert (pixels == (253, 231, 37)).all(axis=2).mean() > 0.02 < (pixels == (68, 1, 84)).all(axis=2).mean()


def test_a_wrong_suffix_is_refused_before_reading(capsys):
    assert main(["section", "absent.ml", "-o", "a.pdf"]) == 2
    assert ".svg, .png" in capsys.readouterr().err


def test_a_recipe_follows_a_line_in_a_file(tmp_path, svg):
    (tmp_path / "line.csv").write_text("x,y,z\n512000,6781000,0\n515000,6783000,0\n518000,6781000,0\n")
    steps = ['"example"', '"section"\nline = "line.csv"', '"write"\nfile = "a.svg"']
    (tmp_path / "a.toml").write_text("format = 1\n" + "".join(f"[[step]]\ndo = {step}\n" for step in steps))
    sm.run_recipe(tmp_path / "a.toml")
    assert "Graben: fence" in texts(svg)


def test_an_allan_diagram_has_every_pair_and_both_cut_offs(model, svg):
    result = sm.juxtapose(model, "West fault")
    assert not sm.write(result, svg)["warnings"]
    areas = {f"{row.footwall_layer} | {row.hanging_wall_layer}": row.area for row in result.connections}
    listed = [text for text in texts(svg) if text in areas]
    assert len(listed) == len(set(fills(svg))) == len(areas) == 7
    assert shares(drawn_areas(svg)) == pytest.approx(shares([areas[pair] for pair in listed]), rel=0.02)
    assert [len(own) for own in groups(svg, r"\w+-cut-offs")] == [3, 3]
    assert {"West fault: Allan diagram, seen from the E", "Elevation (m)", "Footwall cut-off"} <= set(texts(svg))


@pytest.mark.parametrize(("cells", "file"), [("voronoi", "a.vtu"), ("corner_point", "a.grdecl")])
def test_the_command_cuts_a_written_grid(model, tmp_path, svg, capsys, cells, file):
    grid = sm.mesh_volume(model, cells=cells, sites=200)
    sm.write(grid.replace(properties={"PORO": 0.1 + 0.05 * grid.layer}), tmp_path / file)
    assert (
        main(
            ["section", str(tmp_path / file), "--line", *map(str, LINE), "--color-by", "PORO", "-o", str(svg), "--json"]
        )
        == 0
    )
    report, wanted = json.loads(capsys.readouterr().out), sm.section(grid, LINE)
    assert report["area"] == pytest.approx(wanted.report["area"], rel=1e-3) and "PORO" in texts(svg)
    assert cells != "voronoi" or report["layer_areas"] == pytest.approx(wanted.layer_areas)


def test_a_leap_between_lines_is_marked_however_many_bends_they_have(model, svg):
    wiggle = np.column_stack([np.linspace(512500, 517500, 30), 6781000 + 50 * (np.arange(30) % 2)])
    sm.write(sm.section(model, [wiggle, wiggle + (0, 2000)]), svg)
    assert len(groups(svg, r"break-\d+")) == 1 and "Break between lines" in texts(svg) and "Bend" not in texts(svg)
    sm.write(sm.section(model, wiggle[:4]), svg)
    assert len(groups(svg, r"bend-\d+")) == 2 and "Bend" in texts(svg) and not groups(svg, r"break-\d+")


def test_the_heading_claims_no_false_precision(model, svg):
    sm.write(sm.section(model, point=(0, 6781000.5234, 0)), svg)
    assert "Graben: section at Y = 6781000.5" in texts(svg)


def test_a_colour_bar_holds_one_value_on_a_log_scale_and_has_depth_downwards():
    one, depth = Figure().subplots(2)
    add_color_bar(one, Scale("k", 1e-13, 1e-13, logarithmic=True))
    add_color_bar(depth, Scale("Depth (ft)", 0, 900))
    assert one.get_yticks().tolist() == [1e-13] and depth.get_ylim() == (900, 0)
