"""Join a 3D grid with the files of its properties."""

from collections.abc import Sequence

from ...model.corner_point import CornerPointGrid
from ...model.errors import InvalidModelError, ReadError
from ..found import CellValues, Item
from .placing import Grid3d


def only_grid(items: Sequence[Item], values: Sequence[CellValues], wanted: str, assumed: list[str]) -> Item | None:
    """The 3D grid among the files, with all its properties, or None if they hold none."""
    grid = next((item for item in items if isinstance(item.found.data, Grid3d)), None)
    if grid and wanted:
        raise ReadError(f"{grid.path}: it holds a 3D grid, not surfaces or points")
    if grid and len(items) > 1:
        other = next(item for item in items if item is not grid)
        raise ReadError(
            f"{grid.path}: it holds a 3D grid, which cannot be joined with {other.path.name}. Read each alone"
        )
    for source, add_to in values:
        if not grid or not isinstance(grid.found.data, CornerPointGrid):
            raise source.error("it holds no grid, at most properties of cells. Read it together with its grid")
        try:
            grid.found.data = add_to(grid.found.data)
        except InvalidModelError as error:
            raise source.error(str(error)) from error
        assumed += source.assumed
    return grid
