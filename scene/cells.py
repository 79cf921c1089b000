"""Restricted Voronoi cells as a coloured mesh."""

from typing import Any

import bpy
import numpy as np
from bpy.types import Context, Object

from . import attributes, colors, members, records, viewport
from .names import fitted
from .placement import link_beside
from .reading import Source
from .writing import all_or_nothing


def add_cells(context: Context, source: Source, cells: Any) -> Object:
    """Add the result of `voronoi_cells` beside its model, and select it. It is a picture, and no surface."""
    model, origin = source.model, source.placement.origin
    name = f"{fitted(model.name, 40)} Voronoi cells"
    with all_or_nothing():
        mesh = attributes.new_mesh(name, cells.points - origin, np.arange(len(cells.points)), cells.starts)
        attributes.put(mesh, "site", "FACE", "INT", cells.site)
        attributes.put(mesh, "piece", "FACE", "INT", cells.piece)
        attributes.put(mesh, "surface", "FACE", "INT", model.surface[cells.triangle])
        colors.put_colors(mesh, colors.distinct(cells.site))
        mesh.materials.append(colors.material())
        obj = bpy.data.objects.new(name, mesh)
        records.store(obj, records.VIEW, {"shows": "voronoi_cells"})
        link_beside(context, obj, source.heads, source.placement)
    members.select_only(context, [obj])
    viewport.show_colors(edges=False)  # the edges are those of the clipped triangles, and would hide the cells
    return obj
