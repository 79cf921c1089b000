"""The clicks of docs/tutorial-flow.md: from grids and sticks to a deck for OPM Flow."""

from pathlib import Path

import bpy
import numpy as np

from .hands import FOLDER, clear_scene, fill_browser, head, part, press, records, shoot, turn_view, unfold
from .mouse import choose, fill, find, push, save_as

DATA = Path(__file__).parents[2] / "docs" / "flow-tutorial"
volumes = part("scene.volumes")


def import_and_build():
    clear_scene()
    yield from unfold("data", "build")
    yield from push("import_model", across=0.25)
    yield from fill_browser(DATA, "*", "flow_import", z="depth", unit="m")
    turn_view(6000)
    yield from shoot("flow_data")
    yield from push("build")
    (fault,) = records.load(head(), records.REPORT)["report"]["faults"]
    assert abs(fault["throw_max"] - 90) < 1  # as the grids were made
    yield from shoot("flow_built")


def add_wells():
    yield from unfold("add")
    button = yield from find("add_well(", across=0.25)
    for x in (512_850, 515_050):
        yield from press("LEFTMOUSE", at=button)
        yield from fill("x", x, 6_781_550, below=button)


def fill_in_the_layers():
    yield from unfold("rock", "cells")
    x, y = yield from find("regions", across=0.1)
    yield from choose((x + 150, y), 5)
    yield from fill("value", 0.01, 0.001, 300, 0.01, below=(x, y))
    assert head().stratamesh_rock.property_name == "permeability"
    for entry, values in ((6, (0.05, 0.05, 0.22, 0.02)), (3, (1, 2, 5, 1))):  # porosity, Sublayers
        yield from choose((x + 150, y), entry)
        yield from fill("value", *values, below=(x, y))


def mesh_and_export():
    yield from unfold("cells")
    yield from choose(at := (yield from find("cells")), 5)  # Corner-Point
    yield from choose((yield from find("target", below=at)), 3)  # Size
    yield from fill("size", 100, below=at)
    yield from push("mesh_volume", below=at)
    grid = volumes.read_volume(volumes.shown(bpy.context))
    sand = np.array([region.layer == "Sandstone" for region in grid.regions])[grid.region]
    assert set(grid.properties["permeability"][sand]) == {300} and set(grid.properties["porosity"][sand]) == {0.22}
    yield from unfold("data", "view")
    yield from shoot("flow_cells")
    yield from save_as("export_cells", FOLDER / "dome.grdecl", "flow_export", solver="opm")
    assert (FOLDER / "dome_wells.inc").exists() and (FOLDER / "dome_run.DATA").exists()


STEPS = (import_and_build, add_wells, fill_in_the_layers, mesh_and_export)
