"""A model's measures as attributes and histograms."""

from collections.abc import Sequence

import numpy as np
from bpy.types import Mesh, Object

from ..model.arrays import Ints
from ..model.model import Model
from . import attributes, records
from .tasks.measuring import Measures


def store_measures(
    holder: Object, objects: Sequence[Object], model: Model, measures: Measures, faces: Sequence[Ints] | None = None
) -> None:
    """Write the attributes, one object a surface. `faces` gives each triangle's polygon where they differ."""
    for index, obj in enumerate(objects):
        mesh, rows = obj.data, model.rows(index)
        record = records.load(mesh, records.MESH)
        ours = set(record.get("derived", ()))
        for name, values in measures.on_triangles.items():
            if name in mesh.attributes and name not in ours:  # the user's own: keep it under another name
                mesh.attributes[name].name = f"property_{name}"
            _put_worst(mesh, name, values[rows], faces[index] if faces else None)
        ours.update(measures.on_triangles)
        if measures.deviation is not None:
            points = attributes.get(mesh, attributes.POINT_RANK)
            attributes.put(mesh, "deviation", "POINT", "FLOAT", measures.deviation[points])
            ours.add("deviation")
        records.store(mesh, records.MESH, {**record, "derived": sorted(ours)})
        mesh.update()
    records.amend(holder, records.QUALITY, **measures.record)


def _put_worst(mesh: Mesh, name: str, values: np.ndarray, faces: Ints | None) -> None:
    """A polygon gets the lowest value of its triangles."""
    if faces is not None:
        lowest = np.full(len(mesh.polygons), values.max())
        np.minimum.at(lowest, faces, values)
        values = lowest
    attributes.put(mesh, name, "FACE", "FLOAT" if values.dtype.kind == "f" else "INT", values)
