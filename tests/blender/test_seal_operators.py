"""Seal, its contacts, Intersect and Crop as operators."""

import json

import bpy
import numpy as np
import pytest
from raw_shapes import box, faulted_layers, join, level, moved, upright, volumes
from scene_helpers import add, assert_same, head, ops, record, scene_state, select, selected_model, surface

import stratamesh as sm
from stratamesh.cli import main
from stratamesh.operators.seal import changes_of
from stratamesh.scene import marks, members, records


@pytest.mark.parametrize(
    "options", [{}, {"gap": 20.1}, {"gap": 30.0, "box": (50.1, 900, 100, 900, 0, 800), "rotation": 3.3}]
)
def test_operator_function_and_command_agree(options, tmp_path):
    source = tmp_path / "raw.ts"
    sm.write(join(*faulted_layers()), source)
    wanted = sm.seal(sm.read(source), **options)
    sm.write(wanted, tmp_path / "function.ml")
    flags = [str(word) for name, value in options.items() for word in (f"--{name}", *np.atleast_1d(value))]
    assert main(["seal", str(source), *flags, "-o", str(tmp_path / "command.ml")]) == 0
    assert (tmp_path / "command.ml").read_bytes() == (tmp_path / "function.ml").read_bytes()
    ops.import_model(filepath=str(source))
    head().stratamesh.exaggeration = 3
    assert ops.seal(**options) == {"FINISHED"}
    assert_same(selected_model(), wanted)
    assert len(changes_of(bpy.context)) == len(wanted.report["closed"]) + len(wanted.report["trimmed"]) > 0
    assert ops.show_seal_change(index=0) == {"FINISHED"}


def test_a_leak_is_marked_with_the_gap_that_closes_it():
    add(join(box(), level("h", 500.0, x=(-20, 940))))
    before = scene_state()
    with pytest.raises(RuntimeError, match="leaks"):
        ops.seal(gap=10)
    assert scene_state() == before
    (leak,) = marks.leaks()
    assert leak["width"] == pytest.approx(60) and "needs gap" in leak["title"]
    ops.seal(gap=leak["gap"])
    assert volumes(selected_model()) == pytest.approx([0.5, 0.5])
    assert not marks.leaks()


def test_a_contact_is_overridden_saved_and_sealed_with(tmp_path):
    raw = add(join(box(), upright("f", 500.0, z=(-20, 900)))).name
    ops.seal(gap=30)
    assert len(selected_model().regions) == 1
    ops.show_model(name=record(records.REPORT)["input"])
    (index,) = [k for k, row in enumerate(record(records.SEALING)["contacts"]) if row["on"] is None]
    ops.show_contact(index=index)
    with pytest.raises(RuntimeError, match="cannot rest on 'lid'"):
        ops.set_contact(index=index, on="lid")
    ops.set_contact(index=index, on="")
    ops.set_contact(index=index, on="box")
    assert len(record(records.SEALING)["overrides"]) == 1
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "raw.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "raw.blend"))
    ops.seal(gap=30)
    assert volumes(selected_model()) == pytest.approx([0.5, 0.5])
    ops.show_model(name=raw)
    ops.reset_contacts()
    ops.find_contacts(gap=30)
    assert record(records.SEALING)["contacts"][index]["on"] is None
    ops.seal(gap=30, contacts=json.dumps([record(records.SEALING)["contacts"][index] | {"on": "box"}]))
    assert len(selected_model().regions) == 2


def test_hard_horizons_and_ages_from_the_sidebar():
    model = join(box(), level("flat", 500.0), level("tilted", lambda x, y: 250 + 0.4 * x))
    raw = add(model).name
    for name in ("flat", "tilted"):
        ops.show_model(name=raw)
        ops.toggle_hard(name=name)
        ops.seal(gap=30)
        assert_same(selected_model(), sm.seal(model, gap=30.0, hard=[name]))
        ops.show_model(name=raw)
        ops.toggle_hard(name=name)
    ops.guess_ages()
    assert {surface("flat").stratamesh.age, surface("tilted").stratamesh.age} != {-1}


def test_any_closed_mesh_is_a_domain_where_it_appears():
    root = add(moved(join(level("h", 500.0)), shift=(5e5, 6e6, 0)))
    origin = np.array(record(records.MODEL)["origin"])
    bpy.ops.mesh.primitive_cube_add(size=400, location=np.array([500_500, 6_000_500, 400]) - origin)
    select(root, bpy.context.object)
    ops.seal(domain="Cube")
    sealed = selected_model()
    assert volumes(sealed) == pytest.approx([0.016, 0.048])
    assert sealed.bounds[0] == pytest.approx([500_300, 6_000_300, 200], abs=1e-3)
    with pytest.raises(RuntimeError, match="no object 'Sphere'"):
        ops.seal(domain="Sphere")


def test_the_proposed_box_fills_the_sidebar():
    add(join(level("h", 500.0, (0, 1000), (0, 800))))
    ops.propose_domain()
    options = bpy.context.scene.stratamesh_seal.as_options()
    assert json.loads(options["box_exact"])[:4] == pytest.approx([0, 1000, 0, 800], abs=20)
    ops.seal(**options)
    assert len(selected_model().regions) == 2


def test_intersect_adds_the_curves_as_edges():
    model = join(level("h", 500.0), upright("f", 510.0))
    add(model)
    ops.intersect()
    assert_same(selected_model(), sm.intersect(model))
    (curves,) = set(members.meshes_of(head())) - set(members.surfaces_of(head()))
    ends = [[curves.data.vertices[k].co for k in edge.vertices] for edge in curves.data.edges]
    assert sum((a - b).length for a, b in ends) == pytest.approx(1040)


def test_crop():
    model = sm.seal(join(*faulted_layers()), gap=30.0)
    add(model)
    with pytest.raises(RuntimeError, match="Give a box"):
        ops.crop()
    ops.crop(box=(100, 900, 100, 900, 100, 900))
    assert_same(selected_model(), sm.crop(model, box=(100, 900, 100, 900, 100, 900)))


def test_a_loop_of_edges_is_a_domain_and_a_plain_mesh_a_body():
    root = add(moved(join(level("h", 500.0), level("base", 100.0)), shift=(5e5, 6e6, 0)))
    centre = np.array([500_500, 6_000_500, 300]) - record(records.MODEL)["origin"]
    bpy.ops.mesh.primitive_circle_add(vertices=4, radius=400, location=centre)
    bpy.ops.mesh.primitive_cube_add(size=100, location=centre)
    ore = bpy.context.object
    ore.name, ore.stratamesh.kind = "lump", "body"
    assert ore.stratamesh.bl_rna.properties["kind"].enum_items["body"].value == 5
    select(root, ore)
    ops.seal(domain="Circle", top="h", bottom="base")
    assert selected_model().regions.layer_volumes == pytest.approx({"h": 127e6, "lump": 1e6}, rel=1e-5)
    assert surface("lump").stratamesh.kind == "body"
