"""A million layered and corner-point cells, beside a million of our tetrahedra. Each runs in a process of its own.

STRATAMESH_TEST_DATA=DIR python benchmarks/layered.py [tet] [layered] [corner_point]
"""

import os
import resource
import subprocess
import sys
from pathlib import Path

import stratamesh as sm

# modelA4 has four layers and three faults. The time is for the cells with their connections.
MILLION = {
    "tet": {"sites": 37_000},
    "layered": {"sites": 48_000, "sublayers": 5},
    "corner_point": {"sites": 50_000, "sublayers": 5},
}


def measure(cells):
    model = sm.read(Path(os.environ["STRATAMESH_TEST_DATA"]) / "sealed" / "modelA4.ml")
    sm.mesh_volume(model, cells=cells, sites=500)  # loads the kernels
    start = os.times()
    mesh = sm.mesh_volume(model, cells=cells, **MILLION[cells])
    end, peak = os.times(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
    print(len(mesh), sum(end[:4]) - sum(start[:4]), end.elapsed - start.elapsed, peak)


def main(sorts):
    usual = None
    for cells in sorts:
        said = subprocess.run([sys.executable, __file__, "--one", cells], capture_output=True, text=True, check=True)
        count, busy, clock, peak = map(float, said.stdout.split())
        usual = usual or busy / count
        print(
            f"{cells}: {count:,.0f} cells, {busy:.1f} processor seconds, {clock:.1f} on the clock, "
            f"{peak / 1e9:.2f} GB; {busy / count / usual:.2f} times the processor time of a cell of {sorts[0]}",
            flush=True,
        )


if __name__ == "__main__":
    measure(sys.argv[2]) if sys.argv[1:2] == ["--one"] else main(sys.argv[1:] or list(MILLION))
