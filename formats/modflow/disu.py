"""The DISU package of MODFLOW 6, with vertices.

MODFLOW sees each cell as an upright box. It takes a level face's area as given but its distances
from the boxes' heights, and a steep face's distances as given but its area as a width times those
heights. The numbers here are chosen so that what it works out is the cells' own conductance.
"""

from typing import BinaryIO, NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ...model.arrays import Bools, Floats, lengths
from ...model.grid import Boundary, Grid
from ...model.layered.layered_grid import LayeredGrid
from ...model.polygons import Polygons
from ...model.volume_mesh import OUTER_SIDES
from .blocks import length_units, put_arrays, put_block, put_map
from .disv import map_of

_LEVEL = np.sqrt(0.5)  # a face that dips less than 45 degrees makes a vertical connection, which uses K33
_NEEDLE = 2.0  # of its height: a box that must be taller, to hold its volume under its part of the ground, is one
_SAME = 1e-6  # of a cell's width: corners this close on the map lie over each other
_BEARINGS = 12  # in which a Voronoi cell's furthest corners are found, for its outline on the map


class Boxes(NamedTuple):
    top: Floats
    bottom: Floats
    area: Floats
    vertices: Floats
    outlines: Polygons  # anticlockwise


def write(grid: Grid, stream: BinaryIO) -> None:
    links, boxes = grid.two_point, boxes_of(grid)
    level, pair = _is_level(grid), (boxes.top - boxes.bottom)[links.cells]
    mean = pair.mean(axis=1)
    if not isinstance(grid, LayeredGrid):  # a box from the ground to a horizon has its head at its own middle
        whole = np.isin(links.cells, ground_of(grid).cell) & (level & (links.surface >= 0))[:, None]
        links = links._replace(distances=np.where(whole, pair / 2, links.distances))
    distances = np.where(level[:, None], pair / 2, links.distances * pair / mean[:, None])
    extent = np.where(level, links.area * mean / links.distances.sum(axis=1), links.area / mean)
    if isinstance(grid, LayeredGrid):  # within a layer the distances stay true, for MODFLOW's velocities
        rows = ~level & np.equal(*grid.sublayer[links.cells].T)
        distances[rows] = links.distances[rows]
        extent[rows] = (links.area * (distances / pair).sum(axis=1) / distances.sum(axis=1))[rows]
    bearing = np.degrees(np.arctan2(links.normal[:, 1], links.normal[:, 0]))
    overlap = (boxes.top[links.cells[level, 1]] - boxes.bottom[links.cells[level, 0]]).max(initial=0.0)

    # Each cell lists itself, and then its neighbours in rising order.
    own, blank = np.arange(len(grid)), np.zeros(len(grid))
    cell, other = np.r_[own, links.cells.ravel()], np.r_[own, links.cells[:, ::-1].ravel()]
    order = np.argsort(cell * (len(grid) + 1) + np.where(cell == other, 0, other + 1))
    put_block(stream, "OPTIONS", length_units(grid.unit), f"VERTICAL_OFFSET_TOLERANCE {1.01 * overlap:.6e}")
    put_block(stream, "DIMENSIONS", f"NODES {len(grid)}", f"NJA {len(cell)}", f"NVERT {len(boxes.vertices)}")
    put_arrays(stream, "GRIDDATA", {"TOP": boxes.top, "BOT": boxes.bottom, "AREA": boxes.area})
    lists = {
        "JA": other + 1,
        "IHC": np.r_[own * 0, np.repeat(~level, 2)],
        "CL12": np.r_[blank, distances.ravel()],
        "HWVA": np.r_[blank, np.repeat(extent, 2)],
        "ANGLDEGX": np.r_[blank, ((bearing[:, None] + [0, 180]) % 360).ravel()],
    }
    put_arrays(stream, "CONNECTIONDATA", {"IAC": np.bincount(cell)} | {name: lists[name][order] for name in lists})
    put_map(stream, boxes.vertices, boxes.outlines, grid.centres[:, :2])


