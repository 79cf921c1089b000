"""Refuse a mesh that would not fit in memory, before any work is done."""

from ...model.errors import OptionError
from ..memory import memory_bytes

# For a cell, the measured peaks of this process and of TetGen, added and rounded up. For a triangle, that of remeshing.
_BYTES_A_CELL = 900
_BYTES_A_TRIANGLE = 1600
MAX_CELLS = 500_000_000  # TetGen counts the corners of cells in 32 bits


def require_room(cells: float, triangles: float, bytes_a_cell: float = _BYTES_A_CELL) -> None:
    needed, room = max(bytes_a_cell * cells, _BYTES_A_TRIANGLE * triangles), memory_bytes()
    if not (needed <= room and cells <= MAX_CELLS):
        limit = f"this machine has {room / 1e9:.3g} GB" if needed > room else f"the limit is {MAX_CELLS:,} cells"
        raise OptionError(
            f"This size would take about {cells:.3g} cells and {needed / 1e9:.3g} GB of memory; {limit}. "
            "Choose a larger size or fewer sites"
        )
