"""Read back a grid of ours from its .vtu file, whose field data hold all that the polyhedra do not."""

from collections.abc import Mapping
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from ...model.cells import Cells
from ...model.packing import unpacked
from ..vtk.document import Document
from .vtu import own_arrays


def read_grid(document: Document, piece: Element, record: Mapping[str, Any], kept: Mapping[str, np.ndarray]) -> Cells:
    nodes, cells = (document.count(piece, name) for name in ("NumberOfPoints", "NumberOfCells"))
    on_cells = document.arrays(piece.find("CellData"), cells)
    if "cell" not in on_cells:
        raise document.source.error("its array 'cell', which numbers the cells, is missing")
    order, own = np.argsort(on_cells["cell"].ravel()), own_arrays("layered" in record)
    arrays = {**kept, "points": document.array(piece.find("Points/DataArray"), nodes)}
    values = (values[order] for name, values in on_cells.items() if name not in own)
    arrays |= {f"property_{k}": each for k, each in enumerate(values)}
    arrays |= {
        f"node_property_{k}": each for k, each in enumerate(document.arrays(piece.find("PointData"), nodes).values())
    }
    grid: Cells = unpacked(record, arrays)
    return grid
