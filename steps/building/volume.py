"""The volume to build in, and the lattice that the horizons share."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.spatial import ConvexHull

from ...meshing.domain import Box, box_entry, chosen_domain, is_within
from ...meshing.proposal import default_domain
from ...model.arrays import Bools, Floats, lengths
from ...model.errors import OptionError
from ...model.model import LAYERS, Model, Surface
from .inputs import Inputs, Observed
from .lattice import Lattice

# Nodes of a horizon: one a datum, within these bounds. The fewest follow a fold of a tenth of the model to 2%.
_USUAL_NODES = (3_000, 40_000)
_MOST_NODES = 2_000_000
_ROOM = 0.1  # of the height of the data: what a proposed box leaves above and below them
_RIM = 0.02  # of their width: it leaves this around picks, so that the outermost are within it
_WIDE = 0.6  # of the data's width: a smaller grid is a patch, which the model is not cut down to
_FINEST = 0.01  # of an edge: the grain of beds that are quite flat
_ON_A_GRID = 0.8  # of a mesh's nodes: with this many on one lattice, it is a grid


@dataclass(frozen=True, eq=False)
class Volume:
    walls: Model
    entry: dict[str, Any]  # for the report
    plan: Lattice  # on the map
    relief: float  # from the lowest datum of the horizons to the highest

    @cached_property
    def size(self) -> float:
        """The length of an edge."""
        return float(np.sqrt(abs(np.linalg.det(self.plan.axes))))

    @property
    def grain(self) -> float:
        """What heights are small against: an edge, or less in a flat model, where that is longer than all are high."""
        return float(np.clip(self.relief, _FINEST * self.size, self.size))

    @property
    def extent(self) -> float:
        return self.walls.diagonal

    @property
    def middle(self) -> Floats:
        return np.asarray(self.walls.bounds.mean(axis=0))

    def holds(self, points: Floats) -> Bools:
        return is_within(self.walls.points, self.walls.triangles, points)


def chosen_volume(
    inputs: Inputs, box: Sequence[float] | None, rotation: float, domain: Any, size: float | None
) -> Volume:
    walls, entry = _walls(inputs, box, rotation, domain)
    layers = [each for each in inputs.surfaces if each.kind in LAYERS]
    relief = np.ptp(np.concatenate([each.points[:, 2] for each in layers])) if layers else np.inf
    return Volume(walls, entry, _plan(walls.points[:, :2], layers, size), float(relief))


def _walls(inputs: Inputs, box: Sequence[float] | None, rotation: float, domain: Any) -> tuple[Model, dict[str, Any]]:
    own = [part for part in inputs.whole if part[0].kind == "boundary"]
    if own and box is None and domain is None:
        domain = Model.from_surfaces(own)
    if box is not None or isinstance(domain, Model):
        walls, entry = chosen_domain(box, rotation, domain)
    else:
        around = _box_around(inputs)
        walls, entry = chosen_domain(box, rotation, domain, around.bounds[4:])
        if walls is None and (grids := _widest_meshes(inputs, around)):
            outline, entry = default_domain(grids)
            walls = _between(outline or around.model(), *around.bounds[4:])
            entry = entry | {"box": entry["box"] and [*entry["box"][:4], *around.bounds[4:]]}
    return (around.model(), box_entry(around, "proposed")) if walls is None else (walls, entry)


def _widest_meshes(inputs: Inputs, around: Box) -> Model | None:
    """The horizons whose grids or meshes span most of the data, and so say how far the model goes."""
    least = _WIDE * np.hypot(*np.ptp(np.reshape(around.bounds[:4], (2, 2)), axis=1))
    layers = [each for each in inputs.surfaces if each.kind in LAYERS and len(each.triangles)]
    wide = [each for each in layers if lengths(np.ptp(each.points[each.is_node, :2], axis=0)) > least]
    return Model.from_surfaces((Surface(each.name), each.points, each.triangles) for each in wide) if wide else None


def _between(walls: Model, bottom: float, top: float) -> Model:
    """Upright walls, with another floor and ceiling."""
    heights = np.where(walls.points[:, 2] > walls.bounds[:, 2].mean(), top, bottom)
    return walls.replace(points=np.c_[walls.points[:, :2], heights])


def _box_around(inputs: Inputs) -> Box:
    """On the map, the box of the horizons' data. In height, it holds the bodies too."""
    everything = [each.points for each in inputs.surfaces] + [points for _, points, _ in inputs.whole]
    layers = [each.points for each in inputs.surfaces if each.kind in LAYERS]
    points = np.concatenate([*layers, *(points for _, points, _ in inputs.whole)] if layers else everything)
    if np.ptp(points[:, :2], axis=0).min() <= _RIM * lengths(np.ptp(points, axis=0)):
        points = np.concatenate(everything)
    span = np.ptp(points, axis=0)
    if not span[:2].any():
        raise OptionError("The data are all at one place on the map, so they suggest no domain. Give a box")
    room = np.maximum(span, _ROOM * lengths(span)) * (_ROOM if not layers else np.array([_RIM, _RIM, _ROOM]))
    return Box(tuple(np.c_[points.min(axis=0) - room, points.max(axis=0) + room].ravel().tolist()))


def _plan(outline: Floats, layers: list[Observed], size: float | None) -> Lattice:
    """That of the finest grid, so that its detail is kept; or else squares that are about as many as the picks."""
    hull = ConvexHull(outline - outline[0])
    outline, area = outline[hull.vertices], hull.volume
    if size and area / size**2 > _MOST_NODES:
        raise OptionError(f"A size of {size:g} would give each horizon more than {_MOST_NODES:,} nodes, the limit")
    low, high = outline.min(axis=0), outline.max(axis=0)
    counts = [((each.points[:, :2] >= low) & (each.points[:, :2] <= high)).all(axis=1).sum() for each in layers]
    densest = layers[int(np.argmax(counts))] if layers else None
    if not size and densest and (axes := _grid_axes(densest)) is not None:
        nodes = area / abs(np.linalg.det(axes))
        coarser, finer = np.ceil(np.sqrt(nodes / _USUAL_NODES[1])), np.ceil(np.sqrt(_USUAL_NODES[0] / 2 / nodes))
        return Lattice.around(outline, axes * coarser / finer, densest.points[0, :2])
    size = size or float(np.sqrt(area / np.clip(2 * max(counts, default=0), *_USUAL_NODES)))
    return Lattice.around(outline, size * np.eye(2), low + size / 2)


def _grid_axes(surface: Observed) -> Floats | None:
    """The two edges of a cell, anticlockwise, if the surface is a grid whose cells are not too long."""
    if not len(surface.triangles):
        return None
    corners = surface.points[surface.triangles[len(surface.triangles) // 2], :2]
    edges = corners - np.roll(corners, 1, axis=0)
    axes = edges[np.argsort(lengths(edges))[:2]]
    if abs(np.linalg.det(axes)) <= lengths(axes[1]) ** 2 / 4:
        return None
    steps = (surface.points[:, :2] - surface.points[0, :2]) @ np.linalg.inv(axes)
    if (np.abs(steps - steps.round()).max(axis=1) < 0.01).mean() < _ON_A_GRID:
        return None
    return np.asarray(axes if np.linalg.det(axes) > 0 else axes[::-1])
