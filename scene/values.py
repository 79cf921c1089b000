"""From values and a user's choice to a scale of colours, and its legend."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from ..formats.pictures.coloring import VALUE_RAMP, Scale
from ..formats.pictures.palette import NO_DATA
from ..model.arrays import Floats, lengths
from ..model.cell_values import TENSOR_PARTS, magnitude
from ..model.errors import OptionError

_STOPS = 5  # rows of the sidebar's legend


def require_property(name: str, known: Collection[str], owner: str) -> None:
    if name not in known:
        listed = f"It has: {', '.join(known)}" if known else "It has no property at all"
        raise OptionError(f"{owner!r} has no property {name!r}. {listed}" if name else f"Name a property. {listed}")


def components_of(shape: tuple[int, ...]) -> list[str]:
    """What can be shown of a value of this shape, the usual one first."""
    if shape == (3, 3):
        return ["mean", "magnitude", *TENSOR_PARTS]
    if shape in ((), (1,)):
        return []
    return ["magnitude", *("xyz" if shape == (3,) else map(str, range(1, shape[0] + 1)))]


def component_of(values: Floats, name: str, wanted: str) -> Floats:
    """One number for each row of the property `name`."""
    known = components_of(values.shape[1:])
    if wanted and wanted not in known:
        listed = f"Choose from: {', '.join(known)}" if known else "It is a plain number"
        raise OptionError(f"The property {name!r} has no component {wanted!r}. {listed}")
    if not known:
        return values.ravel()
    wanted = wanted or known[0]
    if wanted == "mean":
        return magnitude(values)
    if wanted == "magnitude":
        return lengths(values) if values.shape[1:] == (3,) else np.linalg.norm(values.reshape(len(values), -1), axis=1)
    return values[(slice(None), *TENSOR_PARTS[wanted])] if values.ndim == 3 else values[:, known.index(wanted) - 1]


def label_of(mode: str, chosen: Mapping[str, Any], components: list[str], unit: str) -> str:
    """The title of the colour bar."""
    name = chosen["name"] if mode == "PROPERTY" else mode.capitalize()
    name += f", {chosen['component'] or components[0]}" if components else ""
    unit = "°" if mode == "DIP" else unit
    return f"{name} ({unit})" if unit else name


def scale_for(mode: str, chosen: Mapping[str, Any], label: str, values: Floats, *, may_be_log: bool) -> Scale:
    """The scale that was chosen. What was left open follows the values."""
    logarithmic, low, high = chosen["logarithmic"], chosen["low"], chosen["high"]
    if logarithmic is None:
        logarithmic = may_be_log and Scale.over(label, values).logarithmic and (low is None or low > 0)
    if not all(np.isfinite(limit) for limit in (low, high) if limit is not None):
        raise OptionError("The limits of a colour bar must be finite numbers")
    if logarithmic and not (values > 0).any():
        raise OptionError(f"No value of {label} is above 0, so its colour bar cannot be logarithmic")
    if logarithmic and any(limit <= 0 for limit in (low, high) if limit is not None):
        raise OptionError("The limits of a logarithmic colour bar must be above 0")
    if low is not None and high is not None and low >= high:
        raise OptionError(f"A colour bar must run from a lower limit to a higher, not from {low:g} to {high:g}")
    whole = Scale.over(label, values[values > 0] if logarithmic else values)
    first = min(whole.low, whole.low if high is None else high) if low is None else low
    last = max(whole.high, first) if high is None else high
    return Scale(label, first, last, bool(logarithmic), VALUE_RAMP[::-1] if mode == "DEPTH" else VALUE_RAMP)


def places_on(scale: Scale, values: Floats) -> Floats:
    """0 at the scale's low end and 1 at its high end; NaN for a value that it cannot show."""
    usable = np.isfinite(values) & (values > 0 if scale.logarithmic else True)
    spread = np.r_[scale.low, scale.high, np.where(usable, values, scale.low)]
    low, high, known = np.split(np.log(spread) if scale.logarithmic else spread, [1, 2])
    return np.where(usable, (known - low) / (high - low) if high > low else 0.5, np.nan)


def legend_of(mode: str, scale: Scale, values: Floats, components: list[str]) -> dict[str, Any]:
    """The LEGEND record. Its entries sample the bar for the sidebar, in the order of the rock where that has one."""
    spaced = np.geomspace if scale.logarithmic else np.linspace
    stops = spaced(scale.low, scale.high, _STOPS if scale.high > scale.low else 1)[:: 1 if mode == "DEPTH" else -1]
    entries = list(zip(_told_apart(stops), scale.colors(stops).tolist(), strict=True))
    missing = np.isnan(places_on(scale, values))
    lacking = ["0 or less" if np.isfinite(values[missing]).all() else "No data"] if missing.any() else []
    return {
        "mode": mode,
        "entries": [*entries[: 0 if missing.all() else None], *((words, NO_DATA) for words in lacking)],
        "bar": None if missing.all() else scale._asdict(),
        "title": scale.label,
        "components": components,
    }


def _told_apart(numbers: Floats) -> list[str]:
    """With four digits, or as many more as tell them apart."""
    spellings = ([f"{number + 0.0:.{digits}g}" for number in numbers] for digits in range(4, 18))
    return next((texts for texts in spellings if len(set(texts)) == len(set(numbers.tolist()))), [])
