"""The closed volumes that a model's surfaces bound, with nesting (Caumon et al. 2004).

Each triangle has two faces: 2 t in front, where its normal points, and 2 t + 1 behind. Faces that
look at each other across a radial edge belong to one shell. In each connected part of a model one
shell is its outside; every other shell bounds a region.
"""

import numpy as np

from ..kernels.faces import cone_volumes, face_vectors
from ..kernels.graphs.components import components, first_of_each
from ..kernels.graphs.edges import RadialEdges
from ..kernels.spatial.crossings import triangles_above
from .arrays import Bools, Floats, Ints, as_floats, lengths


def find_enclosure(points: Floats, triangles: Ints, edges: RadialEdges) -> tuple[Ints, Floats]:
    """The (m, 2) regions on the sides of each triangle, and their volumes."""
    triangle = np.arange(len(edges.next)) // 3
    leaving, entering = 2 * triangle + ~edges.forward, (2 * triangle + edges.forward)[edges.next]
    shell_count, shell = components(2 * len(triangles), leaving, entering)
    shell = shell.reshape(-1, 2)
    volume = _shell_volumes(points, triangles, shell, shell_count)

    part_count, part = components(shell_count, shell[:, 0], shell[:, 1])
    by_volume = np.argsort(volume, kind="stable")
    outside = by_volume[first_of_each(part[by_volume], part_count)]
    closed = volume > 0
    closed[outside] = False
    region = np.where(closed, np.cumsum(closed) - 1, -1)
    if part_count > 1 and closed.any():
        around = _shells_around(points, triangles, shell, part, np.where(closed, volume, np.inf))
        region[outside] = np.where(around >= 0, region[around], -1)
    return region[shell], as_floats(np.bincount(region + 1, volume, closed.sum() + 1)[1:])


def first_changed(enclosure: tuple[Ints, Floats], old: Ints, count: int, known: Bools | bool = True) -> int | None:
    """None if the regions are, one for one, the `count` that lay on the (m, 2) `old` sides, where those are `known`.

    Otherwise the first triangle beside which they differ, or -1 if none shows it.
    """
    (new, volumes), image = enclosure, np.full(count + 1, -1)
    image[old] = new
    image[-1] = -1
    wrong = (known & (image[old] != new)).any(axis=1)
    if wrong.any():
        return int(wrong.argmax())
    return None if np.array_equal(np.sort(image[:-1]), np.arange(len(volumes))) else -1


def _shell_volumes(points: Floats, triangles: Ints, shell: Ints, count: int) -> Floats:
    """Each is summed about a point of its own, so that a tiny one far from the origin keeps its sign."""
    apexes = points[triangles[first_of_each(shell.ravel(), count) // 2, 0]]
    parting = shell[:, 0] != shell[:, 1]
    front, back = (cone_volumes(points, triangles, np.where(parting, own, -1), apexes) for own in shell.T)
    return back - front


def _shells_around(points: Floats, triangles: Ints, shell: Ints, part: Ints, volume: Floats) -> Ints:
    """For each connected part, the smallest closed shell of another part around it, or -1."""
    part_count, by_area = int(part.max()) + 1, np.argsort(-lengths(face_vectors(points, triangles)), kind="stable")
    largest = by_area[first_of_each(part[shell[by_area, 0]], part_count)]
    hits = triangles_above(points, triangles, points[triangles[largest]].mean(axis=1))
    key, crossings = np.unique(hits[:, :1] * len(part) + shell[hits[:, 1]], return_counts=True)
    probe, met = np.divmod(key, len(part))
    holds = np.flatnonzero((crossings % 2 == 1) & (part[met] != probe) & np.isfinite(volume[met]))
    holds = holds[np.argsort(volume[met[holds]], kind="stable")]
    return np.r_[met[holds], -1][first_of_each(probe[holds], part_count)]
