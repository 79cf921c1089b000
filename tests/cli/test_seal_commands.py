"""The commands `seal`, `intersect` and `crop`."""

import json

import pytest
from raw_shapes import box, faulted_layers, join, level, upright, volumes

import stratamesh as sm
from stratamesh.cli import main


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def command(line, status=0):
        assert main([*line.split(), "--json"]) == status
        return json.loads(capsys.readouterr().out)

    return command


def test_seal_then_crop(run):
    sm.write(join(*faulted_layers()), "raw.ts")
    assert run("seal raw.ts --gap 20 -o model.ml")["regions"] == 4
    run("crop model.ml --box 0 250 0 1000 0 1000 -o part.ml")
    assert volumes(sm.read("part.ml")) == pytest.approx([0.075, 0.175])


def test_a_leak_writes_nothing_and_an_override_closes_it(run, tmp_path):
    sm.write(join(upright("f", 500.0), level("h", 400.0, (-20, 400))), "raw.ts")
    line = "seal raw.ts --gap 20 --box 0 1000 0 1000 0 1000 -o model.ml"
    report = run(line, status=1)
    assert report["leaks"][0]["near"] == "f" and not (tmp_path / "model.ml").exists()
    assert run(line + " --rest h f")["regions"] == 3
    assert run(line + " --kind h fault")["regions"] == 2
    report["contacts"] = [contact | {"on": contact["on"] or "f"} for contact in report["contacts"]]
    (tmp_path / "contacts.json").write_text(json.dumps(report))
    assert run(line + " --contacts contacts.json")["regions"] == 3
    for wrong in ("--age h old", "--kind h lava", "--contacts raw.ts", "--free nobody"):
        run(f"{line} {wrong}", status=2)


def test_intersect_with_curves(run):
    sm.write(join(box(), level("h", 400.0)), "raw.ts")
    assert run("intersect raw.ts -o cut.ts --curves curves.csv")["curve_length"] == pytest.approx(4000)
    assert (sm.read("curves.csv").point_sets[0].points[:, 2] == 400).all()


@pytest.mark.parametrize(("curves", "message"), [("curves.foo", "curves.foo"), ("none/curves.csv", "none")])
def test_intersect_refuses_a_wrong_file_for_curves_before_it_reads(run, curves, message):
    assert message in run(f"intersect missing.ts -o cut.ts --curves {curves}", status=2)["error"]


def test_a_polygon_as_the_domain_and_patterns_for_kinds(run, tmp_path):
    sm.write(
        join(level("h", 400.0), upright("a", 200.0, kind="horizon"), upright("b", 300.0, kind="horizon")), "raw.ts"
    )
    (tmp_path / "outline.pol").write_text("100 100 0\n900 100 0\n100 900 0\n")
    report = run("seal raw.ts --domain outline.pol --kind h horizon --kind * fault --top h -o model.ml")
    assert (report["regions"], report["domain"]["source"]) == (3, "polygon")
    model = sm.read("model.ml")
    assert model.areas[model.rows(model.index("h"))].sum() == pytest.approx(32e4)
    (tmp_path / "r.toml").write_text(
        'format = 1\n[[step]]\ndo = "read"\nfiles = ["model.ml"]\n'
        '[[step]]\ndo = "crop"\ndomain = [[100, 100], [150, 100], [100, 200]]\n'
        '[[step]]\ndo = "write"\nfile = "part.ml"\n'
    )
    run("run r.toml")
    assert len(sm.read("part.ml").regions) == 1
