"""Mixed cells beside tetrahedra, in time and in number; and how well Voronoi cells suit a two-point flux.

STRATAMESH_TEST_DATA=DIR python benchmarks/mixed.py [time] [count] [voronoi] [flux]
"""

import os
import sys
from functools import cache
from pathlib import Path

import numpy as np
from remesh import MODELS, public
from scipy.sparse import coo_matrix, diags
from scipy.sparse.linalg import spsolve

import stratamesh as sm
from stratamesh.model.volume_mesh import OUTER_SIDES


@cache
def model_named(name: str) -> sm.Model:
    if name != "Drogon":
        return public(name)
    return sm.seal(sm.read(*sorted(Path(os.environ["STRATAMESH_TEST_DATA"]).glob("horizons/*.gri")), z="depth"))


def timed(name: str, **options: object) -> tuple[sm.VolumeMesh, float]:
    """Processor seconds, TetGen's included. `replace` drops what an earlier run has cached."""
    model, start = model_named(name).replace(), sum(os.times()[:4])
    return sm.mesh_volume(model, **options), sum(os.times()[:4]) - start


def time_() -> None:
    for cells in ("tet", "mixed"):
        timed("modelA2", cells=cells, sites=500)
    print(
        "| Model | Sites | Cells | Prisms | Thinnest layer in prisms | Seconds | Tetrahedra alone | Seconds | Ratio |"
    )
    for name in (*MODELS, "Drogon"):
        for sites in (2_000, 12_000):
            (mesh, ours), (plain, theirs) = (timed(name, cells=cells, sites=sites) for cells in ("mixed", "tet"))
            volumes, layer = mesh.volumes, mesh.layer
            own = layer == np.bincount(layer, volumes).argmin()
            share = 100 * volumes[own & (mesh.cell_type == 2)].sum() / volumes[own].sum()
            print(
                f"| {name} | {sites:,} | {len(mesh):,} | {len(mesh.wedges):,} | {share:.0f}% | {ours:.1f} | "
                f"{len(plain):,} | {theirs:.1f} | {ours / theirs:.2f} |",
                flush=True,
            )


def count() -> None:
    """Refine the tetrahedra until they are well shaped, or five times as many as the mixed cells."""
    mixed = sm.mesh_volume(model_named("Drogon"), cells="mixed", sites=12_000)
    print(f"Mixed: {len(mixed):,} cells, {100 * (sm.quality(mixed).min_dihedral < 10).mean():.2f}% under 10°")
    for sites in (16_000, 64_000, 256_000):
        plain = sm.mesh_volume(model_named("Drogon"), sites=sites)
        slivers = plain.report["quality"]["tets_under_10_pct"]
        print(f"Tetrahedra at {sites:,} sites: {len(plain):,} cells, {slivers:.2f}% under 10°", flush=True)
        if slivers <= 1 or len(plain) > 5 * len(mixed):
            break


def voronoi() -> None:
    timed("modelA1", cells="voronoi", sites=100)
    print("| Model | Cells | Fill error | Mean skew | On surfaces | Area over 10° | Face distance / size | Seconds |")
    for name in (*MODELS, "Drogon"):
        grid, seconds = timed(name, cells="voronoi", sites=12_000)
        report, shape = grid.report, grid.report["quality"]
        print(
            f"| {name} | {len(grid):,} | {report['fill_error']:.0e} | {shape['skew']['mean']:.2f}° | "
            f"{shape['skew_on_surfaces']['mean']:.1f}° | {shape['skew']['over_10_pct']:.1f}% | "
            f"{report['face_distance']['mean'] / report['size']:.3f} | {seconds:.0f} |",
            flush=True,
        )


def flux_error(grid: sm.VoronoiGrid, extent: np.ndarray, axis: int) -> float:
    """Per cent, through a box of one conductivity, between two opposite sides."""
    links, outer, cells = grid.two_point, grid.boundary, len(grid)
    between = coo_matrix((links.area / links.distances.sum(axis=1), tuple(links.cells.T)), (cells, cells))
    between = between + between.T
    inlet, outlet = (
        np.bincount(outer.cell, (outer.side == OUTER_SIDES.index(side)) * outer.area / outer.distance, cells)
        for side in (("west", "east"), ("south", "north"), ("bottom", "top"))[axis]
    )
    head = spsolve((diags(np.ravel(between.sum(axis=1)) + inlet + outlet) - between).tocsc(), inlet)
    return float(100 * (outlet @ head * extent[axis] ** 2 / extent.prod() - 1))


def flux() -> None:
    print("| Model | Stretch | Sites | West to east | South to north | Upwards |")
    for name in ("modelA2", "modelA4"):
        for stretch, sites in ((1, 600), (1, 6_000), (30, 600), (30, 6_000)):
            model = public(name)
            model = model.replace(points=model.points * [stretch, stretch, 1])
            grid, extent = sm.mesh_volume(model, cells="voronoi", sites=sites), np.ptp(model.bounds, axis=0)
            errors = " | ".join(f"{flux_error(grid, extent, axis):+.1f}%" for axis in range(3))
            print(f"| {name} | {stretch} | {sites:,} | {errors} |", flush=True)


if __name__ == "__main__":
    for part in sys.argv[1:] or ("time", "count", "voronoi", "flux"):
        {"time": time_, "count": count, "voronoi": voronoi, "flux": flux}[part]()
