"""`intersect`: insert into all surfaces the curves where they meet (Dassi et al. 2012, sections 2 and 3)."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from ..kernels.graphs.chains import find_chains
from ..kernels.intersection.arrangement import Arrangement, arrange
from ..model.arguments import require_model
from ..model.arrays import Bools, Floats, Ints, lengths
from ..model.errors import InvalidModelError, place_text
from ..model.model import Model, Surface
from ..model.transfer import with_triangles
from .progress import Progress, reporting, silent

# Where surfaces coincide, the first of these kinds keeps the shared part.
_PRECEDENCE = ("boundary", "fault", "unconformity", "horizon")


class Curves(NamedTuple):
    """A mesh of edges."""

    points: Floats  # (n, 3)
    edges: Ints  # (k, 2) indices into `points`

    @property
    def length(self) -> float:
        return float(lengths(self.points[self.edges[:, 1]] - self.points[self.edges[:, 0]]).sum())

    def polylines(self) -> list[Ints]:
        """The points along each curve, from junction to junction. A loop ends on its first point."""
        return find_chains(self.edges, np.zeros(len(self.points), bool)).split()


def intersect(model: Model, *, progress: Progress = silent) -> Model:
    """Cut all triangles by each other, so that they meet only in shared edges and vertices.

    Nothing is trimmed or extended. Triangles with no area go, and a stretch that several surfaces share
    is kept once: by a boundary, else the youngest fault or unconformity, else the oldest horizon, else by name.
    `intersection_curves` gives the curves of the result.
    """
    require_model(model, "intersect")
    with reporting(progress) as tell:
        tell(0.0, "Intersecting")
        model = model.welded()
        cut = arranged(
            model, model.points, model.triangles, model.surface, surface_ranks(model.surfaces)[model.surface]
        )
        tell(0.8, "Finding patches")
        result = with_triangles(model, cut.points, cut.triangles, cut.parent).welded()
        report = {
            "triangles": len(result.triangles),
            "patches": result.topology.patch_count,
            "curve_length": intersection_curves(result).length,
            "dropped_surfaces": [name for name in model.names if name not in result.names],
        }
        tell(1.0, "Intersected")
    return result.replace(report=report)


def intersection_curves(model: Model) -> Curves:
    """The edges along which the surfaces of an intersected model meet each other or themselves."""
    require_model(model, "intersection_curves")
    edges = model.topology.edges
    used, ends = np.unique(edges.ends[model.topology.on_line & (edges.valence > 1)], return_inverse=True)
    return Curves(model.points[used], ends.reshape(-1, 2))


def surface_ranks(surfaces: Sequence[Surface], hard: Collection[str] = ()) -> Ints:
    """Each surface's turn to keep a stretch that it shares with others: it is the one that would cut them."""
    keys = []
    for surface in surfaces:
        kind, age = _PRECEDENCE.index(surface.kind), surface.age or 0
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
) -> Arrangement:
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
    return cut
