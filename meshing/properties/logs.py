"""Well logs, kriged along each layer and not across it.

A layer is cut into thin slices that follow its beds. In each slice every well gives the mean of its log, and those
means are kriged on the map. So a bed stays a bed through folds and across faults, and no layer sees another's data.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from ...kernels.fitting.interpolation import GLOBAL_LIMIT, Interpolant
from ...kernels.fitting.variogram import MODELS, Variogram
from ...kernels.graphs.components import members
from ...model.arrays import Floats, Ints
from ...model.errors import OptionError, place_text
from ...model.survey import Log, Well
from ..paths import unit_factor
from .laws import Task, require_mean
from .outline import regions_along
from .places import Places, Rock
from .samples import SCALES

SLICES = 100  # in a layer: each is about as thick as a log resolves in a reservoir of some tens of metres
MAX_CLASSES = 100  # more than any scheme of facies has
_READINGS = 20_000  # along a well at most, which gives a layer of 1% of its length two for each slice
_SPARSE = 0.005  # of a log's length: it is linear between samples further apart. Closer ones keep beds sharp
_STRETCH = 0.02  # of the range: a well that runs within a slice gives a datum for each such length
_NUGGET = 1e-6  # of the sill: it lets two wells at one place differ
_AT_ONCE = 30_000  # distances, which then stay in the processor's cache
_GRAZED = 3  # slices at a top or a base, about what cells or picks miss a horizon by. They tell nothing of the rest
_UNLOGGED = 0.1  # of a layer's samples: if more lie in slices that no well logs, the user is told


class Readings(NamedTuple):
    """The logs of one layer, at equal steps along each well."""

    plan: Floats  # (n, 2), in ranges from the middle of the cells
    slice: Ints
    well: Ints
    values: Floats


class Logs:
    """A law. Means other than the arithmetic one krige the logarithm, or for classes the share of each."""

    def __init__(self, source: object, wells: Sequence[Well], name: str, mean: str, reach: float | None) -> None:
        self.source, self.wells, self.name, self.mean, self.reach = source, wells, name, mean, reach
        self._layers: dict[int, Readings] | None = None
        self._logged: dict[int, Ints] = {}  # the slices of each layer that have readings
        self._astray = ""  # why no layer has readings, if none has
        self._slices: dict[tuple[int, int], tuple[Floats, Floats]] = {}

    def __call__(self, task: Task, places: Places) -> Floats:
        rock, found = task.rock, np.full(len(places.row), np.nan)
        if self._layers is None:
            self._layers = self._read(rock)
        for layer, rows in enumerate(members(rock.layer[places.cell], len(rock.cells.layers))):
            if len(rows) and layer in self._layers:
                found[rows] = self._in_layer(task, layer, self._layers[layer], places.take(rows))
            elif len(rows) and layer in self._logged:
                task.gaps.append(f"the logs of {self.name!r} only graze the top or the base of that layer")
            elif len(rows):
                task.gaps.append(self._astray or f"no well has the log {self.name!r} within that layer")
        return found

    def _in_layer(self, task: Task, layer: int, readings: Readings, places: Places) -> Floats:
        bedding = task.rock.bedding
        slices = _slice(bedding.levels(places.points, bedding.planes(places.cell), layer))
        logged, plan = self._logged[layer], self._on_map(places.points)
        closest = np.searchsorted((logged[1:] + logged[:-1]) / 2, slices)
        if (np.abs(logged[closest] - slices) > 1).mean() > _UNLOGGED:
            task.rock.warnings.append(
                f"No well logs {self.name!r} through the whole of {task.rock.cells.layers[layer]!r}: about "
                f"{min(len(logged) / SLICES, 1 - _UNLOGGED):.0%} of its thickness is logged, and its other beds took "
                "the values of the nearest that are"
            )
        found = np.empty(len(plan))
        for own, rows in zip(logged.tolist(), members(closest, len(logged)), strict=True):
            if len(rows):
                if (layer, own) not in self._slices:
                    self._slices[layer, own] = self._blocked(Readings(*(a[readings.slice == own] for a in readings)))
                found[rows] = self._kriged(*self._slices[layer, own], plan[rows])
        return found

    def _blocked(self, readings: Readings) -> tuple[Floats, Floats]:
        """The data of one slice: a place, and a mean or the share of each class, for each stretch of a well."""
        first = readings.plan[np.searchsorted(readings.well, readings.well)]
        stretch = (np.linalg.norm(readings.plan - first, axis=1) / _STRETCH).astype(np.int64)
        block = np.unique(readings.well * (stretch.max() + 1) + stretch, return_inverse=True)[1]

        def means(columns: Sequence[Floats]) -> Floats:
            return np.column_stack([np.bincount(block, own) / np.bincount(block) for own in columns])

        if self.mean == "most_frequent":
            return means(list(readings.plan.T)), means([readings.values == own for own in self._classes])
        there, back = SCALES[self.mean]
        with np.errstate(divide="ignore"):
            return means(list(readings.plan.T)), back(means([there(readings.values)]))

    def _kriged(self, data: Floats, values: Floats, plan: Floats) -> Floats:
        """Within the range of the data, so that no porosity comes out negative."""
        if self.mean == "most_frequent":
            return self._classes[_ordinary_kriging(data, values, plan).argmax(axis=1)]
        there, back = SCALES["geometric" if self.mean != "arithmetic" and values.min() > 0 else "arithmetic"]
        return np.clip(back(_ordinary_kriging(data, there(values), plan)[:, 0]), values.min(), values.max())

    def _on_map(self, points: Floats) -> Floats:
        return (points[:, :2] - self._middle) / self._range

    def _read(self, rock: Rock) -> dict[int, Readings]:
        cells, factor, discrete = rock.cells, unit_factor(self.source, rock.cells.unit), self.mean == "most_frequent"
        self._middle = cells.centres[:, :2].mean(axis=0)
        self._range = self.reach or float(np.linalg.norm(np.ptp(cells.centres[:, :2], axis=0))) or 1.0
        logs = [_sorted(own.logs[self.name]) for own in self.wells]
        depths = [_stations(log) for log in logs]
        points = np.vstack([own.at(at) for own, at in zip(self.wells, depths, strict=True)]) * factor
        well = np.repeat(np.arange(len(logs)), [len(at) for at in depths])
        region, cell = regions_along(cells, points)
        layers = np.array([*(cells.layers.index(own.layer) for own in cells.regions), -1])[region]
        each = zip(logs, depths, np.split(layers, np.cumsum(np.bincount(well))[:-1]), strict=True)
        values = np.concatenate([_readings(*own, discrete) for own in each])
        used = np.isfinite(values) & (layers >= 0)
        require_mean(self.mean, values[used], points[used])
        self._classes = _classes(values[used], self.name) if discrete else np.empty(0)
        for unused in np.setdiff1d(np.arange(len(logs)), well[used]):
            rock.warnings.append(f"The log {self.name!r} of well {self.wells[unused].name!r} lies outside the cells")
        if not used.any():
            self._astray = _astray(self.name, self.wells[0].name, points[well == 0], cells.points)
        found = {}
        for layer in np.unique(layers[used]).tolist():
            own = np.flatnonzero(used & (layers == layer))
            planes = rock.bedding.near(points[own], region[own]) if cell is None else rock.bedding.planes(cell[own])
            slices = _slice(rock.bedding.levels(points[own], planes, layer))
            self._logged[layer] = np.unique(slices)
            found[layer] = Readings(self._on_map(points[own]), slices, well[own], values[own])
        inside = {layer: own for layer, own in found.items() if not _grazes(own.slice)}
        return inside or found  # a level well may keep to the top of its layer


def _grazes(slices: Ints) -> bool:
    return bool(((slices < _GRAZED) | (slices >= SLICES - _GRAZED)).all())


def _astray(log: str, well: str, path: Floats, nodes: Floats) -> str:
    """Where the logs are instead, which shows a head that is missing, a mirrored z or feet taken for metres."""
    start, end, low, high = map(place_text, (path[0], path[-1], nodes.min(axis=0), nodes.max(axis=0)))
    return (
        f"no log {log!r} is in any cell. That of well {well!r} runs from {start} to {end} with z up, and the cells "
        f"from {low} to {high}. Read the logs together with their wells' paths, and with the unit of those"
    )


def _classes(values: Floats, name: str) -> Floats:
    if len(classes := np.unique(values)) > MAX_CLASSES:
        raise OptionError(f"the log {name!r} has {len(classes):,} different values, so none is the most frequent")
    return classes


def _slice(levels: Floats) -> Ints:
    """The base belongs to the last slice."""
    return np.floor(levels * (SLICES - 1e-9)).astype(np.int64)


def _sorted(log: Log) -> Log:
    order = np.argsort(log.measured_depth.reshape(len(log.values), -1)[:, 0], kind="stable")
    return Log(log.measured_depth[order], log.values[order])


def _stations(log: Log) -> Floats:
    """Measured depths at equal steps, from a log's first value to its last."""
    valid = log.measured_depth[np.isfinite(log.values)]
    return np.linspace(valid.min(), valid.max(), _READINGS)


