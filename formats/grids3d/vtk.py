"""Regular grids in legacy VTK files: STRUCTURED_POINTS and RECTILINEAR_GRID."""

import math

import numpy as np

from ...model.regular_grid import RegularGrid
from ..found import Found
from ..vtk.legacy_stream import Dataset
from .pillars import by_cell, require_size


def regular_grid(data: Dataset) -> list[Found]:
    """Of the values on points; or else of those on cells, as nodes at the cells' centres."""
    source, shape = data.stream.source, data.dimensions()
    if min(shape) < 2:
        raise source.error("this is a flat image. A grid is read if it has two or more nodes along each of three axes")
    with np.errstate(all="ignore"):
        if data.stream.dataset == "RECTILINEAR_GRID":
            axes = [data.vectors.get(f"{axis}_COORDINATES", np.empty(0)) for axis in "XYZ"]
        else:
            origin, steps = data.vectors.get("ORIGIN", np.zeros(3)), data.vectors.get("SPACING", np.ones(3))
            axes = [start + step * np.arange(count) for start, step, count in zip(origin, steps, shape, strict=True)]
        for label, axis, count in zip("XYZ", axes, shape, strict=True):
            require_size(source, f"{label}_COORDINATES", axis, count)
        owner = "POINT_DATA" if data.arrays["POINT_DATA"] else "CELL_DATA"
        axes = axes if owner == "POINT_DATA" else [(axis[1:] + axis[:-1]) / 2 for axis in axes]
    if owner == "POINT_DATA" and data.arrays["CELL_DATA"]:
        source.assume(f"the values on its cells were left out: {', '.join(data.arrays['CELL_DATA'])}")
    shape = [len(axis) for axis in axes]
    properties = {
        name + (f"_{k + 1}" if values.shape[1] > 1 else ""): by_cell(column, shape)
        for name, values in data.arrays_on(owner, math.prod(shape)).items()
        for k, column in enumerate(values.T)
    }
    return [Found(RegularGrid(axes[0], axes[1], axes[2], properties, name=source.path.stem))]
