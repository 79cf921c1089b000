"""Bring hidden triangles into view, by flattening a stand-in for the mesh around them.

The stand-in has the mesh's own triangles, so the map between the two is linear on each.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, diags
from scipy.sparse.linalg import spsolve

from ...model.arrays import Bools, Floats, Ints, as_floats, lengths, sums, unit_vectors
from ...model.oriented_mesh import OrientedMesh

_WIDEST = 3.0  # radians: a wider corner would tie its point to a line, and the weights must stay finite


def unfolded(mesh: OrientedMesh, hidden: Ints, rings: int) -> OrientedMesh:
    """Relax the bends around the hidden triangles, in one implicit step that reaches this many rings.

    Mean value weights (Floater 2003) leave what is flat where it is, its border included.
    """
    if not len(hidden):
        return mesh
    zone = np.zeros(len(mesh.triangles), bool)
    zone[hidden] = True
    for _ in range(rings):
        zone = mesh.around(zone)
    free = np.unique(mesh.triangles[zone])
    weights, bend = _springs(mesh, mesh.around(zone))
    system = diags(weights.sum(axis=1)[free] * (1 + 1 / (1 + rings) ** 2)) - weights[free][:, free]
    points = mesh.points.copy()
    points[free] += spsolve(system.tocsc(), bend[free]).reshape(-1, 3)
    return replace(mesh, points=points)


def _springs(mesh: OrientedMesh, rows: Bools) -> tuple[csr_array, Floats]:
    """The weights between points, and their pull on each, less the part that would draw the border in."""
    centre, count = mesh.triangles[rows], len(mesh.points)
    ends = np.stack([np.roll(centre, -1, axis=1), np.roll(centre, -2, axis=1)])
    spokes = mesh.points[ends] - mesh.points[centre]
    ahead, behind = unit_vectors(spokes)
    angle = np.clip(np.arccos(np.clip(np.einsum("ijk,ijk->ij", ahead, behind), -1, 1)), np.pi - _WIDEST, _WIDEST)
    weight = np.tan(angle / 2) / np.maximum(lengths(spokes), 1e-9 * mesh.diagonal)
    inner = (mesh.neighbours[rows] >= 0)[..., None]
    pull = np.cross(unit_vectors(mesh.normals[rows])[:, None], ahead * inner - behind * np.roll(inner, 1, axis=1))
    bend = sums(centre.ravel(), pull.reshape(-1, 3), count)
    springs = csr_array((weight.ravel(), (np.tile(centre.ravel(), 2), ends.ravel())), shape=(count, count))
    return springs, as_floats(bend)
