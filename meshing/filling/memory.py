"""Refuse a mesh that would not fit in memory, before any work is done."""

import ctypes
import os
import sys
from contextlib import suppress
from pathlib import Path

from ...model.errors import OptionError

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


def memory_bytes() -> float:
    """STRATAMESH_MEMORY_GB, or else the machine's memory, or that of the container if it is less."""
    with suppress(KeyError, ValueError):
        return float(os.environ["STRATAMESH_MEMORY_GB"]) * 1e9
    if sys.platform == "win32":
        kilobytes = ctypes.c_ulonglong()
        known = ctypes.windll.kernel32.GetPhysicallyInstalledSystemMemory(ctypes.byref(kilobytes))
        return kilobytes.value * 1024.0 if known else 8e9  # virtual machines may not tell
    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            limits.append(int(Path("/sys/fs/cgroup", name).read_text()))
    return float(min(limits))
