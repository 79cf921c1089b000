"""`build` against GemPy and LoopStructural, and its time and memory on whole seismic grids.

STRATAMESH_TEST_DATA=DIR PEERS=PYTHON python benchmarks/building.py [examples] [claudius] [scale]

PEERS is a Python that has gempy and LoopStructural, which need another NumPy than Blender's.
"""

import os
import resource
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.interpolate import LinearNDInterpolator

import stratamesh as sm
from stratamesh.kernels.spatial.crossings import triangles_above
from stratamesh.meshing.locate import regions_at
from stratamesh.model.excerpt import only

DATA = Path(os.environ["STRATAMESH_TEST_DATA"])


def peer(task, **given):
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder) / "in.npz", Path(folder) / "out.npz"
        np.savez(source, **given)
        script = Path(__file__).with_name("building_peers.py")
        subprocess.run([os.environ["PEERS"], script, task, DATA, source, target], check=True, stdout=subprocess.DEVNULL)
        return dict(np.load(target))


def timed(*data, **options):
    sm.build(sm.read(*(DATA / "gempy_examples").glob("model5_*.csv")), size=100)  # loads the kernels
    start = time.process_time()
    return sm.build(*data, **options), time.process_time() - start


def examples():
    for number in range(1, 8):
        box, order = (0, 2500 if number == 7 else 1000, 0, 1000, 0, 1000), ["rock3"] * (number > 5) + ["rock2", "rock1"]
        survey = sm.read(*(DATA / "gempy_examples").glob(f"model{number}_*.csv"))
        model = sm.build(survey, box=box, kinds={"rock3": "unconformity"} if number > 5 else {}, horizons="bases")
        probes = np.random.default_rng(0).uniform(box[::2], box[1::2], (5000, 3))
        units = np.array([*order, "below_rock1"])[peer("example", number=number, box=box, probes=probes)["units"]]
        agree = np.array(model.regions.layer)[regions_at(model, probes)] == units
        print(f"Example {number}: {agree.mean():.1%} of the volume is in the same unit as in GemPy", flush=True)


def heights_at(model, name, places):
    """Of a horizon's triangles. In a heave it has none, and the nearest node's stands in."""
    points, triangles = model.part(model.index(name))
    heights = LinearNDInterpolator(points[:, :2], points[:, 2])(places[:, :2])
    for row, triangle in triangles_above(points, triangles, places - (0, 0, 1e4)):
        corners = points[triangles[triangle]]
        normal = np.cross(corners[1] - corners[0], corners[2] - corners[0])
        heights[row] = corners[0, 2] - (places[row, :2] - corners[0, :2]) @ normal[:2] / normal[2]
    return heights


def claudius():
    *horizons, fault = sm.read(*sorted((DATA / "claudius").glob("*.csv"))).point_sets
    points = np.concatenate([each.points for each in horizons])
    horizon = np.repeat(np.arange(4), [len(each.points) for each in horizons])
    left = np.random.default_rng(0).random(len(points)) < 0.1
    box = np.c_[points.min(axis=0) - (10, 10, 200), points.max(axis=0) + (10, 10, 200)].ravel()
    kept = [replace(each, points=points[~left & (horizon == k)], properties={}) for k, each in enumerate(horizons)]
    model, seconds = timed(kept, fault, box=box)
    heights = np.concatenate([heights_at(model, own.name, points[left & (horizon == k)]) for k, own in enumerate(kept)])
    given = {"kept": points[~left], "kept_horizon": horizon[~left], "left": points[left], "left_horizon": horizon[left]}
    for name in ("stratamesh", "loopstructural", "gempy"):
        result = {"heights": heights, "seconds": seconds} if name == "stratamesh" else peer(name, box=box, **given)
        errors = result["heights"] - points[left, 2]
        figures = f"RMS {np.sqrt(np.mean(errors**2)):.2f} m, median {np.median(np.abs(errors)):.2f} m"
        print(f"{name:<15}{figures} at {left.sum():,} picks left out; {result['seconds']:.1f} s", flush=True)


def scale():
    grids, sticks = (
        sm.read(*sorted((DATA / "horizons").glob("*.gri")), z="depth"),
        sm.read(DATA / "drogon" / "sticks.csv"),
    )
    centres = grids.points[grids.triangles].mean(axis=1)[:, :2]
    away = np.abs(centres - sticks.points[:, :2].mean(axis=0)).max(axis=1)
    for name, data in (("A tenth", only(grids, away < np.quantile(away, 0.1))), ("The whole", grids)):
        model, seconds = timed(data, sticks)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
        sizes = f"{len(data.points):,} nodes, {len(model.triangles):,} triangles of {model.report['size']:.0f} m"
        volumes = ", ".join(f"{model.regions.layer_volumes[own]:.4g}" for own in grids.names[:3])
        print(f"{name} of Drogon: {sizes}; {seconds:.1f} s, {peak:.2f} GB; layers of {volumes}", flush=True)
        print(*model.report["warnings"], sep="\n")


if __name__ == "__main__":
    for task in sys.argv[1:] or ("examples", "claudius", "scale"):
        {"examples": examples, "claudius": claudius, "scale": scale}[task]()
