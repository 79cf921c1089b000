"""Renders that need no screen and no graphics card, since Cycles runs anywhere: one view, or a sheet of several."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import bpy
import numpy as np
from bpy.types import Material, Mesh, Object, Scene
from mathutils import Euler, Matrix, Vector

from ..formats.pictures import palette
from ..model.arrays import Floats
from ..model.errors import OptionError
from . import records
from .inking import Drawing, drawing_of, flat_material, glow, inked_material, inked_mesh
from .surface_values import sheet_in
from .viewport import bounds_of

_TILE = (800, 560)  # pixels
_HEIGHT = _TILE[1] / _TILE[0]  # of a tile, which is one unit wide
_VIEW = Euler((1.08, 0.0, -0.50)).to_matrix().transposed().to_4x4()  # from the south-west, 28 degrees up
_FILL = 0.80  # of a tile's width taken by the model's diagonal
_LINE = 0.9 / _TILE[0]  # the width of an edge
_INK = (0.10, 0.11, 0.13)
_SAMPLES = 8  # they only smooth the edges
_VEILS = 32  # translucent faces behind each other that a ray passes before it gives up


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
    sheets = [sheet_in(obj.data, np.array(to_tile @ obj.matrix_world)) for obj in shown]
    drawings = [drawing_of(obj.data, own, palette.NO_DATA) for obj, own in zip(shown, sheets, strict=True)]
    return View(
        [inked_mesh(own, _LINE) for own in drawings], title, note, records.load(root, records.LEGEND)["entries"]
    )


def render(rows: Sequence[Sequence[View]], path: Path) -> None:
    """Write the views as a PNG, and remove them."""
    columns = max(map(len, rows))
    window = np.array([(0, -len(rows) * _HEIGHT), (columns, 0)])
    with _stage(window, (columns * _TILE[0], len(rows) * _TILE[1]), 3.0) as scene:
        surface, ink = inked_material(), flat_material(_INK)
        for down, row in enumerate(rows):
            for across, view in enumerate(row):
                centre = Vector((across + 0.5, -(down + 0.5) * _HEIGHT, 0))
                for mesh in view.meshes:
                    _add(scene, mesh, surface, centre + Vector((0.04, -0.035, 0)))
                _add_captions(scene, view, centre + Vector((-0.47, _HEIGHT / 2, 1)), ink)
        scene.render.filepath = str(path)
        bpy.ops.render.render(write_still=True, scene=scene.name)


def rendered(drawings: Sequence[Drawing], window: Floats, pixels: tuple[int, int], line: float) -> np.ndarray:
    """RGBA, from the top row down, of what lies in the (2, 2) `window`. `line` is the width of the thinnest line."""
    from matplotlib.image import imread

    size = float(np.ptp(window, axis=0).max())  # Cycles is most exact on things of about 1
    reach = 1 + max(float(np.abs(own.points[:, 2]).max()) for own in drawings) / size
    with _stage(window / size, pixels, reach) as scene, tempfile.TemporaryDirectory() as folder:
        material = inked_material(translucent=any((own.colors[..., 3] < 1).any() for own in drawings))
        for own in drawings:
            _add(scene, inked_mesh(own._replace(points=own.points / size), line / size), material, Vector())
        scene.render.film_transparent = True
        scene.render.image_settings.color_mode, scene.render.image_settings.compression = "RGBA", 0
        scene.render.filepath = str(Path(folder) / "view.png")
        bpy.ops.render.render(write_still=True, scene=scene.name)
        return np.round(255 * imread(scene.render.filepath)).astype(np.uint8)


@contextmanager
def _stage(window: Floats, pixels: tuple[int, int], reach: float) -> Iterator[Scene]:
    """A scene that looks down z at all within `reach` of z = 0. Afterwards it is removed, with all that it holds."""
    if not hasattr(bpy.context.scene, "cycles"):
        raise OptionError("Pictures are rendered with Cycles. Turn it on in Preferences > Add-ons")
    scene: Any = bpy.data.scenes.new("Picture")
    scene.world = bpy.data.worlds.new("Picture")
    try:
        _set_up(scene, pixels)
        camera = bpy.data.cameras.new("Picture")
        camera.type, camera.ortho_scale, camera.clip_end = "ORTHO", np.ptp(window, axis=0).max(), 2 * reach
        scene.camera = _add(scene, camera, None, Vector((*window.mean(axis=0), reach)))
        yield scene
    finally:
        data = {obj.data for obj in scene.objects}
        materials = {slot.material for obj in scene.objects for slot in obj.material_slots}
        bpy.data.batch_remove([*scene.objects, *data, *materials, scene.world, scene])


def _set_up(scene: Any, pixels: tuple[int, int]) -> None:
    scene.render.engine = "CYCLES"
    scene.render.resolution_x, scene.render.resolution_y = pixels
    scene.render.dither_intensity = 0
    scene.render.image_settings.color_mode, scene.render.image_settings.compression = "RGB", 90
    for name in dir(scene.render):  # they would put the date and the file's path into the PNG
        if name.startswith("use_stamp"):
            setattr(scene.render, name, False)
    scene.cycles.samples, scene.cycles.max_bounces, scene.cycles.filter_width = _SAMPLES, 0, 1.2
    scene.cycles.use_denoising = scene.cycles.use_adaptive_sampling = False
    scene.cycles.transparent_max_bounces = scene.cycles.min_transparent_bounces = _VEILS
    scene.view_settings.view_transform = "Standard"
    glow(scene.world).default_value = (1, 1, 1, 1)
    scene.world.cycles.sampling_method = "NONE"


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
        _add(scene, square, flat_material(color), corner + Vector((0, y - 0.004, 0)))
        write(label, 0.024, ink, 0.03, y)
