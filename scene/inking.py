"""Meshes and a material that shade and outline themselves, so that a few samples of Cycles give a clean picture.

Their coordinates are the camera's: to the right, up, and towards the eye.
"""

from typing import Any, NamedTuple

import bpy
import numpy as np
from bpy.types import Material, Mesh

from ..formats.pictures import palette
from ..formats.pictures.coloring import Scale
from ..model.arrays import Floats, Ints, lengths, unit_vectors
from . import attributes, tubes
from .surface_values import Sheet

UNDRAWN, EDGE, OUTLINE = range(3)  # what a side of a triangle is
_TO_LINES = {EDGE: "to_edges", OUTLINE: "to_outlines"}  # on corners: how far the three sides are, in half widths
_WIDTHS = {EDGE: 1.0, OUTLINE: 1.8}  # as multiples of the thinnest line
_DARKNESS = {EDGE: 0.62, OUTLINE: 0.94}
LIGHT = (-0.28, 0.74, 0.61)  # from over the left shoulder, as on a shaded map
_SHADE = 0.50  # the brightness of a face that the light only grazes; one that faces it has the legend's colour
_CREASE = np.cos(np.radians(50))  # a sharper fold of a surface is outlined, as the edges of a box are
_RAMP_STOPS = 29  # Blender blends linear colours, and a colour bar sRGB: with this many stops the two agree
_FAR = 1e3  # half widths


class Drawing(NamedTuple):
    """Triangles, with what each of their corners and sides is drawn with."""

    points: Floats
    triangles: Ints
    colors: Floats  # (t, 3, 4) sRGB and opacity
    on_bar: Floats  # (t, 3, 3) as `attributes.ON_BAR`
    sides: Ints  # (t, 3) opposite each corner: UNDRAWN, EDGE or OUTLINE


def drawing_of(mesh: Mesh, sheet: Sheet, color: palette.Color) -> Drawing:
    """In the mesh's own colours, or else in `color`."""
    loops = attributes.indices(mesh.loop_triangles, "loops", 3)
    colors, on_bar = (attributes.get(mesh, name, "CORNER") for name in (attributes.COLOR, attributes.ON_BAR))
    colors = np.tile((*color, 1.0), (len(loops), 3, 1)) if colors is None else colors[loops]
    first, second = loops[:, [1, 2, 0]], loops[:, [2, 0, 1]]
    sides = np.where(sheet.faces.following[first] == second, _side_sorts(mesh, sheet)[first], UNDRAWN)
    on_bar = np.zeros((*loops.shape, 3)) if on_bar is None else on_bar[loops]
    return Drawing(sheet.points, sheet.triangles, colors, on_bar, sides)


def face_numbers(mesh: Mesh, name: str) -> Ints:
    """An attribute of whole numbers on faces; 0 where there is none."""
    values = attributes.get(mesh, name, "FACE", "INT")
    return np.zeros(len(mesh.polygons), np.int64) if values is None else values[:, 0].astype(np.int64)


def _side_sorts(mesh: Mesh, sheet: Sheet) -> Ints:
    """For the side that starts at each corner. It is an outline where a surface, a patch or a region ends."""
    faces, drawn = sheet.faces, face_numbers(mesh, tubes.DRAWN)
    welded = np.unique(np.ascontiguousarray(sheet.points + 0.0).view("V24").ravel(), return_inverse=True)[1][
        faces.nodes
    ]
    keys = np.sort(np.column_stack([welded, welded[faces.following]]), axis=1) @ (len(sheet.points), 1)
    _, first, edge, count = np.unique(keys, return_index=True, return_inverse=True, return_counts=True)
    face, other = faces.polygon, faces.polygon[first[edge]]
    part = face_numbers(mesh, "region") + face_numbers(mesh, "patch")
    differs = part[face] != part[other]
    if "cell" not in mesh.attributes:  # a cut through cells is all folds
        normals = unit_vectors(sheet.normals)
        differs |= np.abs(np.einsum("ij,ij->i", normals[face], normals[other])) < _CREASE
    outline = (count == 1) | (np.bincount(edge, differs, len(count)) > 0)
    return np.where(drawn[face] == tubes.TUBE, UNDRAWN, np.where(outline[edge], OUTLINE, EDGE * (drawn[face] == 0)))


def ribbons(segments: Floats, width: float, color: palette.Color) -> Drawing:
    """(k, 2, 3) segments as strips that face the eye, clear of what they lie on. One of no length is a dot."""
    way: Floats = np.multiply(segments[:, 1] - segments[:, 0], (1.0, 1.0, 0.0))
    along = unit_vectors(np.where(lengths(way)[:, None] > 0, way, (1.0, 1.0, 0.0))) * width / 2
    across, start, end = np.cross(along, (0, 0, 1)), segments[:, 0] - along, segments[:, 1] + along
    points = np.stack([start + across, end + across, end - across, start - across], axis=1) + np.array(
        [0, 0, 2 * width]
    )
    triangles = (4 * np.arange(len(segments))[:, None] + (0, 1, 2, 0, 2, 3)).reshape(-1, 3)
    colors = np.tile((*color, 1.0), (len(triangles), 3, 1))
    return Drawing(points.reshape(-1, 3), triangles, colors, np.zeros((len(triangles), 3, 3)), 0 * triangles)


