"""The connections between cells, as finite-volume codes want them."""

from typing import Any, NamedTuple

import numpy as np

from ...model.arrays import Floats, Ints, lengths, unit_vectors
from ...model.volume_mesh import OUTER_SIDES, WALL, VolumeMesh, face_area_vectors, face_centres, side_names
from .groups import words


class Links(NamedTuple):
    cells: Ints  # (k, 2)
    area: Floats
    distances: Floats  # (k, 2) from each cell's centre to the face


def links_of(mesh: Any) -> Links:
    """Of a `VolumeMesh`, or of a grid that has its own `two_point` connections."""
    if not isinstance(mesh, VolumeMesh):
        links = mesh.two_point
        return Links(*(getattr(links, name) for name in Links._fields))
    across = mesh.adjacency.across.ravel()
    slots = np.flatnonzero(across > np.arange(len(across)))
    cells, faces = np.column_stack([slots, across[slots]]) // mesh.adjacency.width, mesh.slot_faces(slots)
    area, centre = face_area_vectors(mesh.points, faces), face_centres(mesh.points, faces)
    distances = np.abs(np.einsum("ijk,ik->ij", mesh.centres[cells] - centre[:, None], unit_vectors(area)))
    return Links(cells, lengths(area), distances)


def outer_links(mesh: Any) -> dict[str, tuple[Ints, Floats, Floats]]:
    """By the word for each outer side and open wall: its cells, and a point and the area of their faces on it.

    A site is not above the middle of its face, so there the point is the one straight out from it.
    """
    if isinstance(mesh, VolumeMesh):
        cell, centre, names = mesh.face_cells[:, 1], face_centres(mesh.points, mesh.faces), side_names(mesh.openings)
        is_open = (mesh.face_side == WALL) & (mesh.face_cells[:, 0] < 0)
        side = np.where(mesh.face_side < len(OUTER_SIDES), mesh.face_side, -1)
        side[is_open] = len(OUTER_SIDES) + mesh.face_openings[is_open, 0]
        area = lengths(face_area_vectors(mesh.points, mesh.faces))
    else:
        cell, side, area, _, normal, distance = mesh.boundary
        centre, names = mesh.centres[cell] + distance[:, None] * normal, mesh.side_names
    sides = ((name, side == index) for index, name in enumerate(words(names)))
    return {name: (cell[own], centre[own], area[own]) for name, own in sides if own.any()}
