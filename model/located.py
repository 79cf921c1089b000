"""What `locate` and `fractions` give: arrays that also know their names, so that they can be written."""

from collections.abc import Mapping
from typing import Any, Self

import numpy as np

from .arrays import Floats, Ints
from .model import RegionName, ZPositive


class _Described(np.ndarray):
    """Whatever is computed from it, or taken out of it, is a plain array."""

    regions: tuple[RegionName, ...]
    unit: str
    report: Mapping[str, Any]

    @classmethod
    def of(cls, values: np.ndarray, **description: Any) -> Self:
        array = values.view(cls)
        vars(array).update(description)
        return array

    def __array_ufunc__(self, ufunc: Any, method: Any, *inputs: Any, **options: Any) -> Any:
        if "out" in options:
            options["out"] = tuple(map(_plain, options["out"]))
        return getattr(ufunc, method)(*map(_plain, inputs), **options)

    def __getitem__(self, key: Any) -> Any:
        return np.asarray(self)[key]

    def __reduce__(self) -> Any:
        return _restored, (type(self), np.asarray(self), vars(self))


def _plain(value: Any) -> Any:
    return np.asarray(value) if isinstance(value, _Described) else value


def _restored(kind: type[_Described], values: np.ndarray, description: dict[str, Any]) -> Any:
    return kind.of(values, **description)


class Located(_Described):
    """(n,) for each point, an index into `regions`, or -1 outside the model."""

    points: Floats  # (n, 3), with z up and in the model's unit
    sets: list[tuple[str, int]]  # the name and the number of points of each set or well, in their order
    z_positive: ZPositive  # of the points' source

    @property
    def names(self) -> list[str]:
        """The region of each point, or "" outside."""
        names = [*(own.name for own in self.regions), ""]
        return [names[index] for index in self.tolist()]


class Fractions(_Described):
    """(cells, regions): each region's share of each cell. What a row lacks to 1 is outside the model."""

    grid: Any  # a `RegularGrid`, a `CornerPointGrid` or `Cells`
    lattice: tuple[int, ...]  # for the first two, the cells along i, j and k. Rows run through k first. Else empty
    volumes: Floats  # (cells,) in the model's unit. An inactive cell has none, and a row of zeros
    centres: Floats  # (cells, 3) in the grid's unit

    @property
    def main(self) -> Ints:
        """(cells,) the region with the largest share, or -1 if the cell is wholly outside."""
        return np.where(self.any(axis=1), np.asarray(self).argmax(axis=1), -1)

    @property
    def region_volumes(self) -> Floats:
        """Of the part of each region that the grid covers."""
        return np.asarray(self.volumes @ self)
