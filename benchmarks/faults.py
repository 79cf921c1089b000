"""Co-refinement beside numba_celltree's flat overlay, at two sizes; the real pairs; and the sweeps of the waves.

STRATAMESH_TEST_DATA=DIR python benchmarks/faults.py [peer] [pairs] [waves] [--cpu]

--cpu counts processor time, which is steadier on a busy machine. Use it with one thread.
"""

import os
import sys
import time
import timeit
from functools import partial
from pathlib import Path

import numpy as np

import stratamesh as sm

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests" / "helpers"))
from fault_helpers import double_saddle, grid, halves, sheet, surface, wave


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def best_time(work: partial[object], runs: int) -> float:
    clock = time.process_time if "--cpu" in sys.argv else time.perf_counter
    return min(timeit.repeat(work, timer=clock, repeat=runs, number=1))


def curved(cells: int, lift: float) -> sm.Model:
    flat, quads = grid(cells)
    inner = ((flat > 0) & (flat < 1)).all(axis=1)
    flat[inner] += np.random.default_rng(cells).uniform(-0.2, 0.2, (inner.sum(), 2)) / cells
    return surface(np.column_stack([flat, wave(0.05, 2, lift)(*flat.T)]), halves(quads))


def flat_overlay(a: sm.Model, b: sm.Model) -> object:
    from numba_celltree import CellTree2d

    return CellTree2d(a.points[:, :2].copy(), a.triangles, -1).intersect_faces(b.points[:, :2].copy(), b.triangles, -1)


def peer() -> None:
    """A gap of 0.005 is a tenth of the waves' height. One of 0.2 is more than their radius of curvature."""
    print("| Triangles a side | Gap | Seconds | numba_celltree's | Ratio | Times the smaller |")
    for gap in (0.005, 0.2):
        smaller = 0.0
        for cells, runs in ((224, 5), (708, 2)):
            a, b = curved(cells, 0), curved(cells - 1, gap)
            ours, theirs = (best_time(partial(work, a, b), runs) for work in (sm.corefine, flat_overlay))
            smaller = smaller or ours
            row(len(a.triangles), gap, *(f"{value:.2f}" for value in (ours, theirs, ours / theirs, ours / smaller)))


def pairs() -> None:
    print("| Side a | Pieces | Matched of a | Matched of b | Projections |")
    files = sorted((Path(os.environ["STRATAMESH_TEST_DATA"]) / "fault_pairs").glob("*.ts"))
    for index, path in enumerate(files):
        report = sm.corefine(sm.read(path), sm.read(files[index ^ 1])).report
        shares = (f"{report[key]:.2%}" for key in ("matched_a", "matched_b"))
        row(path.stem, report["pieces"], *shares, report["rounds"])


def waves() -> None:
    print("| Surface | Triangles | Sweeps | Concave edges left | Nodes inside the hull |")
    models = {
        "Wave": sheet(wave(0.1, 3), 40),
        "Noisy wave": sheet(wave(0.1, 3), 40, 1, 0.01),
        "Double saddle": double_saddle(),
    }
    for name, model in models.items():
        report = sm.convexify(model).report
        row(name, len(model.triangles), *(report[key] for key in ("sweeps", "concave_edges", "nodes_inside_hull")))


if __name__ == "__main__":
    for part in [name for name in sys.argv[1:] if name != "--cpu"] or ("peer", "pairs", "waves"):
        {"peer": peer, "pairs": pairs, "waves": waves}[part]()
