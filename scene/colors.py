"""The colour view: one colour attribute painted from the others, and its legend."""

from collections.abc import Mapping, Sequence
from typing import Any

import bpy
import numpy as np
from bpy.types import Material, Mesh, Object

from ..formats.pictures import palette
from ..formats.pictures.coloring import VALUE_RAMP, Scale, dealt_downwards
from ..model.arrays import Floats, Ints
from ..model.errors import OptionError
from . import attributes, coloring, layers, members, records, surface_values
from .names import given_name
from .values import label_of, legend_of, places_on, scale_for

Legend = list[tuple[str, palette.Color]]

_MATERIAL = "Stratamesh"
# Mode -> its title, the values at the poor and the good end of the ramp, and their unit.
_RAMPS = {
    "QUALITY": ("Quality", 0.0, 1.0, ""),
    "MIN_ANGLE": ("Smallest angle", 0.0, 60.0, "°"),
    "RADIUS_RATIO": ("Radius ratio", 0.0, 1.0, ""),
}
_REGION_FIELDS = {"REGION": "name", "LAYER": "layer", "FAULT_BLOCK": "fault_block"}


def paint(holder: Object, objects: Sequence[Object], mode: str) -> None:
    """Colour surfaces whose measures are stored, and keep the legend on `holder`."""
    if mode == "PROPERTY" and coloring.choice(holder, mode)["name"] not in coloring.property_names(holder):
        mode = "SURFACE"  # a step's result is coloured as its source was, as far as it can be
    legend = (_paint_values if mode in coloring.BY_VALUE else _paint_faces)(holder, objects, mode)
    records.store(holder, records.LEGEND, legend)


def paint_section(view: Mesh, root: Object) -> Mapping[str, Any] | None:
    """Colour a slice whose faces have a `region`, if its model shows a value that rock has. Returns the legend."""
    legend, region = records.load(root, records.LEGEND), attributes.get(view, "region", "FACE")
    if legend.get("mode") not in ("DEPTH", "ELEVATION", "DIP", "THICKNESS") or not legend["bar"] or region is None:
        return None
    mode, sheet = legend["mode"], surface_values.sheet_in(view, np.eye(4))
    if mode == "THICKNESS":
        regions = region[sheet.faces.polygon, 0]
        values = surface_values.layer_thickness(root, members.surfaces_of(root), sheet.probes, regions)
    elif mode == "DIP":
        values = surface_values.dip_near(root, sheet.probes)
    else:
        values = surface_values.heights(root, sheet.points[sheet.faces.nodes], mode)
    attributes.put(view, mode.lower(), "CORNER", "FLOAT", values)
    put_values(view, Scale(**legend["bar"]), values)
    return legend


def _paint_values(holder: Object, objects: Sequence[Object], mode: str) -> dict[str, Any]:
    chosen = coloring.choice(holder, mode)
    objects = [obj for obj in objects if len(obj.data.polygons)]
    if not objects:
        raise OptionError(f"{holder.name!r} has no faces to colour")
    if mode == "PROPERTY":
        values, components, unit = surface_values.property_values(objects, chosen)
    else:
        values, components = surface_values.measured_values(holder, objects, mode), []
        unit = records.load(holder, records.MODEL).get("unit", "")
    every = np.concatenate(values)
    scale = scale_for(mode, chosen, label_of(mode, chosen, components, unit), every, may_be_log=False)
    for obj, own in zip(objects, values, strict=True):
        put_values(obj.data, scale, own)
    return legend_of(mode, scale, every, components)


def _paint_faces(holder: Object, objects: Sequence[Object], mode: str) -> dict[str, Any]:
    meshes, unit = [obj.data for obj in objects], records.load(holder, records.MODEL).get("unit", "")
    if mode in _RAMPS:
        colors, legend = _by_ramp(meshes, mode, *_RAMPS[mode])
    elif mode == "DEVIATION":
        largest = max(float(_values(mesh, "deviation").max()) for mesh in meshes)
        colors, legend = _by_ramp(meshes, mode, "Deviation", largest or 1.0, 0.0, unit)
    elif mode in ("MISFIT", "THROW"):
        colors, legend = _by_size(meshes, mode, unit)
    else:
        if mode in _REGION_FIELDS:
            colors, entries = _by_region(holder, meshes, _REGION_FIELDS[mode])
        elif mode == "PATCH":
            colors, entries = [distinct(_values(mesh, "patch")) for mesh in meshes], []
        else:
            colors, entries = _by_object(objects, mode)
        legend = {"mode": mode, "entries": entries}
    for mesh, own in zip(meshes, colors, strict=True):
        put_colors(mesh, own)
    return legend


