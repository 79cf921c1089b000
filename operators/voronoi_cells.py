"""Show the restricted Voronoi cells of the selected model."""

from typing import Any

import bpy
from bpy.types import Context

from ..meshing.progress import Progress
from ..scene.jobs import Work
from .sizing import SizedAction


class STRATAMESH_OT_voronoi_cells(SizedAction, bpy.types.Operator):
    """Show the Voronoi cells that remeshing starts from, as a mesh with a colour for each site"""

    bl_idname = "stratamesh.voronoi_cells"
    bl_label = "Show Voronoi Cells"
    option_names = ("sites", "size", "density", "contrast", "crease_angle", "seed")

    def prepare(self, context: Context) -> Work:
        source, options = self.read(context)

        def work(progress: Progress) -> Any:
            from ..steps.voronoi_cells import voronoi_cells

            return voronoi_cells(source.model, **options, progress=progress)

        return work

    def finish(self, context: Context, result: Any) -> None:
        from ..scene.cells import add_cells

        added = add_cells(context, self._source, result)
        if self.hide_input:
            self.hide_source(context, but=added)
        self.say(f"{len(result.sites):,} Voronoi cells")


CLASSES = (STRATAMESH_OT_voronoi_cells,)
