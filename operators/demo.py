"""The whole chain on the built-in model, through the operators.

`stratamesh demo` runs this module in a process of its own.
"""

from pathlib import Path
from typing import Any

import bpy

from ..meshing.progress import Progress
from ..scene import members, picture, records, volumes
from .child import serve

_SITES = 4000  # triangles that are large enough to see in the picture
_FILES = (
    *("raw.ts", "input.ml", "remeshed.ml", "remeshed.vtu", "cells.vtu", "cells.msh"),
    *("recipe.toml", "demo.blend", "demo.png"),
)


def run_demo(folder: Path, progress: Progress) -> dict[str, Any]:
    """Write the model, a .blend and a picture into `folder`, and return what was done."""
    ops: Any = bpy.ops.stratamesh
    files = {name: str(folder / name) for name in _FILES}
    bpy.data.batch_remove(list(bpy.data.objects))
    progress(0.0, "Sealing the raw surfaces")
    ops.load_example(raw=True)
    ops.export_model(filepath=files["raw.ts"])
    raw = members.surfaces_of(*members.selected_heads(bpy.context))
    ops.seal()
    members.set_hidden(bpy.context, raw, True)
    sealed = records.load(members.selected_heads(bpy.context)[0], records.REPORT)["report"]["summary"]
    ops.check()
    ops.export_model(filepath=files["input.ml"])
    before = _views("Sealed")
    progress(0.3, f"Remeshing with {_SITES:,} sites")
    ops.remesh(sites=_SITES, hide_input=True)
    ops.check()
    ops.export_model(filepath=files["remeshed.ml"])
    ops.export_model(filepath=files["remeshed.vtu"])
    after = _views("Remeshed")
    progress(0.5, "Filling the model with mixed cells")
    ops.mesh_volume(cells="mixed", hide_input=True)
    ops.export_model(filepath=files["cells.vtu"])
    ops.export_model(filepath=files["cells.msh"])
    ops.save_recipe(filepath=files["recipe.toml"])
    cells: Any = volumes.selected(bpy.context)
    filled = records.load(cells, volumes.CELLS)["report"]
    progress(0.7, "Rendering the picture")
    picture.render(list(zip(before, after, _cell_views(cells, filled), strict=True)), Path(files["demo.png"]))
    members.select_heads_only(bpy.context)
    bpy.context.preferences.filepaths.save_version = 0  # no demo.blend1 on a second run
    bpy.ops.wm.save_as_mainfile(filepath=files["demo.blend"], compress=True)
    (root,) = members.selected_heads(bpy.context)
    measured = records.load(root, records.QUALITY)
    return {
        "ok": records.load(root, records.CHECK)["ok"],
        "regions": len(measured["regions"]),
        "sealed": sealed,
        "before": measured["before"],
        "after": measured["now"],
        "cells": filled,
        "files": list(files.values()),
    }


def _views(title: str) -> tuple[picture.View, picture.View]:
    """The selected model from outside by layer, and without its sides by quality."""
    ops: Any = bpy.ops.stratamesh
    (root,) = members.selected_heads(bpy.context)
    surfaces = members.surfaces_of(root)
    inner = [obj for obj in surfaces if records.load(obj, records.SURFACE)["kind"] != "boundary"]
    measured = records.load(root, records.QUALITY)
    now = measured["now"]
    ops.quality(color_by="QUALITY")
    note = f"Mean quality {now['q_mean']:.2f}; {now['angles_under_30_pct']:.1f}% of angles are under 30°"
    inside = picture.snapshot(root, surfaces, inner, f"{title}: horizons and faults", note)
    ops.quality(color_by="LAYER")
    note = f"{now['triangles']:,} triangles, {len(measured['regions'])} sealed regions"
    return picture.snapshot(root, surfaces, surfaces, title, note), inside


def _cell_views(cells: Any, report: dict[str, Any]) -> tuple[picture.View, picture.View]:
    """The cut-away by layer and by quality."""
    ops: Any = bpy.ops.stratamesh
    whole, shape = members.surfaces_of(cells.parent), report["quality"]
    ops.cut_cells(color_by="QUALITY")
    note = (
        f"Smallest dihedral angle {shape['mean_min_dihedral']:.0f}° on average, {shape['min_dihedral']:.0f}° at worst"
    )
    inside = picture.snapshot(cells, whole, [cells], "Cells: quality", note)
    ops.cut_cells(color_by="LAYER")
    note = f"{report['cells']:,} cells, with prisms in the thin layer, cut open"
    return picture.snapshot(cells, whole, [cells], "Cells", note), inside


if __name__ == "__main__":
    serve(lambda folder, progress: run_demo(Path(folder), progress))
