"""Holes refilled in real horizons against flat fills; and the time and memory of fitting many picks.

STRATAMESH_TEST_DATA=DIR python benchmarks/survey.py [holes] [picks]
"""

import json
import os
import resource
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from scipy.interpolate import LinearNDInterpolator

import stratamesh as sm
from stratamesh.kernels.planar.regions import rectangle_around
from stratamesh.model.transfer import with_triangles

DATA = Path(os.environ["STRATAMESH_TEST_DATA"])
HORIZONS = ("horizons/01_topvolantis.gri", "horizons/04_basevolantis.gri", "formats/topreek_nonrota.zmap")
HOLES = 20  # in each horizon, at random places


def hole_errors(horizon, centre, radius):
    """RMS errors in z at the nodes cut out, by each way of filling; None if the hole reaches the border."""
    gone = np.hypot(*(horizon.points[:, :2] - centre).T) < radius
    kept = np.flatnonzero(~gone[horizon.triangles].any(axis=1))
    holed = with_triangles(horizon, horizon.points, horizon.triangles[kept], kept).welded()
    rims = [line for line in holed.topology.lines if np.hypot(*(holed.points[line, :2] - centre).T).max() < 2 * radius]
    border = horizon.points[np.concatenate(horizon.topology.lines), :2]
    if len(rims) != 1 or np.hypot(*(border - centre).T).min() < 1.5 * radius:
        return None
    rim, truth = (points - (*centre, 0) for points in (holed.points[rims[0][1:]], horizon.points[gone]))
    plane = np.linalg.lstsq(np.c_[rim[:, :2], np.ones(len(rim))], rim[:, 2], rcond=None)[0]
    heights = {
        "plane": np.c_[truth[:, :2], np.ones(len(truth))] @ plane,
        "spanned": LinearNDInterpolator(rim[:, :2], rim[:, 2])(truth[:, :2]),
    }
    for method in ("kriging", "rbf"):
        patch = np.r_[rim, sm.fill_holes(holed, method=method).points[len(holed.points) :] - (*centre, 0)]
        heights[method] = LinearNDInterpolator(patch[:, :2], patch[:, 2])(truth[:, :2])
    return {way: np.sqrt(np.mean((values - truth[:, 2]) ** 2)) for way, values in heights.items()}


def holes():
    print("Holes a tenth of the width across. Flat fills: the plane that fits the rim, and triangles that span it.")
    for name in HORIZONS:
        horizon, rng, found = sm.read(DATA / name), np.random.default_rng(0), []
        width = np.linalg.norm(np.diff(rectangle_around(horizon.points[:, :2])[:3], axis=0), axis=1).min()
        while len(found) < HOLES:
            found += filter(None, [hole_errors(horizon, rng.choice(horizon.points)[:2], width / 20)])
        errors = {way: np.array([each[way] for each in found]) for way in found[0]}
        for method in ("kriging", "rbf"):
            for flat in ("plane", "spanned"):
                ratios, pooled = (
                    errors[method] / errors[flat],
                    np.linalg.norm(errors[method]) / np.linalg.norm(errors[flat]),
                )
                print(
                    f"{name:<30} {method:<8}/ {flat:<8} all holes {pooled:.2f}, median {np.median(ratios):.2f}, "
                    f"{(ratios <= 0.5).sum()} of {HOLES} at most 0.5; RMS {np.sqrt(np.mean(errors[method] ** 2)):.2f}",
                    flush=True,
                )


def fit_once(method, count):
    """Run in a process of its own, for its peak memory."""
    rng = np.random.default_rng(0)
    t, y = rng.uniform((-4, 0), (4, 8000), (int(count), 2)).T
    if method == "overturned":
        points = np.c_[3800 * np.sin(t) + 500 * t, y, 1000 * t]
    else:
        points = np.c_[1000 * t, y, 90 * np.sin(2 * t) * np.cos(y / 700) + rng.normal(0, 0.5, len(t))]
    options = {"method": "rbf" if method == "overturned" else method}
    sm.fit_surface(points[:1000], **options)  # loads the kernels
    times = []
    for _ in range(3 if len(points) < 50_000 else 1):
        start = time.process_time()
        fit = sm.fit_surface(points, **options).report["fits"][0]
        times.append(time.process_time() - start)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
    print(json.dumps([np.median(times), peak, fit["misfit_rms"]]))


def picks():
    for method in ("kriging", "rbf", "overturned"):
        few, many = (
            json.loads(subprocess.check_output([sys.executable, __file__, "fit_once", method, str(count)]))
            for count in (10_000, 100_000)
        )
        print(
            f"{method:<11} 10,000 picks {few[0]:.1f} s; 100,000 picks {many[0]:.1f} s and {many[1]:.2f} GB, "
            f"misfit {many[2]:.2f}; ratio {many[0] / few[0]:.1f}",
            flush=True,
        )


if __name__ == "__main__":
    if sys.argv[1:2] == ["fit_once"]:
        fit_once(*sys.argv[2:])
    else:
        for task in sys.argv[1:] or ("holes", "picks"):
            {"holes": holes, "picks": picks}[task]()
