"""Two passing objects that stand for a model during a drag: the part under the brush, and the rest.

A step of the drag rewrites only the first. The model's own objects are hidden, and never touched.
"""

from typing import TYPE_CHECKING

import bpy
import numpy as np
from bpy.types import Context, Mesh, Object

from ..kernels.graphs.keys import renumbered
from ..model.arrays import Bools, Floats, Ints
from . import attributes, colors, members, records
from .reading import Source

if TYPE_CHECKING:
    from ..steps.edit.drag import Drag, Preview


class StandIn:
    def __init__(self, context: Context, source: Source) -> None:
        objects = members.still_there(source.objects)
        self._source = source
        self._live: Bools | None = None
        self._shown = np.array([obj.visible_get() for obj in objects])
        self._hidden = [(obj, obj.select_get()) for obj in objects if obj.visible_get()]
        self._colors = np.array([_usual_color(obj.data, index) for index, obj in enumerate(objects)])
        self.brushed, self.rest = (self._add(context, name) for name in ("Under the brush", "Beyond the brush"))
        for obj, _ in self._hidden:
            obj.hide_set(True)

    def show(self, drag: "Drag", preview: "Preview") -> None:
        if drag.live is not self._live:
            self._live, model = drag.live, drag.model
            self._fill(self.rest.data, model.points, model.triangles, model.surface, ~drag.live)
        self._fill(self.brushed.data, preview.points, preview.triangles, preview.surface, np.bool_(True))

    def remove(self) -> None:
        bpy.data.batch_remove([self.brushed, self.brushed.data, self.rest, self.rest.data])
        for obj, selected in self._hidden:
            obj.hide_set(False)
            obj.select_set(selected)

    def _add(self, context: Context, name: str) -> Object:
        obj = bpy.data.objects.new(name, bpy.data.meshes.new(name))
        records.store(obj, records.VIEW, {})
        _, matrix, exaggeration = self._source.placement
        obj.matrix_world, obj.show_all_edges, obj.hide_select = matrix, True, True
        obj.scale.z *= exaggeration
        context.scene.collection.objects.link(obj)
        return obj

    def _fill(self, mesh: Mesh, points: Floats, triangles: Ints, surface: Ints, chosen: Bools | np.bool_) -> None:
        rows = np.flatnonzero(self._shown[surface] & chosen)
        used, corners = renumbered(triangles[rows].ravel(), len(points))
        mesh.clear_geometry()
        attributes.fill_mesh(mesh, points[used] - self._source.placement.origin, corners, 3 * np.arange(len(rows) + 1))
        if len(rows):
            colors.put_colors(mesh, self._colors[surface[rows]])


def _usual_color(mesh: Mesh, index: int) -> Floats:
    painted = attributes.get(mesh, attributes.COLOR, "CORNER", "BYTE_COLOR")
    if painted is None or not len(painted):
        return colors.distinct(np.array([index]))[0]
    return painted[np.argsort(painted.sum(axis=1))[len(painted) // 2], :3].astype(float)
