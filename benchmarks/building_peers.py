"""GemPy's and LoopStructural's side of building.py, which runs this in their own environment: TASK DATA IN OUT."""

import sys
import time
from pathlib import Path

import numpy as np

GEMPY_PICKS = 500  # it solves one dense system, which takes minutes from 1,500 picks on


def example(data, given):
    """The unit at each probe, counted from the youngest."""
    import gempy as gp

    number, folder = int(given["number"]), data / "gempy_examples"
    files = {
        f"path_to_{sort}": str(folder / f"model{number}_{sort}.csv") for sort in ("orientations", "surface_points")
    }
    model = gp.create_geomodel(
        project_name="example", extent=given["box"], refinement=1, importer_helper=gp.data.ImporterHelper(**files)
    )
    stack = {"faults": ["fault"]} if number in (5, 7) else {}
    stack |= ({"cover": ["rock3"]} if number > 5 else {}) | {"beds": ["rock2", "rock1"]}
    gp.map_stack_to_surfaces(model, stack)
    if "faults" in stack:
        gp.set_is_fault(model, ["faults"])
    return {"units": np.round(gp.compute_model_at(model, given["probes"])).astype(int) - 1 - ("faults" in stack)}


def level_heights(field, given, levels):
    """By secant steps up and down from the picks that were left out."""
    points, wanted = given["left"].copy(), levels[given["left_horizon"]]
    for _ in range(4):
        here, above = np.split(field(np.r_[points, points + (0, 0, 5.0)]), 2)
        points[:, 2] -= np.clip(5 * (here - wanted) / (above - here), -100, 100)
    return points[:, 2]


def gempy(data, given):
    import gempy as gp

    rows = np.random.default_rng(0).permutation(len(given["kept"]))[:GEMPY_PICKS]
    origin, start = given["kept"].mean(axis=0), time.process_time()
    points, names = given["kept"][rows] - origin, np.array(list("ABCD"))[given["kept_horizon"][rows]]
    picks = gp.data.SurfacePointsTable.from_arrays(*points.T, names)
    dips = gp.data.OrientationsTable.from_arrays(
        *points[names == "A"][:1].T, [0.0], [0.0], [1.0], ["A"], name_id_map=picks.name_id_map
    )
    frame = gp.data.StructuralFrame.from_data_tables(picks, dips)
    extent = given["box"] - origin.repeat(2)
    model = gp.create_geomodel(project_name="claudius", extent=extent, refinement=1, structural_frame=frame)
    gp.compute_model(model)
    seconds = time.process_time() - start

    def field(places):
        gp.compute_model_at(model, places - origin)
        return model.solutions.octrees_output[0].last_output_center.exported_fields.scalar_field[-len(places) :]

    places = np.r_[points + origin, np.concatenate([given["left"] + (0, 0, rise) for rise in (-10, 10)])]
    known, under, over = np.split(field(places), [len(points), len(points) + len(given["left"])])
    wanted = np.array([np.median(known[names == name]) for name in "ABCD"])[given["left_horizon"]]
    return {"heights": given["left"][:, 2] - 10 + 20 * (wanted - under) / (over - under), "seconds": seconds}


def loopstructural(data, given):
    import pandas as pd
    from LoopStructural import GeologicalModel

    levels, (low, high) = -np.array([0.0, 60, 250, 330]), given["box"].reshape(3, 2).T
    table = pd.DataFrame(given["kept"], columns=["X", "Y", "Z"]).assign(
        val=levels[given["kept_horizon"]], feature_name="beds"
    )
    start = time.process_time()
    model = GeologicalModel(low, high)
    model.data = table
    model.create_and_add_foliation("beds", interpolatortype="FDI", nelements=100_000)
    model.update()
    seconds = time.process_time() - start
    return {
        "heights": level_heights(lambda places: model.evaluate_feature_value("beds", places), given, levels),
        "seconds": seconds,
    }


if __name__ == "__main__":
    task, folder, source, target = sys.argv[1:]
    np.savez(target, **globals()[task](Path(folder), np.load(source)))
