"""The clicks of docs/tutorial.md. Its pictures are cut from these screenshots."""

import shutil
from pathlib import Path

import bpy
import numpy as np

from .hands import (
    FOLDER,
    browse,
    clear_scene,
    click,
    head,
    members,
    models,
    ops,
    part,
    records,
    run,
    shift_click,
    shoot,
    turn_view,
    unfold,
    wait,
)
from .mouse import find

GRIDS = Path(__file__).parents[2] / "docs" / "tutorial"


def import_and_fill():
    clear_scene()
    yield from browse(ops.import_model, GRIDS, "*", "tutorial_import", z="depth", unit="m")
    assert len(members.surfaces_of(head())) == 3
    turn_view()
    yield from shoot("tutorial_grids")
    yield from unfold("data", "survey")
    yield from run(ops.fill_holes)
    yield from shoot("tutorial_filled")


def seal_check_remesh():
    yield from unfold("seal", "check", "remesh")
    yield from run(ops.seal)
    yield from run(ops.check)
    assert records.load(head(), records.CHECK)["ok"]
    yield from shoot("tutorial_sealed")
    yield from run(ops.remesh)


def cells_and_export():
    yield from unfold("cells", "export")
    head().stratamesh_settings.volume.cells = "mixed"
    yield from run(ops.mesh_volume)
    yield from shoot("tutorial_cells")
    for name in ("dome.vtu", "dome.toml"):
        (FOLDER / name).unlink(missing_ok=True)
    yield from browse(ops.export_cells, FOLDER, "dome.vtu", "tutorial_export", solver="ogs")
    yield from browse(ops.save_recipe, FOLDER, "dome.toml", "tutorial_recipe")
    assert (FOLDER / "dome.vtu").exists() and 'solver = "ogs"' in (FOLDER / "dome.toml").read_text()
    yield from shoot("tutorial_done")


def grids_and_sticks():
    clear_scene()
    yield from wait(part("scene.warm_up").current)  # its bar would push the buttons down
    folder = shutil.copytree(GRIDS, FOLDER / "faulted", dirs_exist_ok=True)
    (west, south, low), (east, north, high) = part("formats").read(*folder.glob("*.asc")).bounds
    rows = [
        f"{(west + east) / 2 + 0.3 * (z - low)},{y},{z},F1"
        for y in np.linspace(south - 100, north + 100, 6)
        for z in np.linspace(low - 300, high + 300, 5)
    ]
    (folder / "sticks.csv").write_text("\n".join(["x,y,depth,fault", *rows]))
    yield from unfold("data")
    yield from browse(ops.import_model, folder, "*", "sticks_import", z="depth", unit="m")
    assert len(members.selected_heads(bpy.context)) == 2
    turn_view()
    yield from shoot("sticks_both")
    click(ops.show_model, name=models()[1])
    yield from shoot("sticks_alone")
    yield from shift_click((yield from find("show_model(")))  # the first model's name
    assert len(members.selected_heads(bpy.context)) == 2
    yield from run(ops.mesh_everything)
    assert len(records.load(head(), records.QUALITY)["regions"]) == 8
    yield from shoot("sticks_cells")


STEPS = (import_and_fill, seal_check_remesh, cells_and_export, grids_and_sticks)
