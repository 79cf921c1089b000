"""Every picker, given every type of object, gives a result or a clear message."""

import bpy
import numpy as np
import pytest
from scene_helpers import add, ops, select

import stratamesh as sm
from stratamesh.model.model import Model, Surface
from stratamesh.panels import registration
from stratamesh.scene import members
from stratamesh.verbs import VERBS
from stratamesh.verbs.values import Files

DECLARED = [
    (verb.name, option.name)
    for verb in VERBS.values()
    for option in verb.options
    if isinstance(option.value, Files) and "operator" in verb.offered
]
# What else a step needs, so that it gets as far as using the object, and soon ends.
BESIDE = {
    "mesh_volume": {"size": 8},
    "refine_at": {"point_size": 4},
    "refine_in": {"inside_size": "4"},
    "build": {"size": 4},
}
SHAPES = {
    "cube": bpy.ops.mesh.primitive_cube_add,
    "plane": bpy.ops.mesh.primitive_plane_add,
    "loop": lambda: bpy.ops.mesh.primitive_circle_add(vertices=5),
    "bezier": bpy.ops.curve.primitive_bezier_curve_add,
    "nurbs ring": bpy.ops.curve.primitive_nurbs_circle_add,
    "patch": bpy.ops.surface.primitive_nurbs_surface_surface_add,
    "arrows": bpy.ops.object.empty_add,
    "empty cube": lambda: bpy.ops.object.empty_add(type="CUBE"),
    "metaball": bpy.ops.object.metaball_add,
}


@pytest.fixture(scope="module")
def block():
    points = [(-4, -4, 0.3), (4, -4, 0.3), (4, 4, 0.3), (-4, 4, 0.3)]
    return sm.seal(Model.single(Surface("h", "horizon"), points, [[0, 1, 2], [0, 2, 3]]), box=(-4, 4, -4, 4, -4, 4))


def one_of_each(block):
    """The model, and objects of every type: bare ones, ones with a shape, and those that Stratamesh makes."""
    found = {}
    for sort in (item.identifier for item in bpy.types.Object.bl_rna.properties["type"].enum_items):
        try:
            bpy.ops.object.add(type=sort)
        except (RuntimeError, TypeError):  # a type that is only read from old files
            continue
        found[f"bare {sort}"] = bpy.context.object
    assert {"MESH", "CURVE", "EMPTY", "CAMERA", "LIGHT", "ARMATURE"} <= {obj.type for obj in found.values()}
    for name, make in SHAPES.items():
        make()
        found[name] = bpy.context.object
        if bpy.context.object.type in ("CURVE", "SURFACE"):
            bpy.context.object.data.resolution_u = bpy.context.object.data.resolution_v = 2
    bpy.data.metaballs[-1].resolution = 1.5
    bpy.ops.curve.primitive_nurbs_path_add(location=(0, 0, -2))
    found["tube"] = tube = bpy.context.object
    tube.data.bevel_depth, tube.data.bevel_resolution, tube.data.resolution_u = 0.5, 0, 1
    bpy.ops.object.text_add()
    found["text"], bpy.context.object.data.body = bpy.context.object, "I"
    found["other model"] = add(block)
    found["its surface"] = members.surfaces_of(found["other model"])[0]
    ops.add_well()
    found["feature"] = bpy.context.object
    ops.mesh_volume(size=8)
    found["cells"] = bpy.context.object
    return add(block), found


def outcome(operator, *how, **options):
    """Nothing if all is well, and otherwise the traceback."""
    try:
        getattr(ops, operator)(*how, **options)
    except RuntimeError as error:
        return str(error) if "Traceback" in str(error) or len(str(error)) < len("Error: a cause") else ""
    return ""


def failures(block, run):
    root, objects = one_of_each(block)
    kept, found = set(bpy.data.objects), {}
    for name, obj in objects.items():
        select(root)
        found[name] = run(root, obj)
        bpy.data.batch_remove(set(bpy.data.objects) - kept)
        np.testing.assert_array_equal(root.matrix_world, np.eye(4))
    return {name: text for name, text in found.items() if text}


@pytest.mark.parametrize(("verb", "option"), DECLARED)
def test_an_option_that_takes_an_object(block, verb, option):
    beside = BESIDE.get(verb, {}) | BESIDE.get(option, {})
    assert not failures(block, lambda root, obj: outcome(verb, **{option: obj.name}, **beside))


def test_every_other_registered_picker(block):
    """An operator's text that offers objects, and the settings that point at one, through a button that reads them."""
    pickers = []
    for cls in registration._registered:
        for name, declared in (each for base in cls.__mro__ for each in vars(base).get("__annotations__", {}).items()):
            keywords = getattr(declared, "keywords", {})
            if keywords.get("type") is bpy.types.Object or _offers_objects(cls, keywords):
                pickers.append((cls, name))
    own = [
        (cls, name) for cls, name in pickers if (getattr(cls, "bl_idname", "").partition(".")[2], name) not in DECLARED
    ]
    assert {"domain", "points", "new"} <= {name for _, name in own}
    for cls, name in own:
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        assert not failures(block, lambda root, obj: _pick(cls, name, root, obj)), (cls, name)  # noqa: B023


def _offers_objects(cls, keywords):
    if not issubclass(cls, bpy.types.Operator) or "search" not in keywords:
        return False
    if "probe" not in bpy.data.objects:
        bpy.context.scene.collection.objects.link(bpy.data.objects.new("probe", None))
    return "probe" in keywords["search"](None, bpy.context, "")


def _pick(cls, name, root, obj):
    if issubclass(cls, bpy.types.Operator):
        return outcome(cls.bl_idname.partition(".")[2], **{name: obj.name})
    settings = getattr(root.stratamesh_settings, cls.group)
    setattr(settings, name, obj)
    if name == "domain":
        settings.domain_from = "mesh"
    if name == "new":
        root.stratamesh_settings.edit.in_place = False
    verb = next(verb for verb, option in DECLARED if option == name and VERBS[verb].settings == cls.group)
    return outcome(verb, "INVOKE_DEFAULT")


@pytest.mark.parametrize("operator", ["seal", "check", "add_domain"])
def test_any_object_may_be_selected_beside_a_model(block, operator):
    def run(root, obj):
        select(root, obj)
        return outcome(operator)

    assert not failures(block, run)


@pytest.mark.parametrize("role", ["well", "tunnel", "fault", "refinement", "domain"])
def test_any_object_may_be_offered_a_role(block, role):
    def run(root, obj):
        select(obj, root)
        if not ops.set_role.poll() or members.role_of(obj):
            return ""
        return outcome("set_role", role=role) or outcome("mesh_volume", size=8) or _without_role(obj)

    def _without_role(obj):
        select(obj)
        return outcome("set_role", role="none")

    assert not failures(block, run)
