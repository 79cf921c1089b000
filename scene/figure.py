"""Make a figure of what the user sees: choose the projection, draw each object, render, and write it with its axes."""

import itertools
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from bpy.types import Context, Object
from mathutils import Vector

from ..formats.pictures import palette
from ..formats.pictures.block_diagram import INCHES, Diagram, Key, write_diagram
from ..formats.pictures.coloring import FAULT_LINE
from ..formats.pictures.projection import Projection
from ..model.arrays import Floats
from ..model.errors import OptionError
from . import coloring, members, picture, records, studio, tubes, viewport, volumes
from .changes import Inspector
from .inking import EDGE, UNDRAWN, Drawing, ribbons, side_lengths
from .section_links import is_section, sources_of
from .sight import Frame, Part, Sight, gather

# In inches on the page: the thinnest line, a well or a stick, a pick, and the margin of the render.
_LINE, _PATH, _DOT, _MARGIN = 0.0042, 0.016, 0.022, 0.03
_FINEST = 0.028  # inches: edges that are shorter on the page would hide the colours between them
_STALK = 0.10  # of the diagonal: wells are drawn this far above the rock, since kilometres of them would dwarf it
_VEIL, _GHOST = 0.22, 0.4  # the opacity of rock that is seen through, and of a feature that is drawn through rock
_OBLIQUE = (30.0, 30.0)  # azimuth and plunge, for a file with no 3D view
_SIDES = ((0, 1), (1, 2), (2, 0))
_OF_TRIANGLES = ("QUALITY", "MIN_ANGLE", "RADIUS_RATIO")  # colours that mean little without the edges


class Style(NamedTuple):
    """None follows the 3D view."""

    pixels: int  # along the longer side of the render
    azimuth: float | None = None
    plunge: float | None = None
    edges: bool | None = None
    see_through: bool | None = None
    title: str = ""


def make_figure(context: Context, paths: Sequence[Path], style: Style) -> tuple[Diagram, list[str]]:
    """Write it to each path, and give the scene a camera and a light for it. Returns what was drawn, and warnings."""
    sight = gather(context)
    if 0 in sight.frame.matrix.to_scale():
        raise OptionError("The model's empty is scaled to nothing. Clear its scale")
    sight, box = _boxed(sight)
    projection = Projection(*_angles(context, sight.frame, style), sight.frame.exaggeration, tuple(box.mean(axis=0)))
    corners = np.array(list(itertools.product(*box.T)))
    seen = projection(np.concatenate([corners, *(part.places for part in sight.parts)]))
    window, pixels = _window(seen, style.pixels)
    inch, depth = float(np.ptp(window, axis=0).max()) / INCHES, float(np.ptp(seen[:, 2]))
    space = viewport.space_at_hand(context)
    if style.see_through is None:
        style = style._replace(see_through=bool(space and space.shading.show_xray))
    sight = _with_plain_walls(sight) if style.see_through else _with_fault_traces(sight)
    wired = bool(space and space.overlay.show_wireframes)
    drawings = [own for part in sight.parts for own in _drawn(part, projection, style, inch, depth, wired)]
    render = picture.rendered(drawings, window, pixels, _LINE * inch)
    facts = sight.frame.facts
    about = (facts.get("unit", ""), facts.get("z_positive") == "depth", facts.get("notes", {}).get("crs", ""))
    diagram = Diagram(projection, window, box, sight.keys, sight.bars, sight.names, *about, style.title)
    warnings = [write_diagram(path, diagram, render) for path in paths][0]
    studio.arrange(context, sight.frame, projection, window, depth)
    return diagram, [*sight.warnings, *warnings, *Inspector(context).warnings(_results_in(sight))]


def _results_in(sight: Sight) -> list[Object]:
    """The models, cells and diagrams that are drawn, whole or in a section."""
    seen = [own for part in sight.parts for own in (sources_of(part.obj) if is_section(part.obj) else [part.obj])]
    return [obj if volumes.CELLS in obj or records.MAKING in obj else members.root_of(obj) or obj for obj in seen]


def _boxed(sight: Sight) -> tuple[Sight, Floats]:
    """The box of the axes, which is that of the rock if any is seen, and the sight with its wells cut off above it."""
    rock = [own.drawing.points[own.drawing.triangles[own.drawn != tubes.TUBE].ravel()] for own in sight.parts]
    rock = [own for own, part in zip(rock, sight.parts, strict=True) if len(own) and not members.role_of(part.obj)]
    places = np.concatenate(rock or [part.places for part in sight.parts])
    box = np.array([places.min(axis=0), places.max(axis=0)])
    if not np.isfinite(box).all() or not np.ptp(box, axis=0).any():
        raise OptionError("All that is visible lies at one point, or at no real place, so it has no scale")
    top = box[1, 2] + _STALK * np.linalg.norm(np.ptp(box[:, :2], axis=0)) / sight.frame.exaggeration
    parts, names = [], dict(sight.names)
    for part in sight.parts:
        name = members.model_name(part.obj)
        if name in names and not len(part.drawing.triangles) and len(lines := _below(part.lines, top)):
            part, names[name] = part._replace(lines=lines), max(lines.reshape(-1, 3), key=lambda place: place[2])
        parts.append(part)
    return sight._replace(parts=parts, names=[*names.items()]), box


def _with_plain_walls(sight: Sight) -> Sight:
    """Seen through each other, six walls of six colours would tint all within them."""
    parts, names = [], set()
    for part in sight.parts:
        if _is_wall(part) and coloring.mode_of(members.root_of(part.obj) or part.obj) == "SURFACE":
            names.add(members.model_name(part.obj))
            grey = np.broadcast_to((*palette.KINDS["boundary"], 1.0), part.drawing.colors.shape)
            part = part._replace(drawing=part.drawing._replace(colors=grey))
        parts.append(part)
    return sight._replace(parts=parts, keys=[key for key in sight.keys if key.name not in names])


