"""How much memory there is. Imports nothing heavy."""

import ctypes
import os
import sys
from contextlib import suppress
from pathlib import Path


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
