"""`Sweeper`: runs the sweeps on a guarded mesh, and keeps their history."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ...kernels.convex.history import begin_history, with_room
from ...kernels.convex.shape import survey
from ...kernels.convex.sweeps import Rules, merge_nodes, smooth_nodes, swap_edges
from ...kernels.spatial.nearest import index_shapes
from ...kernels.surgery.mesh import EDIT_ROWS, FACES
from ...kernels.surgery.surgeon import Surgeon
from ...meshing.features import find_features
from ...model.arrays import Bools, Ints, area_vectors, sums, unit_vectors
from ...model.model import Model
from ...model.transfer import remeshed, turned_over

_FLAT = 1e-12  # of the diagonal: a shallower fold is rounding
_RELAXATION = 0.5  # the paper's alpha, and its beta


class Sweeper:
    """Fills hollows in front of the triangles, or behind the flagged ones. Patches are wound consistently."""

    def __init__(self, model: Model, behind: Bools) -> None:
        self._source = turned_over(model, behind)
        start = find_features(self._source, model.diagonal, crease_angle=180.0, kink_angle=180.0)
        self._behind = np.bincount(start.sheet, behind) > 0
        self._reference = index_shapes(start.points, start.triangles, start.sheet, start.sheets)
        # Surgery works in map coordinates, so that its test for crossings holds for the points as written.
        self.surgeon = Surgeon(start, model.diagonal)
        self.flat = _FLAT * model.diagonal + 4 * np.spacing(np.abs(model.bounds).max())
        self.history = begin_history(start.points, start.triangles, np.arange(len(start.triangles)))
        self._renumber(start.triangles, self.history.current)
        self.sweeps = self.merges = self.swaps = self.overhanging_sweeps = 0
        view = sums(start.sheet, area_vectors(start.points[start.triangles]))
        self._rules = Rules(self.flat, unit_vectors(view), np.empty((2 * EDIT_ROWS, 3)))

    @property
    def shapes(self) -> Ints:
        """The history's shape for each triangle of `model`."""
        return self.history.current[self.surgeon.live_faces()]

    def sweep(self, smooth: bool) -> bool:
        """One pass over the nodes and one over the edges. Returns whether anything changed.

        While anything can be done that way, triangles keep facing along their sheet's mean normal:
        overhangs that form early close over hollows, which then cannot be filled.
        """
        nodes = np.flatnonzero(self.surgeon.movable)
        moves = sum(self._run(partial(smooth_nodes, sign * _RELAXATION), nodes) for sign in (1, -1) if smooth)
        merges, swaps = self._run(merge_nodes, nodes), self._run(swap_edges, self.surgeon.live_faces())
        if not moves + merges + swaps:
            if not self._rules.facing.any():
                return False
            self._rules.facing[:] = 0.0
            return self.sweep(smooth)
        self.sweeps, self.merges, self.swaps = self.sweeps + 1, self.merges + merges, self.swaps + swaps
        self.overhanging_sweeps += not self._rules.facing.any()
        triangles, shapes = self.surgeon.current().triangles, self.shapes
        self.surgeon.reindex()
        self._renumber(triangles, shapes)
        return True

    def model(self) -> Model:
        now = self.surgeon.current()
        made = remeshed(self._source, now.points, now.triangles, now.sheet, self._reference)
        return turned_over(made, self._behind[now.sheet]).welded()

    def survey(self) -> tuple[Ints, Ints]:
        """The kind of each node, and the (k, 2) edges that are valleys."""
        mesh = self.surgeon.mesh
        kinds, valley = np.empty(len(self.surgeon.points), np.int64), np.empty((mesh.state[FACES], 3), bool)
        survey(mesh, self.flat, self._rules.scratch, kinds, valley)
        row, k = np.nonzero(valley)
        ends = np.column_stack([mesh.face[row, k], mesh.face[row, (k + 1) % 3]])
        return kinds, ends[ends[:, 0] < ends[:, 1]]

    def _run(self, edit: Callable[..., tuple[int, int]], order: Ints) -> int:
        total = 0
        while len(order):
            self.history = with_room(self.history, 2 * EDIT_ROWS)
            done, count = edit(self.surgeon.mesh, self.history, self._rules, order)
            order, total = order[done:], total + count
        return total

    def _renumber(self, triangles: Ints, shapes: Ints) -> None:
        """Find these triangles, and so their shapes, in the surgeon's new order."""
        current = np.empty(len(shapes), np.int64)
        current[np.lexsort(self.surgeon.current().triangles.T)] = shapes[np.lexsort(triangles.T)]
        self.history = self.history._replace(current=current)
