"""A surface's properties as mesh attributes, and a user's attributes and vertex groups as properties."""

from collections.abc import Container, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from bpy.types import Mesh

from ..model.arrays import Floats, Ints
from ..model.model import Property
from . import attributes
from .names import fitted, unused

# Names that mean something to Blender.
_BLENDERS = {
    *("position", "rest_position", "velocity", "normal", "custom_normal", "id", "material_index", "uv_seam"),
    *("sharp_face", "sharp_edge", "crease_vert", "crease_edge", "bevel_weight_vert", "bevel_weight_edge"),
    *("freestyle_edge", "freestyle_face"),
}
_RESERVED = _BLENDERS | {attributes.COLOR, *attributes.DERIVED}
_NAME_BYTES = 44  # leaves room for a prefix, a component and a number


class Triangulation(NamedTuple):
    """Where each triangle of a mesh comes from."""

    points: Ints  # (m, 3) vertices
    corners: Ints  # (m, 3) face corners
    faces: Ints  # (m,) polygons

    def on(self, domain: str) -> Ints:
        return {"POINT": self.points, "CORNER": self.corners, "FACE": self.faces}[domain]


def write_properties(mesh: Mesh, properties: Mapping[str, Property], triangles: Ints) -> list[dict[str, Any]]:
    """Store properties on a triangle mesh, and return the entries that `read_properties` needs."""
    entries, taken = [], set(_RESERVED)
    for name, held in properties.items():
        domain, values = _by_domain(held, triangles, len(mesh.vertices))
        base = attribute_name(name)
        width = values.shape[1]
        blocks = {base: values} if width in (1, 3) else {f"{base}_{k}": values[:, k : k + 1] for k in range(width)}
        used = []
        for wanted, block in blocks.items():
            used.append(unused(wanted, taken))
            taken.add(used[-1])
            attributes.put(mesh, used[-1], domain, "FLOAT_VECTOR" if width == 3 else "FLOAT", block)
            for k, column in enumerate(block.T):
                if not np.array_equal(attributes.rounded(column), column, equal_nan=True):
                    attributes.put_exact(mesh, _exact_name(used[-1], k), domain, column)
        entries.append({"name": name, "unit": held.unit, "attributes": used})
    return entries


def attribute_name(name: str, taken: Container[str] = ()) -> str:
    """For a property: one that Blender accepts, and to which neither it nor we give a meaning."""
    base = fitted(name, _NAME_BYTES)
    return unused(f"property_{base}" if base in _RESERVED or base.startswith(".") else base, taken)


def read_properties(mesh: Mesh, record: Mapping[str, Any], cut: Triangulation) -> dict[str, Property]:
    """The stored properties that are still there, then every number or vector that the user added."""
    found, claimed = {}, {*_BLENDERS, *record.get("derived", ())}
    for entry in record.get("properties", ()):
        blocks = [_read(mesh, name, cut) for name in entry["attributes"]]
        whole = [block for block in blocks if block is not None]
        if len(whole) == len(blocks) and len({block.ndim for block in whole}) == 1:
            found[entry["name"]] = Property(np.concatenate(whole, axis=-1), entry["unit"])
            claimed.update(entry["attributes"])
    for name in sorted(mesh.attributes.keys()):
        if name not in claimed and not name.startswith(".") and (values := _read(mesh, name, cut)) is not None:
            found[unused(name, found)] = Property(values)
    return found


def read_vertex_group(mesh: Mesh, index: int, cut: Triangulation) -> Property:
    """A vertex group's weights. A vertex outside it weighs nothing."""
    weights = [next((held.weight for held in vertex.groups if held.group == index), 0.0) for vertex in mesh.vertices]
    return Property(np.array(weights)[cut.points][..., None])


def property_behind(attribute: str, entries: Sequence[Mapping[str, Any]]) -> str | None:
    """The name of the property that an attribute holds, where Blender could not take that name."""
    return next((entry["name"] for entry in entries if entry["attributes"] == [attribute]), None)


def _by_domain(held: Property, triangles: Ints, point_count: int) -> tuple[str, Floats]:
    """Point values go on points, unless they jump somewhere inside the surface."""
    if not held.on_points:
        return "FACE", held.values
    on_points = np.zeros((point_count, held.values.shape[-1]))
    on_points[triangles] = held.values
    if np.array_equal(on_points[triangles], held.values, equal_nan=True):
        return "POINT", on_points
    return "CORNER", held.values.reshape(triangles.size, -1)


def _read(mesh: Mesh, name: str, cut: Triangulation) -> Floats | None:
    attribute = mesh.attributes.get(name)
    if not attribute or attribute.domain == "EDGE" or attribute.data_type not in ("FLOAT", "INT", "FLOAT_VECTOR"):
        return None
    shown = attributes.get(mesh, name)
    assert shown is not None
    values = shown.astype(np.float64)
    for k in range(values.shape[1]):
        exact = attributes.get_exact(mesh, _exact_name(name, k), attribute.domain)
        if exact is not None:
            values[:, k] = np.where(attributes.rounded(exact) == shown[:, k], exact, values[:, k])
    return values[cut.on(attribute.domain)]


def _exact_name(name: str, component: int) -> str:
    return f".sm{component}_{name}"
