"""A model as one mesh with arrays on its points and triangles, as VTK and PLY hold it, and back."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..model.arrays import Floats, Ints
from ..model.model import Model, Property, RegionLabels, RegionName
from . import extras
from .found import Found
from .output import distinct_corners, unique
from .polygons import grouped_model
from .source import Source

# Arrays that are derived from the model. A property with such a name is given another.
RESERVED = ("surface", "patch", "region_front", "region_back", "quality", "min_angle", "x", "y", "z", "vertex_indices")


class Flat(NamedTuple):
    points: Floats
    triangles: Ints
    on_points: dict[str, np.ndarray]  # (n, k)
    on_triangles: dict[str, np.ndarray]  # (m, k)
    fields: dict[str, Any]  # for `extras`. Each of its "surfaces" has "names" and "units" by array


def flatten(model: Model, spell: Any) -> Flat:
    """Properties are NaN on surfaces that lack them, and a point is repeated where its values differ.

    `spell` turns a property's name into one that the format allows.
    """
    count, taken = len(model.triangles), set(RESERVED)
    arrays: dict[tuple[str, tuple[int, ...]], tuple[str, Floats]] = {}
    described = []
    for index, surface in enumerate(model.surfaces):
        names, units = {}, {}
        for name, held in surface.properties.items():
            key = name, held.values.shape[1:]
            if key not in arrays:
                arrays[key] = unique(spell(name), taken), np.full((count, *key[1]), np.nan)
            title, values = arrays[key]
            values[model.rows(index)] = held.values
            names[title], units[title] = name, held.unit
        described.append({**extras.of_surface(surface), "names": names, "units": units})
    at_corners = {title: values.reshape(3 * count, -1) for title, values in arrays.values() if values.ndim == 3}
    first, vertex = distinct_corners(
        model.triangles.ravel(), np.hstack([np.empty((3 * count, 0)), *at_corners.values()])
    )
    return Flat(
        model.points[model.triangles.ravel()[first]],
        vertex.reshape(-1, 3),
        {title: values[first] for title, values in at_corners.items()},
        {"surface": model.surface[:, None], **{title: values for title, values in arrays.values() if values.ndim == 2}},
        {**extras.of_model(model), "surfaces": described},
    )


def unflatten(source: Source, flat: Flat) -> Found:
    """A whole-number array called "surface" parts the triangles. The other arrays become properties."""
    described = dict(enumerate(flat.fields.get("surfaces", [])))
    numbers = _whole(flat.on_triangles.get("surface"))
    used, group = np.unique(np.zeros(len(flat.triangles), int) if numbers is None else numbers, return_inverse=True)
    stem = source.path.stem
    names = [f"{stem}_{number}" for number in used] if len(used) > 1 else [stem]
    given = {k: described.get(int(number), {}) for k, number in enumerate(used)}
    model = grouped_model(
        flat.points, flat.triangles, group, names, given, **{"name": stem, **extras.model_fields(flat.fields)}
    )
    hidden = RESERVED if flat.fields else ("surface",) if numbers is not None else ()
    surfaces = [
        replace(surface, properties=_properties(flat, model.rows(k), given[k], hidden))
        for k, surface in enumerate(model.surfaces)
    ]
    return Found(model.replace(surfaces=surfaces, labels=_labels(flat)), "elevation" if flat.fields else None)


def _whole(values: np.ndarray | None) -> Ints | None:
    if values is None or values.shape[1] != 1 or not (np.abs(values) < 2**31).all() or (values % 1).any():
        return None
    return values[:, 0].astype(np.int64)


def _properties(flat: Flat, rows: Ints, fields: Mapping[str, Any], hidden: tuple[str, ...]) -> dict[str, Property]:
    names, units = fields.get("names", {}), fields.get("units", {})
    properties = {}
    taken: set[str] = set()
    for arrays, index in ((flat.on_points, flat.triangles[rows]), (flat.on_triangles, rows)):
        for title, values in arrays.items():
            if title in names or (title not in hidden and not np.isnan(values[index]).all()):
                properties[unique(names.get(title, title), taken)] = Property(values[index], units.get(title, ""))
    return {name: properties[name] for name in (*names.values(), *properties) if name in properties}


def _labels(flat: Flat) -> RegionLabels | None:
    names = tuple(RegionName(*row) for row in flat.fields.get("regions", []))
    front, back = (_whole(flat.on_triangles.get(title)) for title in ("region_front", "region_back"))
    if not names or front is None or back is None:
        return None
    return RegionLabels(names, np.maximum(np.c_[front, back], -1))
