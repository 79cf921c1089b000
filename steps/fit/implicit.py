"""An overturned or closed surface, as the zero set of a sum of r³ in space (Carr et al. 2001)."""

import numpy as np
from scipy.spatial import cKDTree

from ...kernels.fitting.interpolation import CUBIC, Interpolant, thinned
from ...kernels.fitting.isosurface import zero_set
from ...kernels.fitting.normals import NEIGHBOURS, oriented_normals
from ...kernels.fitting.trimming import trimmed
from ...meshing.progress import Progress, within
from ...model.arrays import Floats, Ints, lengths
from ...model.errors import InvalidModelError, place_text
from ...model.model import Model, Surface
from ...model.survey import PointSet
from ..remesh import remesh
from .height_field import Fitted, edge_length

USUAL_NODES = (2_500, 20_000)  # a node a pick, within these bounds
DETAIL = 200  # picks that are nearer to each other than this part of the extent, or half an edge, count as one
REACH = 1.0  # in usual gaps between picks: wider ones stay open
OFFSET = 0.25  # of the distance to the nearest pick: how far off the surface the function is pinned


def implicit_surface(picks: PointSet, size: float | None, progress: Progress) -> Fitted:
    extent = float(lengths(np.ptp(picks.points, axis=0)))
    origin, row = picks.points.mean(axis=0), np.full(len(picks.points), -1)
    for number, line in enumerate(picks.lines):
        row[line] = number
    kept = thinned(picks.points, min(extent / DETAIL, (size or np.inf) / 2))
    points = picks.points[kept] - origin
    if len(points) <= NEIGHBOURS:
        raise InvalidModelError(
            f"The points of {picks.name!r} lie above each other at {place_text(origin)}, and are too few to tell how "
            f"the surface turns. Give more than {NEIGHBOURS}, or use the method 'kriging'"
        )
    normals, gap = oriented_normals(points, row[kept])
    size = min(edge_length(picks.name, _area(points, gap), size, int(np.clip(len(points), *USUAL_NODES))), extent / 8)
    tree, reach = cKDTree(points), max(REACH * gap, 3 * size)
    function = _signed_distance(points, normals, tree, reach + 2 * size)

    def evaluate(places: Floats) -> Floats:
        progress(0.2, f"Fitting {picks.name}")
        return function(places)

    nodes, triangles = zero_set(evaluate, points, size, lambda places: tree.query(places)[0] < reach)
    rough = _within_the_picks(picks.name, nodes, triangles, tree, reach, size)
    even = remesh(rough, size=size, crease_angle=180, progress=within(progress, 0.5, 1.0))
    facts = {"method": "rbf", "size": size, "merged": 0}
    return Fitted(even.points + origin, even.triangles, None, facts, called=(even.report,))


def _area(points: Floats, gap: float) -> float:
    """A surface passes through about one and a half cubes for each square of their side."""
    return len(thinned(points, gap)) * gap**2 / 1.5


def _signed_distance(points: Floats, normals: Floats, tree: cKDTree, margin: float) -> Interpolant:
    """Zero on the picks, and the distance at points on either side of them that no other pick is nearer to."""
    spacing = tree.query(points, [3])[0][:, 0]
    sides = np.where(np.arange(len(points)) % 2, -1.0, 1.0) if len(points) > 500 else None  # one side each will do
    owners = np.arange(len(points)) if sides is not None else np.tile(np.arange(len(points)), 2)
    distances = OFFSET * spacing[owners] * (sides if sides is not None else np.repeat([1.0, -1.0], len(points)))
    beside = points[owners] + distances[:, None] * normals[owners]
    sound = tree.query(beside)[1] == owners
    bounds = np.array([points.min(axis=0) - margin, points.max(axis=0) + margin])
    return Interpolant(np.r_[points, beside[sound]], np.r_[np.zeros(len(points)), distances[sound]], CUBIC, bounds)


def _within_the_picks(name: str, nodes: Floats, triangles: Ints, picks: cKDTree, reach: float, size: float) -> Model:
    """The zero set was followed to `reach` beyond the picks. Take its border back as far: gaps stay closed."""
    if not len(triangles):
        raise InvalidModelError(f"No surface fits the points of {name!r}: they fill a volume")
    surface = Surface(name, "fault")  # its borders are free
    whole = Model.single(surface, nodes, triangles)
    border = np.unique(triangles.ravel()[whole.topology.free_sides])
    if len(border):
        inside = np.maximum(
            cKDTree(nodes[border]).query(nodes)[0] - (reach - 1.5 * size), size / 2 - picks.query(nodes)[0]
        )
        # No value is near zero, so that no cut makes a needle.
        whole = Model.single(surface, *trimmed(nodes, triangles, inside + np.copysign(size / 100, inside))).welded()
    patch = whole.topology.patch
    touched = patch[cKDTree(whole.points[whole.triangles].mean(axis=1)).query(picks.data)[1]]
    return Model.single(surface, whole.points, whole.triangles[np.isin(patch, touched)]).welded()
