"""Arrays to and from mesh attributes, in bulk, and float64 through Blender's float32."""

from typing import Any

import bpy
import numpy as np
from bpy.types import Mesh
from numpy.typing import ArrayLike, NDArray

from ..model.arrays import Floats, Ints

# A leading dot hides an attribute from the spreadsheet and from menus.
EXACT_POSITION = (".stratamesh_x", ".stratamesh_y", ".stratamesh_z")
POINT_RANK = ".stratamesh_point"
FACE_RANK = ".stratamesh_face"
LABELS = ".stratamesh_labels"
WINDING = ".stratamesh_winding"
COLOR = "stratamesh_color"
ON_BAR = ".stratamesh_bar"  # on corners: x is the place on the ramp of values, and y is 1 if there is one
DERIVED = ("quality", "min_angle", "radius_ratio", "deviation", "patch", "region_front", "region_back")

# Data type -> the field that holds it, its NumPy type and its width.
_LAYOUT: dict[str, tuple[str, Any, int]] = {
    "FLOAT": ("value", np.float32, 1),
    "BOOLEAN": ("value", bool, 1),
    "INT": ("value", np.int32, 1),
    "INT32_2D": ("value", np.int32, 2),
    "FLOAT_VECTOR": ("vector", np.float32, 3),
    "BYTE_COLOR": ("color_srgb", np.float32, 4),
}


def new_mesh(name: str, positions: ArrayLike, corners: Ints, starts: Ints) -> Mesh:
    """A mesh whose polygon i has the points corners[starts[i]:starts[i + 1]]."""
    return fill_mesh(bpy.data.meshes.new(name), positions, corners, starts)


def fill_mesh(mesh: Mesh, positions: ArrayLike, corners: Ints, starts: Ints) -> Mesh:
    """As `new_mesh`, into one that is empty."""
    flat = np.asarray(positions, np.float32).ravel()
    mesh.vertices.add(len(flat) // 3)
    mesh.loops.add(len(corners))
    mesh.polygons.add(len(starts) - 1)
    put(mesh, "position", "POINT", "FLOAT_VECTOR", flat)
    put(mesh, ".corner_vert", "CORNER", "INT", corners)
    mesh.polygons.foreach_set("loop_start", starts[:-1].astype(np.int32))
    mesh.update(calc_edges=True)
    put(mesh, "sharp_face", "FACE", "BOOLEAN", np.ones(len(starts) - 1, bool))  # `shade_flat` loops in Python
    return mesh


def put(mesh: Mesh, name: str, domain: Any, data_type: Any, values: ArrayLike) -> None:
    """Create or overwrite an attribute."""
    attribute: Any = mesh.attributes.get(name)
    if attribute and (attribute.domain, attribute.data_type) != (domain, data_type):
        mesh.attributes.remove(attribute)
        attribute = None
    attribute = attribute or mesh.attributes.new(name, data_type, domain)
    field, dtype, _ = _LAYOUT[data_type]
    attribute.data.foreach_set(field, rounded(values, dtype).ravel())


def get(mesh: Mesh, name: str, domain: str | None = None, data_type: str | None = None) -> NDArray[Any] | None:
    """An attribute as (rows, width), or None if there is none of that name, domain and type."""
    attribute: Any = mesh.attributes.get(name)
    if not attribute or attribute.data_type not in _LAYOUT:
        return None
    if domain not in (None, attribute.domain) or data_type not in (None, attribute.data_type):
        return None
    field, dtype, width = _LAYOUT[attribute.data_type]
    values = np.empty(len(attribute.data) * width, dtype)
    attribute.data.foreach_get(field, values)
    return values.reshape(-1, width)


def put_exact(mesh: Mesh, name: str, domain: str, values: Floats) -> None:
    """Keep the bits of a float64 column as pairs of integers."""
    put(mesh, name, domain, "INT32_2D", np.ascontiguousarray(values, "<f8").view("<i4"))


def get_exact(mesh: Mesh, name: str, domain: str) -> Floats | None:
    """The column of `put_exact`. Editing blends the bits into nonsense: compare before you trust one."""
    bits = get(mesh, name, domain, "INT32_2D")
    if bits is None:
        return None
    values = bits.astype("<i4").view("<f8").ravel()
    return np.where(np.isnan(values), np.nan, values)  # blended bits can spell a signalling NaN


def rounded(values: ArrayLike, dtype: Any = np.float32) -> NDArray[Any]:
    """As Blender would hold them. What is too large for float32 becomes infinite."""
    with np.errstate(over="ignore"):
        return np.ascontiguousarray(values, dtype)


def indices(items: Any, field: str, width: int = 1) -> Ints:
    """An integer field of every item of a mesh's collection."""
    values = np.empty(len(items) * width, np.int32)
    items.foreach_get(field, values)
    return values.astype(np.int64).reshape((-1, width) if width > 1 else -1)


def face_sizes(mesh: Mesh) -> Ints:
    if len(mesh.loops) == 3 * len(mesh.polygons):
        return np.full(len(mesh.polygons), 3)
    return np.diff(np.r_[indices(mesh.polygons, "loop_start"), len(mesh.loops)])


def corner_vertices(mesh: Mesh) -> NDArray[Any]:
    """The vertex at each corner. Its attribute is read in one piece, and `mesh.loops` item by item."""
    listed = get(mesh, ".corner_vert")
    return np.empty(0, np.int32) if listed is None else listed[:, 0]
