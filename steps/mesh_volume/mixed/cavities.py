"""Fill with tetrahedra what the prisms and pyramids have left."""

from typing import NamedTuple

import numpy as np

from ....kernels.graphs.rows import find_rows
from ....kernels.spatial.nearest import index_shapes, nearest
from ....meshing.filling.limits import Walls
from ....meshing.filling.shells import fill_shells
from ....meshing.filling.sites import SAFE, Seeds
from ....meshing.filling.slivers import remove_slivers
from ....meshing.filling.tetgen_process import TetGenProcess
from ....meshing.locate import labels_at
from ....meshing.progress import Progress, within
from ....meshing.size_field import SizeField
from ....model.arrays import Floats, Ints
from ....model.volume_mesh import padded
from ..floor import with_floor
from ..options import Options
from ..report import FLAT_ANGLE, Log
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
    filled = remove_slivers(filled, own[guides.nodes], own[guides.edges], within(progress, 0.5, 0.85))
    if options.remeshes:
        filled = part_surfaces(filled, sides, own[guides.nodes], FLAT_ANGLE)  # matching can close a wedge

    number = np.r_[old, len(partition.points) + np.arange(len(filled.points) - len(old))]
    points = np.concatenate([partition.points, filled.points[len(old) :]])
    points[used] = filled.points[: len(used)]
    beyond = np.delete(np.arange(len(partition.triangles)), rows)
    source = np.r_[rows[filled.source], beyond]
    triangles = np.concatenate([number[filled.triangles], partition.triangles[beyond]])
    walls = Walls(points, triangles, partition.surface[source], partition.region[source])
    pinned = np.r_[guides.nodes, partition.triangles[(partition.cell >= 0).any(axis=1)].ravel()]
    beside = ((partition.cell < 0) & (partition.region >= 0)).sum(axis=1)[source]
    cells = number[filled.tetrahedra], filled.label
    rest = within(progress, 0.85, 1)
    merged = with_floor(walls, beside, cells, pinned, sizes, options, log, rest, every_volume=not options.min_angle)
    faces = _faces(settled, merged.triangles, source[merged.source])
    return Cavities(merged.points, merged.tetrahedra, merged.region, *faces, np.bincount(label, minlength=count))


def _faces(settled: Settled, triangles: Ints, source: Ints) -> tuple[Ints, Ints]:
    """The faces on surfaces, and the surface of each, from the triangles that are left of the partition's."""
    parent = find_rows(settled.faces, padded(settled.partition.triangles, 4))[source]
    plain, quads = parent >= 0, np.flatnonzero(settled.faces[:, 3] >= 0)
    order = np.argsort(np.r_[parent[plain], quads], kind="stable")
    faces = np.concatenate([padded(triangles[plain], 4), settled.faces[quads]])
    return faces[order], settled.face_surface[np.r_[parent[plain], quads][order]]


def _in_cavities(inner: Seeds, settled: Settled, points: Floats, triangles: Ints, sides: Ints) -> tuple[Floats, Ints]:
    """The sites that no prism or pyramid has covered or come close to, and their regions."""
    exposed = np.isin(inner.label, np.r_[settled.stacks.region, settled.cap_region])
    kept, close = np.ones(len(exposed), bool), exposed | inner.moving
    kept[exposed] = labels_at(points, triangles, sides, inner.points[exposed]) == inner.label[exposed]
    kept[close] &= nearest(index_shapes(points, triangles), inner.points[close]).distance > SAFE * inner.size[close]
    return inner.points[kept], inner.label[kept]
