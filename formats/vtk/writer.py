"""Write surfaces as VTK XML, with z up and with their topology and quality as cell arrays."""

import base64
from collections.abc import Collection, Mapping
from typing import BinaryIO
from xml.sax.saxutils import quoteattr

import numpy as np

from ...model.model import Model
from ...model.quality import quality
from .. import extras
from ..flat import Flat, flatten
from ..output import one_line, put
from .cell_types import TRIANGLE

GLOBAL_IDS = "global_ids"

_TYPES = {"f": "Float", "i": "Int", "u": "UInt"}


def write_vtu(model: Model, stream: BinaryIO) -> None:
    flat = _measured(model)
    cells = {**_connectivity(flat), "types": np.full(len(flat.triangles), TRIANGLE, np.uint8)}
    _put_file(stream, "UnstructuredGrid", flat, "Cells", cells)


def write_vtp(model: Model, stream: BinaryIO) -> None:
    flat = _measured(model)
    _put_file(stream, "PolyData", flat, "Polys", _connectivity(flat))


def _measured(model: Model) -> Flat:
    model = model.welded()
    flat, shape, regions = flatten(model, one_line), quality(model), model.regions
    flat.on_triangles.update(
        patch=model.topology.patch,
        region_front=regions.front,
        region_back=regions.back,
        quality=shape.quality,
        min_angle=shape.min_angle,
    )
    flat.fields["regions"] = [list(name) for name in regions.labels().names]
    return flat


def _connectivity(flat: Flat) -> dict[str, np.ndarray]:
    return {
        "connectivity": flat.triangles.ravel(),
        "offsets": 3 * np.arange(1, len(flat.triangles) + 1, dtype=np.int64),
    }


def _put_file(stream: BinaryIO, sort: str, flat: Flat, cell_tag: str, cells: Mapping[str, np.ndarray]) -> None:
    put_opening(stream, sort)
    # As bytes, since some readers cannot skip an array of strings.
    put_arrays(stream, "FieldData", {extras.MARK: np.frombuffer(extras.encode(**flat.fields).encode(), np.uint8)})
    put(stream, f'<Piece NumberOfPoints="{len(flat.points)}" NumberOf{cell_tag}="{len(flat.triangles)}">')
    put_arrays(stream, "Points", {"Points": flat.points})
    put_arrays(stream, cell_tag, cells)
    put_arrays(stream, "PointData", flat.on_points)
    put_arrays(stream, "CellData", flat.on_triangles)
    put(stream, "</Piece>", f"</{sort}>", "</VTKFile>")


def put_opening(stream: BinaryIO, sort: str) -> None:
    put(stream, '<?xml version="1.0" encoding="UTF-8"?>')
    put(stream, f'<VTKFile type="{sort}" version="1.0" byte_order="LittleEndian" header_type="UInt64">', f"<{sort}>")


def put_arrays(stream: BinaryIO, tag: str, arrays: Mapping[str, np.ndarray], ids: Collection[str] = ()) -> None:
    """`ids` names the arrays that VTK is to read as indices, as it is the one named `GLOBAL_IDS`."""
    numbered = GLOBAL_IDS in arrays and arrays[GLOBAL_IDS].dtype == np.int64
    put(stream, f'<{tag} GlobalIds="{GLOBAL_IDS}">' if numbered else f"<{tag}>")
    for name, values in arrays.items():
        data = np.ascontiguousarray(values, values.dtype.newbyteorder("<")).tobytes()
        shape = f' NumberOfComponents="{values.shape[1]}"' if values.size > len(values) else ""
        shape += f' NumberOfTuples="{len(values)}"' if tag == "FieldData" else ""
        shape += ' IdType="1"' if name in ids or (numbered and name == GLOBAL_IDS) else ""
        sort = f"{_TYPES[values.dtype.kind]}{8 * values.itemsize}"
        put(stream, f'<DataArray type="{sort}" Name={quoteattr(name)}{shape} format="binary">')
        stream.write(base64.b64encode(len(data).to_bytes(8, "little") + data))
        put(stream, "", "</DataArray>")
    put(stream, f"</{tag}>")
