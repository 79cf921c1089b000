"""Laws that look values up in a 3D grid, a corner-point grid or a map."""

from collections.abc import Collection

import numpy as np

from ...kernels.spatial.nearest import barycentric, index_shapes, nearest
from ...model.arrays import Floats
from ...model.corner_point import CornerPointGrid
from ...model.errors import OptionError, place_text
from ...model.model import Model
from ...model.regular_grid import RegularGrid
from ..paths import unit_factor
from .laws import Task
from .places import Places

_RIM = 1e-7  # of a source's diagonal: files in single precision put their rim this far from the model's


def chosen_name(names: Collection[str], given: object, own: str, holder: str) -> str:
    """Which of a source's properties is meant: the one `given`, the namesake of the one being set, or its only one."""
    wanted = own if given is None else str(given)
    found = [name for name in names if name == wanted] or [name for name in names if name.lower() == wanted.lower()]
    if found or (given is None and len(names) == 1):
        return (found or list(names))[0]
    cause = "say which to take, as 'property'" if given is None and names else f"there is no {wanted!r} to take"
    raise OptionError(f"{cause}. {holder}: {', '.join(names) or 'none'}")


def of_grid(grid: RegularGrid | CornerPointGrid, name: str, discrete: bool, task: Task, places: Places) -> Floats:
    """Linear between the nodes of a regular grid, unless its values are `discrete`: then those of the nearest."""
    factor = unit_factor(grid, task.rock.cells.unit)
    points = places.points / factor
    if isinstance(grid, CornerPointGrid):
        values = grid.sample(points, name)
    else:
        margin = _RIM * np.linalg.norm(np.ptp(grid.bounds, axis=0))
        beyond = ((points < grid.bounds[0] - margin) | (points > grid.bounds[1] + margin)).any(axis=1)
        values = np.where(beyond, np.nan, grid.sample(_at_nodes(grid, points) if discrete else points, name))
    if np.isnan(values).any():
        low, high = map(place_text, grid.bounds * factor)
        task.gaps.append(f"the grid {grid.name!r}, which reaches from {low} to {high} with z up, has no data there")
    return values


def _at_nodes(grid: RegularGrid, points: Floats) -> Floats:
    pairs = zip((grid.x, grid.y, grid.z), points.T, strict=True)
    return np.column_stack([axis[np.searchsorted((axis[1:] + axis[:-1]) / 2, own)] for axis, own in pairs])


class Map:
    """A value for each x and y: the z of a surface as its file has it, or one of its properties."""

    def __init__(self, model: Model, name: object, discrete: bool) -> None:
        if len(model.surfaces) != 1:
            raise OptionError(f"a map is one surface, and {model.name!r} has {len(model.surfaces)}")
        self.model, self.discrete = model, discrete
        self.shapes = index_shapes(model.points * (1, 1, 0), model.triangles)
        if name is None:
            self.corners = model.points[model.triangles, 2] * (-1 if model.z_positive == "depth" else 1)
        else:
            held = model.surfaces[0].properties
            values = held[chosen_name(held, name, "", "The map has")].values
            if values.shape[-1] != 1:
                raise OptionError(f"{name!r} has {values.shape[-1]} components on the map, not one")
            self.corners = np.broadcast_to(values.reshape(len(values), -1), (len(values), 3))

    def __call__(self, task: Task, places: Places) -> Floats:
        factor, shapes = unit_factor(self.model, task.rock.cells.unit), self.shapes
        found = nearest(shapes, places.points * (1 / factor, 1 / factor, 0))
        shares = barycentric(shapes.points[shapes.triangles[found.triangle]], found.point)
        if self.discrete:
            values = self.corners[found.triangle, shares.argmax(axis=1)]
        else:
            values = np.einsum("nc,nc->n", shares, self.corners[found.triangle])
        values[found.distance > _RIM * np.linalg.norm(np.ptp(shapes.points, axis=0))] = np.nan
        if np.isnan(values).any():
            low, high = map(place_text, self.model.bounds[:, :2] * factor)
            task.gaps.append(f"the map {self.model.name!r}, which reaches from {low} to {high}, has no data there")
        return values
