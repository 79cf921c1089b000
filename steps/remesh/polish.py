"""Better the triangles by guarded surgery, keeping the vertices on the original."""

import numpy as np

from ...kernels.spatial.nearest import Shapes, nearest
from ...kernels.surgery.surgeon import Surgeon
from ...meshing.progress import Progress

_ROUNDS = 4
_LONG, _SHORT = 1.65, 0.6  # in wanted edge lengths


def polish(surgeon: Surgeon, reference: Shapes, progress: Progress) -> None:
    for done in range(_ROUNDS):
        progress(done / _ROUNDS, "Polishing")
        if done < _ROUNDS - 1:
            ends, group = surgeon.long_edges(_LONG)
            surgeon.split(ends, nearest(reference, surgeon.middles(ends), group).point)
            surgeon.remove(np.flatnonzero(surgeon.movable), _SHORT)
            surgeon.flip()
        surgeon.relax(reference)
        surgeon.flip()
