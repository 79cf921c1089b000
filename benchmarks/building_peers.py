"""GemPy's and LoopStructural's side of building.py, which runs this in their own environment: TASK DATA IN OUT."""

import os
import sys
import time
from pathlib import Path

import numpy as np

clock = time.process_time if os.environ.get("BENCHMARK_CLOCK") == "processor" else time.perf_counter


def example(data, number, box, probes):
    """The unit at each probe, counted from the youngest."""
    import gempy as gp

    folder = data / "gempy_examples"
    files = {
        f"path_to_{sort}": str(folder / f"model{number}_{sort}.csv") for sort in ("orientations", "surface_points")
    }
    model = gp.create_geomodel(
        project_name="example", extent=box, refinement=1, importer_helper=gp.data.ImporterHelper(**files)
    )
    stack = {"faults": ["fault"]} if number in (5, 7) else {}
    stack |= ({"cover": ["rock3"]} if number > 5 else {}) | {"beds": ["rock2", "rock1"]}
    gp.map_stack_to_surfaces(model, stack)
    if "faults" in stack:
        gp.set_is_fault(model, ["faults"])
    return np.round(gp.compute_model_at(model, probes)).astype(int) - 1 - ("faults" in stack)


def examples(data, given):
    cases = zip(given["numbers"].tolist(), given["boxes"], given["probes"], strict=True)
    return {"units": [example(data, *case) for case in cases]}


def level_heights(field, given, levels):
    """By secant steps up and down from the picks that were left out."""
    points, wanted = given["left"].copy(), levels[given["left_horizon"]]
    for _ in range(4):
        here, above = np.split(field(np.r_[points, points + (0, 0, 5.0)]), 2)
        points[:, 2] -= np.clip(5 * (here - wanted) / (above - here), -100, 100)
    return points[:, 2]


def loopstructural(data, given):
    import pandas as pd
    from LoopStructural import GeologicalModel

    levels, (low, high) = -np.array([0.0, 60, 250, 330]), given["box"].reshape(3, 2).T
    table = pd.DataFrame(given["kept"], columns=["X", "Y", "Z"]).assign(
        val=levels[given["kept_horizon"]], feature_name="beds"
    )
    start = clock()
    model = GeologicalModel(low, high)
    model.data = table
    model.create_and_add_foliation("beds", interpolatortype="FDI", nelements=100_000)
    model.update()
    seconds = clock() - start
    return {
        "heights": level_heights(lambda places: model.evaluate_feature_value("beds", places), given, levels),
        "seconds": seconds,
    }


if __name__ == "__main__":
    task, folder, source, target = sys.argv[1:]
    np.savez(target, **globals()[task](Path(folder), np.load(source)))
