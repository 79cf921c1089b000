"""`intersect` and `seal` beside libigl's `remesh_self_intersections`, and the search on even and graded meshes.

python benchmarks/seal.py [waves] [search] [FOLDER]...

Each FOLDER holds the raw surfaces of one model as .ts files, with gaps of up to 30.
"""

import sys
from pathlib import Path

import numpy as np
from remesh import best_time
from scipy.spatial import cKDTree

import stratamesh as sm
from stratamesh.kernels.spatial.crossings import crossing_pairs


def waves(triangles: int, grading: float = 1.0) -> sm.Model:
    """Two sheets that cross along many curves. The largest cells are `grading` times as wide as the smallest."""
    cells, parts = round(np.sqrt(triangles / 4)), []
    steps = np.r_[0, np.cumsum(np.geomspace(1, grading, cells))]
    x, y = np.meshgrid(steps / steps[-1], steps / steps[-1], indexing="ij")
    low = (np.arange(cells)[:, None] * (cells + 1) + np.arange(cells)).ravel()
    faces = np.r_[np.c_[low, low + cells + 1, low + cells + 2], np.c_[low, low + cells + 2, low + 1]]
    for name, shift, z in (("a", 0.0, np.sin(20 * x + 3 * y)), ("b", 1.234e-3, 0.8 * np.cos(17 * y - 2 * x))):
        parts.append((sm.Surface(name), np.c_[x.ravel() + shift, y.ravel() - shift, 0.05 * z.ravel()], faces))
    return sm.Model.from_surfaces(parts)


def compare(name: str, model: sm.Model, gap: float | None = None) -> None:
    from igl.copyleft.cgal import remesh_self_intersections

    theirs = best_time(lambda: remesh_self_intersections(model.points, model.triangles), 2)
    # `replace` drops the cached topology, and the first of the runs loads the kernels.
    steps = {"intersect": lambda: sm.intersect(model.replace())}
    if gap:
        steps["seal"] = lambda: sm.seal(model.replace(), gap=gap)
    for step, work in steps.items():
        ours = best_time(work, 4)
        print(f"| {name} | {len(model.triangles):,} | {step} | {ours:.2f} | {theirs:.2f} | {theirs / ours:.1f} |")


def grid_candidates(model: sm.Model) -> int:
    """The pairs that a regular grid would test: cells as large as the largest triangle (Dassi et al. 2012)."""
    corners = model.points[model.triangles]
    low, high = corners.min(axis=1), corners.max(axis=1)
    cells, counts = np.unique(((low + high) / 2 // (high - low).max(axis=0)), axis=0, return_counts=True)
    tree = cKDTree(cells)
    return int(tree.count_neighbors(tree, 1.5, p=np.inf, weights=counts.astype(float)) - len(corners)) // 2


def search() -> None:
    print("| Grading | Triangles | Seconds with the box tree | Pairs for each triangle in a regular grid |")
    for grading in (1, 30, 1000):
        model = waves(170_000, grading)
        seconds = best_time(lambda model=model: crossing_pairs(model.points, model.triangles), 3)
        count = len(model.triangles)
        print(f"| {grading} | {count:,} | {seconds:.2f} | {grid_candidates(model) / count:,.0f} |")


if __name__ == "__main__":
    chosen = sys.argv[1:] or ["waves", "search"]
    print("| Input | Triangles | Step | Seconds | libigl's | Ratio |")
    for folder in (Path(word) for word in chosen if word not in ("waves", "search")):
        compare(folder.name, sm.read(*sorted(folder.glob("*.ts"))), gap=30)
    if "waves" in chosen:
        compare("waves", waves(680_000))
    if "search" in chosen:
        search()
