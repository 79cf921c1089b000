"""What a mesh knows beyond its nodes, cells and their values, as flat arrays that any binary format can carry."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.cell_shapes import SOLIDS
from ...model.cell_values import components, tensors
from ...model.packing import packed, unpacked
from ...model.volume_mesh import VolumeMesh
from .. import extras
from ..source import Source

_RECORD = "record"
_HELD = ("points", *(shape.table for shape in SOLIDS), "property_", "node_property_")  # by the format itself


def remainder(mesh: VolumeMesh) -> dict[str, np.ndarray]:
    """None is empty."""
    record, arrays = packed(mesh)
    loose = {name: own.ravel() for name, own in arrays.items() if own.size and not name.startswith(_HELD)}
    text = extras.encode(cells=record, counts=[len(mesh.points), len(mesh)])
    return {_RECORD: np.frombuffer(text.encode(), np.int8), **loose}


def restored(
    source: Source,
    kept: Mapping[str, np.ndarray],
    fields: Mapping[str, Floats | Ints],
    on_cells: list[Floats],
    on_nodes: list[Floats],
) -> VolumeMesh | None:
    """The mesh as it was written, or None if `kept` is no remainder or another program has changed the counts.

    `fields` has the points, the regions and the tables of corners. The values are columns, in their written order.
    """
    text = np.asarray(kept.get(_RECORD, ()), np.int8).tobytes().decode(errors="replace")
    said: dict[str, Any] = extras.decode(source, text) or {}
    nodes, cells = said.get("counts", (0, 0))
    if cells != len(fields["region"]) or nodes > len(fields["points"]):
        return None
    record, arrays = said["cells"], {**kept, **fields, "points": fields["points"][:nodes]}
    for holder, stem, columns in (("properties", "property", on_cells), ("node_properties", "node_property", on_nodes)):
        waiting = [own[: nodes if holder == "node_properties" else cells] for own in columns]
        for key in (f"{stem}_{k}" for k in range(len(record[holder]))):
            shape = tuple(record["value_shapes"].get(key, ()))
            width = len(components({key: np.empty((0, *shape))}))
            if len(waiting) < width:
                return None
            parts, waiting = np.column_stack(waiting[:width]), waiting[width:]
            arrays[key] = tensors(parts) if len(shape) == 2 else parts
    mesh: VolumeMesh = unpacked(record, arrays)
    return mesh
