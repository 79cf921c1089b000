"""The command that runs the benchmarks and writes their tables into the manual."""

import importlib.util
from pathlib import Path

import pytest

FOLDER = Path(__file__).resolve().parents[1] / "benchmarks"
spec = importlib.util.spec_from_file_location("all_benchmarks", FOLDER / "all.py")
runner = importlib.util.module_from_spec(spec)
spec.loader.exec_module(runner)

OLD = "| Old |\n|---|\n| 0 |\n"
PAGE = f"Method.\n\n<!-- benchmarks/a.py one -->\n{OLD}\nMore.\n\n<!-- benchmarks/b.py -->\n{OLD}"
PRINTS_A_TABLE = "import sys; print('noise\\n| Angle |\\n|---|\\n|', *sys.argv[1:], '5\\u00b0 \\\\1 |')"


@pytest.fixture
def page(tmp_path):
    for name in "ab":
        (tmp_path / f"{name}.py").write_text(PRINTS_A_TABLE)
    (tmp_path / "page.md").write_text(PAGE)
    return tmp_path / "page.md"


def test_every_script_has_a_table_and_every_table_a_script():
    scripts = {path.stem for path in FOLDER.glob("*.py")} - {"all", "common", "building_peers"}
    assert set(map(runner.name_of, runner.commands(runner.PAGE.read_text(encoding="utf-8")))) == scripts


def test_only_the_named_table_is_rewritten(page):
    assert runner.main(["a"], page, page.parent) == 0
    assert page.read_text(encoding="utf-8") == PAGE.replace(OLD, "| Angle |\n|---|\n| one 5° \\1 |\n", 1)


@pytest.mark.parametrize("script", [f"{PRINTS_A_TABLE}; sys.exit(3)", "print('no table')"])
def test_a_failed_benchmark_keeps_its_table_and_the_next_runs(page, script, capsys):
    (page.parent / "a.py").write_text(script)
    assert runner.main([], page, page.parent) == 1
    assert page.read_text(encoding="utf-8") == PAGE.removesuffix(OLD) + "| Angle |\n|---|\n| 5° \\1 |\n"
    assert "Failed: a.py one" in capsys.readouterr().err


def test_an_unknown_name_is_refused(page, capsys):
    with pytest.raises(SystemExit):
        runner.main(["c"], page, page.parent)
    assert "no benchmark c; choose from a, b" in capsys.readouterr().err
