"""Colours by values, faults and wells on cells, and imported cells, against values that are known."""

import bpy
import meshio
import numpy as np
import pytest
from generated import DEPTH, faulted_thin_layer, layer_cake
from scene_helpers import add, head, scene_state, selected_model, values
from sidebar_drawing import drawn
from solver_runs import ogs_heads

import stratamesh as sm
from stratamesh.formats.pictures import palette
from stratamesh.formats.pictures.coloring import Scale
from stratamesh.model.arrays import area_vectors
from stratamesh.model.embedded import faults_in
from stratamesh.scene import attributes, layers, members, placement, records, section_links, tubes, volumes
from stratamesh.scene.cutaway import show

ops = bpy.ops.stratamesh
WELL = {"W": [(514_500, 6_781_000, 600), (514_500, 6_781_000, -900)]}


@pytest.fixture(scope="module")
def mesh(example):
    tensor = {"Shale": 1e-18, "*": {"tensor": [4e-13, 2e-13, 3e-15]}}
    properties = {"k": tensor, "q": {"vector": [3, 0, 4]}, "h": {"on": "nodes", "value": "2 * z"}}
    return sm.mesh_volume(example, sites=300, wells=WELL, properties=properties, split_faults=True)


def imported(cells, path):
    sm.write(cells, path)
    ops.import_model(filepath=str(path))
    return bpy.context.active_object


def bar(holder):
    return Scale(**records.load(holder, records.LEGEND)["bar"])


def colors_on(mesh):
    return attributes.get(mesh, attributes.COLOR)[:, :3]


def wedge():
    """A box with a plane horizon that sinks from z = -100 in the west to -400 in the east."""
    return layer_cake(lambda u, v: [-100 - 300 * u], cells=4)


def test_depth_dip_and_thickness_are_attributes_of_the_right_value():
    root = add(model := wedge())
    placement.set_exaggeration(root, 7.0)
    for mode in ("DIP", "THICKNESS", "DEPTH"):
        ops.color_by(by=mode)
    horizon = next(obj for obj in members.surfaces_of(root) if 1 < values(obj, "dip").min() < 89)
    depth, corner = values(horizon, "depth"), attributes.indices(horizon.data.loops, "vertex_index")
    assert (depth.min(), depth.max()) == pytest.approx((100, 400))
    assert values(horizon, "dip") == pytest.approx(np.degrees(np.arctan(300 / np.ptp(model.bounds[:, 0]))), abs=1e-3)
    assert values(horizon, "thickness") == pytest.approx(DEPTH - depth[corner], abs=4)
    assert bar(root)[1:3] == pytest.approx((0, DEPTH), abs=1e-3)
    assert colors_on(horizon.data) == pytest.approx(bar(root).colors(depth[corner]), abs=0.01)
    assert not any(own.properties for own in selected_model().surfaces)


@pytest.mark.parametrize("sort", ["tet", "layered", "voronoi"])
def test_a_cell_has_the_thickness_of_its_layer_and_the_dip_of_its_horizon(sort):
    add(model := wedge())
    ops.mesh_volume(size=150, cells=sort)
    obj, (x0, x1) = bpy.context.active_object, model.bounds[:, 0]
    ops.color_by(by="THICKNESS")
    x, _, z = volumes.read_volume(obj).centres[values(obj, "cell")].T
    depth = 100 + 300 * (x - x0) / (x1 - x0)
    assert values(obj, "thickness") == pytest.approx(np.where(-z < depth, depth, DEPTH - depth), abs=0.1)
    ops.color_by(by="DIP")
    assert values(obj, "dip") == pytest.approx(np.degrees(np.arctan(300 / (x1 - x0))), abs=1e-3)


def test_a_split_fault_does_not_end_a_layer(mesh, example, tmp_path):
    found = []
    for split in (True, False):
        obj = imported(sm.mesh_volume(example, sites=300, split_faults=split), tmp_path / "a.vtu")
        show(obj, position=0.5, color_by="THICKNESS")
        found.append(dict(zip(values(obj, "cell"), values(obj, "thickness"), strict=True)))
    assert {cell: found[0][cell] for cell in found[1]} == pytest.approx(found[1])


def test_a_users_own_attribute_is_a_property_and_keeps_its_name(example):
    root = add(example)
    top = members.surfaces_of(root)[0]
    attributes.put(top.data, "depth", "FACE", "FLOAT", own := np.arange(len(top.data.polygons)))
    ops.color_by(by="DEPTH")
    ops.color_by(name="depth")
    assert np.array_equal(values(top, "depth"), own) and bar(root)[:3] == ("depth", 0, own[-1])
    assert records.load(root, records.LEGEND)["entries"][-1][0] == "No data"
    assert drawn("colors").of("low") and not drawn("quality").of("low")


