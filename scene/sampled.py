"""The results of `locate` and `fractions` as pictures beside their model. Their record lists the regions."""

from typing import Any

import bpy
import numpy as np
from bpy.types import Context, Mesh, Object

from ..model.located import Fractions, Located
from . import attributes, colors, members, records, viewport
from .names import fitted
from .placement import link_beside
from .reading import Source
from .writing import all_or_nothing


def add_located(context: Context, source: Source, found: Located) -> Object:
    name, no_faces = f"{fitted(source.model.name, 40)} located points", np.zeros(1, np.int64)
    with all_or_nothing():
        mesh = attributes.new_mesh(name, found.points - source.placement.origin, no_faces[:0], no_faces)
        attributes.put(mesh, "region", "POINT", "INT", found)
        return _linked(context, source, mesh, "located", found)


def add_fractions(context: Context, source: Source, shares: Fractions, drawn: Any) -> Object:
    (points, faces, cell), name = drawn, f"{fitted(source.model.name, 40)} fractions"
    region = shares.main[cell]
    with all_or_nothing():
        mesh = attributes.new_mesh(name, points - source.placement.origin, faces.nodes, faces.starts)
        attributes.put(mesh, "cell", "FACE", "INT", cell)
        attributes.put(mesh, "region", "FACE", "INT", region)
        attributes.put(mesh, "share", "FACE", "FLOAT", shares[cell, region])
        colors.put_colors(mesh, colors.distinct(region))
        mesh.materials.append(colors.material())
        obj = _linked(context, source, mesh, "fractions", shares)
    viewport.show_colors(edges=True)
    return obj


def _linked(context: Context, source: Source, mesh: Mesh, shows: str, result: Located | Fractions) -> Object:
    obj = bpy.data.objects.new(mesh.name, mesh)
    records.store(obj, records.VIEW, {"shows": shows, "regions": [own.name for own in result.regions]})
    link_beside(context, obj, source.heads, source.placement)
    members.select_only(context, [obj])
    return obj
