"""`locate` against libigl's fast winding number, which is run once for each region."""

import igl
import numpy as np
from common import public, row, table, timed

import stratamesh as sm

POINTS = 1_000_000


def wound(model, points):
    found, (front, back), origin = np.full(len(points), -1), model.regions.sides.T, model.bounds.mean(axis=0)
    vertices, places = model.points - origin, points - origin  # libigl works in single precision
    for region in range(len(model.regions)):
        walls = front != back
        shell = np.r_[model.triangles[walls & (back == region)], model.triangles[walls & (front == region), ::-1]]
        found[igl.fast_winding_number(vertices, shell, places) > 0.5] = region
    return found


def main():
    table("Model", "Regions", "Seconds", "libigl's seconds", "Times as fast", "Points that differ")
    model = public("CloudSpin")
    points = np.random.default_rng(0).uniform(*model.bounds, (POINTS, 3))
    sm.locate(model, points[:1000])
    ours, seconds = timed(sm.locate, model.replace(), points)
    theirs, peer = timed(wound, model, points)
    row(
        "CloudSpin",
        len(model.regions),
        f"{seconds:.2f}",
        f"{peer:.1f}",
        f"{peer / seconds:.1f}",
        (ours != theirs).sum(),
    )


if __name__ == "__main__":
    main()
