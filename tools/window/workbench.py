"""The clicks of docs/tutorial-tunnel.md, with the mouse and number fields only. Its pictures are cut from these."""

import bpy
import numpy as np

from .hands import FOLDER, clear_scene, head, models, part, press, records, shoot, turn_view, unfold, until
from .mouse import choose, fill, find, push, save_as

volumes = part("scene.volumes")
NORTHING = 6_782_000  # the middle of the model, where a slice begins
PERMEABILITY = {
    "above_Top Shale": 1e-14,
    "Top Shale": 1e-19,
    "Top Sandstone": 1e-12,
    "Top Basement": 1e-17,
    "Tunnel": 1e-9,
}


def add_tunnel_and_well():
    clear_scene()
    yield from unfold("data")
    yield from push("load_example")
    yield from unfold("add")
    turn_view(9000)
    yield from push("add_tunnel", across=0.25)
    yield from fill("x", 515_000, NORTHING, -1000, 2000, 80)  # x, y, z, length and radius
    yield from fill("size", 60)
    yield from shoot("workbench_tunnel")
    yield from push("add_well", across=0.25)
    yield from fill("x", 516_700, NORTHING)
    yield from fill("size", 60)
    yield from shoot("workbench_well")


def seal_and_give_permeability():
    yield from unfold("rock", "seal")
    yield from push("seal")
    assert len(models()) == 2
    x, y = yield from find("regions", across=0.1)
    yield from choose((x + 150, y), 5)
    yield from shoot("workbench_column")
    assert head().stratamesh_rock.property_name == "permeability"
    rock = [own.name for own in part("operators.rock_table").rock_of(head()) if not own.layer]
    yield from fill("value", *(PERMEABILITY[name] for name in rock[:-1]))
    yield from shoot("workbench_layers")


def mesh_and_slice():
    yield from unfold("view", "cells")
    yield from push("mesh_volume")
    mesh = volumes.read_volume(volumes.shown(bpy.context))
    wanted = np.array([PERMEABILITY[region.layer] for region in mesh.regions])
    assert (mesh.properties["permeability"] == wanted[mesh.region]).all() and mesh.wells
    yield from unfold()
    yield from shoot("workbench_cells")
    yield from unfold("view")
    x, y = yield from find("position")
    yield from press("LEFTMOUSE", at=(x - 100, y - 26))  # Colour by
    yield from shoot("workbench_colours")
    yield from press("P", at=(x - 100, y - 50))
    assert records.load(volumes.shown(bpy.context), records.LEGEND)["mode"] == "PROPERTY"
    yield from unfold("view", "section")
    yield from push("section(shape='SLICE'", across=0.2)
    yield from shoot("workbench_slice")


def figure_and_export():
    yield from unfold("figure", "export")
    yield from push("make_figure")
    windows = bpy.context.window_manager.windows
    yield from until(lambda: len(windows) == 2)
    yield from shoot("workbench_figure")
    bpy.data.images["Figure"].save(filepath=str(FOLDER / "figure.png"))
    with bpy.context.temp_override(window=windows[1]):
        bpy.ops.wm.window_close()
    yield 1.0
    yield from save_as("export_cells", FOLDER / "graben.vtu", "workbench_export")
    assert "permeability" in part("formats").read(FOLDER / "graben.vtu").properties
    yield from shoot("workbench_done")


STEPS = (add_tunnel_and_well, seal_and_give_permeability, mesh_and_slice, figure_and_export)