def put_colors(mesh: Mesh, colors: Floats) -> None:
    """Show (faces, 3) sRGB colours."""
    if on_bar := mesh.attributes.get(attributes.ON_BAR):
        mesh.attributes.remove(on_bar)
    _put_on_corners(mesh, np.repeat(np.asarray(colors, np.float32), attributes.face_sizes(mesh), axis=0))


def put_values(mesh: Mesh, scale: Scale, values: Floats) -> None:
    """Show a value at each corner. Its place on the bar is kept too: a figure blends that, and not the colours."""
    places = places_on(scale, values)
    known, backwards = ~np.isnan(places), tuple(scale.ramp[0]) != VALUE_RAMP[0]
    upwards = np.where(known, 1 - places if backwards else places, 0.0)
    attributes.put(mesh, attributes.ON_BAR, "CORNER", "FLOAT_VECTOR", np.column_stack([upwards, known, 0 * upwards]))
    _put_on_corners(mesh, scale.colors(np.where(known, values, np.nan)))


def _put_on_corners(mesh: Mesh, colors: np.ndarray) -> None:
    opaque = np.ones((len(colors), 4), np.float32)
    opaque[:, :3] = colors
    attributes.put(mesh, attributes.COLOR, "CORNER", "BYTE_COLOR", opaque)
    mesh.color_attributes.active_color_name = attributes.COLOR
    if not mesh.color_attributes.default_color_name:
        mesh.color_attributes.default_color_name = attributes.COLOR
    mesh.update()


def ramp_legend(mode: str, title: str, poor: float, good: float, unit: str = "") -> dict[str, Any]:
    """The LEGEND record of `ramp`, with the good end first."""
    stops = zip(np.linspace(poor, good, len(palette.RAMP)), palette.RAMP, strict=True)
    entries = [(f"{stop:.3g}{unit if unit == '°' else ' ' + unit}".rstrip(), color) for stop, color in stops]
    upwards = palette.RAMP[:: 1 if good > poor else -1]
    bar = Scale(f"{title} ({unit})" if unit else title, min(poor, good), max(poor, good), False, upwards)
    return {"mode": mode, "entries": entries[::-1], "bar": bar._asdict()}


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


def _by_ramp(
    meshes: Sequence[Mesh], mode: str, title: str, poor: float, good: float, unit: str
) -> tuple[list[Floats], dict[str, Any]]:
    colors = [ramp((_values(mesh, mode.lower()) - poor) / (good - poor)) for mesh in meshes]
    return colors, ramp_legend(mode, title, poor, good, unit)


def _by_size(meshes: Sequence[Mesh], mode: str, unit: str) -> tuple[list[Floats], dict[str, Any]]:
    """A signed property that only some surfaces have, and only in places."""
    name = mode.lower()
    sizes = [
        np.abs(_values(mesh, name)) if name in mesh.attributes else np.full(len(mesh.polygons), np.nan)
        for mesh in meshes
    ]
    largest = max(float(np.nan_to_num(own).max(initial=0.0)) for own in sizes) or 1.0
    colors = [
        np.where(np.isnan(own)[:, None], palette.NO_DATA, ramp(1 - np.nan_to_num(own) / largest)) for own in sizes
    ]
    legend = ramp_legend(mode, mode.capitalize(), largest, 0.0, unit)
    return colors, legend | {"entries": [*legend["entries"][::-1], ("No data", palette.NO_DATA)]}


def _by_region(holder: Object, meshes: Sequence[Mesh], field: str) -> tuple[list[Floats], Legend]:
    """A face takes the colour of the region behind it, or else of the one in front."""
    if records.QUALITY not in holder:
        raise OptionError(f"The regions of {holder.name!r} are not known yet. Use Measure and Colour")
    regions = records.load(holder, records.QUALITY)["regions"]
    names, heights = ([region[key] for region in regions] for key in (field, "z"))
    legend = dealt_downwards(names, heights, layers.chosen_for(holder, regions, field))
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
