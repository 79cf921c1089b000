"""A million layered and corner-point cells, beside a million of our tetrahedra. Each runs in a process of its own."""

import subprocess
import sys

from common import peak_gigabytes, public, row, run, table, timed

import stratamesh as sm

# A4 has four layers and three faults. The time is for the cells with their connections.
MILLION = {
    "Tetrahedra": {"cells": "tet", "sites": 37_000},
    "Layered": {"cells": "layered", "sites": 48_000, "sublayers": 5},
    "Layered, with no sublayers": {"cells": "layered", "sites": 250_000},
    "Corner-point": {"cells": "corner_point", "sites": 50_000, "sublayers": 5},
}


def measure(name):
    model = public("A4")
    sm.mesh_volume(model, cells=MILLION[name]["cells"], sites=500)  # loads the kernels
    mesh, seconds = timed(sm.mesh_volume, model, **MILLION[name])
    print(len(mesh), seconds, peak_gigabytes())


def main():
    table("Cells", "Number", "Seconds", "For a cell, against a tetrahedron", "Peak memory, GB")
    usual = None
    for name in MILLION:
        count, seconds, peak = map(float, subprocess.check_output([sys.executable, __file__, "measure", name]).split())
        usual = usual or seconds / count
        row(name, f"{count:,.0f}", f"{seconds:.1f}", f"{seconds / count / usual:.2f}", f"{peak:.1f}")


if __name__ == "__main__":
    run(main, measure)
