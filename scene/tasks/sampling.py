"""What follows `locate` and `fractions` in Blender: the file, if one is asked for, and what is to be drawn."""

from pathlib import Path
from typing import Any

from ... import formats


def located(path: Path | None, result: Any, before: Any) -> None:
    if path:
        formats.write(result, path)


def shared(path: Path | None, result: Any, before: Any) -> Any:
    """The outside of the cells that hold rock: points in the model's unit, faces, and the cell of each."""
    import numpy as np

    from ...meshing.paths import unit_factor
    from ...model.polygons import Polygons
    from ...model.polyhedra import box_skin
    from ...model.skin import skin

    located(path, result, before)
    if result.lattice:
        points, faces, cell = box_skin(result.grid, result.main >= 0)
    else:
        points, (faces, cell) = result.grid.points, skin(result.grid, result.main >= 0)
    used, nodes = np.unique(faces.nodes, return_inverse=True)
    return points[used] * unit_factor(result.grid, result.unit), Polygons(faces.starts, nodes), cell
