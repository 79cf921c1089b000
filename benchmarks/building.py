"""`build` against GemPy and LoopStructural, and its time and memory on whole seismic grids.

The variable PEERS names a Python that has gempy and LoopStructural, which need another NumPy than Blender's.
"""

import os
import subprocess
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from common import DATA, drogon_grids, peak_gigabytes, row, run, table, timed
from scipy.interpolate import LinearNDInterpolator

import stratamesh as sm
from stratamesh.kernels.spatial.crossings import triangles_above
from stratamesh.meshing.locate import regions_at


def peer(task, **given):
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder) / "in.npz", Path(folder) / "out.npz"
        np.savez(source, **given)
        script = Path(__file__).with_name("building_peers.py")
        subprocess.run([os.environ["PEERS"], script, task, DATA, source, target], check=True, stdout=subprocess.DEVNULL)
        return dict(np.load(target))


def examples():
    numbers = np.arange(1, 8)
    boxes = np.array([(0, 2500 if number == 7 else 1000, 0, 1000, 0, 1000) for number in numbers])
    probes = np.array([np.random.default_rng(0).uniform(box[::2], box[1::2], (5000, 3)) for box in boxes])
    theirs, shares = peer("examples", numbers=numbers, boxes=boxes, probes=probes)["units"], []
    for number, box, places, units in zip(numbers, boxes, probes, theirs, strict=True):
        survey = sm.read(*(DATA / "gempy_examples").glob(f"model{number}_*.csv"))
        model = sm.build(survey, box=box, kinds={"rock3": "unconformity"} if number > 5 else {}, horizons="bases")
        names = np.array(["rock3"] * int(number > 5) + ["rock2", "rock1", "below_rock1"])
        shares.append(f"{(np.array(model.regions.layer)[regions_at(model, places)] == names[units]).mean():.1%}")
    table("GemPy's example", *numbers)
    row("Share of 5,000 random places in the same unit as in GemPy", *shares)


def heights_at(model, name, places):
    """Of a horizon's triangles. In a heave it has none, and the nearest node's stands in."""
    points, triangles = model.part(model.index(name))
    heights = LinearNDInterpolator(points[:, :2], points[:, 2])(places[:, :2])
    for place, triangle in triangles_above(points, triangles, places - (0, 0, 1e4)):
        corners = points[triangles[triangle]]
        normal = np.cross(corners[1] - corners[0], corners[2] - corners[0])
        heights[place] = corners[0, 2] - (places[place, :2] - corners[0, :2]) @ normal[:2] / normal[2]
    return heights


def claudius():
    *horizons, fault = sm.read(*sorted((DATA / "claudius").glob("*.csv"))).point_sets
    points = np.concatenate([each.points for each in horizons])
    horizon = np.repeat(np.arange(4), [len(each.points) for each in horizons])
    left = np.random.default_rng(0).random(len(points)) < 0.1
    box = np.c_[points.min(axis=0) - (10, 10, 200), points.max(axis=0) + (10, 10, 200)].ravel()
    kept = [replace(each, points=points[~left & (horizon == k)], properties={}) for k, each in enumerate(horizons)]
    model, seconds = timed(sm.build, kept, fault, box=box)
    heights = np.concatenate([heights_at(model, own.name, points[left & (horizon == k)]) for k, own in enumerate(kept)])
    given = {"kept": points[~left], "kept_horizon": horizon[~left], "left": points[left], "left_horizon": horizon[left]}
    theirs = peer("loopstructural", box=box, **given)
    ours = f"{len(model.triangles):,}", *errors(heights, points[left]), f"{seconds:.1f}", f"{peak_gigabytes():.2f}"
    row("Claudius", "`build`, to a sealed model", *ours)
    field = *errors(theirs["heights"], points[left]), f"{theirs['seconds']:.1f}"
    row("Claudius", "LoopStructural, to a field on 100,000 elements", "", *field, "")


def errors(heights, picks):
    off = np.abs(heights - picks[:, 2])
    return f"{np.sqrt(np.mean(off**2)):.2f} m", f"{np.median(off):.2f} m"


def speed():
    sm.build(sm.read(*(DATA / "gempy_examples").glob("model5_*.csv")), size=100)  # loads the kernels
    table("Data", "By", "Triangles", "RMS error", "Median error", "Seconds", "Peak memory, GB")
    claudius()
    model, seconds = timed(sm.build, drogon_grids(), sm.read(DATA / "drogon" / "sticks.csv"))
    figures = f"{len(model.triangles):,}", "", "", f"{seconds:.1f}", f"{peak_gigabytes():.2f}"
    row("Drogon's four whole grids and six faults", "`build`", *figures)


if __name__ == "__main__":
    run(speed, examples)
