"""What merging must keep: the planes of the outside, volumes and areas, thin layers, and which regions touch."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_matrix

from ...kernels.faces import cone_volumes, face_centres, face_vectors
from ...kernels.graphs.components import components, first_of_each
from ...kernels.graphs.edges import edge_keys, side_ends
from ...kernels.graphs.keys import first_equal
from ...kernels.spatial.nearest import index_shapes
from ...kernels.spatial.rays import first_hits
from ...model.arrays import Bools, Floats, Ints, lengths, unit_vectors
from ...model.model import Model

_KEPT_VOLUME = 0.0045  # of a region's: just under what is worth a warning
_SMALL_REGION = 0.00045  # of the model's volume: what a small region may gain or lose if nothing else helps
_LEAST = 0.5  # the share of its volume that even the smallest region keeps, and of its area that any surface keeps
_KEPT_FAULT = 0.022  # of a fault's area, with what it shares: its seismic moment or its conductance goes with that
_FLAT = 1e-9  # radians between triangles of one plane. Map coordinates round to about 1e-11
_PLANE_WALLS = 8  # fewer triangles in one slanting plane are chance, as on a terrain
# A thin part of a layer is wide from this many sizes across, which leaves out the tips of wedges over 1.4 degrees.
# Regions that are nearly all thin are wide too, if those of a layer together cover some squared sizes on each side.
_WIDE, _NEARLY_ALL, _SQUARES = 4.0, 0.8, 16.0
_RANKS = ("horizon", "unconformity", "body", "fault", "boundary")  # of two surfaces that are zipped, the later stays


class Walls(NamedTuple):
    """The triangles around and between some tetrahedra."""

    points: Floats
    triangles: Ints
    surface: Ints  # -1 for the face of a prism, or of a frame
    sides: Ints  # (m, 2) the regions in front and behind, or -1

    def volumes(self, count: int) -> Floats:
        """Of the regions."""
        apexes = np.tile(self.points[self.triangles[0, 0]], (count, 1))
        front, back = (cone_volumes(self.points, self.triangles, own.copy(), apexes) for own in self.sides.T)
        return back - front


def contacts(triangles: Ints, sides: Ints, count: int) -> Ints:
    """For each two of `count` regions and the outside, which is last: 1 if they share a node, and 2 if a wall."""
    region = np.repeat(sides % (count + 1), 3, axis=0).ravel()
    on_node = coo_matrix(
        (np.ones(len(region)), (region, np.repeat(triangles.ravel(), 2))), (count + 1, triangles.max() + 1)
    )
    contact = ((on_node @ on_node.T) > 0).toarray().astype(np.int8)
    contact[sides[:, 0], sides[:, 1]] = contact[sides[:, 1], sides[:, 0]] = 2
    return contact  # type: ignore[no-any-return]


def ranks(model: Model) -> Ints:
    """Among surfaces of one kind the larger stays, as a main fault does where a splay joins it."""
    kind = np.array([_RANKS.index(surface.kind) for surface in model.surfaces])
    return np.argsort(np.lexsort((np.bincount(model.surface, model.areas), kind)))


def planes(walls: Walls) -> tuple[Ints, Floats, Floats]:
    """The plane of each triangle on a flat part of the outside, or -1; and a point and the normal of each plane."""
    rows = np.flatnonzero((walls.sides < 0).any(axis=1))
    triangles = walls.triangles[rows]
    area = face_vectors(walls.points, triangles)
    normal, here = unit_vectors(area), np.arange(triangles.size) // 3
    there = first_equal(edge_keys(side_ends(triangles), len(walls.points))) // 3
    level = lengths(np.cross(normal[here], normal[there])) < _FLAT
    count, stretch = components(len(rows), here[level], there[level])
    by_area = np.argsort(-lengths(area), kind="stable")
    largest = by_area[first_of_each(stretch[by_area], count)]
    upright_or_level = np.abs(normal[largest, 2] * lengths(normal[largest, :2])) < _FLAT
    plane = np.full(len(walls.triangles), -1)
    plane[rows] = np.where(((np.bincount(stretch) >= _PLANE_WALLS) | upright_or_level)[stretch], stretch, -1)
    return plane, walls.points[triangles[largest, 0]], normal[largest]


def volume_room(wanted: Floats, now: Floats, lenient: bool) -> Floats:
    """(2, regions): how much each may lose and gain. One that is off already may get no worse."""
    room = _KEPT_VOLUME * wanted
    if lenient:
        room = np.maximum(room, np.minimum(_SMALL_REGION * wanted.sum(), _LEAST * wanted))
    return np.array([np.minimum(wanted - room - now, 0), np.maximum(wanted + room - now, 0)])


def area_room(wanted: Floats, now: Floats, fault: Bools) -> tuple[Floats, Floats]:
    """As `volume_room`, for the area that a surface has alone, and for that with what it shares."""
    own = np.array([-_LEAST * now, np.full(len(now), np.inf)])
    lose, gain = np.minimum((1 - _KEPT_FAULT) * wanted - now, 0), np.maximum((1 + _KEPT_FAULT) * wanted - now, 0)
    return own, np.where(fault, [lose, gain], own)


def thin_layers(
    walls: Walls, layer: Ints, fault: Bools, among: Bools, size: Floats, tolerance: Floats
) -> tuple[Bools, Ints]:
    """The triangles on layers that are thinner than the tolerance over a wide area, and those regions.

    `layer` is given for each region, and the rest for each triangle. Only those `among` can be thin.
    """
    points, triangles, _, sides = walls
    row, side = np.nonzero((sides >= 0) & (among & ~fault)[:, None])
    area = face_vectors(points, triangles)
    ahead = unit_vectors(area[row]) * (1 - 2 * side)[:, None]
    hit, gap = first_hits(index_shapes(points, triangles), face_centres(points, triangles[row]), ahead, row)
    thin = (gap < tolerance[row]) & ~fault[hit]
    row, region = row[thin], sides[row, side][thin]
    on_layer = np.zeros(len(triangles), bool)
    if not len(row):
        return on_layer, region
    ends, owner = side_ends(triangles[row]), np.arange(3 * len(row)) // 3
    twin = first_equal(edge_keys(ends, len(points)) * (sides.max() + 1) + region[owner])
    count, part = components(len(row), owner, twin // 3)
    alone = np.bincount(twin)[twin] == 1
    rim = np.bincount(part[owner], alone * lengths(points[ends[:, 0]] - points[ends[:, 1]]) / size[row][owner], count)
    cover = lengths(area) / size**2
    covered = np.bincount(region, cover[row], len(layer))
    most = covered > _NEARLY_ALL * np.bincount(sides.ravel() + 1, np.repeat(cover * ~fault, 2), len(layer) + 1)[1:]
    most &= np.bincount(layer, covered * most)[layer] > 2 * _SQUARES
    wide = (2 * np.bincount(part, cover[row], count) > _WIDE * rim)[part] | most[region]
    on_layer[row[wide]] = True
    return on_layer, np.unique(region[wide])
