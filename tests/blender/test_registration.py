"""Enabling the add-on: light, clean, under Blender's own package name too."""

import subprocess
import sys
from unittest.mock import MagicMock

import bpy
from extension_user import traces
from scene_helpers import add, ops, select, surface

import stratamesh
from stratamesh.panels import menus, registration


def python(*arguments):
    done = subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def test_a_script_that_only_registers_loads_nothing_heavy_and_exits_cleanly():
    script = (
        "import sys, bpy, stratamesh; before = set(sys.modules); stratamesh.register();"
        "print('loaded', sorted({'numpy', 'scipy', 'numba'} & set(sys.modules) - before))"
    )
    done = python("-c", script)
    assert "loaded []" in done.stdout
    assert "Traceback" not in done.stderr


def test_disabling_leaves_no_trace_and_enabling_again_works():
    assert traces()
    stratamesh.unregister()
    assert not traces()
    stratamesh.register()
    assert ops.load_example() == {"FINISHED"}


def test_no_class_takes_the_place_of_another():
    names = [cls.__name__ for cls in registration._registered]
    assert len(set(names)) == len(names) and all(cls.is_registered for cls in registration._registered)


def test_search_finds_every_public_operator():
    operators = [cls for cls in registration._registered if issubclass(cls, bpy.types.Operator)]
    assert {cls.bl_idname for cls in operators if "INTERNAL" not in cls.bl_options} == {
        *menus.ENTRIES,
        *menus.ADD_ENTRIES,
    }


def test_panels_name_only_operators_and_properties_that_exist(example):
    root = add(example)
    surface("Top").location.z = -900
    ops.check()
    layout = MagicMock()
    for method in ("row", "column", "split", "box", "grid_flow"):
        getattr(layout, method).return_value = layout
    for selection in ([], [root]):
        select(*selection)
        for panel in (cls for cls in registration._registered if issubclass(cls, bpy.types.Panel)):
            if not hasattr(panel, "poll") or panel.poll(bpy.context):
                panel.draw(MagicMock(layout=layout), bpy.context)
    drawn = {call.args[0] for call in layout.operator.call_args_list}
    assert {"stratamesh.remesh", "stratamesh.select_finding"} <= drawn
    assert {name.partition(".")[2] for name in drawn} <= set(dir(ops))
    assert all(hasattr(*call.args) for call in layout.prop.call_args_list)
