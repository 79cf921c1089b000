"""What a reader hands back, and the pieces that readers build it from."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from ..model.arrays import Floats, Ints
from ..model.closed import is_closed
from ..model.corner_point import CornerPointGrid
from ..model.kinds import GUESSED, guess_kind
from ..model.model import Kind, Model, RegionLabels, RegionName, Surface, ZPositive
from ..model.survey import PointSet, Survey, Well
from .grids3d.placing import Grid3d, mapped_grid, scaled_grid
from .output import unique
from .source import Source

Data = TypeVar("Data", bound=Model | Survey | Grid3d)
Named = TypeVar("Named", Surface, PointSet, Well)


@dataclass
class Found:
    """Something that a file holds, in the file's own coordinates and not welded. Its `unit` is that of x and y."""

    data: Model | Survey | Grid3d
    z: ZPositive | None = None  # what the z values are; None if the file does not say
    z_unit: str = ""  # if it may differ from the unit of x and y
    times: Mapping[str, float] = field(default_factory=dict)  # by surface name; they become age ranks
    crs: str = ""  # the coordinate system, as the file spells it
    seems_degrees: bool = False  # the file gives no unit, and x and y look like longitude and latitude


class CellValues(NamedTuple):
    """Properties of a corner-point grid, which may be in another file."""

    source: Source
    add_to: Callable[[CornerPointGrid], CornerPointGrid]


class Item(NamedTuple):
    path: Path
    found: Found


def surface_of(name: str, kind: Kind | None, mesh: tuple[Floats, Ints] | None = None) -> Surface:
    """A surface of the given kind, or else of a guessed one that is marked as such.

    Without `mesh`, its points and triangles, it is a grid or picks: "top" is then a horizon, not the lid of a box.
    """
    if kind:
        return Surface(name, kind)
    guess = guess_kind(name, False)
    if mesh is None:
        guess = "horizon" if guess == "boundary" else guess
    elif guess != guess_kind(name, True) and is_closed(*mesh):
        guess = guess_kind(name, True)
    return Surface(name, guess, notes={GUESSED: "yes"})


def point_set_of(name: str, kind: Kind | None, points: Floats, **fields: Any) -> PointSet:
    surface = surface_of(name, kind)
    return PointSet(name, points, surface.kind, notes={**surface.notes, **fields.pop("notes", {})}, **fields)


def distinctly_named(items: Sequence[Named]) -> tuple[Named, ...]:
    """A repeated name gets a number."""
    taken, seen, named = {item.name for item in items}, set(), []
    for item in items:
        named.append(replace(item, name=unique(item.name, taken)) if item.name in seen else item)
        seen.add(item.name)
    return tuple(named)


def stack(models: Sequence[Model]) -> Model:
    """Models end to end, not welded, with the first one's name and unit."""
    if len(models) == 1:
        return models[0]
    first_points = np.cumsum([0] + [len(model.points) for model in models])
    first_surfaces = np.cumsum([0] + [len(model.surfaces) for model in models])
    return models[0].replace(
        points=np.concatenate([model.points for model in models]),
        triangles=np.concatenate([model.triangles + first for model, first in zip(models, first_points, strict=False)]),
        surface=np.concatenate([model.surface + first for model, first in zip(models, first_surfaces, strict=False)]),
        surfaces=distinctly_named([surface for model in models for surface in model.surfaces]),
        labels=_stack_labels(models),
        notes={key: value for model in reversed(models) for key, value in model.notes.items()},
    )


def _stack_labels(models: Sequence[Model]) -> RegionLabels | None:
    if not any(model.labels for model in models):
        return None
    names: list[RegionName] = []
    sides = []
    for model in models:
        own = model.labels or RegionLabels((), np.full((len(model.triangles), 2), -1))
        sides.append(np.where(own.sides < 0, -1, own.sides + len(names)))
        names += own.names
    return RegionLabels(tuple(names), np.concatenate(sides))


def scaled(data: Data, across: float, up: float, **fields: Any) -> Data:
    """Multiply x and y by one factor and z by another, and set `fields`. A mirror exchanges front and back."""
    if across == up == 1:
        return data if all(getattr(data, name) == value for name, value in fields.items()) else replace(data, **fields)

    def move(points: Floats) -> Floats:
        return points * (across, across, up) + 0.0

    if isinstance(data, Survey):
        return cast(Data, data.moved(move, abs(up), **fields))
    if not isinstance(data, Model):
        return cast(Data, scaled_grid(data, (across, across, up), **fields))
    if data.labels and up < 0:
        fields["labels"] = data.labels._replace(sides=data.labels.sides[:, ::-1].copy())
    return replace(data, points=move(data.points), **fields)


def mapped(data: Data, move: Callable[..., Floats]) -> Data:
    """On another map. `move` takes (n, 3) points there, or with `back=True` from there."""
    if isinstance(data, Model):
        return replace(data, points=move(data.points))
    return cast(Data, data.moved(move) if isinstance(data, Survey) else mapped_grid(data, move))


def age_ranks(times: Sequence[float]) -> list[int]:
    """Whole numbers are ranks already. Other times are ranked from 1, the youngest."""
    if all(time.is_integer() and abs(time) < 2**31 for time in times):
        return [int(time) for time in times]
    return [int(rank) + 1 for rank in np.unique(times, return_inverse=True)[1]]
