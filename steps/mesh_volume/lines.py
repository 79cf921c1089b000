"""Lines on a surface, such as rivers and outcrops: where they run on the model."""

import numpy as np

from ...kernels.spatial.nearest import index_shapes, nearest
from ...kernels.spatial.rays import first_hits
from ...model.arrays import Bools, Floats, lengths, ranks_within
from ...model.errors import OptionError, place_text
from ...model.model import Model
from .options import Line

_MOST_POINTS = 1_000_000  # along one line, since a slip of the unit would otherwise fill the memory


def lay_lines(model: Model, lines: tuple[Line, ...], step: float, reach: float) -> list[Line]:
    """The stretches of the lines that are on the model, with points on its surfaces at most `step` apart.

    A line with no z goes onto the ground. One with z goes onto the nearest surface, if that is within `reach`.
    """
    shapes, laid = index_shapes(model.points, model.triangles), []
    for line in lines:
        points = divided(line.points, step)
        if line.has_z:
            found = nearest(shapes, points)
            points, on_model = found.point, found.distance <= reach
        else:
            points[:, 2] = model.bounds[1, 2] + model.diagonal
            hit, depth = first_hits(
                shapes, points, np.tile([0.0, 0.0, -1.0], (len(points), 1)), np.full(len(points), -1)
            )
            on_model = hit >= 0
            points[on_model, 2] -= depth[on_model]
        laid += [line._replace(points=points[run]) for run in _runs(on_model)]
    present = {line.name for line in laid}
    if lost := [line for line in lines if line.name not in present]:
        why = f"is over {reach:.6g} from every surface. z points up" if lost[0].has_z else "does not cross the model"
        raise OptionError(f"Line {lost[0].name!r}, which starts at {place_text(lost[0].points[0])}, {why}")
    return laid


def divided(path: Floats, step: float) -> Floats:
    """The path, with more points where its own are over `step` apart."""
    ways = np.diff(path, axis=0)
    step = max(step, lengths(ways).sum() / _MOST_POINTS)
    parts = np.maximum(np.ceil(lengths(ways) / step), 1).astype(np.int64)
    leg, part = ranks_within(parts)
    return np.vstack([path[leg] + (part / parts[leg])[:, None] * ways[leg], path[-1]])


def _runs(flags: Bools) -> list[slice]:
    """The stretches of two or more that are flagged."""
    bounds = np.flatnonzero(np.diff(np.r_[False, flags, False])).reshape(-1, 2)
    return [slice(start, stop) for start, stop in bounds.tolist() if stop - start > 1]
