"""Co-refinement beside numba_celltree's flat overlay, and on real faults; and the sweeps that `convexify` takes."""

import sys
from functools import partial
from pathlib import Path

import numpy as np
from common import DATA, best_time, row, run, table, timed

import stratamesh as sm

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests" / "helpers"))
from fault_helpers import double_saddle, grid, halves, sheet, surface, wave


def curved(cells: int, lift: float) -> sm.Model:
    flat, quads = grid(cells)
    inner = ((flat > 0) & (flat < 1)).all(axis=1)
    flat[inner] += np.random.default_rng(cells).uniform(-0.2, 0.2, (inner.sum(), 2)) / cells
    return surface(np.column_stack([flat, wave(0.05, 2, lift)(*flat.T)]), halves(quads))


def flat_overlay(a: sm.Model, b: sm.Model) -> object:
    from numba_celltree import CellTree2d

    return CellTree2d(a.points[:, :2].copy(), a.triangles, -1).intersect_faces(b.points[:, :2].copy(), b.triangles, -1)


def corefine() -> None:
    """A gap of 0.005 is a tenth of the waves' height. One of 0.2 is more than their radius of curvature."""
    table("Sides", "Triangles of the first", "Least share matched", "Seconds", "numba_celltree's", "Ratio")
    for gap, cells, runs in ((0.005, 224, 3), (0.2, 224, 3), (0.005, 708, 1)):
        a, b = curved(cells, 0), curved(cells - 1, gap)
        ours, theirs = (best_time(partial(work, a, b), runs) for work in (sm.corefine, flat_overlay))
        row(f"Waves, {gap} apart", f"{len(a.triangles):,}", "", f"{ours:.2f}", f"{theirs:.2f}", f"{ours / theirs:.1f}")
    files = sorted((DATA / "fault_pairs").glob("*.ts"))
    for first, second in zip(files[::2], files[1::2], strict=True):
        a, b = sm.read(first), sm.read(second)
        runs = [timed(sm.corefine, *sides) for sides in ((a, b), (b, a))]
        matched = min(overlay.report[key] for overlay, _ in runs for key in ("matched_a", "matched_b"))
        name = first.stem.split("-")[3].replace("_", " ")
        row(name, f"{len(a.triangles):,}", f"{matched:.2%}", f"{runs[0][1]:.2f}", "", "")


def convexify() -> None:
    table("Surface", "Triangles", "Sweeps", "The paper's", "Concave edges left", "Nodes inside SciPy's hull")
    cases = {
        "Wave": (sheet(wave(0.1, 3), 40), 40),
        "Noisy wave": (sheet(wave(0.1, 3), 40, 1, 0.01), 49),
        "Double saddle": (double_saddle(), ""),
    }
    for name, (model, published) in cases.items():
        report = sm.convexify(model).report
        left = report["concave_edges"], report["nodes_inside_hull"]
        row(name, f"{len(model.triangles):,}", report["sweeps"], published, *left)


if __name__ == "__main__":
    run(corefine, convexify)
