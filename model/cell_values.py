"""How values lie on cells, on their nodes and on faults: each is a number, a vector or a tensor."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .arrays import Floats

# The fields of `Cells` that hold values, by what the values lie on.
HOLDERS = {"cells": "properties", "nodes": "node_properties", "faults": "fault_properties"}
SORTS = {(): "number", (3,): "vector", (3, 3): "tensor"}  # by the shape of one value
MEANS = ("arithmetic", "harmonic", "geometric", "most_frequent")
# A symmetric tensor's six numbers, in VTK's order.
TENSOR_PARTS = {"xx": (0, 0), "yy": (1, 1), "zz": (2, 2), "xy": (0, 1), "yz": (1, 2), "xz": (0, 2)}
_STEMS = {"properties": "property", "node_properties": "node_property", "fault_properties": "fault_property"}


def components(properties: Mapping[str, Floats]) -> dict[str, Floats]:
    """Plain columns: a vector `v` gives `v_x`, `v_y` and `v_z`, and a tensor `k` gives `k_xx` and five more.

    A property that has such a name already keeps it, and the component's name ends in underscores.
    """
    columns: dict[str, Floats] = {}
    for name, given in properties.items():
        values = np.asarray(given, np.float64)
        if values.ndim == 1:
            columns[name] = values
            continue
        parts = TENSOR_PARTS if values.ndim == 3 else {axis: (k,) for k, axis in enumerate("xyz")}
        for part, index in parts.items():
            label = f"{name}_{part}"
            while label in properties or label in columns:
                label += "_"
            columns[label] = values[(slice(None), *index)]
    return columns


def tensors(six: Floats) -> Floats:
    """(..., 3, 3) from (..., 6) numbers in the order of `TENSOR_PARTS`."""
    return six[..., [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]


def magnitude(values: Floats) -> Floats:
    """One number for each value: itself, a vector's length, or the mean of a tensor's principal values."""
    if values.ndim == 1:
        return values
    return np.linalg.norm(values, axis=1) if values.ndim == 2 else np.trace(values, axis1=1, axis2=2) / 3


def value_parts(cells: Any) -> tuple[dict[str, Any], dict[str, Floats]]:
    """The entries of a stored record that name the values, and their arrays."""
    arrays = {
        f"{stem}_{k}": np.asarray(values, np.float64)
        for holder, stem in _STEMS.items()
        for k, values in enumerate(getattr(cells, holder).values())
    }
    shapes = {key: list(values.shape[1:]) for key, values in arrays.items() if values.ndim > 1}
    return {holder: list(getattr(cells, holder)) for holder in _STEMS} | {"value_shapes": shapes}, arrays


def value_fields(record: Mapping[str, Any], arrays: Mapping[str, np.ndarray]) -> dict[str, dict[str, Floats]]:
    """The reverse of `value_parts`. The arrays may be flat. Before version 3 there were only numbers on cells."""
    shapes = record.get("value_shapes", {})
    return {
        holder: {
            str(name): np.reshape(arrays[f"{stem}_{k}"], (-1, *shapes.get(f"{stem}_{k}", ())))
            for k, name in enumerate(record.get(holder, ()))
        }
        for holder, stem in _STEMS.items()
    }
