"""Cut triangles by each other, and decide which surface keeps a stretch that several share."""

from collections.abc import Collection, Sequence

import numpy as np

from ..kernels.intersection.arrangement import Arrangement, arrange
from ..model.arrays import Bools, Floats, Ints
from ..model.errors import InvalidModelError, place_text
from ..model.model import Model, Surface
from ..model.report import Attempt
from ..model.transfer import with_triangles
from ..model.wording import counted

# Where surfaces coincide, the first of these kinds keeps the shared part.
_PRECEDENCE = ("boundary", "fault", "body", "unconformity", "horizon")


def intersected(model: Model) -> tuple[Model, list[Attempt]]:
    """The model with its triangles meeting only in shared edges and vertices, and the fallbacks that took."""
    model = model.welded()
    rank = surface_ranks(model.surfaces)[model.surface]
    cut, attempts = arranged(model, model.points, model.triangles, model.surface, rank)
    return with_triangles(model, cut.points, cut.triangles, cut.parent).welded(), attempts


def surface_ranks(surfaces: Sequence[Surface], hard: Collection[str] = (), bodies: Sequence[int] = ()) -> Ints:
    """Each surface's turn to keep a stretch that it shares with others: it is the one that would cut them.

    Of the `bodies`, the later cuts the earlier.
    """
    keys = []
    for index, surface in enumerate(surfaces):
        kind, age = _PRECEDENCE.index(surface.kind), surface.age or 0
        if surface.kind == "body" and index in bodies:
            age = -bodies.index(index)
        firm = surface.kind in ("boundary", "fault") or surface.name in hard
        keys.append((not firm, kind, -age if surface.kind == "horizon" else age, surface.name))
    return np.argsort(sorted(range(len(keys)), key=keys.__getitem__))


def arranged(
    model: Model,
    points: Floats,
    triangles: Ints,
    surface: Ints,
    rank: Ints,
    fresh: Bools | None = None,
) -> tuple[Arrangement, list[Attempt]]:
    """`arrange` triangles of a model's surfaces, or raise an error that says where it failed."""
    cut = arrange(points, triangles, rank, fresh)
    if not len(cut.triangles):
        raise InvalidModelError(f"Model {model.name!r} has no triangle with any area")
    if len(cut.stuck):
        one, other = (model.names[surface[row]] for row in cut.stuck[0])
        place = place_text(points[triangles[cut.stuck[0, 0]]].mean(axis=0))
        raise InvalidModelError(
            f"{one!r} and {other!r} run too close together near {place} for float64 to keep them apart. "
            "Remove one of them there, or move the model nearer to the origin"
        )
    if not cut.grid:
        return cut, []
    names = ", ".join(repr(model.names[index]) for index in np.unique(surface[cut.snapped]))
    place = place_text(points[triangles[cut.snapped[0]]].mean(axis=0))
    why = f"triangles of {names} nearly coincide, as at {place}, and crossed again when their cuts were rounded"
    instead = f"the corners of {counted(len(cut.snapped), 'triangle')} were snapped to a grid of {cut.grid:.2g}"
    return cut, [Attempt("cutting the surfaces where they lie", why, instead)]
