"""Holes refilled in real horizons against flat fills; and the time and memory of fitting many picks."""

import json
import subprocess
import sys

import numpy as np
from common import DATA, peak_gigabytes, row, run, table, timed
from scipy.interpolate import LinearNDInterpolator

import stratamesh as sm
from stratamesh.kernels.planar.regions import rectangle_around
from stratamesh.model.transfer import with_triangles

HORIZONS = {
    "Drogon, Top Volantis": "horizons/01_topvolantis.gri",
    "Drogon, Base Volantis": "horizons/04_basevolantis.gri",
    "Top Reek": "formats/topreek_nonrota.zmap",
}
FITS = {"kriging": "A horizon, kriged", "rbf": "A horizon, by r³", "overturned": "An overturned fold"}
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
    table("Horizon", "Kriging / plane", "Kriging / spanned", "r³ / plane", "r³ / spanned")
    for name, path in HORIZONS.items():
        horizon, rng, found = sm.read(DATA / path), np.random.default_rng(0), []
        width = np.linalg.norm(np.diff(rectangle_around(horizon.points[:, :2])[:3], axis=0), axis=1).min()
        while len(found) < HOLES:
            found += filter(None, [hole_errors(horizon, rng.choice(horizon.points)[:2], width / 20)])
        errors = {way: np.array([each[way] for each in found]) for way in found[0]}
        pairs = [(errors[method], errors[flat]) for method in ("kriging", "rbf") for flat in ("plane", "spanned")]
        row(name, *(f"{np.linalg.norm(a) / np.linalg.norm(b):.2f} ({(a <= b / 2).sum()})" for a, b in pairs))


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
    print(json.dumps([timed(sm.fit_surface, points, **options)[1], peak_gigabytes()]))


def picks():
    table("Surface", "10,000 picks", "100,000 picks", "Ratio", "Peak memory, GB")
    for method, name in FITS.items():
        (few, _), (many, peak) = (
            json.loads(subprocess.check_output([sys.executable, __file__, "fit_once", method, str(count)]))
            for count in (10_000, 100_000)
        )
        row(name, f"{few:.1f}", f"{many:.1f}", f"{many / few:.1f}", f"{peak:.2f}")


if __name__ == "__main__":
    run(picks, holes, fit_once)
