"""What the system refuses a command gives one clear line, and leaves nothing behind."""

import os
import signal
import subprocess
import sys

import pytest
from format_helpers import OBJ, saved

import stratamesh as sm
from stratamesh import cli
from stratamesh.cli.spelling import with_flags
from stratamesh.formats import obj

HUGE = "9" * 400


@pytest.mark.parametrize("name", ["x" * 300 + ".ts", "x" * 300 + "/a.ts", "a\0.ts"], ids=["file", "folder", "zero"])
def test_an_output_name_that_cannot_be(tmp_path, capsys, name):
    roof = saved(tmp_path, "a.obj", OBJ)
    assert cli.main(["convert", str(roof), "-o", str(tmp_path / name)]) == 2
    assert "stratamesh: Cannot write" in capsys.readouterr().err and os.listdir(tmp_path) == ["a.obj"]
    with pytest.raises(sm.WriteError):
        sm.write(sm.read(roof), tmp_path / name)
    saved(
        tmp_path,
        "a.toml",
        f'format = 1\n[[step]]\ndo = "example"\n[[step]]\ndo = "write"\nfile = "{name}"\n'.replace("\0", "\\u0000"),
    )
    assert cli.main(["run", str(tmp_path / "a.toml")]) == 2
    assert cli.main(["check", str(tmp_path / name)]) == 2


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="It needs a device that is always full")
@pytest.mark.parametrize(
    "arguments", [["--help"], ["convert", "a.obj", "-o", "b.obj", "--json"]], ids=["help", "report"]
)
def test_a_full_standard_output(tmp_path, arguments):
    saved(tmp_path, "a.obj", OBJ)
    with open("/dev/full", "w") as full:
        command = [sys.executable, "-m", "stratamesh", *arguments]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True, cwd=tmp_path)
    assert (done.returncode, done.stderr) == (
        2,
        "stratamesh: Cannot write to standard output: No space left on device\n",
    )


@pytest.mark.parametrize(
    ("verb", "option", "value"),
    [
        ("remesh", "sites", HUGE),
        ("seal", "gap", f"-{HUGE}"),
        ("seal", "box", f"[0, 1, 0, 1, 0, {HUGE}]"),
        ("seal", "contacts", f'[{{surface = "a", at = [0, 0, {HUGE}]}}]'),
        ("mesh_volume", "wells", f"{{a = [[0, 0, 0], [0, 0, {HUGE}]]}}"),
    ],
    ids=lambda value: value[:12],
)
def test_a_number_of_400_digits_in_a_recipe(tmp_path, capsys, verb, option, value):
    text = f'format = 1\n[[step]]\ndo = "example"\n[[step]]\ndo = "{verb}"\n{option} = {value}\n'
    assert cli.main(["run", str(saved(tmp_path, "a.toml", text))]) == 2
    assert capsys.readouterr().err.endswith(f"step 2 ({verb}): {option} has a number of more than 300 digits\n")


def test_memory_that_runs_out_while_a_file_is_written(tmp_path, capsys, monkeypatch):
    def write(model, stream):
        stream.write(b"v")
        raise MemoryError

    monkeypatch.setattr(obj, "write", write)
    assert cli.main(["convert", str(saved(tmp_path, "a.obj", OBJ)), "-o", str(tmp_path / "b.obj")]) == 2
    assert capsys.readouterr().err == "stratamesh: There is not enough memory for this\n"
    assert os.listdir(tmp_path) == ["a.obj"]


@pytest.mark.skipif(os.name == "nt", reason="Windows ends a process without telling it")
def test_sigterm_leaves_no_part_file(tmp_path):
    saved(tmp_path, "a.obj", OBJ), saved(tmp_path, "b.obj", "as it was")
    code = (
        "import sys; from stratamesh import cli; from stratamesh.formats import obj\n"
        "obj.write = lambda model, stream: (stream.write(b'v'), print(flush=True), sys.stdin.read())\n"
        "cli.main(['convert', 'a.obj', '-o', 'b.obj'])"
    )
    with subprocess.Popen([sys.executable, "-c", code], stdin=-1, stdout=-1, stderr=-1, cwd=tmp_path) as child:
        child.stdout.readline()
        assert len(os.listdir(tmp_path)) == 3
        child.terminate()
        assert child.wait(60) == -signal.SIGTERM and not child.stderr.read()
    assert sorted(os.listdir(tmp_path)) == ["a.obj", "b.obj"] and (tmp_path / "b.obj").read_text() == "as it was"


def test_messages_spell_options_as_flags(tmp_path, capsys):
    def printed(*arguments):
        cli.main(list(map(str, arguments)))
        return "".join(capsys.readouterr())

    roof, table = saved(tmp_path, "z_unit.obj", OBJ), saved(tmp_path, "a.csv", "x,y,tvdss\n1000,2000,-5\n")
    wrong = "volume", roof, "-o", tmp_path / "a.vtu", "--fault-size", -1
    assert "stratamesh: --fault-size is -1" in printed(*wrong) and '"fault_size is -1' in printed(*wrong, "--json")
    assert "give --z elevation; if these" in printed("convert", table, "-o", tmp_path / "b.csv")
    text = printed("convert", roof, "-o", tmp_path / "a.ts", "--sheet", "A")
    assert "warning: --sheet has no effect" in text and "Note: z_unit.obj: it does not say which way z points" in text


@pytest.mark.parametrize(
    ("message", "wanted"),
    [
        ('give columns="Top (m)=md" or columns="2=x,3=y".', 'give --columns "Top (m)=md" or --columns 2=x,3=y.'),
        ("Give unit or z_unit, with override", "Give --unit or --z-unit, with --override"),
        ("Give sites or size, not both", "Give --sites or --size, not both"),
        ("Fill it with size=1.5.", "Fill it with --size 1.5."),
        ("the file's 'z_unit' and the hole's size: give its unit", None),
        ("/data/z_unit/crs.csv: z is a time, in z_unit.csv", None),
    ],
)
def test_only_options_are_spelled_as_flags(message, wanted):
    names = ("columns", "unit", "z", "z_unit", "override", "sites", "size", "crs")
    assert with_flags(message, {name: "--" + name.replace("_", "-") for name in names}) == (wanted or message)