def _readings(log: Log, at: Floats, layer: Ints, discrete: bool) -> Floats:
    """A log at its stations, or NaN. A sample stands for the stretch around it, as far as its own layer goes."""
    depths, values = log.measured_depth, log.values
    if depths.ndim == 2:
        sample = np.searchsorted(depths[:, 0], at, "right") - 1
        return np.where(at <= depths[sample, 1], values[sample], np.nan)
    ends = np.clip(np.searchsorted(depths, at) - np.array([[1], [0]]), 0, len(depths) - 1)  # before and after each
    alike = layer[np.minimum(np.searchsorted((at[1:] + at[:-1]) / 2, depths), len(at) - 1)][ends] == layer
    away = np.where(alike, np.abs(depths[ends] - at), np.inf)
    found = np.where(alike.any(axis=0), values[np.where(away[0] <= away[1], *ends)], np.nan)
    sparse = alike.all(axis=0) & np.isfinite(values[ends]).all(axis=0) & (away.sum(axis=0) > _SPARSE * np.ptp(at))
    return found if discrete else np.where(sparse, np.interp(at, depths, values), found)


def _ordinary_kriging(data: Floats, values: Floats, plan: Floats) -> Floats:
    """Of each column of (n, k) values, with an exponential variogram. Places are in ranges."""
    if len(data) > GLOBAL_LIMIT:
        both, basis = np.vstack([data, plan]), Variogram("exponential", 1.0, 1.0, _NUGGET).basis()
        bounds = np.array([both.min(axis=0), both.max(axis=0)])
        return np.column_stack([Interpolant(data, own, basis, bounds)(plan) for own in values.T])
    # One system then serves all places, with none of the search and the blending that take most of the time there.
    variogram = MODELS["exponential"]
    system = np.pad(variogram(cdist(data, data)) - _NUGGET * np.eye(len(data)), (0, 1), constant_values=1)
    system[-1, -1] = 0
    weights = np.linalg.solve(system, np.pad(values, ((0, 1), (0, 0))))
    parts = np.array_split(plan, 1 + len(plan) * len(data) // _AT_ONCE)
    return np.vstack([variogram(cdist(part, data)) @ weights[:-1] + weights[-1] for part in parts])
