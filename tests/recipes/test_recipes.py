"""Recipes: the same results as the functions, and errors before any work."""

import json
import tomllib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from raw_shapes import box, faulted_layers, join, level

import stratamesh as sm
from stratamesh import cli
from stratamesh.formats.source import Source
from stratamesh.meshing.progress import silent
from stratamesh.recipes.catalogue import gather
from stratamesh.recipes.writing import write_recipe

READ = '[[step]]\ndo = "read"\nfiles = ["data/raw.ts"]\n'


def step(verb, *lines):
    return "\n".join(["[[step]]", f'do = "{verb}"', *lines, ""])


@pytest.fixture
def recipe(tmp_path):
    (tmp_path / "data").mkdir()
    sm.write(join(*faulted_layers()), tmp_path / "data" / "raw.ts")

    def written(*parts, head="format = 1\n"):
        (tmp_path / "recipe.toml").write_text(head + "".join(parts), encoding="utf-8")
        return tmp_path / "recipe.toml"

    return written


def test_a_chain_gives_what_the_functions_give(recipe, tmp_path, capsys):
    (tmp_path / "wells.csv").write_text("well,x,y,z\nW1,200,200,50\nW1,220,210,900\n")
    path = recipe(
        READ,
        step("set_geology", "ages = {h = 2}"),
        step("seal", "gap = 30"),
        step("check"),
        step("remesh", "sites = 600", "seed = 3"),
        step("improve", 'operations = ["smooth"]', "rounds = 1"),
        step("mesh_volume", 'wells = {files = "wells.csv", z = "elevation"}'),
        step("write", 'file = "new/cells.msh"', 'solver = "moose"'),
    )
    assert cli.main(["run", str(path), "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    model = sm.seal(sm.set_geology(sm.read(tmp_path / "data" / "raw.ts"), ages={"h": 2}), gap=30)
    model = sm.improve(sm.remesh(model, sites=600, seed=3), operations=["smooth"], rounds=1)
    sm.write(sm.mesh_volume(model, wells=sm.read(tmp_path / "wells.csv")), tmp_path / "wanted.msh", solver="moose")
    assert (tmp_path / "new" / "cells.msh").read_bytes() == (tmp_path / "wanted.msh").read_bytes()
    assert report["steps"][5] == json.loads(json.dumps({**model.report, "do": "improve"}))
    assert str(tmp_path / "new" / "cells.msh") in report["written"]


def test_a_domain_is_a_file_and_a_contact_without_on_is_free(recipe, tmp_path):
    sm.write(join(box("room", (100, 900, 100, 900, 100, 900))), tmp_path / "room.ts")
    sealing = step("seal", "gap = 30", 'domain = "room.ts"', 'contacts = [{surface = "f"}]')
    sm.run_recipe(recipe(READ, sealing, step("write", 'file = "a.ml"')))
    assert sm.read(tmp_path / "a.ml").regions.volumes.sum() == pytest.approx(800**3)


def test_files_with_another_z_and_unit_and_fault_sticks_are_added(recipe, tmp_path, capsys):
    (folder := tmp_path / "[grids]").mkdir()
    for name, z in (("b", 700.0), ("a", 400.0)):
        sm.write(join(level(name, z)), folder / f"{name}.stl")
    sm.write(join(level("ground", 0.1, (0, 1), (0, 1))), tmp_path / "ground.stl")
    rows = [f"{500 + z / 10},{y},{z},F1" for y in range(-100, 1200, 200) for z in range(-300, 1000, 200)]
    (tmp_path / "sticks.csv").write_text("\n".join(["x,y,depth,name", *rows, "0,0,400,A"]))
    steps = [
        step("read", 'files = "[grids]/*.stl"', 'z = "depth"', 'unit = "m"'),
        step("add_files", 'files = "ground.stl"', 'unit = "km"'),
        step("add_files", 'files = "sticks.csv"'),
        step("seal", "box = [0, 1000, 0, 1000, -800, 200]"),
    ]
    assert cli.main(["run", str(recipe(*steps))]) == 0
    printed = capsys.readouterr().out
    assert "read: Read 2 surfaces" in printed and "'A' were left out" in printed and "No file was written" in printed
    sm.run_recipe(recipe(*steps, step("write", 'file = "a.ml"')))
    model = sm.read(tmp_path / "a.ml")
    assert model.names[:4] == ["a", "b", "ground", "F1"] and len(model.regions) == 8
    assert model.points[model.triangles[model.rows(2)], 2] == pytest.approx(100)


def test_points_that_were_not_fitted_are_refused_with_the_cure(recipe, tmp_path):
    (tmp_path / "picks.csv").write_text("x,y,z\n0,0,0\n1,0,0\n0,1,0\n")
    with pytest.raises(sm.OptionError, match=r"step 2 \(seal\).*hold points.*fit_surface"):
        sm.run_recipe(recipe(step("read", 'files = "picks.csv"'), step("seal")))


@pytest.mark.parametrize(("by", "status"), [(20, 0), (900, 1)])
def test_a_move_that_falls_short_is_written_and_fails_the_run(recipe, tmp_path, capsys, by, status):
    sm.write(sm.seal(join(box(), level("a", 400.0), level("b", 600.0))), tmp_path / "a.ml")
    moving = step("move", 'surface = "a"', "at = [500, 500, 400]", f"by = [0, 0, {by}]")
    assert (
        cli.main(["run", str(recipe(step("read", 'files = "a.ml"'), moving, step("write", 'file = "b.ml"')))]) == status
    )
    assert ("Fell short" in capsys.readouterr().out) == bool(status) and (tmp_path / "b.ml").exists()


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        ([], "it has no steps"),
        (['[step]\ndo = "read"'], "in double brackets"),
        ([READ, step("remsh")], r"step 2: there is no step 'remsh'. Did you mean 'remesh'\?"),
        ([READ, step("export")], r"Did you mean 'write'\?"),
        ([READ, "[[step]]\ngap = 3"], "say which step it is"),
        ([READ, step("remesh", "crease-angle = 3")], r"step 2 \(remesh\): there is no option.*'crease_angle'"),
        ([READ, step("remesh", "progress = 3")], "there is no option 'progress'"),
        ([READ, step("remesh", 'sites = "600"')], 'sites is "600"; it must be a whole number'),
        ([READ, step("seal", "gap = true")], "gap is true; it must be a number"),
        ([READ, step("seal", "gap = 2,5")], "line 7.*decimal point"),
        ([READ, step("seal", "top = “h”")], "plain quotes"),
        ([READ, step("seal", "top = h")], "top = h. Put text in quotes"),
        ([READ, step("seal", "hard = [h]")], "Put text in quotes"),
        ([READ, step("seal", "gap: 3")], "Write = between"),
        ([READ, step("seal", "box = (0, 1)")], "square brackets"),
        ([READ, step("fill_holes", "heaves = True")], "small letters"),
        ([READ, step("perturb", "amplitude = {Top Shale = 3}")], "Put a name in quotes"),
        ([READ, step("perturb", "amplitude = {a = 1, Åre = 3}")], "Put a name in quotes"),
        ([READ, 'do = "seal"'], "Begin each step with a line"),
        (['[step]\ndo = "read"\n' * 2], "in double brackets"),
        ([READ, step("write", 'for = "ogs"')], "Did you mean 'solver'"),
        ([step("read", 'files = "data/*.gri"')], r"there is no file .*\*.gri"),
        ([READ, step("seal", 'box = [0, "1"]')], "it must be a list in which each is a number"),
        ([READ, step("seal", 'contacts = [{surface = "f", onto = "h"}]')], "there is no key 'onto'"),
        ([READ, step("seal", 'domain = "none.ts"')], "there is no file .*none.ts"),
        ([READ, step("seal", "domain = 3")], "domain must be a file's name"),
        ([step("read", r'files = "data\raw.ts"')], r"write / for \\"),
        ([step("read", r'files = "C:\Users\a.ts"')], r"write / for \\"),
        ([step("read", "files = []")], "files must be a file's name"),
        ([step("seal")], "nothing has been read yet"),
        ([READ, READ], "only the first step reads"),
        ([READ, step("mesh_volume"), step("remesh")], "it takes surfaces, but the steps before it give cells"),
        ([READ, step("write")], "it needs the option file"),
        ([READ, step("seal"), step("write", 'file = "a.msh"')], "must end in .ml"),
        ([READ, step("mesh_volume"), step("write", 'file = "a.vtu"', 'solver = "og"')], "Did you mean 'ogs'"),
        ([READ, step("mesh_volume"), step("write", 'file = "a.disu"', 'solver = "modflow"')], "does not take"),
        ([READ, step("write", 'file = "data/../data/raw.ts"')], "would overwrite the input"),
        ([READ, step("write", 'file = "{realisation}.ts"')], "is for a file that an"),
        ([READ, "[ensemble]\nrealisations = 0"], "realisations must be a whole number"),
        ([READ, "[ensemble]\nrealisations = 2"], "would be alike"),
        ([READ, "[ensembles]"], "Did you mean 'ensemble'"),
    ],
)
def test_a_wrong_recipe_is_refused_before_any_work(recipe, steps, message):
    stages = []
    with pytest.raises((sm.OptionError, sm.ReadError), match=message):
        sm.run_recipe(recipe(*steps), progress=lambda *stage: stages.append(stage))
    assert not stages


