"""Mixed cells and Voronoi grids in real Blender."""

import bpy
import generated as g
import numpy as np
import pytest
from scene_helpers import add, values

import stratamesh as sm
from stratamesh.operators.sidebar import from_sidebar
from stratamesh.scene import inking, picture, records, volumes
from stratamesh.verbs.volume import MESH_VOLUME

ops = bpy.ops.stratamesh


def enclosed_volume(obj):
    rings = (np.array([obj.data.vertices[k].co for k in face.vertices], float) for face in obj.data.polygons)
    return sum(np.cross(ring, np.roll(ring, -1, axis=0)).sum(axis=0) @ ring[0] for ring in rings) / 6


def test_mixed_cells_equal_the_functions_and_show_by_type():
    add(model := g.onlap(cells=10))
    ops.mesh_volume(cells="mixed", sites=600, sublayers=2, layer_sublayers="h1=3", prisms="h0", no_prisms="above_h2")
    prisms, sublayers = {"h0": True, "above_h2": False}, {"*": 2, "h1": 3}
    wanted = sm.mesh_volume(model, cells="mixed", sites=600, sublayers=sublayers, prisms=prisms)
    obj = bpy.context.active_object
    assert np.array_equal(volumes.read_volume(obj).nodes, wanted.nodes)
    ops.cut_cells(axis="X", position=0.0, color_by="CELL_TYPE")
    assert enclosed_volume(obj) == pytest.approx(wanted.volumes.sum(), rel=1e-5)
    assert np.array_equal(values(obj, "cell_type").ravel(), wanted.cell_type[values(obj, "cell").ravel()])
    histograms = records.load(obj, volumes.CELLS)["histograms"]
    assert {name: sum(counts) for name, counts in histograms.items()} == {b.type: len(b.nodes) for b in wanted.blocks()}


@pytest.mark.parametrize("sites_on", ["surfaces", "regions"])
def test_sites_go_where_the_function_puts_them(sites_on):
    add(model := g.thin_layers(cells=4))
    ops.mesh_volume(cells="mixed", sites=300, sites_on=sites_on, region_sites="h0=40")
    wanted = sm.mesh_volume(model, cells="mixed", sites=300, sites_on=sites_on, region_sites={"h0": 40})
    assert np.array_equal(volumes.read_volume(bpy.context.active_object).nodes, wanted.nodes)


def test_quadrilaterals_are_shown_and_drawn_without_diagonals():
    add(g.thin_layers(thickness=30.0, cells=6))
    ops.mesh_volume(cells="mixed", sites=200)
    obj = bpy.context.active_object
    sizes = np.array([len(face.vertices) for face in obj.data.polygons])
    (drawn,) = picture.snapshot(obj, [obj], [obj], "").meshes
    lines = [[corner.vector for corner in drawn.attributes[name].data] for name in inking._TO_LINES.values()]
    distances = np.min(lines, axis=0).reshape(-1, 3, 3)  # a side is drawn as an edge or as an outline
    assert (sizes == 4).any() and (distances.min(axis=1) == 0).sum() == sizes.sum()


def test_a_voronoi_grid_is_cut_open_saved_and_exported(tmp_path):
    add(model := g.onlap(cells=10))
    ops.mesh_volume(cells="voronoi", sites=300, cell_properties='{"k": 2}')
    wanted = sm.mesh_volume(model, cells="voronoi", sites=300, properties={"k": 2})
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    volumes._last.clear()
    obj = bpy.context.active_object
    ops.check()
    for suffix in (".vtu", ".disu", ".uge"):
        ops.export_model(filepath=str(tmp_path / f"a{suffix}"))
        sm.write(wanted, tmp_path / f"b{suffix}")
        assert (tmp_path / f"a{suffix}").read_bytes() == (tmp_path / f"b{suffix}").read_bytes()
    ops.export_cells(filepath=str(tmp_path / "c.disu"), solver="modflow")
    assert (tmp_path / "c_region.txt").exists()

    ops.cut_cells(axis="X", position=0.5, color_by="QUALITY")
    cell, x = values(obj, "cell").ravel(), wanted.sites[:, 0]
    assert x[cell].min() >= (x.min() + x.max()) / 2 and not obj.data.validate()
    assert values(obj, "quality").ravel() == pytest.approx(wanted.quality[cell])
    ops.show_worst_cells(count=1)
    assert enclosed_volume(obj) == pytest.approx(wanted.volumes[wanted.quality.argmin()], rel=1e-3)


def test_the_sidebar_passes_only_what_the_kind_of_cell_takes():
    settings = bpy.context.scene.stratamesh_volume
    settings.sublayers, settings.prisms, settings.split_faults = 3, "h1", True
    passed = {}
    for settings.cells in ("tet", "mixed", "voronoi"):
        taken = from_sidebar(bpy.context, MESH_VOLUME, MESH_VOLUME.options, {})
        passed[settings.cells] = taken.keys() - {"cells"}
    assert passed == {"tet": {"split_faults"}, "mixed": {"sublayers", "prisms", "split_faults"}, "voronoi": set()}
