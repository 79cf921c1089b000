"""`remesh` beside MeshLab's isotropic remesher, and on one thread."""

import os
from unittest import mock

import numpy as np
from common import MODELS, SITES, anew, best_time, public, row, table, timed

import stratamesh as sm
from stratamesh.model.distance import sampled_distance


def meshlab(model, triangles):
    """Run with its defaults, at the edge length that gives this many triangles."""
    import pymeshlab

    meshes = pymeshlab.MeshSet()
    meshes.add_mesh(pymeshlab.Mesh(model.points - model.points.mean(axis=0), model.triangles))
    length = np.sqrt(4 * model.areas.sum() / (np.sqrt(3) * triangles))
    meshes.meshing_isotropic_explicit_remeshing(targetlen=pymeshlab.PureValue(length))
    return meshes


def main():
    import pymeshlab  # noqa: F401  (loading it is no part of its time)

    shape = ("Triangles", "Mean quality", "Angles under 30°", "Distance")
    table("Model", *shape, "Seconds", "On one thread", "MeshLab's triangles", "Its seconds", "Ratio")
    for name in MODELS:
        model = public(name)
        remesh = anew(sm.remesh, model, sites=SITES)
        result, ours = remesh(), best_time(remesh, 3)
        with mock.patch.dict(os.environ, STRATAMESH_THREADS="1"):
            alone = best_time(remesh, 2)
        after = result.report["after"]
        distance = max(sampled_distance(*pair)[0] for pair in ((result, model), (model, result)))
        meshes, theirs = timed(meshlab, model, after["triangles"])
        row(
            name,
            f"{after['triangles']:,}",
            f"{after['q_mean']:.3f}",
            f"{after['angles_under_30_pct']:.2f}%",
            f"{distance / model.diagonal:.2%}",
            f"{ours:.2f}",
            f"{alone:.2f}",
            f"{meshes.current_mesh().face_number():,}",
            f"{theirs:.2f}",
            f"{theirs / ours:.1f}",
        )


if __name__ == "__main__":
    main()
