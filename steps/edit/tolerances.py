"""How far tidying may take the surfaces from where an edit has put them."""

import numpy as np

from ...kernels.spatial.nearest import index_shapes, nearest
from ...kernels.surgery.surgeon import Complex, Witnesses
from ...meshing.features import bends
from ...model.arrays import Bools, Floats
from ...model.model import Model
from .grip import Grip

# Of the diagonal: how far a wall may stray at its witnesses, and at the samples between. The promise is 0.05%.
WALL_STRAY, _WALL_LIMIT = 3.2e-4, 4.4e-4
_SAMPLES = np.array([(a, b, 4 - a - b) for a in range(4) for b in range(min(4, 5 - a)) if a + b]) / 4
_OF_TRAVEL = 0.2  # so a small edit leaves small traces
_HANDLE_STRAY = 0.002  # of the travel
_OF_WAY, _OF_EDGE = 0.15, 0.08  # what has moved far may stray by the less of these: of its own way, and of an edge
_FLAT = 1e-7  # radians
_ALONG = (0.25, 0.5, 0.75)  # where a bent edge has witnesses


def wall_reach(diagonal: float, travel: float) -> float:
    return min(WALL_STRAY * diagonal, _OF_TRAVEL * travel)


def triangle_reach(least: float, way: Floats, edge: Floats) -> Floats:
    """For triangles that have gone a certain way, and are among edges of a certain length."""
    return np.maximum(np.minimum(_OF_WAY * way, _OF_EDGE * edge), least)


def bend_witnesses(model: Model, features: Complex, is_open: Bools, reach: Floats) -> Witnesses:
    """Points of the lines, and of the edges where a sheet bends, near the open points. `reach` is by triangle."""
    edges, near = model.topology.edges, np.zeros(len(model.points), bool)
    near[model.triangles[is_open[model.triangles].any(axis=1)]] = True
    line, row = features.line.ravel()[edges.first], edges.first // 3
    chosen = np.flatnonzero(near[edges.ends].all(axis=1) & ((line >= 0) | (bends(model) > _FLAT)))
    least = np.full(len(line), np.inf)
    np.minimum.at(least, edges.edge, np.repeat(reach, 3))
    group, ends = np.where(line >= 0, line, features.sheet[row]), edges.ends[chosen].ravel()
    once = np.unique(ends * features.groups + group[chosen].repeat(2), return_index=True)[1]
    tail, head = model.points[edges.ends[chosen].T]
    points = np.concatenate([model.points[ends[once]], *(tail + share * (head - tail) for share in _ALONG)])
    edge = np.r_[chosen[once // 2], np.tile(chosen, len(_ALONG))]
    return Witnesses(points, group[edge], row[edge], least[edge])


def less_drift(witnesses: Witnesses, model: Model, walls: Bools, origin: Model) -> Witnesses:
    """Take from the reach on the walls what earlier strides of the edit have used up. `walls` is by triangle."""
    own = np.flatnonzero(walls[witnesses.triangle])
    surface = np.array([origin.index(name) for name in model.names])[model.surface[witnesses.triangle[own]]]
    rows = np.flatnonzero(np.isin(origin.surface, surface))
    shapes = index_shapes(origin.points, origin.triangles[rows], origin.surface[rows], len(origin.surfaces))
    reach = witnesses.reach.copy()
    reach[own] = np.maximum(reach[own] - nearest(shapes, witnesses.points[own], surface).distance, reach[own] / 20)
    return witnesses._replace(reach=reach)


def walls_stay(grip: Grip, posed: Model, tidy: Model, origin: Model) -> bool:
    """Whether the tidied window's walls are near those of the model before the edit, and cover the posed ones."""
    walls, movers = (set(grip.model.surface[rows].tolist()) for rows in (grip.roles.walls, grip.roles.moving))
    for name in (grip.model.names[index] for index in walls - movers):
        for one, other in ((tidy, origin), (posed, tidy)):
            samples = (_SAMPLES @ one.points[one.triangles[one.rows(one.index(name))]]).reshape(-1, 3)
            shapes = index_shapes(other.points, other.triangles[other.rows(other.index(name))])
            if nearest(shapes, samples).distance.max() > _WALL_LIMIT * origin.diagonal:
                return False
    return True


def handle_witnesses(features: Complex, leads: Bools, handles: Floats, travel: float) -> Witnesses:
    found = nearest(index_shapes(features.points, features.triangles[leads]), handles)
    triangle = np.flatnonzero(leads)[found.triangle]
    return Witnesses(found.point, features.sheet[triangle], triangle, np.full(len(handles), _HANDLE_STRAY * travel))
