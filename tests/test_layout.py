"""The layers of the package, and what a wheel of it holds."""

import ast
import graphlib
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import stratamesh

ROOT = Path(__file__).resolve().parents[1]
LAYERS = (
    "panels",
    "operators",
    "scene",
    "cli",
    "recipes",
    "verbs",
    "formats",
    "steps",
    "meshing",
    "model",
    "kernels",
)  # from the top down
BLENDER = {"bpy", "bmesh", "mathutils", "bpy_extras", "gpu", "gpu_extras", "blf"}
SOURCES = sorted(path.relative_to(ROOT) for layer in LAYERS for path in (ROOT / layer).rglob("*.py"))


def imports(path):
    """Each import as a tuple of names; one within the package starts with ""."""
    for node in ast.walk(ast.parse((ROOT / path).read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (tuple(alias.name.split(".")) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level <= len(path.parts), f"{path} imports from above the package"
            base = ("", *path.parts[: len(path.parts) - node.level]) if node.level else ()
            module = tuple(node.module.split(".")) if node.module else ()
            yield from ((*base, *module, alias.name) for alias in node.names)


def test_imports_are_relative_and_point_down():
    wrong = [
        f"{path} imports {'.'.join(names)}"
        for path in SOURCES
        for names in imports(path)
        if names[0] == "stratamesh" or (names[0] == "" and names[1] in LAYERS[: LAYERS.index(path.parts[0])])
    ]
    assert not wrong


def test_the_modules_of_the_model_import_each_other_in_no_circle():
    """Imports within functions count, and so do those for annotations."""
    modules = {path.stem: path for path in SOURCES if path.parts[0] == "model"}
    needs = {
        stem: {names[2] for names in imports(path) if names[:2] == ("", "model")} for stem, path in modules.items()
    }
    order = list(graphlib.TopologicalSorter(needs).static_order())
    assert order.index("topology") < order.index("regions") < order.index("model")


def test_steps_call_only_each_others_public_functions():
    """What they share besides belongs in meshing/ or model/. Examples are data, which any step may load."""
    borrowed = [
        f"{path} imports {'.'.join(names)}"
        for path in SOURCES
        for names in imports(path)
        if path.parts[0] == "steps" and names[:2] == ("", "steps") and names[2] != Path(path.parts[1]).stem
        if not names[2].endswith("example") and (len(names) != 4 or names[3] not in stratamesh.__all__)
    ]
    assert not borrowed


def test_tasks_need_nothing_else_of_the_scene_since_the_worker_has_no_blender():
    found = [(path, names) for path in SOURCES if path.parts[:2] == ("scene", "tasks") for names in imports(path)]
    wrong = [own for own in found if own[1][0] in BLENDER or (own[1][:2] == ("", "scene") and own[1][2] != "tasks")]
    assert found and not wrong


def test_formats_know_no_step():
    formats = [path for path in SOURCES if path.parts[0] == "formats"]
    assert formats
    assert not [str(path) for path in formats if any(names[:2] == ("", "steps") for names in imports(path))]


def test_no_blender_below_the_scene():
    below = [path for path in SOURCES if LAYERS.index(path.parts[0]) > LAYERS.index("scene")]
    assert below
    assert not [str(path) for path in below if any(names[0] in BLENDER for names in imports(path))]


def test_every_folder_of_source_is_a_layer_and_ships():
    folders = {path.parent.name for path in ROOT.glob("*/__init__.py")}
    assert folders == set(LAYERS)
    patterns = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["package-data"]["stratamesh"]
    shipped = {path.relative_to(ROOT) for pattern in patterns for path in ROOT.glob(pattern)}
    assert set(SOURCES) <= shipped
    assert all((ROOT / path).with_name("__init__.py").exists() for path in SOURCES)


def test_every_library_imported_is_declared_and_pinned():
    used = {names[0] for path in SOURCES for names in imports(path)} - {""} - BLENDER - set(sys.stdlib_module_names)
    declared = " ".join(tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"])
    pinned = (ROOT / "requirements" / "run.txt").read_text()
    used = {"pyshp" if name == "shapefile" else name.replace("_", "-") for name in used}
    used -= {"llvmlite", "dask", "distributed"}  # Numba brings the first, and the extra "dask" the others
    assert not [name for name in used if name not in declared or name not in pinned]


@pytest.mark.parametrize("name", stratamesh.__all__)
def test_public_names_exist(name):
    assert callable(getattr(stratamesh, name))


def test_help_and_menus_import_nothing_heavy():
    code = (
        "import sys, stratamesh.cli as c; c.build_parser(); print({'numpy', 'numba', 'scipy', 'bpy'} & {*sys.modules})"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.strip() == "set()"
