"""Mixed cells and Voronoi grids beside tetrahedra, and how well Voronoi cells suit a two-point flux."""

import numpy as np
from common import MODELS, SITES, anew, drogon_grids, public, row, run, table, timed
from scipy.sparse import coo_matrix, diags
from scipy.sparse.linalg import spsolve

import stratamesh as sm
from stratamesh.model.volume_mesh import OUTER_SIDES


def beside_tetrahedra(cells, names):
    """For each model: its name, the cells and their seconds, then the tetrahedra and theirs."""
    for sort in ("tet", cells):
        sm.mesh_volume(public("A2"), cells=sort, sites=500)  # loads the kernels
    for name in names:
        model = sm.seal(drogon_grids()) if name == "Drogon" else public(name)
        ours, plain = (timed(anew(sm.mesh_volume, model, cells=sort, sites=SITES)) for sort in (cells, "tet"))
        yield name, *ours, *plain


def mixed():
    ours = ("Cells", "Prisms", "Thinnest layer in prisms", "Under 10°", "Seconds")
    table("Model", *ours, "Tetrahedra alone", "Their share under 10°", "Their seconds", "Ratio")
    for name, mesh, seconds, plain, theirs in beside_tetrahedra("mixed", ("A2", "A4", "Drogon")):
        volumes, layer = mesh.volumes, mesh.layer
        own = layer == np.bincount(layer, volumes).argmin()
        share = volumes[own & (mesh.cell_type == 2)].sum() / volumes[own].sum()
        poor, plain_poor = (f"{(sm.quality(each).min_dihedral < 10).mean():.2%}" for each in (mesh, plain))
        cells = (f"{len(mesh):,}", f"{len(mesh.wedges):,}", f"{share:.0%}", poor, f"{seconds:.1f}")
        row(name, *cells, f"{len(plain):,}", plain_poor, f"{theirs:.1f}", f"{seconds / theirs:.2f}")


def voronoi():
    shape = ("Fill error", "Skew", "On surfaces", "Area skewed over 10°", "Distance from surfaces")
    table("Model", "Cells", *shape, "Seconds", "Over the tetrahedra's")
    for name, grid, seconds, _, theirs in beside_tetrahedra("voronoi", MODELS):
        report, quality = grid.report, grid.report["quality"]
        row(
            name,
            f"{len(grid):,}",
            f"{report['fill_error']:.0e}",
            f"{quality['skew']['mean']:.2f}°",
            f"{quality['skew_on_surfaces']['mean']:.1f}°",
            f"{quality['skew']['over_10_pct']:.1f}%",
            f"{report['face_distance']['mean'] / report['size']:.3f}",
            f"{seconds:.1f}",
            f"{seconds / theirs:.1f}",
        )


def flux_error(grid, extent, axis):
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


def flux():
    table("Model", "Stretch", "Sites", "West to east", "South to north", "Upwards")
    for name in ("A2", "A4"):
        for stretch, sites in ((1, 600), (1, 6_000), (30, 600), (30, 6_000)):
            model = public(name)
            model = model.replace(points=model.points * [stretch, stretch, 1])
            grid, extent = sm.mesh_volume(model, cells="voronoi", sites=sites), np.ptp(model.bounds, axis=0)
            row(name, stretch, f"{sites:,}", *(f"{flux_error(grid, extent, axis):+z.1f}%" for axis in range(3)))


if __name__ == "__main__":
    run(mixed, voronoi, flux)