def test_components_scales_and_ranges(mesh, tmp_path):
    obj = imported(mesh, tmp_path / "a.vtu")
    ops.color_by(name="k", component="zz")
    assert bar(obj)[:4] == ("k, zz", 1e-18, 3e-15, True)
    obj.stratamesh_color_bar.high = "1e-12"
    halfway = np.repeat(values(obj, "k_zz") > 1e-17, 3)
    assert halfway.any() and np.abs(colors_on(obj.data)[halfway] - bar(obj).colors(np.array([3e-15]))).max() < 0.01
    ops.color_by(component="xx", logarithmic=False)
    assert bar(obj)[1:4] == (1e-18, 4e-13, False)
    ops.color_by(name="q")
    assert bar(obj)[:3] == ("q, magnitude", 5, 5) and obj.data.attributes["q"].data_type == "FLOAT_VECTOR"
    ops.color_by(name="h")
    z = attributes.get(obj.data, "position")[:, 2] + records.load(obj, volumes.CELLS)["origin"][2]
    assert values(obj, "h") == pytest.approx(2 * z, abs=0.01)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"name": "kk"}, "no property 'kk'. It has: k, q, h"),
        ({"name": "q", "component": "xx"}, "Choose from: magnitude, x, y, z"),
        ({"name": "k", "low": "0", "logarithmic": True}, "must be above 0"),
        ({"name": "q", "component": "y", "logarithmic": True}, "cannot be logarithmic"),
        ({"by": "DEPTH", "low": "5", "high": "1"}, "from a lower limit"),
        ({"by": "DEPTH", "low": "deep"}, "must be a number"),
        ({"by": "DEPTH", "high": "nan"}, "finite"),
        ({"by": "PATCH"}, "Cells cannot be coloured by patch"),
    ],
)
def test_a_refused_colouring_changes_nothing(mesh, tmp_path, options, cause):
    obj = imported(mesh, tmp_path / "a.vtu")
    before = scene_state(), obj[records.LEGEND]
    with pytest.raises(RuntimeError, match=cause):
        ops.color_by(**options)
    assert (scene_state(), obj[records.LEGEND]) == before


def evaluated(obj):
    """The sort of each corner's face, its place as seen, and its colour."""
    shown = obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    places = attributes.get(shown, "position")[attributes.indices(shown.loops, "vertex_index")]
    sort = np.repeat(attributes.get(shown, tubes.DRAWN)[:, 0], attributes.face_sizes(shown))
    assert shown.color_attributes.active_color_name == attributes.COLOR
    return sort, places * obj.matrix_world.to_scale(), colors_on(shown)


def test_faults_and_wells_are_drawn_with_the_cells(mesh, tmp_path):
    obj = imported(mesh, tmp_path / "a.vtu")
    ops.color_by(by="LAYER")
    placement.set_exaggeration(obj.parent, 10.0)
    sort, places, colors = evaluated(obj)
    faults = np.unique(colors[sort == tubes.SHEET], axis=0)
    assert faults == pytest.approx(np.array([palette.fault(1), palette.fault(0)]), abs=0.01)
    well = places[np.abs(colors - palette.WELL).max(axis=1) < 0.01] + records.load(obj, volumes.CELLS)["origin"]
    assert np.hypot(*(well[:, :2] - WELL["W"][0][:2]).T) == pytest.approx(0.0022 * mesh.diagonal, rel=0.02)
    obj.stratamesh_cutaway.faults = "TRACES"
    assert set(evaluated(obj)[0]) == {0, tubes.TUBE}
    obj.stratamesh_cutaway.faults, obj.stratamesh_cutaway.wells = "NONE", False
    assert not obj.modifiers and len(bpy.data.objects) == 2


def test_a_layer_keeps_its_colour_on_surfaces_and_cells_and_can_be_hidden(example):
    root = add(example)
    ops.color_by(by="LAYER")
    ops.mesh_volume(sites=300)
    obj = bpy.context.active_object
    layers.set_color(obj, "Shale", (1, 0, 1))
    assert (colors_on(obj.data) == (1, 0, 1)).all(axis=1).any()
    assert dict(records.load(root, records.LEGEND)["entries"])["Shale"] == [1, 0, 1]
    layers.set_hidden(root, "Cover", True)
    regions = volumes.read_volume(obj).regions
    assert {regions[own].layer for own in values(obj, "region")} == {"Shale", "Sandstone", "Basement"}


