"""Wells and places as a step is given them, in the unit of its model."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..model.arrays import Floats
from ..model.errors import OptionError
from ..model.limits import MAX_COORDINATE
from ..model.survey import Survey, Well
from ..model.units import METRES


def well_paths(wells: Survey | Mapping[str, Any] | Iterable[Well] | None, unit: str) -> dict[str, Floats]:
    """From a survey, some `Well`s, or paths by name."""
    factor = unit_factor(wells, unit)
    if isinstance(wells, Survey):
        wells = wells.wells or [Well(each.name, each.points) for each in wells.point_sets]
    if wells is None or isinstance(wells, Mapping):
        named = list((wells or {}).items())
    elif isinstance(wells, list | tuple) and all(isinstance(well, Well) for well in wells):
        named = [(well.name, well.points) for well in wells]
    else:
        raise OptionError("wells must be a Survey, a list of Wells, or a mapping from names to (n, 3) paths")
    paths: dict[str, Floats] = {}
    for name, values in named:
        path = places(values, f"Well {name!r}") * factor
        if str(name) in paths:
            raise OptionError(f"Two wells are named {name!r}")
        if not len(path) or (path == path[0]).all():
            raise OptionError(f"Well {name!r} needs two different points at least")
        paths[str(name)] = path[np.r_[True, np.diff(path, axis=0).any(axis=1)]]
    return paths


def places(values: Any, what: str) -> Floats:
    try:
        points = np.array(values, np.float64, ndmin=2)
    except (TypeError, ValueError):
        raise OptionError(f"{what} must be rows of x, y, z") from None
    if points.size and (points.shape[1:] != (3,) or not (np.abs(points) <= MAX_COORDINATE).all()):
        raise OptionError(f"{what} must be rows of three finite numbers: x, y, z")
    return points.reshape(-1, 3)


def unit_factor(source: object, unit: str) -> float:
    """From the unit of a survey, a mesh or a grid to the model's, if both are known."""
    if (own := getattr(source, "unit", "")) in METRES and unit in METRES:
        return METRES[own] / METRES[unit]
    return 1.0