def boxes_of(grid: Grid) -> Boxes:
    if isinstance(grid, LayeredGrid):
        outlines = grid.columns.plan.polygons.take(grid.column)
        return Boxes(grid.top, grid.bottom, grid.columns.areas[grid.columns.places], map_of(grid)[0], outlines)
    height = _heights(grid)
    top, area = grid.centres[:, 2] + height / 2, grid.volumes / height
    # Recharge is a rate times AREA, so a cell at the ground has its part of the map, and the ground for its top.
    outer = ground_of(grid)
    top[outer.cell], area[outer.cell] = outer.centre[:, 2], outer.area * outer.normal[:, 2]
    # Its bottom is the horizon, if it reaches down to one, and else where its volume puts it.
    bottom = np.where(_rests_on_surface(grid), grid.centres[:, 2] - height / 2, top - grid.volumes / area)
    return Boxes(top, np.where(bottom < top, bottom, top - height), area, *_outlines(grid))


def ground_of(grid: Grid) -> Boundary:
    """The faces on top. A polyhedron that barely touches the ground would be a needle, so another takes its face."""
    outer = grid.boundary
    outer = Boundary(*(own[(outer.side == OUTER_SIDES.index("top")) & (outer.normal[:, 2] > 0)] for own in outer))
    if isinstance(grid, LayeredGrid) or not len(outer.cell):
        return outer
    plan = outer.area * outer.normal[:, 2]
    reach = outer.centre[:, 2] - grid.centres[outer.cell, 2] + _heights(grid)[outer.cell] / 2  # down to its base
    slender = grid.volumes[outer.cell] / plan / np.abs(reach)
    kept = slender <= max(_NEEDLE, slender.min())
    taker = cKDTree(outer.centre[kept]).query(outer.centre)[1]
    ground = Boundary(*(own[kept] for own in outer))
    half = reach[kept] / 2
    distance = np.where(_rests_on_surface(grid)[ground.cell] & (half > 0), half * ground.normal[:, 2], ground.distance)
    return ground._replace(area=np.bincount(taker, plan) / ground.normal[:, 2], distance=distance)


def _rests_on_surface(grid: Grid) -> Bools:
    links = grid.connections
    return np.bincount(links.cells[_is_level(grid) & (links.surface >= 0)].ravel(), minlength=len(grid)) > 0


def _is_level(grid: Grid) -> Bools:
    return np.abs(grid.connections.normal[:, 2]) > _LEVEL


def _heights(grid: Grid) -> Floats:
    """Twice the mean distance from each site to its level faces; to those on surfaces alone, if it has any.

    It is across a surface that conductivities differ, so there each side must have its true share of the path.
    """
    links, level, height = grid.connections, _is_level(grid), np.cbrt(grid.volumes)
    for rows in (level, level & (links.surface >= 0)):
        cell, area = links.cells[rows].ravel(), np.repeat(links.area[rows], 2)
        total, moment = (np.bincount(cell, area * each, len(grid)) for each in (1, links.distances[rows].ravel()))
        height[total > 0] = 2 * moment[total > 0] / total[total > 0]
    return height


def _outlines(grid: Grid) -> tuple[Floats, Polygons]:
    """For each polyhedron, a convex polygon of its corners on the map: those that are furthest in some bearing."""
    cell, faces = grid.cell_faces()
    owner, furthest = cell[faces.polygon], np.empty((len(grid), _BEARINGS), np.int64)
    spokes, starts = (
        grid.points[faces.nodes, :2] - grid.centres[owner, :2],
        np.searchsorted(owner, np.arange(len(grid))),
    )
    for k in range(_BEARINGS):
        angle = (k + 0.3) * 2 * np.pi / _BEARINGS  # off the axes, along which many walls run
        reach = spokes @ [np.cos(angle), np.sin(angle)]
        rows = np.flatnonzero(reach == np.maximum.reduceat(reach, starts)[owner])
        furthest[owner[rows], k] = rows
    steps = lengths(spokes[furthest] - spokes[np.roll(furthest, 1, axis=1)])
    fresh = steps > _SAME * steps.max(axis=1, keepdims=True)
    fresh[fresh.sum(axis=1) < 3] = True
    used, nodes = np.unique(faces.nodes[furthest[fresh]], return_inverse=True)
    return grid.points[used, :2], Polygons(np.r_[0, np.cumsum(fresh.sum(axis=1))], nodes)
