"""Split pyramids and wedges into tetrahedra that meet face to face (Dompierre et al. 1999).

Each quadrilateral is cut along the diagonal from its lowest node, so the cells on its two sides agree.
"""

import numpy as np

from ..kernels.cells.shapes import FACES, PYRAMID, WEDGE, inverted
from .arguments import wrong_sort
from .arrays import Ints
from .errors import InvalidModelError, place_text
from .unfolding import unfolded
from .volume_mesh import VolumeMesh, padded


def as_tetrahedra(mesh: VolumeMesh) -> VolumeMesh:
    """The same nodes, regions, faces and properties, on tetrahedra alone."""
    if not isinstance(mesh, VolumeMesh):
        raise wrong_sort(mesh, "as_tetrahedra takes a VolumeMesh")
    if len(mesh) == len(mesh.tetrahedra):
        return mesh
    pyramids, of_pyramid = _coned(mesh.pyramids, PYRAMID, mesh.pyramids[:, 4])
    wedges, of_wedge = _coned(mesh.wedges, WEDGE, mesh.wedges.min(axis=1))
    plain = len(mesh.tetrahedra)
    source = np.r_[np.arange(plain), plain + of_pyramid, plain + len(mesh.pyramids) + of_wedge]
    tetrahedra = np.concatenate([mesh.tetrahedra, pyramids, wedges])
    if len(flat := np.flatnonzero(inverted(mesh.points, tetrahedra[plain:]))):
        cell = source[plain + flat[0]]
        name, place = mesh.regions[mesh.region[cell]].name, place_text(mesh.centres[cell])
        raise InvalidModelError(f"A cell of {name!r} at {place} is too twisted to be split into tetrahedra")
    triangles, face = _halved(mesh.faces)
    split = mesh.replace(
        tetrahedra=tetrahedra,
        pyramids=mesh.pyramids[:0],
        wedges=mesh.wedges[:0],
        region=mesh.region[source],
        faces=padded(triangles, 4),
        face_surface=mesh.face_surface[face],
        face_side=mesh.face_side[face],
        face_openings=mesh.face_openings[face],
        properties={name: values[source] for name, values in mesh.properties.items()},
        fault_properties={name: values[face] for name, values in mesh.fault_properties.items()},
    )
    return _with_curved_diagonals(mesh, split) if len(mesh.bows) else split


def _with_curved_diagonals(mesh: VolumeMesh, split: VolumeMesh) -> VolumeMesh:
    """The middle of a quadrilateral bows by half the sum of its edges' bows."""
    quads = np.concatenate([mesh.pyramids[:, :4], mesh.wedges[:, FACES[WEDGE, 2:]].reshape(-1, 4)])
    around = mesh.edge_bows[mesh.edge_numbers(np.stack([quads, np.roll(quads, 1, axis=1)], axis=2))]
    bows = split.edge_bows
    bows[split.edge_numbers(_halved(quads)[0][: len(quads), [0, 2]])] = around.sum(axis=1) / 2
    return unfolded(split.with_bows(bows))


def _coned(cells: Ints, shape: int, apex: Ints) -> tuple[Ints, Ints]:
    """The tetrahedra from one node of each cell to the faces without it, and the cell of each."""
    faces = np.where(FACES[shape] >= 0, cells[:, FACES[shape]], -1)
    cell, face = np.nonzero((faces != apex[:, None, None]).all(axis=2))
    triangles, row = _halved(faces[cell, face])
    return np.column_stack([apex[cell[row]], triangles]), cell[row]


def _halved(faces: Ints) -> tuple[Ints, Ints]:
    """The triangles of (f, 4) faces, and the face of each."""
    plain, quads = np.flatnonzero(faces[:, 3] < 0), np.flatnonzero(faces[:, 3] >= 0)
    turned = faces[quads[:, None], (faces[quads].argmin(axis=1)[:, None] + np.arange(4)) % 4]
    return np.concatenate([faces[plain, :3], turned[:, :3], turned[:, [0, 2, 3]]]), np.r_[plain, quads, quads]