def _with_fault_traces(sight: Sight) -> Sight:
    """Behind walls, only the rim of a fault is seen, and that would look like any horizon's."""
    walled = {members.root_of(part.obj) for part in sight.parts if _is_wall(part)} - {None}
    parts, keys = [], list(sight.keys)
    for part in sight.parts:
        root, drawing = members.root_of(part.obj), part.drawing
        if root in walled and records.peek(part.obj, records.SURFACE).get("kind") == "fault" and len(drawing.triangles):
            sides, uses = np.unique(np.sort(drawing.triangles[:, _SIDES].reshape(-1, 2)), axis=0, return_counts=True)
            red, green, blue = drawing.colors[0, 0, :3].tolist()
            is_listed = coloring.mode_of(root or part.obj) in ("SURFACE", "KIND")
            color = (red, green, blue) if is_listed else FAULT_LINE
            part = part._replace(lines=drawing.points[sides[uses == 1]], color=color)
            keys += [] if is_listed else [Key("Fault", FAULT_LINE, "line")]
        parts.append(part)
    return sight._replace(parts=parts, keys=list(dict.fromkeys(keys)))


def _is_wall(part: Part) -> bool:
    return bool(records.peek(part.obj, records.SURFACE).get("kind") == "boundary")


def _below(segments: Floats, top: float) -> Floats:
    upwards = np.take_along_axis(segments, np.argsort(segments[..., 2:], axis=1), axis=1)
    low, high = upwards[upwards[:, 0, 2] < top].swapaxes(0, 1)
    share = np.divide(top - low[:, 2], high[:, 2] - low[:, 2], out=np.ones(len(low)), where=high[:, 2] > top)
    return np.stack([low, low + share[:, None] * (high - low)], axis=1)


def _angles(context: Context, frame: Frame, style: Style) -> tuple[float, float]:
    """Those that were given, or else those of the 3D view against the model, which the user may have turned."""
    azimuth, plunge = _OBLIQUE
    if space := viewport.space_at_hand(context):
        turn = frame.matrix.to_quaternion().inverted() @ viewport.rotation_of(context, space)
        ahead, right = turn @ Vector((0, 0, -1)), turn @ Vector((1, 0, 0))
        plunge = math.degrees(math.atan2(-ahead.z, ahead.xy.length))
        azimuth = math.degrees(math.atan2(-right.y, right.x) if abs(plunge) > 89 else math.atan2(ahead.x, ahead.y))
    # In whole degrees, so that the caption is exact.
    return (
        (round(azimuth) if style.azimuth is None else style.azimuth) % 360,
        round(plunge) if style.plunge is None else style.plunge,
    )


def _window(seen: Floats, longer: int) -> tuple[Floats, tuple[int, int]]:
    """The corners of the render around these projected points, and its size in square pixels."""
    low, high = seen[:, :2].min(axis=0), seen[:, :2].max(axis=0)
    span = float((high - low).max() or np.ptp(seen[:, 2])) / (1 - 2 * _MARGIN / INCHES)
    pixels = np.clip(np.ceil(longer * ((high - low) / span + 2 * _MARGIN / INCHES) - 1e-6), 4, longer).astype(int)
    pixels[pixels.argmax()] = longer
    half = pixels * span / longer / 2
    return np.array([(low + high) / 2 - half, (low + high) / 2 + half]), (int(pixels[0]), int(pixels[1]))


def _drawn(
    part: Part, projection: Projection, style: Style, inch: float, depth: float, wired: bool
) -> Iterator[Drawing]:
    """In the camera's coordinates. `inch` is the length of one on the page, and `depth` that of the whole sight."""
    drawings = []
    if len(part.drawing.triangles):
        drawing = part.drawing._replace(points=projection(part.drawing.points))
        if not (_wants_edges(part, drawing, inch, wired) if style.edges is None else style.edges):
            drawing = drawing._replace(sides=np.where(drawing.sides == EDGE, UNDRAWN, drawing.sides))
        is_rock = part.of_cells or _is_wall(part)
        drawings.append(
            _faded(drawing, np.where(part.drawn == 0, _VEIL, 1.0)) if style.see_through and is_rock else drawing
        )
    lines, is_dot = projection(part.lines), ~np.ptp(part.lines, axis=1).any(axis=1)
    drawings += [
        ribbons(own, wide * inch, part.color)
        for own, wide in ((lines[is_dot], _DOT), (lines[~is_dot], _PATH))
        if len(own)
    ]
    yield from drawings
    if part.obj.show_in_front:
        ahead = np.array([0, 0, depth])
        yield from (_faded(own._replace(points=own.points + ahead), np.array([_GHOST])) for own in drawings)


def _wants_edges(part: Part, drawing: Drawing, inch: float, wired: bool) -> bool:
    """Cells do, and surfaces if the 3D view shows theirs, as long as they are large enough on the page."""
    is_surface = records.VIEW not in part.obj
    mode = coloring.mode_of(members.root_of(part.obj) or part.obj)
    if not (part.of_cells or (is_surface and (wired or mode in _OF_TRIANGLES))):
        return False
    sizes = side_lengths(drawing)[drawing.sides == EDGE]
    return bool(len(sizes) and np.average(sizes, weights=sizes + 1e-300) >= _FINEST * inch)


def _faded(drawing: Drawing, opacity: Floats) -> Drawing:
    colors = drawing.colors.copy()
    colors[..., 3] = opacity[:, None]
    return drawing._replace(colors=colors)