@pytest.mark.parametrize(("head", "message"), [("", "format = 1"), ("format = 2\n", "newer Stratamesh")])
def test_the_format_is_required_and_a_later_one_refused(recipe, capsys, head, message):
    assert cli.main(["run", str(recipe(READ, head=head)), "--json"]) == 2
    assert message in json.loads(capsys.readouterr().out)["error"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_recipe_from_notepad(recipe, tmp_path, encoding):
    path = recipe(READ, step("write", 'file = "Süd.ts"'))
    path.write_bytes(path.read_text(encoding="utf-8").replace("\n", "\r\n").encode(encoding))
    assert sm.run_recipe(path)["written"] == [str(tmp_path / "Süd.ts")]


def test_a_failure_names_its_step_keeps_its_class_and_stops_the_chain(recipe, tmp_path):
    with pytest.raises(sm.LeakError, match=r"step 2 \(seal\): ") as raised:
        sm.run_recipe(recipe(READ, step("seal", "gap = 1"), step("write", 'file = "a.ml"')))
    assert raised.value.report["leaks"] and not (tmp_path / "a.ml").exists()
    assert cli.main(["run", str(recipe(READ, step("check")))]) == 1
    with pytest.raises(sm.Cancelled):
        sm.run_recipe(recipe(READ), progress=lambda *_: False)
    with pytest.raises(sm.OptionError, match="with an .ensemble"):
        sm.run_recipe(recipe(READ), workers=2)


_TEXT = st.text(st.characters(codec="utf-8") | st.sampled_from('\u00a0\u2212\ufeff\r\x7f\\"'))
_PLAIN = _TEXT | st.booleans() | st.integers(-(2**62), 2**62) | st.floats(allow_nan=False)


@given(st.recursive(_PLAIN, lambda inner: st.lists(inner) | st.dictionaries(_TEXT, inner), max_leaves=8))
def test_any_value_is_read_as_it_was_written(tmp_path_factory, value):
    path = tmp_path_factory.getbasetemp() / "any.toml"
    write_recipe([{"do": "seal", "hard": value}], path)
    assert tomllib.loads(Source(path).text)["step"] == [{"do": "seal", "hard": value}]


def test_a_negative_number_with_an_exponent_is_no_flag(recipe, tmp_path):
    limits = ["0", "1e3", "0", "1e3", "-6e2", "9e2"]
    sm.write(sm.seal(join(box(bounds=(0, 1000, 0, 1000, -1000, 1000)))), tmp_path / "a.ml")
    assert cli.main(["crop", str(tmp_path / "a.ml"), "--box", *limits, "-o", str(tmp_path / "b.ml")]) == 0
    np.testing.assert_array_equal(sm.read(tmp_path / "b.ml").bounds[:, 2], (-600, 900))


def test_what_reading_warns_of_reaches_the_report(recipe, tmp_path):
    sm.write(join(box("room", (100, 900, 100, 900, 100, 900))), tmp_path / "room.ts")
    idle = "sheet has no effect: no file is a workbook"
    adding = step("add_files", 'files = "room.ts"', 'sheet = "A"')
    sealing = step("seal", "gap = 30", 'domain = {files = "room.ts", sheet = "A"}')
    for later in (adding, sealing):
        assert idle in sm.run_recipe(recipe(READ, later))["warnings"]
    assert gather([], [tmp_path / "room.ts"], sheet="A", progress=silent).report["warnings"] == [idle]
