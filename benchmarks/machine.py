"""The machine and the versions that the tables are measured with."""

import platform
from importlib.metadata import version
from pathlib import Path

from common import clock, processor_time, row, table

from stratamesh.kernels.threads import thread_count


def processor():
    listing = Path("/proc/cpuinfo")
    lines = listing.read_text().splitlines() if listing.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.processor())


if __name__ == "__main__":
    table("Processor", "Threads", "Clock", "Python", "NumPy", "Numba")
    counted = "Processor time" if clock is processor_time else "Wall time"
    row(processor(), thread_count(), counted, platform.python_version(), version("numpy"), version("numba"))
