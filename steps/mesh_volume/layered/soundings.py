"""The order of a model's layers, and their heights along lines that go down through it.

With n layers, level 0 is the top of the first, level k the top of layer k, and level n the base of the last. A layer
that is absent has both its levels at one height.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_matrix

from ....kernels.faces import face_vectors
from ....kernels.graphs.edges import edge_keys, side_ends
from ....kernels.spatial.nearest import index_shapes
from ....kernels.spatial.piercing import pierced
from ....model.arrays import Bools, Floats, Ints
from ....model.errors import InvalidModelError, place_text
from ....model.layered.columns import on_lines
from ....model.model import Model
from ....model.report import NOTABLE

WALL = 0.1  # a boundary whose normal rises less, so that it dips over 84 degrees, is a wall and no top or base
_STEEP = (0.5, np.sqrt(0.5))  # the cosines of 60 and 45 degrees: the dips that upright and leaning pillars can follow
_GRAZING = 1e-9  # a line at a smaller angle runs within a triangle


class Sounding(NamedTuple):
    """Rows are lines. One that misses the model has NaN for heights."""

    heights: Floats  # (r, n + 1)
    triangle: Ints  # (r, n + 1) at each level, or -1
    hits: tuple[Ints, Floats, Ints]  # the line, the height and the region under each surface that is passed
    disorder: Ints  # rows of the hits under which a layer is out of order

    @property
    def inside(self) -> Bools:
        return self.triangle[:, 0] >= 0

    def with_rows(self, rows: Ints, other: "Sounding") -> "Sounding":
        """With some lines replaced by those of another."""
        heights, triangle = self.heights.copy(), self.triangle.copy()
        heights[rows], triangle[rows] = other.heights, other.triangle
        kept = np.flatnonzero(~np.isin(self.hits[0], rows))
        line = np.r_[self.hits[0][kept], rows[other.hits[0]]]
        order, wrong = np.argsort(line, kind="stable"), np.r_[np.isin(kept, self.disorder), other.hits[0] < 0]
        wrong[len(kept) + other.disorder] = True
        z, under = (np.r_[self.hits[k][kept], other.hits[k]][order] for k in (1, 2))
        return Sounding(heights, triangle, (line[order], z, under), np.flatnonzero(wrong[order]))


class Strata:
    """A model, as a pile of layers."""

    def __init__(self, model: Model) -> None:
        self.model, self.shapes = model, index_shapes(model.points, model.triangles)
        self.vectors = face_vectors(model.points, model.triangles)
        self.on_fault = model.of_kind("fault")
        self.on_wall = model.of_kind("boundary") & (np.abs(self.vectors[:, 2]) < WALL * model.areas)
        self.names = self._top_down()
        self.layer = np.array([self.names.index(name) for name in model.regions.layer])  # of each region
        self._faults = np.flatnonzero(self.on_fault)
        self._fault_shapes = index_shapes(model.points, model.triangles[self._faults]) if len(self._faults) else None

    def sound(self, lines: Floats) -> Sounding:
        """Along (r, 4) lines, as a `Plan` has them. Where a layer comes twice, the upper one counts."""
        count, (low, high) = len(self.names), self.model.bounds[:, 2] + np.array([-0.01, 0.01]) * self.model.diagonal
        ends = (np.column_stack([on_lines(lines, z), np.full(len(lines), z)]) for z in (high, low))
        line, triangle, share = pierced(self.shapes, *ends)
        facing = np.einsum("ij,ij->i", self.vectors[triangle, :2], lines[line, 2:]) + self.vectors[triangle, 2]
        real = np.abs(facing) > _GRAZING * self.model.areas[triangle]
        line, triangle, z = line[real], triangle[real], high + share[real] * (low - high)
        over, under = self._over_and_under(triangle, facing[real] > 0)
        first, last = np.r_[self.layer, -1][over] + 1, np.r_[self.layer, count][under]
        at_level = np.full((len(lines), count + 1), len(line))
        for level in range(count + 1):
            rows = np.flatnonzero((first <= level) & (level <= last))[::-1]
            at_level[line[rows], level] = rows
        at_level[(at_level == len(line)).any(axis=1)] = len(line)
        heights = np.minimum.accumulate(np.r_[z, np.nan][at_level], axis=1)
        again = (over < 0) & (z < heights[line, 0] - _GRAZING * self.model.diagonal)
        disorder = np.flatnonzero((last < first - 1) | again)
        return Sounding(heights, np.r_[triangle, -1][at_level], (line, z, under), disorder)

    def is_bedding(self, triangle: Ints) -> Bools:
        """Whether a level lies on a horizon or a lid, and so can be followed sideways."""
        return np.r_[~(self.on_fault | self.on_wall), False][triangle]

    @cached_property
    def cuts_off(self) -> Bools:
        """(surfaces, surfaces) whether the first ends on the second, a fault. One that only passes it has no throw."""
        model, count = self.model, len(self.model.surfaces)
        on_fault = np.bincount(model.triangles[self.on_fault].ravel(), minlength=len(model.points)) > 0
        sides = side_ends(model.triangles)
        rows = np.flatnonzero(on_fault[sides].all(axis=1))
        edge = np.unique(edge_keys(sides[rows], len(model.points)), return_inverse=True)[1]
        uses = coo_matrix((np.ones(len(rows)), (edge, model.surface[rows // 3])), (len(rows) + 1, count)).tocsr()
        return np.asarray(((uses == 1).T @ (uses > 0)).toarray(), bool)

    def fault_between(self, starts: Floats, ends: Floats) -> Ints:
        """A fault that each segment passes through, or -1."""
        found = np.full(len(starts), -1)
        if self._fault_shapes is not None:
            segment, triangle, _ = pierced(self._fault_shapes, starts, ends)
            found[segment] = self.model.surface[self._faults[triangle]]
        return found

    def require_order(self, sounding: Sounding, lines: Floats) -> None:
        """Refuse if a notable share of some lines pass a layer twice."""
        (line, z, _), rows = sounding.hits, sounding.disorder
        if len(np.unique(line[rows])) > NOTABLE * sounding.inside.sum():
            row = rows[len(rows) // 2]
            place = np.r_[on_lines(lines[line[row]], z[row]), z[row]]
            over = sounding.hits[2][row - 1] if row and line[row - 1] == line[row] else -1
            self._refuse(place, over, sounding.hits[2][row], len(np.unique(line[rows])) / sounding.inside.sum())

    def require_no_overturn(self, leaning: bool) -> None:
        """Refuse if older rock lies over younger under a notable share of the map, however coarse the grid is.

        A steep reverse fault does not count: pillars can lean with it, and wide columns take it as upright.
        """
        model, plan = self.model, np.abs(self.vectors[:, 2])
        over, under = self._over_and_under(np.arange(len(plan)), self.vectors[:, 2] > 0)
        wrong = (over >= 0) & (under >= 0) & (self.layer[over] > self.layer[under])
        wrong &= ~self.on_fault | (plan > _STEEP[leaning] * model.areas)
        # A line through a thrust passes it once, but one through a fold passes each of its horizons.
        areas = np.bincount(model.surface, plan * wrong)
        if (share := areas.max() / plan[over < 0].sum()) > NOTABLE:
            row = np.argmax(plan * wrong * (model.surface == areas.argmax()))
            self._refuse(model.points[model.triangles[row]].mean(axis=0), over[row], under[row], share)

    def _refuse(self, place: Floats, over: int, under: int, share: float) -> None:
        upper, lower = (repr(self.model.regions.layer[own]) if own >= 0 else "empty space" for own in (over, under))
        raise InvalidModelError(
            f"Columns cannot hold overturned or repeated layers: at {place_text(place)}, {upper} lies over {lower}, "
            f"and layers are out of order under {100 * share:.2g}% of the map. Use tetrahedra or Voronoi cells; "
            "or, for a reverse fault that dips over 45°, corner-point cells with leaning pillars"
        )

    def _over_and_under(self, triangles: Ints, faces_up: Bools) -> tuple[Ints, Ints]:
        front, back = self.model.regions.sides[triangles].T
        return np.where(faces_up, front, back), np.where(faces_up, back, front)

    def _top_down(self) -> list[str]:
        """By what lies on what across horizons. Layers that never touch come in the order of their heights."""
        model, names = self.model, list(self.model.regions.layers)
        layer = np.array([*map(names.index, model.regions.layer), len(names)])
        over, under = (layer[own] for own in self._over_and_under(np.arange(len(model.areas)), self.vectors[:, 2] > 0))
        plan, lies_on = np.abs(self.vectors[:, 2]), np.zeros((len(names) + 1, len(names) + 1))
        np.add.at(lies_on, (over, under), plan * ~self.on_fault)
        lies_on = np.maximum(lies_on - lies_on.T, 0)
        z = model.points[model.triangles[:, 0], 2]
        moment, area = (np.bincount(np.r_[over, under], np.tile(own, 2)) for own in (plan * z, plan))
        left, order = list(range(len(names))), []
        while left:
            order.append(min(left, key=lambda own: (lies_on[left, own].sum(), -moment[own] / area[own])))
            left.remove(order[-1])
        return [names[own] for own in order]
