"""Notice where a repair has made the map one to one at the price of partners that are far apart."""

import numpy as np
from scipy.spatial.distance import cdist

from ...kernels.overlay.clipping import Projection
from ...kernels.overlay.pieces import Pieces, outlines
from ...kernels.spatial.nearest import nearest
from ...model.arrays import Floats
from ...model.errors import place_text
from ...model.oriented_mesh import OrientedMesh

_FAR = 4.0  # times the distance between the sides: a straight path at 75 degrees to the normal is about as long
_SLIGHT = 0.1  # of the triangle's longest edge: a shorter drift changes few partners
_SAMPLES, _WIDEST, _SUSPECTS = 10_000, 500, 300  # pieces spread evenly, with the widest gaps, and looked into


def drift_warnings(
    meshes: tuple[OrientedMesh, OrientedMesh], origin: Floats, projection: Projection, pieces: Pieces
) -> list[str]:
    """Name the worst place where partners are much further apart than the sides are anywhere around it."""
    (a, b), count = meshes, len(pieces.a)
    widest = np.argpartition(-np.abs(pieces.gap), min(_WIDEST, count - 1))[:_WIDEST]
    some = pieces.only(np.union1d(np.arange(0, count, 1 + count // _SAMPLES), widest))
    starts, *corners = outlines(projection, some.a, some.b)
    on_a, on_b = (np.add.reduceat(own, starts[:-1]) / np.diff(starts)[:, None] for own in corners)
    here, gap = a.at(some.a, on_a), np.abs(some.gap)
    apart = np.maximum(nearest(b.shapes, here).distance, nearest(a.shapes, b.at(some.b, on_b)).distance)
    rows = np.flatnonzero(gap > np.maximum(_FAR * apart, _SLIGHT * a.longest[some.a]))
    rows = rows[np.argsort(-gap[rows], kind="stable")][:: 1 + len(rows) // _SUSPECTS]
    # Sides that pass through each other touch along a line, though they are apart all around it.
    around = np.where(cdist(here[rows], here) <= gap[rows, None], apart, 0.0).max(axis=1)
    return [
        f"Partners are {gap[row]:.3g} apart at {place_text(origin + here[row])}, where {a.name!r} and {b.name!r} are "
        f"only {apart[row]:.3g} apart. The map was smoothed to be one to one, so values move along the fault there"
        for row in rows[gap[rows] > _FAR * around][:1]
    ]
