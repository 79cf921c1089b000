"""What an operator takes over from the last model is what it would have worked out."""

import pytest
from scene_helpers import add, selected_model, surface

import stratamesh as sm


def derived(model):
    return sm.check(model).as_dict(), model.regions.sides.tolist(), model.areas.tolist(), model.bounds.tolist()


def lift_a_vertex(obj):
    obj.data.vertices[0].co.z += 1


def make_a_fault(obj):
    obj.stratamesh.kind = "fault"


def rename(obj):
    obj.name = "Another"


@pytest.mark.parametrize("edit", [lift_a_vertex, make_a_fault, rename, lambda obj: obj.data.flip_normals()])
def test_an_edit_shows_in_all_that_is_derived(example, edit):
    add(example.replace(labels=None))
    before = selected_model()
    assert selected_model().topology is before.topology
    figures = derived(before)
    edit(surface("Top Sandstone"))
    after = selected_model()
    assert derived(after) == derived(after.replace()) != figures
