"""What a user does with the zip. `test_shipping.py` runs it with a Python that has only bpy.

python extension_user.py ZIP FOLDER sample|chain
"""

import os
import socket
import sys
import threading
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import bpy

PACKAGE = "bl_ext.user_default.stratamesh"
BUNDLED = ("numba", "scipy.spatial", "tetgen", "meshio", "ezdxf", "tifffile", "matplotlib.figure")


def traces():
    """All that the add-on has put into Blender."""
    handlers = [getattr(bpy.app.handlers, name) for name in dir(bpy.app.handlers)]
    menus = [getattr(getattr(bpy.types, name), "draw", None) for name in dir(bpy.types) if "_MT_" in name]
    hooks = [
        each
        for own in (*handlers, *(getattr(draw, "_draw_funcs", None) for draw in menus))
        if isinstance(own, list)
        for each in own
    ]
    owners = (bpy.types.Object, bpy.types.Scene, bpy.types.WindowManager)
    return [
        *(name for name in dir(bpy.types) if name.upper().startswith("STRATAMESH")),
        *(name for owner in owners for name in dir(owner) if "strata" in name),
        *(each for each in hooks if "stratamesh" in each.__module__),
    ]


def install(archive):
    assert not [name for name in ("stratamesh", "numba", "scipy", "tetgen") if find_spec(name)]
    bpy.ops.extensions.package_install_files(filepath=archive, repo="user_default", enable_on_install=True)
    assert traces() and not {"numba", "scipy"} & set(sys.modules)


def disable_and_enable():
    worker = import_module(f"{PACKAGE}.scene.jobs")._living_worker()
    bpy.ops.preferences.addon_disable(module=PACKAGE)
    assert not traces() and not worker.alive and not list(Path(os.environ["TMPDIR"]).glob("stratamesh*"))
    bpy.ops.preferences.addon_enable(module=PACKAGE)
    assert traces() and import_module(f"{PACKAGE}.scene.warm_up").start() is None


def use_the_wheels():
    """TetGen's process starts with no site-packages, and must be told where the wheel is."""
    import numpy as np

    for name in BUNDLED:
        assert import_module(name).__file__.startswith(os.environ["BLENDER_USER_RESOURCES"]), name
    corners, facets = np.r_[np.zeros((1, 3)), np.eye(3)], np.array([[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]])
    with import_module(f"{PACKAGE}.meshing.filling.tetgen_process").TetGenProcess() as tetgen:
        assert len(tetgen.run(corners, facets, {}, 60.0, lambda *_: None)[1])


def sample(folder):
    """In the worker, which must find the wheels and the compiled kernels too."""
    os.environ["STRATAMESH_WORKER"] = "1"
    bpy.ops.stratamesh.load_example(raw=True)
    bpy.ops.stratamesh.mesh_everything()
    bpy.ops.stratamesh.export_cells(filepath=str(folder / "cells.vtu"))


def chain(folder):
    ops = bpy.ops.stratamesh
    ops.load_example(raw=True)
    ops.export_model(filepath=str(folder / "raw.ts"))
    ops.import_model(filepath=str(folder / "raw.ts"))
    ops.seal()
    ops.check()
    ops.remesh(sites=4000)
    ops.export_model(filepath=str(folder / "model.ts"))
    ops.mesh_volume(cells="mixed")
    ops.section()
    ops.export_section(filepath=str(folder / "section.png"))
    ops.export_cells(filepath=str(folder / "cells.vtu"), solver="ogs")
    ops.save_recipe(filepath=str(folder / "recipe.toml"))


def main(archive, folder, task):
    print("Interfaces:", [name for _, name in socket.if_nameindex()])
    install(archive)
    disable_and_enable()
    use_the_wheels()
    {"sample": sample, "chain": chain}[task](Path(folder))
    assert "stratamesh" not in sys.modules
    assert not [each for each in threading.enumerate() if each.name == "stratamesh"]
    bpy.ops.preferences.addon_disable(module=PACKAGE)
    assert not traces()


if __name__ == "__main__":
    main(*sys.argv[1:])
