"""Simulators run on mixed cells, and those that take none get tetrahedra."""

import json

import generated as g
import meshio
import numpy as np
import pytest
from solver_runs import ccx_stresses, ogs_heads

import stratamesh as sm
from stratamesh.cli import main
from stratamesh.formats.cells.solvers import SOLVERS

LEVELS = [-g.DEPTH, -290.0, -270.0, 0.0]


@pytest.fixture(scope="module")
def mesh():
    """The well runs along a part of the thin layer and keeps prisms out of it, which calls for pyramids."""
    model, well = g.layer_cake(lambda u, v: LEVELS[1:3], cells=4), [(200, 400, -250), (700, 420, -310)]
    made = sm.mesh_volume(model, cells="mixed", sites=600, sublayers=2, wells={"well": well})
    assert len(made.tetrahedra) and len(made.pyramids) and len(made.wedges)
    return made


def test_opengeosys_matches_layers_in_series_on_all_three_types(mesh, tmp_path):
    rank = np.argsort(np.argsort([mesh.centres[mesh.region == k, 2].mean() for k in range(3)]))
    upwards = np.array([1.0, 0.01, 5.0])
    assert not sm.write(mesh, tmp_path / "m.vtu", solver="ogs")["changes"]
    resistance = np.r_[0, np.cumsum(np.diff(LEVELS) / upwards)]
    exact = np.interp(mesh.points[:, 2], LEVELS, resistance / resistance[-1])
    assert np.abs(ogs_heads(tmp_path / "m.vtu", upwards[rank]) - exact).max() < 1e-8


def test_calculix_passes_a_patch_test_on_the_split(mesh, tmp_path):
    assert "split into" in sm.write(mesh, tmp_path / "m.inp", solver="calculix")["changes"][0]
    steps = "*BOUNDARY\nbottom, 3, 3\nwest, 1, 1\nsouth, 2, 2\n*DSLOAD\ntop, P, 5.\neast, P, 2.\nnorth, P, 3."
    assert np.abs(ccx_stresses(tmp_path / "m.inp", steps) - [-2, -3, -5, 0, 0, 0]).max() < 1e-4


@pytest.mark.parametrize("solver", [name for name in SOLVERS if "tetra" in SOLVERS[name].takes])
def test_a_preset_says_when_it_splits(mesh, tmp_path, solver):
    preset = SOLVERS[solver]
    done = sm.write(mesh, tmp_path / f"m{preset.suffixes[0]}", solver=solver)
    assert bool(done["changes"]) == ("pyramid" not in preset.takes)
    if preset.suffixes[0] in (".vtu", ".msh", ".f3grid"):
        read = sm.read(done["written"][0])
        assert sm.check(read).ok and len(read.wedges) == (0 if done["changes"] else len(mesh.wedges))
        assert read.volumes.sum() == pytest.approx(mesh.volumes.sum())


def test_the_command_and_a_recipe_take_the_options_of_prisms(tmp_path, capsys):
    sm.write(model := g.thin_layers(cells=4), tmp_path / "in.ml")
    arguments = ["volume", str(tmp_path / "in.ml"), "--cells", "mixed", "--sites", "400", "-o", str(tmp_path / "m.vtu")]
    options = "--sublayers 2 --sublayers h1=3 --no-prisms h2 --prisms h0 --sites-on surfaces --region-sites above_h2=20"
    assert main([*arguments, *options.split(), "--json"]) == 0
    chosen = {"prisms": {"h2": False, "h0": True}, "sublayers": {"*": 2, "h1": 3}, "region_sites": {"above_h2": 20}}
    same = sm.mesh_volume(model, cells="mixed", sites=400, sites_on="surfaces", **chosen)
    assert len(meshio.read(tmp_path / "m.vtu").cells_dict["wedge"]) == len(same.wedges)
    assert json.loads(capsys.readouterr().out)["prism_pct"] == pytest.approx(same.report["prism_pct"])
    assert main([*arguments, "--sublayers", "many"]) and "N or NAME=N" in "".join(capsys.readouterr())

    (tmp_path / "r.toml").write_text(
        'format = 1\n[[step]]\ndo = "read"\nfiles = ["in.ml"]\n'
        '[[step]]\ndo = "mesh_volume"\ncells = "mixed"\nsites = 400\nsites_on = "surfaces"\n'
        'prisms = {h2 = false, h0 = true}\nsublayers = {"*" = 2, h1 = 3}\nregion_sites = {above_h2 = 20}\n'
        '[[step]]\ndo = "write"\nfile = "r.vtu"\n'
    )
    sm.run_recipe(tmp_path / "r.toml")
    assert (tmp_path / "r.vtu").read_bytes() == (tmp_path / "m.vtu").read_bytes()
