"""Giving a million cells their properties, against making those cells."""

import numpy as np
from common import public, row, table, timed

import stratamesh as sm

WELLS = 20


def sources(model):
    (low, high), random = model.bounds, np.random.default_rng(0)
    axes = [np.linspace(*ends, 100) for ends in model.bounds.T]
    grid = sm.RegularGrid(*axes, {"vp": random.uniform(2000, 6000, (100, 100, 100))})
    reservoir = sm.mesh_volume(model, cells="corner_point", sites=4000, sublayers=4)
    reservoir = reservoir.replace(properties={"PORO": random.uniform(0, 0.3, len(reservoir))}).corner_point
    depths = np.linspace(0, high[2] - low[2], 5000)
    wells = [
        sm.Well(str(k), [(x, y, high[2]), (x, y, low[2])], logs={"phi": sm.Log(depths, random.uniform(0, 0.3, 5000))})
        for k, (x, y) in enumerate(random.uniform(low[:2], high[:2], (WELLS, 2)))
    ]
    return {
        "Numbers and a formula": {
            "n": {model.regions.layer[0]: 0.3, "*": 0.1},
            "rho": "2650 - 1650 * n - z / 100",
        },
        "A 3D grid": {"vp": grid},
        "Its harmonic mean": {"vp": {"grid": grid, "mean": "harmonic"}},
        "A corner-point grid": {"poro": reservoir},
        "A tensor along the beds": {"k": {"along": 10, "across": 1}},
        f"Logs of {WELLS} wells": {"phi": {"logs": wells}},
    }


def column(model, **options):
    tables, small = sources(model), sm.mesh_volume(model, **options | {"sites": 500})
    for own in tables.values():
        sm.set_properties(small, own, default=0, samples=4)
    cells, meshing = timed(sm.mesh_volume, model, **options)
    seconds = {name: timed(sm.set_properties, cells, own, default=0)[1] for name, own in tables.items()}
    shares = {name: f"{own:.2f} ({own / meshing:.0%})" for name, own in seconds.items()}
    return {"Cells": f"{len(cells):,}", "Meshing": f"{meshing:.1f}", **shares}


def main():
    model = public("CloudSpin")
    columns = column(model, sites=36_000), column(model, cells="layered", sites=22_000, sublayers=10)
    table("", "Tetrahedra", "Layered")
    for name in columns[0]:
        row(name, *(own[name] for own in columns))


if __name__ == "__main__":
    main()
