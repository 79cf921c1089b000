"""What is derived from a model for the eye: quality, patches and regions, as attributes and histograms."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from bpy.types import Mesh, Object

from ..model.arrays import Floats, Ints
from ..model.model import Model
from ..model.quality import Quality, quality
from ..model.region_heights import region_heights
from . import attributes, records
from .reading import fingerprint

BINS = 10  # of quality, from 0 to 1: as many rows as read well in the sidebar


class Measures(NamedTuple):
    on_triangles: dict[str, np.ndarray]  # attribute name -> (m,)
    deviation: Floats | None  # (n,)
    record: dict[str, Any]  # stored as records.QUALITY


def measure(model: Model, before: Model | None = None) -> Measures:
    """Measure a model, and compare it with the one it was made from. Touches no Blender data."""
    from ..kernels.threads import together
    from ..model.distance import deviation  # loads Numba, which a job does away from the main thread

    (regions, heights), (shapes, figures), away, earlier = together(
        lambda: (model.regions, region_heights(model).tolist()),
        lambda: _shapes(model),
        lambda: None if before is None else deviation(model, before),
        lambda: {} if before is None else {"before": _figures(quality(before))},
    )
    numbers = {"patch": model.topology.patch, "region_front": regions.front, "region_back": regions.back}
    record = {
        **figures,
        # A free border on other than a fault tells raw surfaces without a full check.
        "open": not model.of_kind("fault")[model.topology.free_sides // 3].all(),
        "regions": [{**row, "z": z} for row, z in zip(regions.as_list(), heights, strict=True)],
    }
    return Measures(shapes | numbers, away, record | earlier)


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


def _shapes(model: Model) -> tuple[dict[str, np.ndarray], dict[str, Any]]:
    """The attributes and the entries of the record that need no topology."""
    shape = quality(model)
    on_triangles = {"quality": shape.quality, "min_angle": shape.min_angle, "radius_ratio": shape.radius_ratio}
    return on_triangles, {"fingerprint": fingerprint(model), "now": _figures(shape)}


def _put_worst(mesh: Mesh, name: str, values: np.ndarray, faces: Ints | None) -> None:
    """A polygon gets the lowest value of its triangles."""
    if faces is not None:
        lowest = np.full(len(mesh.polygons), values.max())
        np.minimum.at(lowest, faces, values)
        values = lowest
    attributes.put(mesh, name, "FACE", "FLOAT" if values.dtype.kind == "f" else "INT", values)


def _figures(shape: Quality) -> dict[str, Any]:
    return {**shape.as_dict(), "histogram": np.histogram(np.clip(shape.quality, 0, 1), BINS, (0, 1))[0].tolist()}
