"""FEniCSx, Code_Aster and pyGIMLi solve steady flow through layers in series.

They are too large to install for every run, so these tests are among the long ones. tests/README.md says how to
install them, and which variables name them.
"""

import json
import os
from pathlib import Path

import generated as g
import numpy as np
import pytest
from solver_runs import run

import stratamesh as sm

pytestmark = pytest.mark.sweep

LEVELS, UPWARDS = [-g.DEPTH, -290.0, -270.0, 0.0], np.array([1.0, 0.01, 5.0])

FENICSX = """import json, numpy as np, ufl
from dolfinx import fem
from dolfinx.fem.petsc import LinearProblem
from dolfinx.io import gmsh
from mpi4py import MPI
read, given = gmsh.read_from_msh("m.msh", MPI.COMM_WORLD), json.load(open("given.json"))
mesh, tags = read.mesh, {name: own.tag for name, own in read.physical_groups.items()}
space = fem.functionspace(mesh, ("Lagrange", mesh.geometry.cmap.degree))
k = fem.Function(fem.functionspace(mesh, ("DG", 0)))
for name, value in given.items():
    k.x.array[read.cell_tags.find(tags[name])] = value
fixed = [
    fem.dirichletbc(head, fem.locate_dofs_topological(space, 2, read.facet_tags.find(tags[side])), space)
    for side, head in (("top", 1.0), ("bottom", 0.0))
]
u, v = ufl.TrialFunction(space), ufl.TestFunction(space)
forms = k * ufl.dot(ufl.grad(u), ufl.grad(v)) * ufl.dx, fem.Constant(mesh, 0.0) * v * ufl.dx
options = {"ksp_type": "preonly", "pc_type": "lu"}
head = LinearProblem(*forms, bcs=fixed, petsc_options=options, petsc_options_prefix="flow").solve()
np.savetxt("heads.txt", np.c_[space.tabulate_dof_coordinates()[:, 2], head.x.array])
"""
ASTER = """import json, numpy as np
DEBUT()
given = json.load(open({folder!r} + "/given.json"))
mesh = LIRE_MAILLAGE(FORMAT="GMSH", UNITE=19)
model = AFFE_MODELE(MAILLAGE=mesh, AFFE=_F(GROUP_MA=list(given), PHENOMENE="THERMIQUE", MODELISATION="3D"))
rocks = [_F(GROUP_MA=name, MATER=DEFI_MATERIAU(THER=_F(LAMBDA=value))) for name, value in given.items()]
fixed = AFFE_CHAR_CINE(MODELE=model, THER_IMPO=[_F(GROUP_MA="top", TEMP=1.0), _F(GROUP_MA="bottom", TEMP=0.0)])
field = AFFE_MATERIAU(MAILLAGE=mesh, AFFE=rocks)
once = _F(LIST_INST=DEFI_LIST_REEL(VALE=0.0))
result = THER_LINEAIRE(MODELE=model, CHAM_MATER=field, EXCIT=_F(CHARGE=fixed), TYPE_CALCUL="STAT", INCREMENT=once)
heads, (nodes, _) = result.getField("TEMP", result.getLastIndex()).getValuesWithDescription("TEMP")
np.savetxt({folder!r} + "/heads.txt", np.c_[np.reshape(mesh.getCoordinates().getValues(), (-1, 3))[nodes, 2], heads])
FIN()
"""
PYGIMLI = """import json, numpy as np, pygimli as pg
mesh, given, ids = pg.meshtools.readGmsh("m.msh"), json.load(open("given.json")), json.load(open("m_ids.json"))
k = dict(zip((own["id"] for own in ids["regions"]), given.values()))
fixed = {ids["groups"]["top"]: 1.0, ids["groups"]["bottom"]: 0.0}
heads = pg.solver.solveFiniteElements(mesh, a=np.array([k[own] for own in mesh.cellMarkers()]), bc={"Dirichlet": fixed})
assert np.allclose([node.pos() for node in mesh.nodes() if node.marker() == -99], (500, 100, -100))
np.savetxt("heads.txt", np.c_[pg.z(mesh), heads])
"""


def installed(variable):
    if not os.environ.get(variable):
        pytest.skip(f"{variable} is not set")
    return Path(os.environ[variable])


def write_layers(folder, solver, **options):
    """With a well and a receiver, whose groups the simulator must take too, and names that start alike."""
    model = g.layer_cake(lambda u, v: LEVELS[1:3], cells=4)
    model = sm.rename(model, layers={name: f"sandstone_{k}" for k, name in enumerate(model.regions.layers)})
    wells, receivers = {"well": [(200, 400, -250), (700, 420, -310)]}, {"gauge": (500, 100, -100)}
    mesh = sm.mesh_volume(model, cells="mixed", sites=500, wells=wells, receivers=receivers, **options)
    sm.write(mesh, folder / "m.msh", solver=solver)
    regions = json.loads((folder / "m_ids.json").read_text())["regions"]
    rank = np.argsort(np.argsort([mesh.centres[mesh.region == k, 2].mean() for k in range(3)]))
    names = [own["id" if solver == "code_aster" else "name"] for own in regions]
    (folder / "given.json").write_text(json.dumps(dict(zip(names, UPWARDS[rank], strict=True))))
    return mesh


def assert_exact(folder, mesh, within=1e-8):
    z, heads = np.loadtxt(folder / "heads.txt").T
    resistance = np.r_[0, np.cumsum(np.diff(LEVELS) / UPWARDS)]
    assert len(z) >= len(mesh.element_points)
    assert np.abs(heads - np.interp(z, LEVELS, resistance / resistance[-1])).max() < within


def test_fenicsx(tmp_path, monkeypatch):
    folder = installed("STRATAMESH_FENICSX") / "bin"
    monkeypatch.setenv("PATH", str(folder), prepend=os.pathsep)  # for its compiler
    for order in (1, 2):
        mesh = write_layers(tmp_path, "fenicsx", order=order)
        run(folder / "python", "-c", FENICSX, folder=tmp_path)
        assert_exact(tmp_path, mesh)


def test_code_aster(tmp_path):
    prefix = installed("STRATAMESH_CODE_ASTER")
    (tmp_path / "flow.comm").write_text(ASTER.format(folder=str(tmp_path)))
    (tmp_path / "flow.export").write_text(
        "P time_limit 200\nP memory_limit 2000\nF comm flow.comm D 1\nF libr m.msh D 19\n"
    )
    for order in (1, 2):
        mesh = write_layers(tmp_path, "code_aster", order=order)
        run("micromamba", "run", "-p", prefix, "run_aster", "flow.export", folder=tmp_path)
        # Its pyramid of 13 nodes is not exact. The same cells are, once they are split into tetrahedra.
        assert_exact(tmp_path, mesh, 1e-8 if order == 1 else 1e-4)


def test_pygimli(tmp_path):
    python = installed("STRATAMESH_PYGIMLI") / "bin" / "python"
    mesh = write_layers(tmp_path, "pygimli")
    run(python, "-c", PYGIMLI, folder=tmp_path)
    assert_exact(tmp_path, mesh)
