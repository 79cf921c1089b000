"""The colour view: one colour attribute painted from the others, and its legend."""

from collections.abc import Sequence
from typing import Any

import bpy
import numpy as np
from bpy.types import Material, Mesh, Object

from ..model.arrays import Floats, Ints
from ..model.errors import OptionError
from . import attributes, palette, records
from .names import given_name

Legend = list[tuple[str, palette.Color]]

_MATERIAL = "Stratamesh"
# Mode -> the attribute, the values at the poor and the good end of the ramp, and their unit.
_RAMPS = {
    "QUALITY": ("quality", 0.0, 1.0, ""),
    "MIN_ANGLE": ("min_angle", 0.0, 60.0, "°"),
    "RADIUS_RATIO": ("radius_ratio", 0.0, 1.0, ""),
}
_REGION_FIELDS = {"REGION": "name", "LAYER": "layer", "FAULT_BLOCK": "fault_block"}


def paint(holder: Object, objects: Sequence[Object], mode: str) -> None:
    """Colour surfaces whose measures are stored, and keep the legend on `holder`."""
    meshes = [obj.data for obj in objects]
    if mode in _RAMPS:
        colors, legend = _by_ramp(meshes, *_RAMPS[mode])
    elif mode == "DEVIATION":
        largest = max(float(_values(mesh, "deviation").max()) for mesh in meshes)
        unit = records.load(holder, records.MODEL).get("unit", "")
        colors, legend = _by_ramp(meshes, "deviation", largest or 1.0, 0.0, f" {unit}".rstrip())
    elif mode in ("MISFIT", "THROW"):
        colors, legend = _by_size(meshes, mode.lower(), records.load(holder, records.MODEL).get("unit", ""))
    elif mode in _REGION_FIELDS:
        colors, legend = _by_region(meshes, records.load(holder, records.QUALITY)["regions"], _REGION_FIELDS[mode])
    elif mode == "PATCH":
        colors, legend = [distinct(_values(mesh, "patch")) for mesh in meshes], []
    else:
        colors, legend = _by_object(objects, mode)
    for mesh, own in zip(meshes, colors, strict=True):
        put_colors(mesh, own)
    records.store(holder, records.LEGEND, {"mode": mode, "entries": legend})


def put_colors(mesh: Mesh, colors: Floats) -> None:
    """Show (faces, 3) sRGB colours."""
    opaque = np.column_stack([colors, np.ones(len(colors))]).astype(np.float32)
    attributes.put(
        mesh, attributes.COLOR, "CORNER", "BYTE_COLOR", np.repeat(opaque, attributes.face_sizes(mesh), axis=0)
    )
    mesh.color_attributes.active_color_name = attributes.COLOR
    if not mesh.color_attributes.default_color_name:
        mesh.color_attributes.default_color_name = attributes.COLOR
    mesh.update()


def distinct(numbers: Ints) -> Floats:
    """A colour for each number, the same for equal ones."""
    present, which = np.unique(numbers, return_inverse=True)
    return np.array([palette.distinct(int(number)) for number in present])[which]


def ramp(shares: Floats) -> Floats:
    """A colour for each share, from poor at 0 to good at 1."""
    stops = np.linspace(0, 1, len(palette.RAMP))
    return np.column_stack([np.interp(shares, stops, band) for band in np.transpose(palette.RAMP)])


def material() -> Material:
    """The one material of all models, which shows the colour attribute in renders."""
    for known in bpy.data.materials:
        if records.LEGEND in known:
            return known
    made = bpy.data.materials.new(_MATERIAL)
    records.store(made, records.LEGEND, {})
    if not made.node_tree:  # from Blender 5 on there always is one
        made.use_nodes = True
    tree: Any = made.node_tree
    source = tree.nodes.new("ShaderNodeVertexColor")
    source.layer_name, source.location = attributes.COLOR, (-300, 300)
    shader = next(node for node in tree.nodes if node.type == "BSDF_PRINCIPLED")
    shader.inputs["Roughness"].default_value = 0.9
    tree.links.new(source.outputs["Color"], shader.inputs["Base Color"])
    return made


def _values(mesh: Mesh, name: str) -> np.ndarray:
    """An attribute on faces. One on points gives each face its largest value."""
    values = attributes.get(mesh, name)
    if values is None:
        raise OptionError(f"{mesh.name!r} has no {name}: only the result of a step, such as Remesh, has one")
    if (domain := mesh.attributes[name].domain) not in ("POINT", "CORNER"):
        return values[:, 0]
    at_corners = values[attributes.indices(mesh.loops, "vertex_index") if domain == "POINT" else slice(None), 0]
    return np.maximum.reduceat(at_corners, attributes.indices(mesh.polygons, "loop_start"))


def _by_ramp(meshes: Sequence[Mesh], name: str, poor: float, good: float, unit: str) -> tuple[list[Floats], Legend]:
    stops = np.linspace(0, 1, len(palette.RAMP))
    shares = [(_values(mesh, name) - poor) / (good - poor) for mesh in meshes]
    legend = [(f"{poor + stop * (good - poor):.3g}{unit}", palette.RAMP[k]) for k, stop in enumerate(stops)]
    return [ramp(own) for own in shares], legend[::-1]


def _by_size(meshes: Sequence[Mesh], name: str, unit: str) -> tuple[list[Floats], Legend]:
    """A signed property that only some surfaces have, and only in places."""
    sizes = [
        np.abs(_values(mesh, name)) if name in mesh.attributes else np.full(len(mesh.polygons), np.nan)
        for mesh in meshes
    ]
    largest = max(float(np.nan_to_num(own).max(initial=0.0)) for own in sizes) or 1.0
    colors = [
        np.where(np.isnan(own)[:, None], palette.NO_DATA, ramp(1 - np.nan_to_num(own) / largest)) for own in sizes
    ]
    stops = zip(np.linspace(largest, 0, len(palette.RAMP)), palette.RAMP, strict=True)
    return colors, [*((f"{size:.3g} {unit}".rstrip(), color) for size, color in stops), ("No data", palette.NO_DATA)]


def _by_region(meshes: Sequence[Mesh], regions: list[dict[str, Any]], field: str) -> tuple[list[Floats], Legend]:
    """A face takes the colour of the region behind it, or else of the one in front."""
    downwards = dict.fromkeys(region[field] for region in sorted(regions, key=lambda region: -region["z"]))
    legend = {name: palette.distinct(k) for k, name in enumerate(downwards)}
    table = np.array([*(legend[region[field]] for region in regions), palette.NO_DATA])
    sides = [(_values(mesh, "region_back"), _values(mesh, "region_front")) for mesh in meshes]
    return [table[np.where(back >= 0, back, front)] for back, front in sides], list(legend.items())


def _by_object(objects: Sequence[Object], mode: str) -> tuple[list[Floats], Legend]:
    entries: Legend = []
    for index, obj in enumerate(objects):
        record = records.load(obj, records.SURFACE)
        if mode == "KIND":
            kind = record.get("kind", "not set")
            entries.append((kind.capitalize(), palette.KINDS.get(kind, palette.NO_DATA)))
        else:
            entries.append((given_name(obj, record), palette.distinct(index)))
    colors = [np.tile(color, (len(obj.data.polygons), 1)) for obj, (_, color) in zip(objects, entries, strict=True)]
    return colors, list(dict.fromkeys(entries))
