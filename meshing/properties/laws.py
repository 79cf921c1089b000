"""Laws: what gives a property its value at some places. Each returns (n,), (n, 3) or (n, 3, 3), with NaN for none."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ...kernels.graphs.components import members
from ...model.arrays import Bools, Floats
from ...model.cell_values import SORTS, TENSOR_PARTS, components, tensors
from ...model.errors import OptionError, place_text
from .bedding import axes_of
from .formula import Formula
from .places import Places, Rock
from .samples import batches, mean_of

NEAREST = "nearest"  # as a default: the value of the nearest place that has one
OF_PLACE = ("x", "y", "z", "depth", "burial")  # what a formula may name, besides properties and pi
_ROUNDING = 1e-9  # of a tensor's largest entry
_SIX = tuple(zip(*TENSOR_PARTS.values(), strict=True))  # their rows and columns


@dataclass
class Task:
    """The setting of one property."""

    rock: Rock
    name: str
    on: str
    held: Mapping[str, Floats]  # the properties that are there so far
    share: float  # of all the work, that is done
    gaps: list[str] = field(default_factory=list)  # why some places have no value
    defaulted: list[np.ndarray] = field(default_factory=list)  # rows that took a default, in whole or in part


Law = Callable[[Task, Places], Floats]


class Settings(NamedTuple):
    mean: str | None = None  # None takes the value at the centre
    default: float | str | None = None
    samples: int | None = None


def constant(value: Floats, task: Task, places: Places) -> Floats:
    return np.broadcast_to(value, (len(places.row), *value.shape))


def linear(terms: Floats, task: Task, places: Places) -> Floats:
    return terms[0] + places.points @ terms[1:]


def listed(values: Floats, whole: bool, task: Task, places: Places) -> Floats:
    """A value for each row of the cells; or, unless `whole`, for each of those that are asked for."""
    rows, own = np.unique(places.row, return_inverse=True)
    if len(values) == (count := task.rock.count(task.on)):
        return values[places.row]
    if len(values) == len(rows) and (not whole or task.on == "faults"):
        return values[own]
    noun = "faces" if task.on == "faults" else task.on
    some = f", of which {len(rows):,} are meant" * (len(rows) != count)
    raise OptionError(f"its array has {len(values):,} values, but there are {count:,} {noun}{some}")


def of_function(function: Callable[..., Any], task: Task, places: Places) -> Floats:
    count, result = len(places.row), function(places.points.copy())
    try:
        values = np.asarray(result, np.float64)
    except (TypeError, ValueError):
        raise OptionError(f"its function returned {result!r:.60}, and no numbers") from None
    values = np.full(count, values) if values.ndim == 0 and result is not None else values
    if values.shape[:1] != (count,) or values.shape[1:] not in (*SORTS, (6,), (1,)):
        raise OptionError(
            f"its function gave the shape {values.shape} for {count} places; (n,), (n, 3) or (n, 3, 3) do"
        )
    return _noting_gaps(as_values(values), task, "its function gives none there")


def as_values(rows: Floats) -> Floats:
    """Rows of 1, 3, 6 or 3 by 3 numbers, as numbers, vectors or tensors."""
    if rows.ndim == 3:
        skew, size = (np.abs(own).max(axis=(1, 2)) for own in (rows - rows.swapaxes(1, 2), rows))
        if (skew > _ROUNDING * size).any():
            raise OptionError("a tensor must be symmetric")
    return tensors(rows) if rows.shape[1:] == (6,) else rows[:, 0] if rows.shape[1:] == (1,) else rows


def of_formula(formula: Formula, task: Task, places: Places) -> Floats:
    """The places run along the last axis, so that a number multiplies a vector or a tensor."""
    values = {name: _named(name, task, places) for name in formula.names}
    if {2, 3} <= {np.ndim(own) for own in values.values()}:
        raise OptionError(f"the formula {formula.text!r:.80} mixes a vector with a tensor. Use their components")
    result = formula(values)
    result = np.moveaxis(result, -1, 0) if result.ndim else np.full(len(places.row), result)
    return _noting_gaps(result, task, f"the formula {formula.text!r:.80} gives no finite number there")


def _named(name: str, task: Task, places: Places) -> Any:
    held = task.held if name in task.held else components(task.held)
    if name in held:
        return np.moveaxis(np.asarray(held[name], np.float64)[places.row], 0, -1)
    if name == "burial":
        return task.rock.ground.burial(places.points, places.cell)
    if name == "depth":
        if (places.points[:, 2] > _ROUNDING * np.abs(places.points).max()).any():
            task.rock.warnings.append(
                f"Property {task.name!r} uses depth, which counts from z = 0 and is negative in the cells above that. "
                "For the depth under the model's top, write burial"
            )
        return 0.0 - places.points[:, 2]
    if name not in (*OF_PLACE, "pi"):
        raise OptionError(f"its formula names {name!r}, which is no component. There are: {', '.join(held)}")
    return np.pi if name == "pi" else places.points[:, OF_PLACE.index(name)]


def _noting_gaps(values: Floats, task: Task, why: str) -> Floats:
    if np.isfinite(values).all():
        return values
    task.gaps.append(why)
    return np.where(np.isfinite(values), values, np.nan)


def averaged(law: Law, settings: Settings, task: Task, places: Places) -> Floats:
    """A mean over each cell. The part of a cell that has no value takes a default that is a number, or is left out."""
    if task.on != "cells" or settings.mean is None:
        return law(task, places)
    found = np.empty(0)
    for among, points, weights in batches(task.rock.cells, places.cell, settings.samples):
        task.rock.progress(task.share, f"Setting {task.name}")
        cell = np.repeat(places.cell[among], points.shape[1])
        samples = Places(points.reshape(-1, 3), cell, cell)
        values = law(task, samples)
        if isinstance(settings.default, float):
            values = _filled(values, settings.default, task, samples)
        require_mean(settings.mean, values, samples.points)
        found = found if len(found) else np.empty((len(places.row), *values.shape[1:]))
        parts = values.reshape(*points.shape[:2], -1).transpose(2, 0, 1)
        means = np.column_stack([mean_of(part, weights, settings.mean) for part in parts])
        found[among] = means.reshape(-1, *values.shape[1:])
    return found


def require_mean(mean: str, values: Floats, points: Floats) -> None:
    if mean != "arithmetic" and values.ndim > 1:
        raise OptionError(f"a {SORTS[values.shape[1:]]} has no {mean} mean. Give one to each of its components")
    if mean in ("harmonic", "geometric") and len(wrong := np.flatnonzero(values < 0)):
        value, place = values[wrong[0]], place_text(points[wrong[0]])
        raise OptionError(f"it is {value:.6g} at {place}, and a {mean} mean takes no negative value")


def composed(parts: Sequence[Law], is_tensor: bool, follows: bool, task: Task, places: Places) -> Floats:
    """A vector from three laws, or a tensor from three or six. If it `follows`, its axes are those of the beds."""
    found = {id(part): part for part in parts}
    given = {key: part(task, places) for key, part in found.items()}
    if any(own.ndim > 1 for own in given.values()):
        raise OptionError("each component of a vector or a tensor must be one number")
    values = np.column_stack([given[id(part)] for part in parts])
    axes = axes_of(task.rock.normals(task.on, places)) if follows else None
    if not is_tensor:
        return values if axes is None else np.einsum("na,nax->nx", values, axes)
    values = tensors(np.pad(values, ((0, 0), (0, 6 - len(parts)))))
    return values if axes is None else tensors((axes.swapaxes(1, 2) @ values @ axes)[:, *_SIX])


def by_name(laws: Mapping[str, Law], task: Task, places: Places) -> Floats:
    """A region that is not named keeps the values that it has."""
    cells, keys = task.rock.cells, list(laws)
    names: list[tuple[str, ...]]
    if task.on == "faults":
        names, label = [(own.name, "*") for own in cells.surfaces], cells.row_surface[places.row]
    else:
        names = [(own.name, own.fault_block, own.layer, "*") for own in cells.regions]
        label = cells.region[places.cell]
    chosen = np.array([next((keys.index(name) for name in own if name in laws), len(keys)) for own in names])
    groups = zip([*laws.values(), _kept], members(chosen[label], len(keys) + 1), strict=True)
    parts = [(rows, law(task, places.take(rows))) for law, rows in groups if len(rows)]
    shape = max((values.shape[1:] for _, values in parts), key=len)
    found = np.empty((len(places.row), *shape))
    for rows, values in parts:
        found[rows] = _widened(values, shape)
    return found


def _kept(task: Task, places: Places) -> Floats:
    if task.name in task.held:
        return np.asarray(task.held[task.name], np.float64)[places.row]
    task.gaps.append("its table gives none there, nor one for '*'")
    return np.full(len(places.row), np.nan)


def _widened(values: Floats, shape: tuple[int, ...]) -> Floats:
    """A number beside vectors or tensors is the same in all directions."""
    if values.shape[1:] == shape:
        return values
    if values.ndim > 1:
        raise OptionError("it is a vector in some places and a tensor in others")
    return values[:, None, None] * np.eye(3) if len(shape) == 2 else np.repeat(values[:, None], 3, axis=1)


def with_default(law: Law, default: float | str, task: Task, places: Places) -> Floats:
    return _filled(law(task, places), default, task, places)


def lacking(values: Floats) -> Bools:
    return np.isnan(values.reshape(len(values), -1)).any(axis=1)


def _filled(values: Floats, default: float | str, task: Task, places: Places) -> Floats:
    if not (gaps := lacking(values)).any() or (default == NEAREST and gaps.all()):
        return values
    task.defaulted.append(np.unique(places.row[gaps]))
    values = values.copy()
    if default != NEAREST:
        values[gaps] = _widened(np.array([default]), values.shape[1:])
        return values
    layer = task.rock.layer[places.cell]
    for own in np.unique(layer[gaps]):
        wanted, donors = gaps & (layer == own), ~gaps & (layer == own)
        donors = np.flatnonzero(donors if donors.any() else ~gaps)
        values[wanted] = values[donors[cKDTree(places.points[donors]).query(places.points[wanted])[1]]]
    return values


def credited(law: Law, source: object, has_heights: bool, task: Task, places: Places) -> Floats:
    """Passes on what was assumed when the source was read. Which way z points is nothing to a map."""
    assumed = getattr(source, "report", {}).get("assumed", ())
    task.rock.assumed += [own for own in assumed if has_heights or "way z points" not in own]
    return law(task, places)
