"""A model, or a point cloud, from and to PLY."""

import re
from typing import BinaryIO

import numpy as np

from ...model.model import Model, Property
from ...model.survey import Survey
from .. import extras
from ..flat import Flat, flatten, unflatten
from ..found import Found, point_set_of
from ..output import put
from ..polygons import require_mesh, triangulate
from ..source import Source
from .elements import Column, read_elements

_COMPONENT = re.compile(r"(.+)\.\d+")  # PLY has no vectors: they are written as name.0, name.1...


def read(source: Source) -> list[Found]:
    elements, comments = read_elements(source)
    vertices, faces = elements.get("vertex", {}), elements.get("face", {})
    axes = [next((key for key in vertices if key.lower() == axis), "") for axis in "xyz"]
    if not all(axis and vertices[axis].sizes is None for axis in axes):
        raise source.error("the vertices have no x, y and z")
    points = np.column_stack([vertices.pop(axis).values for axis in axes])
    corners, sizes = faces.get("vertex_indices") or faces.get("vertex_index") or Column(np.empty(0), None)
    if sizes is None or not len(sizes):
        properties = {name: Property(values) for name, values in _arrays(vertices).items()}
        cloud = point_set_of(source.path.stem, None, points, properties=properties)
        return [Found(Survey((cloud,), name=cloud.name))]
    if sizes.min() < 3:
        raise source.error(f"face {sizes.argmin()} has fewer than three vertices")
    triangles, face = triangulate(points, require_mesh(source, points, corners), sizes)
    fields = {**comments[0], "surfaces": comments[1:]} if comments else {}
    on_triangles = {name: values[face] for name, values in _arrays(faces).items()}
    return [unflatten(source, Flat(points, triangles, _arrays(vertices), on_triangles, fields))]


def _arrays(columns: dict[str, Column]) -> dict[str, np.ndarray]:
    components: dict[str, list[np.ndarray]] = {}
    for name, column in columns.items():
        if column.sizes is None:
            components.setdefault(found[1] if (found := _COMPONENT.fullmatch(name)) else name, []).append(column.values)
    return {name: np.column_stack(values) for name, values in components.items()}


def write(model: Model, stream: BinaryIO) -> None:
    """Binary, in double precision, with z up."""
    flat = flatten(model, lambda name: re.sub(r"[^A-Za-z0-9_]", "_", name) or "_")
    surfaces = flat.fields.pop("surfaces")
    del flat.on_triangles["surface"]
    put(stream, "ply", "format binary_little_endian 1.0")
    put(stream, *(f"comment {extras.encode(**fields)}" for fields in (flat.fields, *surfaces)))
    put(stream, f"element vertex {len(flat.points)}", *(f"property double {axis}" for axis in "xyz"))
    vertices = np.hstack([flat.points, _declare(stream, flat.on_points, len(flat.points))])
    put(stream, f"element face {len(flat.triangles)}", "property list uchar int vertex_indices", "property int surface")
    values = _declare(stream, flat.on_triangles, len(flat.triangles))
    put(stream, "end_header")
    faces = np.empty(len(values), [("size", "u1"), ("ints", "<i4", (4,)), ("values", "<f8", (values.shape[1],))])
    faces["size"], faces["ints"], faces["values"] = 3, np.c_[flat.triangles, model.surface], values
    stream.write(vertices.astype("<f8").tobytes())
    stream.write(faces.tobytes())


def _declare(stream: BinaryIO, arrays: dict[str, np.ndarray], count: int) -> np.ndarray:
    for name, values in arrays.items():
        titles = [name] if values.shape[1] == 1 else [f"{name}.{k}" for k in range(values.shape[1])]
        put(stream, *(f"property double {title}" for title in titles))
    return np.hstack([np.empty((count, 0)), *arrays.values()])
