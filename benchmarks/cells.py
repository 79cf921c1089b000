"""From .ml to tetrahedra beside MeshLab followed by TetGen; then at half a million and five million cells.

STRATAMESH_TEST_DATA=DIR python benchmarks/cells.py [peer] [scale]
"""

import os
import resource
import sys
import time
from pathlib import Path

import numpy as np

import stratamesh as sm
from stratamesh.kernels.cells.shapes import dihedral_range
from stratamesh.meshing.filling.tetgen_process import TetGenError, TetGenProcess
from stratamesh.meshing.progress import silent

MODELS = ("modelA1", "modelA2", "modelA4", "CloudSpin")
SITES = 12_000


def public(name):
    return sm.read(Path(os.environ["STRATAMESH_TEST_DATA"]) / "sealed" / f"{name}.ml")


def timed(work, *arguments, **options):
    """The result, the seconds on the clock, and those of the processors, child processes included."""
    start, busy = time.perf_counter(), sum(os.times()[:4])
    result = work(*arguments, **options)
    return result, time.perf_counter() - start, sum(os.times()[:4]) - busy


def ours(name, **options):
    return sm.mesh_volume(public(name), **options)


def theirs(name, triangles, volume):
    """MeshLab's isotropic remesher with its defaults, then TetGen with -pqYa. Returns the smallest angles, or None."""
    import pymeshlab

    with TetGenProcess() as tetgen:  # it starts while MeshLab works, as ours does
        model, meshes = public(name), pymeshlab.MeshSet()
        meshes.add_mesh(pymeshlab.Mesh(model.points - model.points.mean(axis=0), model.triangles))
        length = np.sqrt(4 * model.areas.sum() / (np.sqrt(3) * triangles))
        meshes.meshing_isotropic_explicit_remeshing(targetlen=pymeshlab.PureValue(length))
        surface = meshes.current_mesh()
        options = {"plc": 1, "quality": 1, "nobisect": 1, "fixedvolume": 1, "maxvolume": volume, "steinerleft": -1}
        try:
            nodes, cells, _ = tetgen.run(surface.vertex_matrix(), surface.face_matrix(), options, 60, silent)
        except TetGenError:
            return None
    return dihedral_range(nodes, cells)[:, 0]


def row(angles, seconds, busy):
    if angles is None:
        return f"failed | | | {seconds:.2f} | {busy:.2f}"
    return f"{len(angles):,} | {angles.mean():.1f}° | {100 * (angles < 10).mean():.2g}% | {seconds:.2f} | {busy:.2f}"


def peer():
    print("| Model | By | Cells | Mean smallest angle | Under 10° | Seconds | Processor seconds |")
    ours("modelA1", sites=500)
    for name in MODELS:
        mesh, *times = timed(ours, name, sites=SITES, tolerance=0)
        print(f"| {name} | Stratamesh | {row(sm.quality(mesh).min_dihedral, *times)} |")
        volume = 1.6 * mesh.volumes.mean()
        angles, *times = timed(theirs, name, len(mesh.faces), volume)
        if angles is not None and abs(len(angles) / len(mesh) - 1) > 0.1:
            angles, *times = timed(theirs, name, len(mesh.faces), volume * (len(angles) / len(mesh)) ** 1.2)
        print(f"| {name} | MeshLab and TetGen | {row(angles, *times)} |", flush=True)


def scale():
    print("| Cells | Seconds | Processor seconds | Peak GB, this process and TetGen |")
    ours("modelA1", sites=500)
    for sites in (23_500, 110_000):
        mesh, seconds, busy = timed(ours, "modelA1", sites=sites)
        peaks = [resource.getrusage(who).ru_maxrss / 1e6 for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
        print(f"| {len(mesh):,} | {seconds:.1f} | {busy:.1f} | {peaks[0]:.2f} + {peaks[1]:.2f} |", flush=True)


if __name__ == "__main__":
    for part in sys.argv[1:] or ("peer", "scale"):
        {"peer": peer, "scale": scale}[part]()
