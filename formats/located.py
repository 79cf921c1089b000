"""Write the regions of points, and the shares of regions in cells."""

from typing import BinaryIO

import numpy as np

from ..model.cell_shapes import Shape
from ..model.errors import WriteError
from ..model.located import Fractions, Located
from ..model.polyhedra import active_cells, box_corners
from ..model.regular_grid import RegularGrid
from ..model.volume_mesh import VolumeMesh
from .cells import vtu
from .output import ROWS_AT_ONCE, one_line, put, put_csv, put_rows, safe_names
from .tables.writer import guarded
from .voronoi import vtu as polyhedra

_HEXAHEDRON = Shape("hexahedron", "", 8, 90.0, 12, 5, (0, 1, 3, 2, 4, 5, 7, 6))  # from a `CornerPointGrid`'s corners
_A_LINE = 5  # values: Eclipse reads 132 characters of a line


def write_points(found: Located, stream: BinaryIO) -> None:
    """The title of the third coordinate says whether it is depth or elevation."""
    put_csv(stream, [[*["name"] * bool(found.sets), *_axes(found.unit, found.z_positive), "region", "layer", "block"]])
    places, labels = found.points * (1, 1, -1 if found.z_positive == "depth" else 1) + 0.0, _labels(found)
    names = [[guarded(name)] for name, _ in found.sets] or [[]]
    owner = np.repeat(np.arange(len(names)), [count for _, count in found.sets] or len(found))
    for start in range(0, len(found), ROWS_AT_ONCE):
        rows = zip(*(own[start : start + ROWS_AT_ONCE].tolist() for own in (owner, places, found)), strict=True)
        put_csv(stream, ([*names[name], *place, *labels[region]] for name, place, region in rows))


def write_table(shares: Fractions, stream: BinaryIO) -> None:
    """A row for each active cell. Cells and their indices are counted from 1."""
    axes = _axes(shares.grid.unit, "elevation")
    titles = ["cell", *"ijk"[: len(shares.lattice)], *axes, "volume", "main_region", *_share_names(shares)]
    put_csv(stream, [titles])
    active, main, labels = active_cells(shares.grid), shares.main, _labels(shares)
    for cells in np.array_split(active, 1 + len(active) // ROWS_AT_ONCE):
        numbers = np.column_stack([cells, *(np.unravel_index(cells, shares.lattice) if shares.lattice else ())]) + 1
        parts = numbers, shares.centres[cells], shares.volumes[cells], main[cells], shares[cells]
        rows = zip(*(own.tolist() for own in parts), strict=True)
        put_csv(stream, ([*number, *at, size, labels[region][0], *own] for number, at, size, region, own in rows))


def write_grid(shares: Fractions, stream: BinaryIO) -> None:
    """`main_region` counts the arrays of shares from 0, and is -1 outside the model."""
    values = {"main_region": shares.main, **dict(zip(_share_names(shares), np.asarray(shares).T, strict=True))}
    if not shares.lattice:
        values["main_region"] = shares.main.astype(np.float64)
        cells = shares.grid.replace(properties={**shares.grid.properties, **values})
        (vtu.write if isinstance(cells, VolumeMesh) else polyhedra.write)(cells, stream)
        return
    active = active_cells(shares.grid)
    corners = box_corners(shares.grid, active)
    spans = (np.diff(corners.reshape(-1, 2, 2, 2, 3), axis=axis).sum(axis=(1, 2, 3)) for axis in (3, 2, 1))
    mirrored = np.linalg.det(np.stack(list(spans), axis=1)) < 0
    nodes = 8 * np.arange(len(active))[:, None] + np.where(mirrored[:, None], np.arange(8) ^ 4, np.arange(8))
    on_cells = {name: np.ascontiguousarray(own[active]) for name, own in values.items()}
    on_cells |= {name: own + 1 for name, own in zip("ijk", np.unravel_index(active, shares.lattice), strict=True)}
    vtu.put_grid(stream, corners.reshape(-1, 3), [(_HEXAHEDRON, nodes)], on_cells, {}, {})


def write_keywords(shares: Fractions, stream: BinaryIO) -> None:
    """To be included in an Eclipse deck: i runs first, and k from the top down."""
    if not shares.lattice:
        raise WriteError("A .grdecl holds shares only for a regular or a corner-point grid. Write a .csv or a .vtu")
    down = -1 if isinstance(shares.grid, RegularGrid) else 1
    order = np.arange(len(shares)).reshape(shares.lattice)[:, :, ::down].ravel(order="F")
    put(stream, f"-- Written by Stratamesh, for a grid of {' by '.join(map(str, shares.lattice))} cells")
    put(stream, "-- MAINREG is the number of the largest share, or 0 outside the model")
    _put_keyword(stream, "MAINREG", shares.main[order] + 1)
    for index, region in enumerate(shares.regions):
        put(stream, f"-- {one_line(region.name)}")
        _put_keyword(stream, f"FRAC{index + 1}", shares[order, index])


def _put_keyword(stream: BinaryIO, keyword: str, values: np.ndarray) -> None:
    whole = len(values) // _A_LINE * _A_LINE
    put(stream, keyword)
    for rows in (values[:whole].reshape(-1, _A_LINE), values[None, whole:]):
        if rows.size:
            put_rows(stream, "", rows)
    put(stream, "/", "")


def _axes(unit: str, z: str) -> list[str]:
    return [axis + f" [{one_line(unit, '()[]')}]" * bool(unit) for axis in ("x", "y", z)]


def _labels(found: Located | Fractions) -> list[list[str]]:
    """The names of each region, and last those of the outside."""
    return [*([guarded(name) for name in region] for region in found.regions), ["", "", ""]]


def _share_names(shares: Fractions) -> list[str]:
    names = safe_names((own.name for own in shares.regions), lambda name: one_line(name, "<>"))
    return [f"share_{names[own.name]}" for own in shares.regions]
