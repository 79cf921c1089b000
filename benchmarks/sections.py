"""Move a slice through a million cells in Blender, against `check` on the same cells."""

import statistics

import bpy
from common import row, table, timed

import stratamesh as sm
from stratamesh.scene import coloring, cutaway, section_links
from stratamesh.scene.placement import for_import
from stratamesh.scene.tasks import storing
from stratamesh.steps.example import example_model

MOVES = 9


def million_cells():
    return sm.mesh_volume(example_model(), size=77)


def moved(handle):
    """As a drag does it: the section has followed when the scene is up to date."""
    handle.location.y += 97.0
    bpy.context.view_layer.update()


def main(mesh):
    sm.register()
    bpy.ops.wm.read_homefile(use_empty=True)
    sm.check(mesh)
    check = min(timed(sm.check, mesh.replace(points=mesh.points))[1] for _ in range(2))
    where = for_import(bpy.context, mesh.points.min(axis=0), mesh.points.max(axis=0))
    cells = cutaway.add_volume(bpy.context, where, [], mesh, storing.prepared(mesh))
    table("Section", "Cells", "Faces", "Adding, s", "A move, s", "`check`, s", "Move over `check`")
    for label, options, mode in (
        ("Upright, by layer", {}, "LAYER"),
        ("Upright, by depth", {}, "DEPTH"),
        ("Inclined, by layer", {"normal": (0.3, -0.8, 0.5)}, "LAYER"),
        ("Fence, by layer", {"shape": "FENCE"}, "LAYER"),
    ):
        coloring.choose(cells, mode)
        cells.select_set(True)
        adding = timed(bpy.ops.stratamesh.section, hide_input=True, **options)[1]
        section = section_links.at_hand(bpy.context)
        move = statistics.median(timed(moved, section.stratamesh_slice.follows)[1] for _ in range(MOVES))
        figures = f"{adding:.2f}", f"{move:.3f}", f"{check:.2f}", f"{move / check:.2f}"
        row(label, f"{len(mesh):,}", f"{len(section.data.polygons):,}", *figures)
        bpy.ops.stratamesh.remove_section()


if __name__ == "__main__":
    main(million_cells())
