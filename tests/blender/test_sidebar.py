"""What a button takes from the sidebar. The bpy wheel has no buttons, so the operators are told of one."""

import bpy
import numpy as np
import pytest
from scene_helpers import add, head, ops, record, selected_model

from stratamesh.operators.base import LongAction
from stratamesh.scene import members, records
from stratamesh.scene.exact_box import set_box


@pytest.fixture(autouse=True)
def pressed(monkeypatch):
    monkeypatch.setattr(LongAction, "from_button", True)


def last_step():
    return record(records.HISTORY)["steps"][-1]


def test_only_fields_that_were_changed_and_have_an_effect_are_passed(example):
    source, settings = add(example), bpy.context.scene.stratamesh_remesh
    settings.target, settings.sites, settings.size, settings.contrast, settings.seed = "sites", 500, 70, 2, 3
    ops.remesh()
    assert last_step() == {"do": "remesh", "sites": 500, "seed": 3}
    assert not any(obj.visible_get() for obj in members.meshes_of(source))
    settings.finer = "faults"
    ops.remesh(hide_input=False)
    assert last_step() == {"do": "remesh", "sites": 500, "seed": 3, "density": "faults", "contrast": 2}
    ops.remesh(sites=400)
    assert last_step() == {"do": "remesh", "sites": 400}


def test_a_domain_of_the_callers_own_takes_the_place_of_the_sidebars(example):
    add(example)
    settings, (low, high) = bpy.context.scene.stratamesh_seal, example.bounds
    box = np.column_stack([low + (high - low) / 4, high - (high - low) / 4]).ravel().tolist()
    set_box(settings, box)
    settings.domain_from, settings.rotation = "box", 10
    ops.crop()
    assert last_step() == {"do": "crop", "box": box, "rotation": 10}
    ops.crop(box_exact=repr([*box[:5], box[5] - 50]))
    assert last_step() == {"do": "crop", "box": [*box[:5], box[5] - 50]}
    settings.domain_from = "mesh"
    with pytest.raises(RuntimeError, match="Choose the domain's mesh"):
        ops.crop()


def test_an_edit_tops_its_options_up_and_takes_the_models_place(example):
    root, settings = add(example), bpy.context.scene.stratamesh_edit
    settings.surface, settings.by, settings.radius = "Top Shale", (0, 0, 20), 400
    points = example.part(example.index("Top Shale"))[0]
    at = points[np.linalg.norm(points - points.mean(axis=0), axis=1).argmin()].tolist()
    ops.move(at_exact=repr(at), radius=500)
    assert last_step() == {"do": "move", "surface": "Top Shale", "at": at, "by": [0, 0, 20], "radius": 500}
    assert head() == root and selected_model().regions.names == example.regions.names


def test_a_verb_with_a_panel_of_its_own_remembers_its_options(example):
    add(example)
    bpy.context.scene.stratamesh_improve.operations = {"swap"}
    ops.improve(rounds=1)
    assert last_step() == {"do": "improve", "operations": ["swap"], "rounds": 1}
