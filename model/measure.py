"""`check` and `quality`, for surfaces and cells alike."""

from collections.abc import Callable
from typing import Any

from . import quality as triangles
from . import validity
from .arguments import wrong_sort
from .errors import Cancelled
from .grid import Grid
from .model import Model
from .volume_mesh import VolumeMesh
from .volume_quality import cell_quality
from .volume_validity import check_cells
from .voronoi_measure import check_grid, grid_quality


def check(model: Any, *, progress: Callable[[float, str], object] | None = None) -> Any:
    """List all that keeps a `Model` from being sealed, or cells from being valid. See the result's `ok`."""
    if isinstance(model, Model):
        return validity.check(model, progress=progress)
    if progress is not None and progress(0.0, "Checking") is False:
        raise Cancelled
    if isinstance(model, VolumeMesh):
        return check_cells(model)
    if isinstance(model, Grid):
        return check_grid(model)
    raise wrong_sort(model, "check takes a Model or cells")


def quality(model: Any) -> Any:
    """Measure every triangle of a `Model`, or every cell of a `VolumeMesh` or a `Grid`."""
    if isinstance(model, Model):
        return triangles.quality(model)
    if isinstance(model, VolumeMesh):
        return cell_quality(model)
    if isinstance(model, Grid):
        return grid_quality(model)
    raise wrong_sort(model, "quality takes a Model or cells")
