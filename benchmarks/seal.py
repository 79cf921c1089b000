"""`intersect` and `seal` beside libigl's `remesh_self_intersections`, and `seal` beside `check` of its result."""

from dataclasses import replace

import numpy as np
from common import anew, best_time, drogon_grids, public, row, table, timed
from igl.copyleft.cgal import remesh_self_intersections

import stratamesh as sm

GAP = 30
RAW_TRIANGLES = 30_000


def waves(triangles):
    """Two sheets that cross along many curves."""
    cells, parts = round(np.sqrt(triangles / 4)), []
    x, y = np.mgrid[: cells + 1, : cells + 1] / cells
    low = (np.arange(cells)[:, None] * (cells + 1) + np.arange(cells)).ravel()
    faces = np.r_[np.c_[low, low + cells + 1, low + cells + 2], np.c_[low, low + cells + 2, low + 1]]
    for name, shift, z in (("a", 0.0, np.sin(20 * x + 3 * y)), ("b", 1.234e-3, 0.8 * np.cos(17 * y - 2 * x))):
        parts.append((sm.Surface(name), np.c_[x.ravel() + shift, y.ravel() - shift, 0.05 * z.ravel()], faces))
    return sm.Model.from_surfaces(parts)


def taken_apart(model):
    """Each horizon and fault is remeshed alone and shifted, so that all contacts gape or cross. The walls stay."""
    random, parts = np.random.default_rng(0), []
    inner = np.unique(model.surface[(model.regions.sides >= 0).all(axis=1)]).tolist()
    edge = np.sqrt(4 * model.areas[np.isin(model.surface, inner)].sum() / (np.sqrt(3) * RAW_TRIANGLES))
    for index in inner:
        surface = replace(model.surfaces[index], properties={})
        alone = sm.remesh(sm.Model.single(surface, *model.part(index)), size=edge * random.uniform(0.8, 1.25))
        parts.append((surface, alone.points + random.uniform(-GAP / 8, GAP / 8, 3), alone.triangles))
    skin = model.triangles[(model.regions.sides < 0).sum(axis=1) == 1]
    return sm.Model.from_surfaces([*parts, (sm.Surface("box", "boundary"), model.points, skin)])


def beside_libigl(model):
    theirs = timed(remesh_self_intersections, model.points, model.triangles)[1]
    ours = best_time(anew(sm.intersect, model), 3)
    return theirs, (f"{theirs:.2f}", f"{ours:.2f}", f"{theirs / ours:.0f}")


def beside_check(model, runs, **options):
    results = [timed(anew(sm.seal, model, **options)) for _ in range(runs)]
    ours, checking = min(seconds for _, seconds in results), best_time(anew(sm.check, results[0][0]), 3)
    return ours, f"{ours / checking:.1f}"


def main():
    table("Input", "Triangles", "libigl", "`intersect`", "Ratio", "`seal`", "Ratio", "`seal` over `check`")
    for name in ("A4", "CloudSpin"):
        raw = taken_apart(public(name))
        theirs, cells = beside_libigl(raw)
        ours, over_check = beside_check(raw, 2, gap=GAP)
        row(f"Raw {name}", f"{len(raw.triangles):,}", *cells, f"{ours:.2f}", f"{theirs / ours:.1f}", over_check)
    crossing = waves(170_000)
    row("Two crossing waves", f"{len(crossing.triangles):,}", *beside_libigl(crossing)[1], "", "", "")
    grids = drogon_grids()
    ours, over_check = beside_check(grids, 2)
    row("Drogon's four whole grids", f"{len(grids.triangles):,}", "", "", "", f"{ours:.2f}", "", over_check)


if __name__ == "__main__":
    main()
