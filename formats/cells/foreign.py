"""A mesh from a file that does not say all that we know of one: its numbers become regions, and its sets surfaces."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.cell_shapes import SOLIDS
from ...model.cell_values import tensors
from ...model.kinds import guess_kind
from ...model.model import RegionName, Surface
from ...model.volume_mesh import BACK, FRONT, OUTER_SIDES, RESERVED, VolumeMesh, padded
from ..source import Source

_REGION_ARRAYS = ("region", "MaterialIDs", "attribute", "gmsh:physical", "CellEntityIds")
_SHAPES = {1: (), 3: (3,), 6: (3, 3), 9: (3, 3)}  # of a value, by its components


def named_faces(groups: Mapping[str, Ints]) -> dict[str, Any]:
    """Fields of a `VolumeMesh`, from faces by name. A face that a group has from both sides is taken once."""
    faces, owners, sides = [], [], []
    for label, given in groups.items():
        own = padded(given, 4)
        faces.append(own[np.sort(np.unique(np.sort(own, axis=1), axis=0, return_index=True)[1])])
        stem, _, end = label.rpartition("_")
        if end in ("front", "back") and {f"{stem}_front", f"{stem}_back"} <= groups.keys():
            owners.append(Surface(stem, "fault"))
            sides.append(FRONT if end == "front" else BACK)
        else:
            owners.append(Surface(label, guess_kind(label, False)))
            sides.append(OUTER_SIDES.index(label) if label in OUTER_SIDES else -1)
    if not faces:
        return {}
    surfaces, counts = {own.name: own for own in owners}, [len(own) for own in faces]
    return {
        "faces": np.concatenate(faces),
        "face_surface": np.repeat([list(surfaces).index(own.name) for own in owners], counts),
        "face_side": np.repeat(sides, counts),
        "surfaces": tuple(surfaces.values()),
    }


def foreign_mesh(
    source: Source, fields: Mapping[str, Any], values: Mapping[str, np.ndarray], names: Mapping[tuple[int, int], str]
) -> VolumeMesh:
    count = sum(len(fields[shape.table]) for shape in SOLIDS)
    array = next((name for name in _REGION_ARRAYS if np.size(values.get(name, ())) == count), None)
    tags, region = np.unique(
        whole_numbers(source, values[array]) if array else np.zeros(count, int), return_inverse=True
    )
    labels = [names.get((3, int(tag)), f"region_{tag}") for tag in tags]
    regions = tuple(RegionName(label, label, "block_1") for label in labels)
    return VolumeMesh(region=region, regions=regions, properties=as_properties(values), name=source.path.stem, **fields)


def as_properties(arrays: Mapping[str, np.ndarray]) -> dict[str, Floats]:
    """Those that are numbers, vectors or tensors, but not the labels, nor any that has no value at all."""
    found = {}
    for name, own in arrays.items():
        rows = np.reshape(own, (len(own), -1)).astype(np.float64)
        if name not in RESERVED and ":" not in name and rows.shape[1] in _SHAPES and not np.isnan(rows).all():
            found[name] = tensors(rows) if rows.shape[1] == 6 else rows.reshape(-1, *_SHAPES[rows.shape[1]])
    return found


def whole_numbers(source: Source, values: np.ndarray) -> np.ndarray:
    if not ((np.abs(values) < 2**53) & (values == np.floor(values))).all():
        raise source.error("an array of indices or regions holds a value that is no whole number")
    return values.astype(np.int64).ravel()
