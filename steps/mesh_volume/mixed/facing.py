"""Which sheets are to get the same triangles, and in what order."""

from typing import NamedTuple

import numpy as np

from ....kernels.graphs.rows import number_rows
from ....kernels.spatial.nearest import index_shapes
from ....kernels.spatial.rays import first_hits
from ....meshing.original import Original
from ....model.arrays import Bools, Floats, Ints, area_vectors, unit_vectors
from .columns import Columns

_FORCED_PARALLEL = np.cos(np.radians(55))
_ALONG_FAULT = np.cos(np.radians(15))  # a wider wedge holds fair tetrahedra, and its fault may need pillars


class Links(NamedTuple):
    """Pairs of sheets that face each other across one region. The target's mesh is to follow the source's."""

    source: Ints
    target: Ints
    region: Ints
    wave: Ints  # the links of a wave can be matched at once, after those of earlier waves
    of_face: Ints  # (m, 2) the link that the front and the back of each triangle is a source for, or -1
    held: Bools  # for each sheet, whether it must keep its triangles

    def holding(self, held: Bools) -> "Links":
        return self._replace(
            of_face=np.where(np.r_[held[self.target], True][self.of_face], -1, self.of_face), held=held
        )


def find_links(original: Original, columns: Columns, forced: Bools) -> Links:
    sheet, sides = original.features.sheet, original.model.regions.sides
    triangle, side, hit = (np.concatenate(both) for both in zip(columns, _forced(original, forced), strict=True))
    wide = _opens_from_fault(original, triangle, hit) & (np.arange(len(hit)) < len(columns.triangle))
    triangle, side, hit = triangle[~wide], side[~wide], hit[~wide]
    ends = np.column_stack([sheet[triangle], sheet[hit]])
    rows = np.column_stack([np.sort(ends, axis=1), sides[triangle, side]])
    first, link = number_rows(rows)
    area = np.bincount(link, original.model.areas[triangle], len(first)).astype(np.float64)
    source, target, wave = _directed(rows[first, :2], area)
    of_face, leads = np.full(sides.shape, -1), ends[:, 0] == source[link]
    of_face[triangle[leads], side[leads]] = link[leads]
    return Links(source, target, rows[first, 2], wave, of_face, np.zeros(original.features.sheets, bool))


def _opens_from_fault(original: Original, one: Ints, other: Ints) -> Bools:
    """Which pairs of triangles have a fault for one, and open too wide for it to be the side of a thin layer."""
    model = original.model
    fault, normal = model.of_kind("fault"), unit_vectors(area_vectors(model.points[model.triangles]))
    cosine = np.abs(np.einsum("ij,ij->i", normal[one], normal[other]))
    return np.logical_and(fault[one] | fault[other], cosine < _ALONG_FAULT)


def _forced(original: Original, forced: Bools) -> Columns:
    """From the top of these regions to their base, along rays, wherever the sites are."""
    model, sheet, sides = original.model, original.features.sheet, original.model.regions.sides
    triangle, side = np.nonzero((sides >= 0) & forced[sides])
    if not len(triangle):
        return Columns(triangle, side, triangle)
    corners = model.points[model.triangles]
    normal = unit_vectors(area_vectors(corners))
    ahead = normal[triangle] * (1 - 2 * side)[:, None]
    hit, _ = first_hits(index_shapes(model.points, model.triangles), corners.mean(axis=1)[triangle], ahead, triangle)
    fault, outer = model.of_kind("fault"), (sides < 0).any(axis=1)
    walls = outer & (np.abs(normal[:, 2]) < _FORCED_PARALLEL)
    kept = ~(fault[triangle] | fault[hit] | (walls[triangle] & outer[hit]) | (outer[triangle] & walls[hit]))
    kept &= np.abs(np.einsum("ij,ij->i", ahead, normal[hit])) > _FORCED_PARALLEL
    kept &= (hit >= 0) & (sheet[hit] != sheet[triangle])
    return Columns(triangle[kept], side[kept], hit[kept])


def _directed(pairs: Ints, area: Floats) -> tuple[Ints, Ints, Ints]:
    """Spread from the largest link through each pile of sheets, so that one mesh is handed on from sheet to sheet."""
    source, target, wave = pairs[:, 0].copy(), pairs[:, 1].copy(), np.zeros(len(pairs), np.int64)
    free_from = np.zeros(pairs.max(initial=0) + 1, np.int64)  # the first wave after the last that used each sheet
    left = np.ones(len(pairs), bool)
    while left.any():
        link = int(np.where(left, area + area.sum() * (free_from[pairs] > 0).any(axis=1), -1).argmax())
        if free_from[target[link]] and not free_from[source[link]]:
            source[link], target[link] = target[link], source[link]
        wave[link], left[link] = free_from[pairs[link]].max(), False
        free_from[pairs[link]] = wave[link] + 1
    return source, target, wave
