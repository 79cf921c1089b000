"""An independent look at mixed cells."""

from collections import Counter

import numpy as np
import pytest

import stratamesh as sm

FACES = {
    "tetra": [(0, 2, 1), (0, 1, 3), (1, 2, 3), (0, 3, 2)],
    "pyramid": [(0, 3, 2, 1), (0, 1, 4), (1, 2, 4), (2, 3, 4), (3, 0, 4)],
    "wedge": [(0, 2, 1), (3, 4, 5), (0, 1, 4, 3), (1, 2, 5, 4), (2, 0, 3, 5)],
}


def assert_sound(mesh, model, volume_error=0.01):
    """Every corner is convex, every face is met by its mirror image or is the outside, and regions keep their size."""
    points, directed, volumes = mesh.points - mesh.points.mean(axis=0), Counter(), []
    for block in mesh.blocks():
        corners, volume = points[block.nodes], 0.0
        for face in FACES[block.type]:
            for k, corner in enumerate(face):
                beside = {
                    other[(other.index(corner) + 1) % len(other)] for other in FACES[block.type] if corner in other
                }
                ends = [face[k - 1], face[(k + 1) % len(face)]]
                if len(beside) == 3:
                    frame = corners[:, [*ends, *(beside - set(ends))]] - corners[:, [corner]]
                    assert (np.linalg.det(frame) > 0).all()
            volume += np.einsum("ij,ij->i", area(corners[:, face]), corners[:, face].mean(axis=1)) / 3
            directed.update(map(from_lowest, block.nodes[:, face].tolist()))
        volumes.append(volume)
    assert max(directed.values()) == 1
    outside = sum(
        np.linalg.norm(area(points[None, face])) for face in directed if from_lowest(face[::-1]) not in directed
    )
    meshed = mesh.surface_model()
    assert outside == pytest.approx(meshed.areas[(meshed.regions.sides < 0).any(axis=1)].sum(), rel=1e-9)
    assert np.bincount(mesh.region, np.concatenate(volumes)) == pytest.approx(model.regions.volumes, rel=volume_error)
    assert sm.check(meshed).ok and len(meshed.regions) == len(model.regions)


def area(corners):
    return np.cross(corners[:, 2] - corners[:, 0], corners[:, -1] - corners[:, 1]) / 2


def from_lowest(ring):
    first = ring.index(min(ring))
    return (*ring[first:], *ring[:first])


def poor_share(mesh):
    """Of tetrahedra with a dihedral angle under 10 degrees, and other cells with a scaled Jacobian under 0.1."""
    poor = int((sm.quality(mesh).min_dihedral[: len(mesh.tetrahedra)] < 10).sum())
    frames = {
        "pyramid": [(k, (k + 1) % 4, (k + 3) % 4, 4) for k in range(4)],
        "wedge": [(k + up, (k + 1) % 3 + up, (k + 2) % 3 + up, k + 3 - up) for k in range(3) for up in (0, 3)],
    }
    for block in mesh.blocks():
        if block.type in frames:
            corners = mesh.points[block.nodes[:, frames[block.type]]]
            edges = corners[:, :, 1:] - corners[:, :, :1]
            poor += (np.abs(np.linalg.det(edges)) < 0.1 * np.linalg.norm(edges, axis=3).prod(axis=2)).any(axis=1).sum()
    return poor / len(mesh)
