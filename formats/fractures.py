"""Fracture networks as PorePy and the benchmarks of Berre et al. (2021) store them.

The first row is the box: xmin, ymin, zmin, xmax, ymax, zmax. Each other row is a polygon: x, y, z of each corner.
"""

import re

import numpy as np

from ..meshing.domain import Box
from ..model.excerpt import combined
from ..model.model import MAX_COORDINATE, Model, Surface
from .found import Found
from .polygons import triangulate
from .source import Source
from .tables.numbers import THOUSANDS_GAP
from .text import bad_coordinate, lines, number, to_number


def read(source: Source) -> list[Found]:
    (start, limits), *polygons = _rows(source)
    if len(limits) != 6 or not (limits[:3] < limits[3:]).all():
        raise source.error("the first row must be a box: xmin, ymin, zmin, xmax, ymax, zmax", start)
    for offset, values in polygons:
        if len(values) < 9 or len(values) % 3:
            raise source.error(f"{len(values)} numbers are not the x, y, z of three corners or more", offset)
    if not polygons:
        raise source.error("there is a box, but no fracture")
    points = np.concatenate([values for _, values in polygons]).reshape(-1, 3)
    sizes = np.array([len(values) // 3 for _, values in polygons])
    triangles, polygon = triangulate(points, np.arange(len(points)), sizes)
    surfaces = tuple(Surface(f"fracture_{index + 1}", "fault") for index in range(len(polygons)))
    network = Model(points, triangles, polygon, surfaces, name=source.path.stem)
    return [Found(combined(network, Box(tuple(limits.reshape(2, 3).T.ravel())).model()))]


def _rows(source: Source) -> list[tuple[int, np.ndarray]]:
    """The offset and the numbers of each row. Comments, and titles above the box, are skipped."""
    rows: list[tuple[int, np.ndarray]] = []
    for offset, line in lines(source):
        line = THOUSANDS_GAP.sub("", line) if re.search(r"[;\t]", line) else line
        # A comma parts the decimals where something else parts the cells.
        cells = re.split(r"[;\s]+" if re.search(r';|\t|[\d"] +[-+\d"]', line) else r"[,\s]+", line)
        cells = [cell.strip('",') for cell in cells if cell.strip('",')]
        if not cells or line.startswith("#") or (not rows and None in map(to_number, cells)):
            continue
        values = np.array([number(source, cell, offset) for cell in cells])
        if len(wrong := values[~(np.abs(values) <= MAX_COORDINATE)]):
            raise source.error(f"a coordinate is {bad_coordinate(wrong[0])}", offset)
        rows.append((offset, values))
    return rows or [(0, np.empty(0))]
