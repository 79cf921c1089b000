"""A sheet of captioned views, rendered without a screen or a graphics card.

Cycles runs anywhere. Its materials here shade themselves, so that a few samples give a clean picture.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import bpy
import numpy as np
from bpy.types import Material, Mesh, Object, Scene
from mathutils import Euler, Matrix, Vector

from ..formats.pictures import palette
from ..model.arrays import area_vectors, lengths
from . import attributes, records
from .viewport import bounds_of

_TILE = (800, 560)  # pixels
_HEIGHT = _TILE[1] / _TILE[0]  # of a tile, which is one unit wide
_VIEW = Euler((1.08, 0.0, -0.50)).to_matrix().transposed().to_4x4()  # from the south-west, 28 degrees up
_LIGHT = Vector((0.25, 0.60, 0.76))  # as the camera sees it: from above its right shoulder
_FILL = 0.80  # of a tile's width taken by the model's diagonal
_LINE = 0.9 / _TILE[0]  # the width of an edge
_TO_EDGES = "to_edges"  # on corners: the distances from the three sides of their triangle
_INK = (0.10, 0.11, 0.13)


class View(NamedTuple):
    meshes: list[Mesh]  # copies, in a tile's own frame
    title: str
    note: str
    legend: list[Any]


def snapshot(root: Object, whole: Sequence[Object], shown: Sequence[Object], title: str, note: str = "") -> View:
    """Copy some surfaces in the colours that they have now, scaled so that `whole` would fill a tile."""
    bpy.context.view_layer.update()
    low, high = bounds_of(whole)
    to_tile = Matrix.Scale(_FILL / (high - low).length, 4) @ _VIEW @ Matrix.Translation(-(low + high) / 2)
    meshes = [_outlined(obj.data, to_tile @ obj.matrix_world) for obj in shown]
    return View(meshes, title, note, records.load(root, records.LEGEND)["entries"])


def _outlined(mesh: Mesh, matrix: Matrix) -> Mesh:
    """A copy in triangles that knows its polygons' edges. Cycles' own wireframe would show the diagonals too."""
    loops = attributes.indices(mesh.loop_triangles, "loops", 3)
    corners, positions = attributes.indices(mesh.loops, "vertex_index")[loops], attributes.get(mesh, "position")
    assert positions is not None
    positions = positions @ np.array(matrix)[:3, :3].T + np.array(matrix)[:3, 3]
    copy = attributes.new_mesh(mesh.name, positions, corners.ravel(), 3 * np.arange(len(loops) + 1))
    if (colors := attributes.get(mesh, attributes.COLOR, "CORNER")) is not None:
        attributes.put(copy, attributes.COLOR, "CORNER", "BYTE_COLOR", colors[loops])
    size = attributes.face_sizes(mesh)[attributes.indices(mesh.loop_triangles, "polygon_index"), None]
    diagonal = (loops[:, [2, 0, 1]] - loops[:, [1, 2, 0]]) % size != 1  # the side opposite each corner
    side = lengths(positions[corners[:, [2, 0, 1]]] - positions[corners[:, [1, 2, 0]]])
    height = 2 * lengths(area_vectors(positions[corners]))[:, None] / np.where(side > 0, side, 1.0)
    attributes.put(copy, _TO_EDGES, "CORNER", "FLOAT_VECTOR", np.eye(3) * height[:, None] + diagonal[:, None])
    return copy


def render(rows: Sequence[Sequence[View]], path: Path) -> None:
    """Write the views as a PNG, and remove them and all that the picture needed."""
    scene = _stage(max(map(len, rows)), len(rows))
    surface, ink = _surface_material(), _flat_material(_INK)
    for down, row in enumerate(rows):
        for across, view in enumerate(row):
            centre = Vector((across + 0.5, -(down + 0.5) * _HEIGHT, 0))
            for mesh in view.meshes:
                _add(scene, mesh, surface, centre + Vector((0.04, -0.035, 0)))
            _add_captions(scene, view, centre + Vector((-0.47, _HEIGHT / 2, 1)), ink)
    scene.render.filepath = str(path)
    try:
        bpy.ops.render.render(write_still=True, scene=scene.name)
    finally:
        data = {obj.data for obj in scene.objects}
        materials = {slot.material for obj in scene.objects for slot in obj.material_slots}
        bpy.data.batch_remove([*scene.objects, *data, *materials, scene.world, scene])


def _stage(columns: int, rows: int) -> Scene:
    scene: Any = bpy.data.scenes.new("Picture")
    scene.render.engine = "CYCLES"
    scene.render.resolution_x, scene.render.resolution_y = columns * _TILE[0], rows * _TILE[1]
    scene.render.dither_intensity = 0
    scene.render.image_settings.color_mode, scene.render.image_settings.compression = "RGB", 90
    for name in dir(scene.render):  # they would put the date and the file's path into the PNG
        if name.startswith("use_stamp"):
            setattr(scene.render, name, False)
    scene.cycles.samples, scene.cycles.max_bounces, scene.cycles.filter_width = 12, 0, 1.2
    scene.cycles.use_denoising = scene.cycles.use_adaptive_sampling = False
    scene.view_settings.view_transform = "Standard"
    scene.world = bpy.data.worlds.new("Picture")
    _glow(scene.world).default_value = (1, 1, 1, 1)
    scene.world.cycles.sampling_method = "NONE"
    camera = bpy.data.cameras.new("Picture")
    camera.type, camera.ortho_scale = "ORTHO", max(columns, rows * _HEIGHT)
    scene.camera = _add(scene, camera, None, Vector((columns / 2, -rows * _HEIGHT / 2, 3)))
    return scene


def _add(scene: Scene, data: Any, material: Material | None, location: Vector) -> Object:
    obj = bpy.data.objects.new("Picture", data)
    obj.location = location
    if material:
        data.materials.clear()
        data.materials.append(material)
    scene.collection.objects.link(obj)
    return obj


def _add_captions(scene: Scene, view: View, corner: Vector, ink: Material) -> None:
    def write(text: str, size: float, material: Material, x: float, y: float) -> None:
        curve: Any = bpy.data.curves.new("Picture", "FONT")
        curve.body, curve.size = text, size
        _add(scene, curve, material, corner + Vector((x, y, 0)))

    write(view.title, 0.040, ink, 0, -0.052)
    write(view.note, 0.027, ink, 0, -0.088)
    for row, (label, color) in enumerate(view.legend):
        y = -_HEIGHT + 0.03 * (len(view.legend) - row)
        square = bpy.data.meshes.new("Picture")
        square.from_pydata([(0, 0, 0), (0.022, 0, 0), (0.022, 0.022, 0), (0, 0.022, 0)], [], [(0, 1, 2, 3)])
        _add(scene, square, _flat_material(color), corner + Vector((0, y - 0.004, 0)))
        write(label, 0.024, ink, 0.03, y)


def _glow(owner: Any) -> Any:
    """Make a material or a world emit a colour, and return the socket for it."""
    if not owner.node_tree:  # from Blender 5 on there always is one
        owner.use_nodes = True
    tree = owner.node_tree
    emission = tree.nodes.new("ShaderNodeEmission")
    tree.links.new(emission.outputs[0], tree.get_output_node("ALL").inputs["Surface"])
    return emission.inputs["Color"]


def _flat_material(color: palette.Color) -> Material:
    material: Any = bpy.data.materials.new("Picture")
    material.cycles.emission_sampling = "NONE"
    _glow(material).default_value = (*palette.linear(color), 1)
    return material


def _surface_material() -> Material:
    """The colour attribute, brighter where it faces the light, and darker on edges."""
    material: Any = _flat_material(_INK)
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

    facing = node("VectorMath", node("NewGeometry")["Normal"], _LIGHT, operation="DOT_PRODUCT")["Value"]
    lit = node("Math", facing, 0.56, 0.50, operation="MULTIPLY_ADD")[0]
    x, y, z = node("SeparateXYZ", node("Attribute", attribute_name=_TO_EDGES)["Vector"])
    gap = node("Math", x, node("Math", y, z, operation="MINIMUM")[0], operation="MINIMUM")[0]
    on_edge = node("Math", gap, _LINE / 2, operation="LESS_THAN")[0]
    unlined = node("Math", on_edge, -0.8, 1.0, operation="MULTIPLY_ADD")[0]
    strength = node("Math", lit, unlined, operation="MULTIPLY")[0]
    shader = node("Emission", node("VertexColor", layer_name=attributes.COLOR)["Color"], strength)[0]
    tree.links.new(shader, tree.get_output_node("ALL").inputs["Surface"])
    return material
