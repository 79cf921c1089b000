"""Fill with tetrahedra what the prisms and pyramids have left."""

from typing import NamedTuple

import numpy as np

from ....kernels.graphs.rows import find_rows
from ....kernels.spatial.nearest import index_shapes, nearest
from ....meshing.locate import labels_at
from ....meshing.progress import Progress, within
from ....meshing.size_field import SizeField
from ....model.arrays import Floats, Ints
from ....model.volume_mesh import padded
from ..options import Options
from ..report import FLAT_ANGLE, Log
from ..shells import fill_shells
from ..sites import SAFE, Seeds
from ..slivers import remove_slivers
from ..tetgen_process import TetGenProcess
from ..touching import part_surfaces
from .guides import Guides
from .settle import Settled


class Cavities(NamedTuple):
    points: Floats  # those of the other cells come first
    tetrahedra: Ints
    region: Ints
    faces: Ints  # (f, 4) of the surfaces, all of them
    face_surface: Ints
    sites: Ints  # how many were placed in each region


class SplitFacesError(Exception):
    """TetGen had to split faces of prisms or pyramids."""

    def __init__(self, places: Floats) -> None:
        self.places = places


def fill_cavities(
    settled: Settled,
    inner: Seeds,
    guides: Guides,
    sizes: SizeField,
    options: Options,
    started: TetGenProcess | None,
    log: Log,
    progress: Progress,
) -> Cavities:
    """Raises `SplitFacesError`."""
    partition, count = settled.partition, len(sizes.model.regions)
    rows, sides = partition.cavities()
    if not len(rows):
        none = np.empty(0, np.int64)
        return Cavities(
            partition.points, none.reshape(0, 4), none, settled.faces, settled.face_surface, np.zeros(count, int)
        )
    used, triangles = np.unique(partition.triangles[rows], return_inverse=True)
    corners, triangles = partition.points[used], triangles.reshape(-1, 3)
    loose = np.setdiff1d(guides.nodes, used)
    sites, label = _in_cavities(inner, settled, corners, triangles, sides)
    old = np.r_[used, loose]
    own = np.zeros(len(partition.points), np.int64)
    own[old] = np.arange(len(old))
    filled = fill_shells(
        np.concatenate([partition.points[old], sites]),
        triangles,
        sides,
        edges=own[guides.edges],
        exact=False,
        seconds=options.time_limit,
        started=started,
        progress=within(progress, 0, 0.5),
    )
    log.attempts += filled.attempts
    split = np.flatnonzero(np.bincount(filled.source) > 1)
    if len(shared := split[(partition.cell[rows[split]] >= 0).any(axis=1)]):
        raise SplitFacesError(corners[triangles[shared]].mean(axis=1))
    filled = remove_slivers(filled, own[guides.nodes], own[guides.edges], within(progress, 0.5, 1))
    if options.remeshes:
        filled = part_surfaces(filled, sides, own[guides.nodes], FLAT_ANGLE)  # matching can close a wedge

    number = np.r_[old, len(partition.points) + np.arange(len(filled.points) - len(old))]
    pieces = np.isin(filled.source, split)
    parent = find_rows(settled.faces, padded(partition.triangles[rows[filled.source[pieces]]], 4))
    whole = np.delete(np.arange(len(settled.faces)), parent)
    points = np.concatenate([partition.points, filled.points[len(old) :]])
    points[used] = filled.points[: len(used)]
    return Cavities(
        points,
        number[filled.tetrahedra],
        filled.label,
        np.concatenate([settled.faces[whole], padded(number[filled.triangles[pieces]], 4)]),
        settled.face_surface[np.r_[whole, parent]],
        np.bincount(label, minlength=count),
    )


def _in_cavities(inner: Seeds, settled: Settled, points: Floats, triangles: Ints, sides: Ints) -> tuple[Floats, Ints]:
    """The sites that no prism or pyramid has covered or come close to, and their regions."""
    exposed = np.isin(inner.label, np.r_[settled.stacks.region, settled.cap_region])
    kept, close = np.ones(len(exposed), bool), exposed | inner.moving
    kept[exposed] = labels_at(points, triangles, sides, inner.points[exposed]) == inner.label[exposed]
    kept[close] &= nearest(index_shapes(points, triangles), inner.points[close]).distance > SAFE * inner.size[close]
    return inner.points[kept], inner.label[kept]
