"""Properties that are constant or linear in position within each layer, fault block or region."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.errors import OptionError
from ...model.model import Model
from ...model.volume_mesh import RESERVED
from .options import by_region


def find_laws(model: Model, properties: Mapping[str, Any] | None) -> dict[str, Floats]:
    """For each property, (regions, 4): its value at the origin and its gradient."""
    if not isinstance(properties or {}, Mapping):
        raise OptionError("properties must map names to values, such as {'porosity': {'sand': 0.2, '*': 0.05}}")
    laws = {}
    for name, given in (properties or {}).items():
        if not isinstance(name, str) or not name.strip() or name in RESERVED:
            raise OptionError(f"A property cannot be named {name!r}. These names are taken: {', '.join(RESERVED)}")
        table = {key: _law(name, law) for key, law in (given if isinstance(given, Mapping) else {"*": given}).items()}
        rows = by_region(model, table, f"Property {name!r}")
        if missing := [layer for layer, row in zip(model.regions.layer, rows, strict=True) if row is None]:
            raise OptionError(f"Property {name!r} has no value in layer {missing[0]!r}. Give one, or one for '*'")
        laws[name] = np.array(rows)
    return laws


def evaluate(laws: Mapping[str, Floats], region: Ints, centres: Floats) -> dict[str, Floats]:
    """At the centroid, which for a linear law is the cell's mean."""
    return {name: law[region, 0] + np.einsum("ij,ij->i", law[region, 1:], centres) for name, law in laws.items()}


def _law(name: str, given: Any) -> Floats:
    terms = list(given) if isinstance(given, list | tuple | np.ndarray) else [given, 0, 0, 0]
    if len(terms) != 4 or not all(isinstance(term, Real) and np.isfinite(float(term)) for term in terms):
        raise OptionError(
            f"Property {name!r} has the value {given!r:.60}; it must be a number, or four: "
            "(a, bx, by, bz) for a + bx x + by y + bz z"
        )
    return np.array(terms, np.float64)