@pytest.mark.parametrize("suffix", [".vtu", ".msh", ".inp", ".f3grid", ".exo"])
def test_every_file_of_cells_imports(mesh, tmp_path, suffix):
    obj = imported(mesh, tmp_path / f"a{suffix}")
    assert volumes.read_volume(obj).volumes.sum() == pytest.approx(mesh.volumes.sum()) and len(obj.data.polygons)
    assert any(f"{len(mesh):,} cells" in label for label in drawn("data").labels) and drawn().buttons
    ops.show_model(name=head().name)
    assert obj.visible_get()
    ops.export_cells(filepath=str(tmp_path / "b.vtu"))
    assert len(sm.read(tmp_path / "b.vtu")) == len(mesh)


@pytest.mark.parametrize("sort", ["voronoi", "layered", "corner_point"])
def test_our_grids_import_with_their_faults(tmp_path, sort):
    grid = sm.mesh_volume(model := faulted_thin_layer(lean=0.0), size=150, cells=sort, properties={"k": 2.0})
    cells = volumes.read_volume(obj := imported(grid, tmp_path / "a.vtu"))
    assert cells.regions == grid.regions and cells.region_volumes == pytest.approx(grid.region_volumes)
    ops.color_by(name="k")
    (fault,) = faults_in(cells)
    area = np.linalg.norm(area_vectors(fault.points[fault.triangles]), axis=1).sum()
    assert area == pytest.approx(model.areas[model.of_kind("fault")].sum(), rel=0.02)
    assert set(evaluated(obj)[0]) == {0, tubes.SHEET, tubes.TUBE}


def test_hexahedra_are_sliced_and_coloured_but_not_written(tmp_path):
    points = np.array([(x, y, z) for z in (0, 5) for y in (0, 4) for x in (0, 3, 6)], float)
    blocks = [("hexahedron", [[0, 1, 4, 3, 6, 7, 10, 9], [1, 2, 5, 4, 7, 8, 11, 10]])]
    meshio.write(tmp_path / "a.vtu", meshio.Mesh(points, blocks, {"t": points @ (1, 10, 100)}))
    ops.import_model(filepath=str(tmp_path / "a.vtu"))
    with pytest.raises(RuntimeError, match="can only be looked at"):
        ops.export_cells(filepath=str(tmp_path / "b.vtu"))
    ops.section(shape="MAP")
    section = section_links.at_hand(bpy.context)
    assert values(section, "t") == pytest.approx(attributes.get(section.data, "position") @ (1, 10, 100))
    assert len(section.data.polygons) == 2


def test_values_that_are_missing_are_grey(tmp_path):
    points = np.array([(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 1)], float)
    data = {"p": [np.array([np.nan, 3.0])], "none": [np.full(2, np.nan)]}
    meshio.write(tmp_path / "a.vtu", meshio.Mesh(points, [("tetra", [[0, 1, 2, 3], [1, 2, 3, 4]])], cell_data=data))
    ops.import_model(filepath=str(tmp_path / "a.vtu"))
    show(obj := bpy.context.active_object, position=0.0)
    grey = np.abs(colors_on(obj.data) - palette.NO_DATA).max(axis=1) < 0.01
    assert np.array_equal(grey[::3], values(obj, "cell") == 0) and bar(obj)[:3] == ("p", 3, 3)
    ops.color_by(name="none")
    assert [name for name, _ in records.load(obj, records.LEGEND)["entries"]] == ["No data"]


def test_a_result_of_opengeosys_gets_the_names_of_its_cells(example, tmp_path):
    add(example)
    ops.mesh_volume(sites=300)
    given = volumes.read_volume(bpy.context.active_object)
    ops.export_cells(filepath=str(tmp_path / "a.vtu"), solver="ogs")
    heads = ogs_heads(tmp_path / "a.vtu", [1] * len(given.regions))
    ops.import_model(filepath=str(tmp_path / "result_1.vtu"))
    cells = volumes.read_volume(obj := bpy.context.active_object)
    assert np.array_equal(cells.node_properties["head"], heads) and bar(obj)[:3] == ("head", heads.min(), heads.max())
    assert (cells.regions, cells.unit) == (given.regions, "m")


def test_the_cursor_is_shown_in_real_coordinates(example):
    root = add(example.replace(points=example.points + np.array([0.25, 0.25, 0])))
    root.location.x, root.rotation_euler.z = 50, np.pi / 2
    placement.set_exaggeration(root, 4.0)
    bpy.context.view_layer.update()
    bpy.context.scene.cursor.location = (50 - 20.37, 10.5, 400)
    x, y, z = np.add(records.load(root, records.MODEL)["origin"], (10.5, 20.37, 100))
    assert drawn("cursor").labels[1::2] == [f"{x:.2f} m", f"{y:.2f} m", f"{z:.2f} m"]
