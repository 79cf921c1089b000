"""Which region, or which closed space, a place is in."""

import numpy as np

from ..kernels.spatial.crossings import triangles_above
from ..kernels.threads import in_parallel, thread_count
from ..model.arrays import Floats, Ints, as_floats
from ..model.errors import InvalidModelError
from ..model.model import Model
from ..model.validity import require_valid
from .progress import Progress

_TILES = 256  # along x and y. Points are taken tile by tile, so that each finds its triangles in the processor's cache
_AT_ONCE = 125_000  # points: enough to pay for the search tree that each batch builds


def regions_at(model: Model, places: Floats) -> Ints:
    """The region of a sealed model that each of the (n, 3) places is in, or -1."""
    return labels_at(model.points, model.triangles, model.regions.sides, places)


def labels_at(points: Floats, triangles: Ints, sides: Ints, places: Floats) -> Ints:
    """The label of the space that each place is in, or -1: the sum of the changes of label on the way up."""
    if not len(places):
        return np.empty(0, np.int64)
    walls = np.flatnonzero(sides[:, 0] != sides[:, 1])
    place, wall = triangles_above(points, triangles[walls], as_floats(places)).T
    # A ray crosses a closed wall an odd number of times only from inside, so all other labels cancel.
    change, label = (sides[walls, 0] + 1) ^ (sides[walls, 1] + 1), np.zeros(len(places), np.int64)
    np.bitwise_xor.at(label, place, change[wall])
    return label - 1


def regions_at_many(model: Model, places: Floats, progress: Progress) -> Ints:
    """As `regions_at`, on all threads and in bounded memory."""
    low, high = model.bounds[:, :2]
    column, row = np.clip((places[:, :2] - low) / (high - low) * _TILES, 0, _TILES - 1).astype(np.uint16).T
    order = np.argsort(column * np.uint16(_TILES) + row, kind="stable")
    batches = np.array_split(order, 1 + len(order) // max(_AT_ONCE, len(model.triangles) // 4))
    region, sides, threads = np.empty(len(places), np.int64), model.regions.sides, thread_count()

    def fill(rows: Ints) -> None:
        region[rows] = labels_at(model.points, model.triangles, sides, places[rows])

    for start in range(0, len(batches), threads):
        progress(start / len(batches), "Locating")
        in_parallel(fill, batches[start : start + threads])
    return region


def with_regions(model: Model, purpose: str) -> Model:
    """The model, welded. Raises `InvalidModelError` unless it is sealed and encloses a volume."""
    model = model.welded()
    require_valid(model, f"{model.name!r} must be sealed before {purpose}")
    if not len(model.regions):
        raise InvalidModelError(f"{model.name!r} encloses no volume. Seal it within a box or a domain first")
    return model
