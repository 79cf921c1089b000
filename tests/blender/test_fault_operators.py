"""Co-refinement, transfer, juxtaposition and convexification in real bpy, held equal to the functions."""

import csv
from unittest.mock import MagicMock

import bpy
import numpy as np
import pytest
from scene_helpers import add, head, ops, scene_state, select, selected_model, surface, values

import stratamesh as sm
from stratamesh.panels import faults
from stratamesh.scene import members, records


def plane(name, cells, location, height=0.0):
    """A grid of quadrilaterals, 2 wide."""
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=cells, y_subdivisions=cells, location=location)
    obj = bpy.context.object
    obj.name = name
    for vertex in obj.data.vertices:
        vertex.co.z = height * np.sin(7 * vertex.co.x) * np.cos(4 * vertex.co.y)
    return obj


def areas(obj):
    return np.array([polygon.area for polygon in obj.data.polygons])


def drawn_labels(panel):
    layout = MagicMock()
    layout.column.return_value = layout.grid_flow.return_value = layout
    panel.draw(MagicMock(layout=layout), bpy.context)
    return [call.kwargs["text"] for call in layout.label.call_args_list]


@pytest.fixture
def sides():
    pair = plane("a", 4, (0, 0, 0)), plane("b", 7, (0.6, 0.1, 0.25))
    select(*pair)
    return pair


def test_corefine_makes_both_sides_with_their_attributes(sides):
    assert ops.corefine() == {"FINISHED"}
    refined = sorted(bpy.context.selected_objects, key=lambda obj: obj.name)
    assert [obj.name for obj in refined] == ["a refined", "b refined"]
    for obj, source, own, other in zip(refined, sides, ("face_a", "face_b"), ("face_b", "face_a"), strict=True):
        assert not obj.data.validate()
        np.testing.assert_allclose(np.bincount(values(obj, own), areas(obj)), areas(source), rtol=1e-5)
        paired = values(obj, other) >= 0
        assert areas(obj)[paired].sum() == pytest.approx(1.4 * 1.9, rel=1e-5)
        np.testing.assert_allclose(values(obj, "gap"), np.where(paired, 0.25, 0))
    assert "No partner" in drawn_labels(faults.STRATAMESH_PT_faults)


def test_imported_sides_keep_their_map_coordinates(tmp_path):
    points = np.array([[0, 0, 0], [90, 0, 9], [90, 70, 0], [0, 70, 5]]) + (512345.678, 6781234.567, -900)
    a = sm.Model.single(sm.Surface("a", "fault"), points, [[0, 1, 2], [0, 2, 3]])
    b = sm.Model.single(sm.Surface("b", "fault"), points + (3, 2, 1), [[0, 1, 3], [1, 2, 3]])
    sm.write(sm.corefine(a, b), tmp_path / "wanted.csv")
    together = sm.Model.from_surfaces((side.surfaces[0], side.points, side.triangles) for side in (a, b))
    for models in ((a, b), (together,)):
        select(*[add(model) for model in models])
        ops.corefine()
        ops.export_overlay(filepath=str(tmp_path / "found.csv"))  # the refined sides stand for their sources
        assert (tmp_path / "found.csv").read_text() == (tmp_path / "wanted.csv").read_text()


def test_transfer_conserves_amounts_and_overwrites_nothing(sides):
    a, b = sides
    b.data.attributes.new("mass", "FLOAT", "FACE").data.foreach_set("value", 3 * areas(b))
    ops.transfer_attribute(attribute="mass")
    assert values(a, "mass").sum() == pytest.approx(3 * 1.4 * 1.9, rel=1e-5)
    before = values(b, "mass")
    ops.transfer_attribute(attribute="mass", whole=True)
    (new,) = [own.name for own in b.data.attributes if own.name.startswith("mass") and own.name != "mass"]
    assert values(b, new).sum() == pytest.approx(values(a, "mass").sum(), rel=1e-6)
    np.testing.assert_array_equal(values(b, "mass"), before)
    a.data.attributes.new("heat", "FLOAT", "POINT").data.foreach_set("value", np.full(25, 80.0))
    ops.transfer_attribute(attribute="heat", density=True)
    assert np.nanmin(values(b, "heat")) == np.nanmax(values(b, "heat")) == 80 and np.isnan(values(b, "heat")).any()


def test_failures_leave_the_scene_alone(sides):
    a, b = sides
    a.data.attributes.new("heat", "FLOAT", "POINT")
    b.modifiers.new("finer", "SUBSURF")
    before = scene_state()
    for options, words in (
        ({"attribute": "none"}, "no attribute 'none'"),
        ({"attribute": "heat"}, "only as a density"),
        ({"attribute": "heat", "density": True}, "modifiers change its faces"),
    ):
        with pytest.raises(RuntimeError, match=words):
            ops.transfer_attribute(**options)
    ops.corefine(max_gap=0.1)  # warns that they do not face each other
    assert scene_state() == before
    select(a)
    with pytest.raises(RuntimeError, match="Select the two sides"):
        ops.corefine()


def test_the_allan_diagram_and_its_table(example, tmp_path):
    add(example)
    select(surface("East fault"))
    ops.juxtapose(slip=120, rake=-70)
    diagram, wanted = bpy.context.object, sm.juxtapose(example, "East fault", slip=120, rake=-70)
    found = np.bincount(values(diagram, "connection") + 1, areas(diagram))[1:]
    np.testing.assert_allclose(found, [row.area for row in wanted.connections], rtol=1e-3)
    assert "Sandstone | Shale" in drawn_labels(faults.STRATAMESH_PT_faults_juxtaposition)
    assert len(selected_model().surfaces) == len(example.surfaces)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "saved.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "saved.blend"))
    ops.export_juxtaposition(filepath=str(tmp_path / "table.csv"))
    rows = list(csv.reader((tmp_path / "table.csv").read_text().splitlines()))
    assert rows[1:] == [["East fault", *map(str, row)] for row in wanted.connections]


def test_convexify_equals_the_function_and_shows_its_sweeps():
    select(plane("wave", 14, (0, 0, 0), height=0.2))
    wanted = sm.convexify(selected_model(), side="back")
    ops.convexify(side="back", keep_sweeps=True)
    np.testing.assert_array_equal(selected_model().points, wanted.points)
    sweeps = [obj for obj in members.meshes_of(head()) if records.VIEW in obj]
    assert len(sweeps) == wanted.report["sweeps"] == len({tuple(obj.location) for obj in sweeps})


@pytest.mark.parametrize("modifier", ["SUBSURF", "ARRAY", "TRIANGULATE"])
def test_a_modifier_that_copies_faces_cannot_multiply_an_amount(sides, modifier):
    a, b = sides
    a.data.attributes.new("mass", "FLOAT", "FACE").data.foreach_set("value", np.ones(16))
    a.modifiers.new("more", modifier)
    with pytest.raises(RuntimeError, match="'a' cannot send 'mass' as an amount"):
        ops.transfer_attribute(attribute="mass")
    assert "mass" not in b.data.attributes
    ops.transfer_attribute(attribute="mass", density=True)
    assert np.nanmax(values(b, "mass")) == pytest.approx(1)
