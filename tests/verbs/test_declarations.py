"""The declarations of the verbs against their functions, and what follows from a declaration."""

import inspect
import json
import pickle
import runpy
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest
from generated import thin_layers

import stratamesh as sm
from stratamesh import cli
from stratamesh.verbs import VERBS, values
from stratamesh.verbs.declaration import REQUIRED
from stratamesh.verbs.files import READING

ROOT = Path(__file__).resolve().parents[2]
NUMBERS = [(verb, own) for verb in VERBS.values() for own in verb.options if isinstance(own.value, values.Number)]


def defaults(function, inputs):
    parameters = list(inspect.signature(function).parameters.values())[inputs:]
    return {
        own.name: REQUIRED if own.default is own.empty else own.default for own in parameters if own.name != "progress"
    }


@pytest.mark.parametrize("name", VERBS)
def test_a_function_has_the_declared_options_with_their_defaults(name):
    declared = {option.name: option.default for option in VERBS[name].options}
    assert defaults(getattr(sm, name), 2 if name == "corefine" else 1) == declared


def test_read_has_the_declared_options():
    assert defaults(sm.read, 1) == {option.name: option.default for option in READING}


@pytest.mark.parametrize(("verb", "option"), NUMBERS, ids=lambda each: each.name)
def test_a_number_out_of_range_is_refused_before_the_step_begins(verb, option):
    needed = {own.name: 1 if own.name == "count" else None for own in verb.options if own.default is REQUIRED}
    needed |= {name: "a" for name in needed if name == "surface"}
    inputs = [None] * (2 if verb.name == "corefine" else 1)
    for wrong in (float("nan"), float("inf"), "1", True, 10**400, option.value.least - 1, option.value.most + 1):
        with pytest.raises(sm.OptionError, match=f"^{option.name} is .*; it must be a"):
            verb.function(*inputs, **needed | {option.name: wrong})


def test_an_option_without_effect_is_warned_of_in_every_front_end(tmp_path, capsys):
    model, warning = thin_layers(), "contrast has no effect without density"
    assert warning in sm.remesh(model, sites=300, contrast=2).report["warnings"]
    assert warning not in sm.remesh(model, sites=300, contrast=4).report["warnings"]
    assert warning not in sm.remesh(model, sites=300, contrast=2, density="corners").report["warnings"]
    sm.write(model, tmp_path / "a.ml")
    assert (
        cli.main(["remesh", str(tmp_path / "a.ml"), "--sites", "300", "--contrast", "2", "-o", str(tmp_path / "b.ml")])
        == 0
    )
    assert f"warning: --{warning}" in capsys.readouterr().out
    steps = ['do = "read"\nfiles = "a.ml"', 'do = "remesh"\nsites = 300\ncontrast = 2']
    (tmp_path / "r.toml").write_text("\n[[step]]\n".join(["format = 1", *steps]))
    assert cli.main(["run", str(tmp_path / "r.toml")]) == 0
    assert f"warning: {warning}" in capsys.readouterr().out


def test_a_wrong_choice_is_a_json_error_before_any_file_is_read(capsys):
    assert cli.main(["volume", "none.ml", "--cells", "hex", "-o", "a.vtu", "--json"]) == 2
    assert "cells is 'hex'; it must be one of tet, mixed" in json.loads(capsys.readouterr().out)["error"]


def test_a_function_can_be_sent_to_another_process():
    assert pickle.loads(pickle.dumps(sm.remesh)) is sm.remesh


def test_the_reference_is_up_to_date():
    tool = runpy.run_path(str(ROOT / "tools" / "reference.py"))
    assert tool["PAGE"].read_text(encoding="utf-8") == tool["page"](), "Run tools/reference.py"


def test_the_two_files_in_the_manual_make_a_verb_in_every_front_end(tmp_path):
    package = tmp_path / "stratamesh"
    for folder in (path.parent for path in ROOT.glob("*/__init__.py")):
        shutil.copytree(folder, package / folder.name)
    shutil.copy(ROOT / "__init__.py", package)
    for block in (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8").split("```python\n# ")[1:]:
        name, code = block.partition("```")[0].split("\n", 1)
        (package / name).write_text(code)
    script = """
        import pathlib, bpy, stratamesh as sm, stratamesh.cli
        sm.register()
        model = sm.Model.single(sm.Surface("h"), [[0, 0, 0], [1, 0, 0], [0, 1, 0]], [[0, 1, 2]])
        assert sm.uplift(model, by=2).bounds[0, 2] == 2
        sm.write(model, "a.ts")
        assert stratamesh.cli.main("uplift a.ts --by 3 -o b.ts".split()) == 0
        steps = ['do = "read"\\nfiles = "b.ts"', 'do = "uplift"\\nby = 4', 'do = "write"\\nfile = "c.ts"']
        pathlib.Path("r.toml").write_text("\\n[[step]]\\n".join(["format = 1", *steps]))
        sm.run_recipe("r.toml")
        bpy.ops.stratamesh.import_model(filepath="c.ts")
        bpy.ops.stratamesh.uplift(by=5)
        bpy.ops.stratamesh.export_model(filepath="d.ts")
        assert sm.read("d.ts").bounds[0, 2] == 12
        assert bpy.types.STRATAMESH_PT_uplift and bpy.context.scene.stratamesh_uplift.by == 100
    """
    done = subprocess.run([sys.executable, "-c", textwrap.dedent(script)], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