def side_lengths(drawing: Drawing) -> Floats:
    """(t, 3) on the page."""
    corners = drawing.points[drawing.triangles][..., :2]
    return np.asarray(np.linalg.norm(corners[:, [2, 0, 1]] - corners[:, [1, 2, 0]], axis=2))


def inked_mesh(drawing: Drawing, line: float) -> Mesh:
    """`line` is the width of the thinnest line. Cycles' own wireframe would show the diagonals of polygons too."""
    points, triangles = drawing.points, drawing.triangles
    mesh = attributes.new_mesh("Picture", points, triangles.ravel(), 3 * np.arange(len(triangles) + 1))
    attributes.put(mesh, attributes.COLOR, "CORNER", "BYTE_COLOR", drawing.colors)
    attributes.put(mesh, "on_bar", "CORNER", "FLOAT_VECTOR", drawing.on_bar)
    one, other = (points[triangles[:, k], :2] - points[triangles[:, 0], :2] for k in (1, 2))
    side = side_lengths(drawing)
    height = np.abs(one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0])[:, None] / np.where(side > 0, side, 1.0)
    for sort, name in _TO_LINES.items():
        reach = np.eye(3) * (2 * height / (line * _WIDTHS[sort]))[:, None] + _FAR * (drawing.sides != sort)[:, None]
        attributes.put(mesh, name, "CORNER", "FLOAT_VECTOR", reach)
    return mesh


def glow(owner: Any) -> Any:
    """Make a material or a world emit a colour, and return the socket for it."""
    if not owner.node_tree:  # from Blender 5 on there always is one
        owner.use_nodes = True
    tree = owner.node_tree
    emission = tree.nodes.new("ShaderNodeEmission")
    tree.links.new(emission.outputs[0], tree.get_output_node("ALL").inputs["Surface"])
    return emission.inputs["Color"]


def flat_material(color: palette.Color) -> Material:
    material: Any = bpy.data.materials.new("Picture")
    material.cycles.emission_sampling = "NONE"
    glow(material).default_value = (*palette.linear(color), 1)
    return material


def inked_material(*, translucent: bool = False) -> Material:
    """For an `inked_mesh`: its colours, brighter where they face the light, and darker on lines."""
    material: Any = flat_material(palette.NO_DATA)
    tree = material.node_tree

    def node(kind: str, *inputs: Any, **settings: Any) -> Any:
        made = tree.nodes.new(f"ShaderNode{kind}")
        for name, value in settings.items():
            setattr(made, name, value)
        for socket, value in zip(made.inputs, inputs, strict=False):
            if isinstance(value, bpy.types.NodeSocket):
                tree.links.new(value, socket)
            else:
                socket.default_value = value
        return made.outputs

    def math(operation: str, *inputs: Any, clamp: bool = False) -> Any:
        return node("Math", *inputs, operation=operation, use_clamp=clamp)[0]

    facing = node("VectorMath", node("NewGeometry")["Normal"], LIGHT, operation="DOT_PRODUCT")["Value"]
    strength = math("MULTIPLY_ADD", math("MAXIMUM", facing, -0.2), 1.08 - _SHADE, _SHADE, clamp=True)
    for sort, name in _TO_LINES.items():
        x, y, z = node("SeparateXYZ", node("Attribute", attribute_name=name)["Vector"])
        on_line = math("LESS_THAN", math("MINIMUM", x, math("MINIMUM", y, z)), 1.0)
        strength = math("MULTIPLY", strength, math("MULTIPLY_ADD", on_line, -_DARKNESS[sort], 1.0))
    painted = node("VertexColor", layer_name=attributes.COLOR)
    place, known, _ = node("SeparateXYZ", node("Attribute", attribute_name="on_bar")["Vector"])
    ramp = node("ValToRGB", place)[0]
    _fill_ramp(ramp.node.color_ramp)
    color = node("MixRGB", math("GREATER_THAN", known, 0.999), painted["Color"], ramp)[0]
    shader = node("Emission", color, strength)[0]
    if translucent:
        shader = node("MixShader", painted["Alpha"], node("BsdfTransparent")[0], shader)[0]
    tree.links.new(shader, tree.get_output_node("ALL").inputs["Surface"])
    return material


def _fill_ramp(ramp: Any) -> None:
    places = np.linspace(0, 1, _RAMP_STOPS)
    for place in places[1:-1]:
        ramp.elements.new(place)
    for stop, color in zip(ramp.elements, Scale("", 0.0, 1.0).colors(places).tolist(), strict=True):
        stop.color = (*palette.linear(color), 1)
