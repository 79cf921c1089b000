"""Tetrahedra on surfaces that are kept as they are, beside the HXT algorithm of Gmsh."""

import gmsh
import numpy as np
from common import MODELS, SITES, anew, public, row, table, timed

import stratamesh as sm
from stratamesh.kernels.cells.shapes import dihedral_range
from stratamesh.kernels.threads import thread_count

HXT, DELAUNAY = 10, 1  # Gmsh's numbers for its algorithms


def add_regions(model):
    """A surface for each pair of regions that meet, and a volume for each region, with its inner faults embedded."""
    pairs, pair = np.unique(np.sort(model.regions.sides, axis=1), axis=0, return_inverse=True)
    surfaces = np.array([gmsh.model.addDiscreteEntity(2) for _ in pairs])
    gmsh.model.mesh.addNodes(2, surfaces[0], 1 + np.arange(len(model.points)), (model.points - model.bounds[0]).ravel())
    for index, surface in enumerate(surfaces):
        gmsh.model.mesh.addElementsByType(surface, 2, [], 1 + model.triangles[pair.ravel() == index].ravel())
    sides = [(pairs == region).sum(axis=1) for region in range(len(model.regions))]
    volumes = [gmsh.model.geo.addVolume([gmsh.model.geo.addSurfaceLoop(surfaces[own == 1])]) for own in sides]
    gmsh.model.geo.synchronize()
    for volume, own in zip(volumes, sides, strict=True):
        gmsh.model.mesh.embed(2, surfaces[own == 2], 3, volume)


def by_gmsh(model, size, algorithm):
    """Returns the nodes, the cells and the seconds of meshing."""
    gmsh.initialize()
    try:
        options = {"Mesh.MeshSizeMax": size, "Mesh.Algorithm3D": algorithm, "General.NumThreads": thread_count()}
        for name, value in ({"General.Terminal": 0} | options).items():
            gmsh.option.setNumber(name, value)
        add_regions(model)
        seconds = timed(gmsh.model.mesh.generate, 3)[1]
        tags, points, _ = gmsh.model.mesh.getNodes()
        order, cells = np.argsort(tags), gmsh.model.mesh.getElementsByType(4)[1].reshape(-1, 4)
        return points.reshape(-1, 3)[order], np.searchsorted(tags[order], cells), seconds
    finally:
        gmsh.finalize()


def figures(points, cells, seconds):
    angles = dihedral_range(points, cells)[:, 0]
    return f"{len(cells):,}", f"{angles.mean():.1f}°", f"{100 * (angles < 10).mean():.2g}%", f"{seconds:.2f}"


def main():
    ours = ("Cells", "Mean smallest dihedral angle", "Under 10°", "Seconds")
    table("Model", *ours, "HXT's cells", "Its angle", "Its share", "Its seconds", "Cells a second, over HXT's")
    sm.mesh_volume(public("A1"), sites=500)
    for name in MODELS:
        kept = sm.remesh(public(name), sites=SITES)
        mesh, seconds = min((timed(anew(sm.mesh_volume, kept, tolerance=0)) for _ in range(2)), key=lambda run: run[1])
        peer = min((by_gmsh(kept, mesh.report["size"], HXT) for _ in range(2)), key=lambda run: run[2])
        ratio = len(mesh) / seconds / (len(peer[1]) / peer[2])
        row(name, *figures(mesh.points, mesh.tetrahedra, seconds), *figures(*peer), f"{ratio:.2f}")


if __name__ == "__main__":
    main()
