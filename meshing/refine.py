"""Split long edges where they lie, leaving the shape as it is."""

from collections.abc import Callable

from ..kernels.surgery.surgeon import Surgeon
from ..model.arrays import Floats, Ints

_LONG = 1.5  # in wanted edge lengths
_MAX_ROUNDS = 60  # each halves the longest edges


def split_long_edges(surgeon: Surgeon, size_at: Callable[[Floats, Ints], Floats] | None = None) -> None:
    """Halve edges, and flip the slivers that result, until none is long.

    New vertices get their wanted size from `size_at(points, groups)`, or else from their edge.
    """
    for _ in range(_MAX_ROUNDS):
        surgeon.flip()
        ends, _ = surgeon.long_edges(_LONG)
        made = surgeon.split(ends, surgeon.middles(ends))
        made = made[made >= 0]
        if not len(made):
            return
        if size_at is not None:
            surgeon.resize(size_at(surgeon.points[made], surgeon.group[made]), made)
