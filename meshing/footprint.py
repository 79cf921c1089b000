"""The part of the map that all horizons cover."""

from functools import partial

import numpy as np

from ..kernels.graphs.components import components
from ..kernels.graphs.cycles import simple_loops
from ..kernels.planar.regions import area_of
from ..kernels.spatial.nearest import Shapes, index_segments, nearest
from ..kernels.threads import in_parallel, together
from ..model.arrays import Bools, Floats, Ints, lengths
from ..model.model import Model
from .outline import Loops, shared_loops, within_loops
from .solids import rim_edges
from .thickness import PINCHED, Separations

_NEAR = 0.02  # of the diagonal: a border this close to a fault ends on it, as far back as picks are cleared
_WIDEST_HEAVE = 0.2  # of the diagonal: a horizon whose outline has a longer break ends on something, and is no guide
# A horizon under this share of the widest, and with this many times the area of its outline, is a dome or a bowl.
_LOCAL, _DOMED = 0.9, 1.15  # flanks of 30 degrees give the second
_ISLET = 1e-3  # of the largest part of the outline: smaller ones are stray nodes of a grid


def footprints(model: Model, horizons: list[int]) -> list[Loops]:
    """The outline of each horizon that ends in the open all the way round, and so says how far the data go.

    It runs straight across the heave of a fault. Holes are left out: they are for `seal` or `fill_holes` to close.
    """
    apart = Separations(model)
    shapes, edges = together(lambda: apart.shapes, lambda: in_parallel(partial(_border, model), horizons))
    borders = dict(zip(horizons, edges, strict=True))

    def outline(index: int) -> Loops:
        middles = model.points[borders[index]].mean(axis=1)
        resting = _on_fault(model, shapes, middles)
        for other in horizons:
            if other != index:
                resting |= _on_horizon(apart, middles, (index, other), borders[other])
        return _without_holes(_bridged(model, borders[index][~resting]))

    found = [(index, loops) for index, loops in zip(horizons, in_parallel(outline, horizons), strict=True) if loops]
    widest = max((_area(loops) for _, loops in found), default=0.0)
    return [loops for index, loops in found if _area(loops) > _LOCAL * widest or not _is_dome(model, index, loops)]


def shared_footprint(outlines: list[Loops]) -> Loops:
    """What all of them cover, without holes and islets. Empty if they have nothing in common."""
    loops = [loop for loop in shared_loops(outlines) if area_of(loop) > 0]
    return [loop for loop in loops if area_of(loop) > _ISLET * max(map(area_of, loops))]


def _area(loops: Loops) -> float:
    return sum(abs(area_of(loop)) for loop in loops)


def _is_dome(model: Model, index: int, loops: Loops) -> bool:
    """Whether a horizon has steep flanks, as salt or a pit has. Its rim is then its own, and not that of the data."""
    return bool(model.areas[model.rows(index)].sum() > _DOMED * _area(loops))


def _border(model: Model, index: int) -> Ints:
    return rim_edges(model.points, model.triangles[model.rows(index)])


def _on_fault(model: Model, shapes: Shapes, places: Floats) -> Bools:
    near = np.zeros(len(places), bool)
    for index, surface in enumerate(model.surfaces):
        if surface.kind in ("fault", "body"):
            near |= nearest(shapes, places, np.full(len(places), index)).distance <= _NEAR * model.diagonal
    return near


def _on_horizon(apart: Separations, places: Floats, pair: tuple[int, int], its_border: Ints) -> Bools:
    """Whether the first of two horizons has pinched out against the second at each place, or passed through it."""
    model, usual = apart.model, apart.usual(*pair)
    found = nearest(apart.shapes, places, np.full(len(places), pair[1]))
    closed = (found.distance <= PINCHED * abs(usual)) | ((places - found.point)[:, 2] * usual < 0)
    inland = nearest(index_segments(model.points, its_border), found.point).distance > _NEAR * model.diagonal
    return closed & inland


def _bridged(model: Model, ends: Ints) -> Loops:
    """Join runs of edges into loops, the nearest loose ends first. Empty if two of those are far apart."""
    if not len(ends):
        return []
    tips = np.flatnonzero(np.bincount(ends.ravel()) % 2)
    apart = np.hypot(*(model.points[tips, None, :2] - model.points[tips, :2]).T)
    one, other = np.triu_indices(len(tips), 1)
    loose, bridges = set(range(len(tips))), []
    run = components(len(model.points), *ends.T)[1][tips]  # the two ends of a short run are near, and yet no pair
    for pair in np.lexsort((apart[one, other], run[one] == run[other])).tolist():
        if not loose:
            break
        if {one[pair], other[pair]} <= loose:
            loose -= {one[pair], other[pair]}
            bridges.append([tips[one[pair]], tips[other[pair]]])
    spans = np.array(bridges, np.int64).reshape(-1, 2)
    if (lengths(model.points[spans[:, 0]] - model.points[spans[:, 1]]) > _WIDEST_HEAVE * model.diagonal).any():
        return []
    return [model.points[path, :2] for path in simple_loops(np.r_[ends, spans], directed=False) if len(path) > 2]


def _without_holes(loops: Loops) -> Loops:
    outer: Loops = []
    for loop in sorted(loops, key=lambda loop: -abs(area_of(loop))):
        if not outer or within_loops(outer, (loop + np.roll(loop, 1, axis=0)) / 2).mean() < 0.5:
            outer.append(loop)
    return outer
