"""Write 3DFACE entities in the R12 dialect, which every CAD and mining program reads. z points up."""

import re
from typing import BinaryIO

import numpy as np

from ...model.model import Model
from .. import extras
from ..distinct_names import distinct_names
from ..output import ROWS_AT_ONCE, one_line, put

UNIT_CODES = {"in": 1, "ft": 2, "mm": 4, "cm": 5, "m": 6, "km": 7, "ftUS": 21}  # of $INSUNITS
COMMENT_WIDTH = 200  # a value holds 255 characters
# Of ASCII, R12 has only these in a layer's name. Other letters are written as escapes, which have four digits.
_FORBIDDEN = re.compile(r"[^A-Za-z0-9$_\-\u00a1-\uffff]")
_LONGEST = 31
_CORNERS = "".join(f"{10 * axis + corner}\n%r\n" for corner in range(4) for axis in (1, 2, 3))


def write(model: Model, stream: BinaryIO) -> None:
    layers = _layer_names(model.names)
    surfaces = [{**extras.of_surface(each), "layer": layer} for each, layer in zip(model.surfaces, layers, strict=True)]
    comment = extras.encode(**extras.of_model(model), surfaces=surfaces)
    put(stream, *(f"999\n|{comment[k : k + COMMENT_WIDTH]}|" for k in range(0, len(comment), COMMENT_WIDTH)))
    put(
        stream,
        *["0", "SECTION", "2", "HEADER", "9", "$ACADVER", "1", "AC1009", "9", "$INSUNITS", "70"],
        str(UNIT_CODES.get(model.unit, 0)),
    )
    put(stream, *["0", "ENDSEC", "0", "SECTION", "2", "TABLES", "0", "TABLE", "2", "LAYER", "70"], str(len(layers)))
    for index, layer in enumerate(layers):
        put(stream, "0", "LAYER", "2", _escaped(layer), "70", "0", "62", str(1 + index % 6), "6", "CONTINUOUS")
    put(stream, *["0", "ENDTAB", "0", "ENDSEC", "0", "SECTION", "2", "ENTITIES"])
    faces = [f"0\n3DFACE\n8\n{_escaped(layer).replace('%', '%%')}\n{_CORNERS}" for layer in layers]
    for start in range(0, len(model.triangles), ROWS_AT_ONCE):
        rows = slice(start, start + ROWS_AT_ONCE)
        corners = model.points[model.triangles[rows][:, np.array([0, 1, 2, 2])]].reshape(-1, 12).tolist()
        stream.write(
            "".join([faces[k] % tuple(row) for k, row in zip(model.surface[rows], corners, strict=True)]).encode()
        )
    put(stream, *["0", "ENDSEC", "0", "EOF"])


def _layer_names(names: list[str]) -> list[str]:
    """Layers must differ in more than case."""
    return distinct_names((_FORBIDDEN.sub("_", one_line(name)) for name in names), _LONGEST)


def _escaped(text: str) -> str:
    return "".join(c if c.isascii() else f"\\U+{ord(c):04X}" for c in text)
