"""Enabling the add-on: light, clean, under Blender's own package name too."""

import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path
from unittest.mock import MagicMock

import bpy
from scene_helpers import add, ops, select, surface

import stratamesh
from stratamesh.panels import menus, registration

ROOT = Path(stratamesh.__file__).resolve().parent


def python(*arguments):
    done = subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def traces():
    handlers = [getattr(bpy.app.handlers, name) for name in dir(bpy.app.handlers)]
    return [
        *(name for name in dir(bpy.types) if name.upper().startswith("STRATAMESH")),
        *(
            name
            for kind in ("Object", "Scene", "WindowManager")
            for name in dir(getattr(bpy.types, kind))
            if "strata" in name
        ),
        *(
            each
            for listed in handlers
            if isinstance(listed, list)
            for each in listed
            if "stratamesh" in each.__module__
        ),
    ]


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


def test_search_finds_every_public_operator():
    operators = [cls for cls in registration._registered if issubclass(cls, bpy.types.Operator)]
    assert {cls.bl_idname for cls in operators if "INTERNAL" not in cls.bl_options} == set(menus.ENTRIES)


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


def test_the_zip_validates_installs_and_runs_as_an_extension(tmp_path, monkeypatch):
    assert tomllib.loads((ROOT / "blender_manifest.toml").read_text())["version"] == stratamesh.__version__
    tool = next(Path(bpy.utils.resource_path("LOCAL")).rglob("blender_ext.py"))
    archive = tmp_path / "stratamesh.zip"
    python(tool, "build", "--source-dir", ROOT, "--output-filepath", archive)
    python(tool, "validate", archive)
    assert not [name for name in zipfile.ZipFile(archive).namelist() if name.startswith((".", "tests"))]
    monkeypatch.setenv("BLENDER_USER_RESOURCES", str(tmp_path / "user"))
    monkeypatch.delenv("STRATAMESH_CACHE", raising=False)
    script = f"""
import sys, bpy
bpy.ops.extensions.package_install_files(filepath={str(archive)!r}, repo="user_default", enable_on_install=True)
bpy.ops.stratamesh.load_example()
bpy.ops.stratamesh.export_model(filepath={str(tmp_path / "model.ts")!r})
assert "bl_ext.user_default.stratamesh.scene.reading" in sys.modules and "stratamesh" not in sys.modules
"""
    python("-c", script)
    assert len(stratamesh.read(tmp_path / "model.ts").regions) == 12
    assert list((tmp_path / "user" / "extensions" / ".user").rglob("*.nbi"))
