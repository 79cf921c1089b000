"""What `volume` makes of its files, and what it says of wrong ones."""

import pytest
from generated import cube
from raw_shapes import box, join, level

import stratamesh as sm
from stratamesh.cli import main
from stratamesh.formats.cells.receivers import read_receivers


@pytest.fixture(scope="module")
def cells():
    return sm.mesh_volume(cube(), keep_surfaces=True)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sm.write(cube(), "m.ml")
    return tmp_path


def test_receivers_keep_their_names(folder):
    (folder / "a.csv").write_text("name,x,y,z\nS1,.3,.4,.5\n007,.6,.6,.3\n")
    (folder / "b.csv").write_text("x;y;z;Station\n.5;.2;.7;Süd\n", encoding="utf-8")
    (folder / "c.xyz").write_text(".2 .8 .2\n.8 .2 .2\n")
    assert main(["volume", "m.ml", "--keep-surfaces", "--receivers", "a.csv", "c.xyz", "b.csv", "-o", "m.vtu"]) == 0
    mesh = sm.read("m.vtu")
    assert set(mesh.receivers) == {"S1", "007", "Süd", "c_1", "c_2"}
    assert mesh.points[mesh.receivers["007"]] == pytest.approx([0.6, 0.6, 0.3])
    with pytest.raises(sm.ReadError, match="two receivers are named 'S1'"):
        read_receivers("a.csv", "a.csv")


@pytest.mark.parametrize("command", ["volume", "remesh"])
@pytest.mark.parametrize("name", ["c.vtu", "c.msh", "c.inp"])
def test_cells_are_no_surfaces(folder, cells, capsys, command, name):
    sm.write(cells, name)
    assert main([command, name, "-o", "out.vtu"]) == 2
    assert "holds volume cells" in capsys.readouterr().err


def test_a_cut_msh_is_called_so(folder, cells):
    sm.write(cells, "c.msh")
    data = (folder / "c.msh").read_bytes()
    for stop in (data.index(b"$EndNodes") - 20, data.index(b"$EndElements") - 20, data.index(b"$EndElements")):
        (folder / "cut.msh").write_bytes(data[:stop])
        with pytest.raises(sm.ReadError, match="cut short"):
            sm.read("cut.msh")


def test_the_surfaces_never_overwrite_the_cells(folder, capsys):
    assert main(["volume", "m.ml", "-o", "z.vtu", "--surfaces-out", str(folder / "z.vtu")]) == 2
    assert "same file" in capsys.readouterr().err and not (folder / "z.vtu").exists()


def test_well_shaped_horizons_in_a_bare_box_are_remeshed():
    fine = sm.remesh(join(level("h", 500.0)), sites=1500)
    model = sm.seal(join(box(), (fine.surfaces[0], fine.points, fine.triangles)))
    assert sm.quality(model).quality.mean() > 0.85
    assert sm.mesh_volume(model).report["quality"]["by_type"]["tetra"]["mean_min_dihedral"] > 48
