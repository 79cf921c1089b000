"""The clicks of docs/tutorial.md. Its pictures are cut from these screenshots."""

from pathlib import Path

import bpy

from .hands import (
    FOLDER,
    browse,
    clear_scene,
    head,
    members,
    ops,
    records,
    run,
    shoot,
    turn_view,
    unfold,
)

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
    bpy.context.scene.stratamesh_volume.cells = "mixed"
    yield from run(ops.mesh_volume)
    yield from shoot("tutorial_cells")
    for name in ("dome.vtu", "dome.toml"):
        (FOLDER / name).unlink(missing_ok=True)
    yield from browse(ops.export_cells, FOLDER, "dome.vtu", "tutorial_export", solver="ogs")
    yield from browse(ops.save_recipe, FOLDER, "dome.toml", "tutorial_recipe")
    assert (FOLDER / "dome.vtu").exists() and 'solver = "ogs"' in (FOLDER / "dome.toml").read_text()
    yield from shoot("tutorial_done")


STEPS = (import_and_fill, seal_check_remesh, cells_and_export)
