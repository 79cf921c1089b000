"""Layered and corner-point cells in real Blender: the cut-away, saving and export."""

import bpy
import numpy as np
import pytest
from flow_runs import block
from scene_helpers import add, values

import stratamesh as sm
from stratamesh.scene import volumes

ops = bpy.ops.stratamesh


@pytest.mark.parametrize(
    ("cells", "solver", "name"), [("layered", "modflow", "m.disu"), ("corner_point", "opm", "m.grdecl")]
)
def test_columns_show_and_survive_saving(cells, solver, name, tmp_path):
    model = block([0, -20, -50, -100], [0, -30, -60, -100], lean=-0.3)
    (tmp_path / "w.csv").write_text("well,md,x,y,z\nA,0,210,120,10\nA,90,210,120,-80\n")
    (tmp_path / "r.csv").write_text("river,x,y\nR,0,100\nR,1000,300\n")
    add(model)
    ops.mesh_volume(cells=cells, size=100, sublayers=2, wells=str(tmp_path / "w.csv"), lines=str(tmp_path / "r.csv"))
    given = {"wells": sm.read(tmp_path / "w.csv"), "lines": sm.read(tmp_path / "r.csv")}
    wanted = sm.mesh_volume(model, cells=cells, size=100, sublayers=2, **given)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    volumes._last.clear()
    ops.check()
    ops.cut_cells(axis="X", position=0.3, color_by="LAYER")
    obj, x = bpy.context.active_object, wanted.centres[:, 0]
    shown = x >= x.min() + 0.3 * np.ptp(x)
    assert shown[values(obj, "cell").ravel()].all() and not obj.data.validate()
    enclosed = sum(face.area * face.normal.z * face.center.z for face in obj.data.polygons)
    assert enclosed == pytest.approx(wanted.volumes[shown].sum(), rel=1e-3)
    ops.show_worst_cells(count=3)
    for folder in "ab":
        (tmp_path / folder).mkdir()
    ops.export_cells(filepath=str(tmp_path / "a" / name), solver=solver)
    sm.write(wanted, tmp_path / "b" / name, solver=solver)
    ours, theirs = ({path.name: path.read_bytes() for path in (tmp_path / folder).iterdir()} for folder in "ab")
    assert ours == theirs and {"m_wells.csv", "m_lines.csv", "m_faults.csv"} <= ours.keys()
