"""Where a section lies, from the options that can say so."""

from typing import Any

import numpy as np

from ...model.arrays import Floats
from ...model.errors import OptionError
from ...model.limits import MAX_COORDINATE
from ...model.section import Leg
from ...model.survey import MapLine, Survey, Well
from ..paths import places, unit_factor
from .legs import fence, plane

_ROWS = "line must be x0, y0, x1, y1, or rows of x and y, all finite"


def legs_for(
    bounds: Floats, unit: str, line: Any = None, level: float | None = None, normal: Any = None, point: Any = None
) -> list[Leg]:
    if level is not None and (normal is not None or point is not None):
        raise OptionError("Give level, or normal and point, not both")
    if line is not None:
        if point is not None:
            raise OptionError("Give line or point, not both")
        return fence(own * unit_factor(line, unit) for own in _lines(line))
    if level is not None:
        return [plane(np.array([0.0, 0.0, level]), np.array([0.0, 0.0, 1.0]))]
    way = np.array([0.0, -1.0, 0.0]) if normal is None else _vector(normal, "normal")
    if not way.any():
        raise OptionError("normal is zero; it must have a direction")
    return [plane(bounds.mean(axis=0) if point is None else _vector(point, "point"), way)]


def _vector(values: Any, name: str) -> Floats:
    if len(rows := places(values, name)) != 1:
        raise OptionError(f"{name} must be three numbers: x, y, z")
    return np.asarray(rows[0])


def _lines(line: Any) -> list[Floats]:
    """Each (k, 2). A survey gives its lines on the map, or else its point sets, or else its wells."""
    if isinstance(line, Survey):
        picked = [own.points[rows, :2] for own in line.point_sets for rows in own.lines or [slice(None)]]
        return _lines(line.map_lines) if line.map_lines else picked or _lines(line.wells)
    if isinstance(line, MapLine | Well):
        return [np.r_[line.points, line.points[: int(getattr(line, "closed", False))]][:, :2]]
    try:
        if len(line) and (isinstance(line[0], MapLine | Well) or np.ndim(line[0]) == 2):
            return [each for own in line for each in _lines(own)]
        rows = np.array(line, np.float64)
        rows = rows.reshape(-1, 2) if rows.ndim == 1 else rows
    except (TypeError, ValueError, LookupError):
        raise OptionError(_ROWS) from None
    if rows.shape[1:] not in ((2,), (3,)) or not len(rows) or not (np.abs(rows) <= MAX_COORDINATE).all():
        raise OptionError(_ROWS)
    return [rows[:, :2]]
