"""Every picker, given every type of object, gives a result or a clear message."""

from functools import partial
from itertools import product

import bpy
import pytest
from scene_helpers import add, ops, select

import stratamesh as sm
from stratamesh.model.model import Model, Surface
from stratamesh.panels import registration
from stratamesh.scene import jobs, members, section_links
from stratamesh.verbs import VERBS
from stratamesh.verbs.values import Files

DECLARED = {
    field.name
    for verb in VERBS.values()
    for option in verb.options
    for field in option.fields("properties")
    if isinstance(field.value, Files) and "operator" in verb.offered
}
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


@pytest.fixture(params=["to the first progress", pytest.param("to the end", marks=pytest.mark.sweep)])
def failures(request, block, monkeypatch):
    """Tries ways to use an object on all objects. The quick run presses Esc once a step has checked its options."""
    root, objects = one_of_each(block)
    kept = set(bpy.data.objects)

    def escape(fraction, stage):
        if fraction > 0:
            raise sm.Cancelled

    def of(uses):
        found = {}
        for (label, use), (name, obj) in product(uses.items(), objects.items()):
            select(root)
            found[label, name] = use(root, obj)
            bpy.data.batch_remove(set(bpy.data.objects) - kept)
        return {case: text for case, text in found.items() if text}

    if request.param != "to the end":
        monkeypatch.setattr(jobs, "run", lambda operator, title, work: work(escape))
    return of


def registered(base):
    """Each class of this sort with the name and the keywords of each of its properties."""
    for cls in (cls for cls in registration._registered if issubclass(cls, base)):
        for name, declared in (each for own in cls.__mro__ for each in vars(own).get("__annotations__", {}).items()):
            yield cls, name, getattr(declared, "keywords", {})


def test_every_option_that_names_an_object(failures, tmp_path):
    def use(cls, name, root, obj):
        operator = cls.bl_idname.partition(".")[2]
        file = (
            {"filepath": str(tmp_path / "a.svg")}
            if "filepath" in getattr(ops, operator).get_rna_type().properties
            else {}
        )
        return outcome(operator, **{name: obj.name}, **BESIDE.get(operator, {}), **BESIDE.get(name, {}), **file)

    uses = {
        (cls.bl_idname, name): partial(use, cls, name)
        for cls, name, keywords in registered(bpy.types.Operator)
        if name == "follow" or ("search" in keywords and "Empty" in keywords["search"](None, bpy.context, ""))
    }
    assert DECLARED and {name for _, name in uses} >= DECLARED
    assert not failures(uses)


def test_every_setting_that_points_at_an_object(failures, tmp_path):
    """A setting of a new sort fails here until it has a way to be used."""

    def use(cls, name, root, obj):
        if name == "follows":
            ops.section()
            section_links.at_hand(bpy.context).stratamesh_slice.follows = obj
            return outcome("export_section", filepath=str(tmp_path / "a.svg"))
        settings = getattr(root.stratamesh_settings, cls.group)
        setattr(settings, name, obj)
        root.stratamesh_settings.seal.domain_from = "mesh" if name == "domain" else "auto"
        root.stratamesh_settings.edit.in_place = False
        verb = next(verb for verb in VERBS.values() if name in verb.by_name and verb.settings == cls.group)
        return outcome(verb.name, "INVOKE_DEFAULT")

    uses = {
        (cls.__name__, name): partial(use, cls, name)
        for cls, name, keywords in registered(bpy.types.PropertyGroup)
        if keywords.get("type") is bpy.types.Object and "name" in keywords  # one with no label is never drawn
    }
    assert {name for _, name in uses} >= {"domain", "points", "new"}
    assert not failures(uses)


def test_any_object_may_be_selected_beside_a_model(failures):
    def use(operator, root, obj):
        select(root, obj)
        return outcome(operator)

    assert not failures({name: partial(use, name) for name in ("seal", "add_domain", "update", "mesh_everything")})


def test_any_object_may_be_offered_a_role(failures):
    def use(role, root, obj):
        select(obj, root)
        if not ops.set_role.poll() or members.role_of(obj):
            return ""
        found = outcome("set_role", role=role) or outcome("mesh_volume", size=8)
        select(obj)
        return found or outcome("set_role", role="none")

    assert not failures({role: partial(use, role) for role in ("well", "tunnel", "fault", "refinement", "domain")})
