"""A GRDECL file, and the files for the sections of a deck that it cannot be included in. z is written as depth."""

from functools import partial
from typing import BinaryIO

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.cell_values import components
from ...model.layered.columns import on_lines
from ...model.layered.layered_grid import PillarGrid
from ...model.units import METRES
from ..cells.directions import along_axes
from ..cells.groups import Files, legend_file, put_list, words
from ..cells.lists import list_files
from ..cells.value_tables import value_tables
from ..output import one_line, put

LONGEST_NAME = 8  # letters, of a keyword, a well or a fault
_ROW = 5  # numbers on a line, which may have 132 characters
_UNITS = {"ft": "FEET", "cm": "CM"}  # others are converted to metres
# The properties that a deck takes in its GRID section, and other names for them.
_GRID_KEYWORDS = {"PORO", "NTG", "PERMX", "PERMY", "PERMZ", "MULTX", "MULTY", "MULTZ", "MULTPV", "THCONR", "HEATCR"}
_KEYWORDS = {"POROSITY": "PORO", "PERM": "PERMX", "PERMEABILITY": "PERMX"}
_WELL_DIAMETER = 0.2  # metres: a bit of 8 inches


def files(grid: PillarGrid, suffix: str) -> Files:
    """What the GRID section takes is in the main file."""
    given = keywords(grid)
    in_grid = {name: own for name, own in given.items() if name in _GRID_KEYWORDS}
    regions = {"FIPNUM": zone_numbers(grid), "FIPREG": grid.region + 1}
    found: Files = {"": partial(write, grid, properties=in_grid), "_regions.inc": partial(_put_arrays, grid, regions)}
    if others := {name: own for name, own in given.items() if name not in in_grid}:
        found["_properties.inc"] = partial(_put_arrays, grid, others)
    if grid.wells:
        found["_wells.inc"] = partial(_put_wells, grid)
    groups = {
        "zones": {name: number for number, name in enumerate(dict.fromkeys(grid.zones), 1)},
        "faults": fault_words(grid),
        "wells": well_words(grid),
        "properties": dict(zip(_columns(grid), given, strict=True)),
    }
    ids = dict(zip("ijk", grid.indices.T + 1, strict=True))
    found |= value_tables(grid, suffix, ids)
    return found | list_files(grid, ids) | legend_file(grid, range(1, len(grid.regions) + 1), groups)


def write(grid: PillarGrid, stream: BinaryIO, properties: dict[str, Floats] | None = None) -> None:
    (ni, nj, nk), columns, scale = grid.shape, grid.columns, to_file_unit(grid)
    put(stream, f"-- {one_line(grid.name)[:100]}. MULTNUM is the zone, and FLUXNUM the region.")
    put(stream, *(f"-- zone {k}: {one_line(name)[:100]}" for k, name in enumerate(dict.fromkeys(grid.zones), 1)), "")
    put(stream, "SPECGRID", f"{ni} {nj} {nk} 1 F /", "", "GRIDUNIT", f"'{_UNITS.get(grid.unit, 'METRES')}' /", "")
    ends = [columns.heights.max() + 1 / scale, columns.heights.min() - 1 / scale]
    pillars = [np.column_stack([on_lines(columns.plan.pillars, z), np.full((ni + 1) * (nj + 1), -z)]) for z in ends]
    _put_array(stream, "COORD", scale * np.hstack(pillars).ravel())
    depths = grid.corner_heights.reshape(ni, nj, nk, 2, 2, 2).transpose(2, 3, 1, 4, 0, 5)
    _put_array(stream, "ZCORN", 0.0 - scale * depths.ravel())
    numbers = {"ACTNUM": np.ones(len(grid), np.int64), "MULTNUM": zone_numbers(grid), "FLUXNUM": grid.region + 1}
    _put_arrays(grid, numbers | (keywords(grid) if properties is None else properties), stream)
    put(stream, "PINCH", "/", "")  # cells connect through those that have no thickness
    if len(records := fault_records(grid)):
        names = fault_words(grid)
        put(stream, "FAULTS")
        for surface, i, j, first, last, face in records.tolist():
            name = names[grid.surfaces[surface].name]
            put(stream, f"'{name}' {i} {i} {j} {j} {first} {last} '{'XYZ'[face]}' /")
        put(stream, "/", "")


def to_file_unit(grid: PillarGrid) -> float:
    return 1.0 if grid.unit in _UNITS else METRES.get(grid.unit, 1.0)


def keywords(grid: PillarGrid) -> dict[str, Floats]:
    """The properties, under names that a deck takes."""
    columns = _columns(grid)
    names = [_KEYWORDS.get(name.upper(), name) for name in columns]
    taken = ("COORD", "ZCORN", "ACTNUM", "MULTNUM", "FLUXNUM", "FAULTS", "PINCH", "SPECGRID", "GRIDUNIT")
    return dict(zip(map(str.upper, words(names, taken, LONGEST_NAME)), columns.values(), strict=True))


def _columns(grid: PillarGrid) -> dict[str, Floats]:
    """A permeability with directions becomes three, unless those are given too. Others become their components."""
    table, given = dict(grid.properties), {name.upper() for name in grid.properties}
    for name in directed_permeability(grid):
        along = dict(zip(("PERMX", "PERMY", "PERMZ"), along_axes(grid, table.pop(name), heading(grid)).T, strict=True))
        table |= {keyword: own for keyword, own in along.items() if keyword not in given}
    return components(table)


def directed_permeability(grid: PillarGrid) -> list[str]:
    """The name of the permeability, if that is a vector or a tensor."""
    named = [name for name in grid.properties if _KEYWORDS.get(name.upper()) == "PERMX"]
    return [name for name in named[:1] if np.ndim(grid.properties[name]) > 1]


def heading(grid: PillarGrid) -> Floats:
    """The lattice's first axis, on the map."""
    plan = grid.columns.plan
    first, second = (
        plan.corners_at(slice(None), grid.columns.middles[plan.column]).reshape(-1, 4, 2)[:, :2].swapaxes(0, 1)
    )
    return np.r_[(second - first).mean(axis=0), 0]


def zone_numbers(grid: PillarGrid) -> Ints:
    names = list(dict.fromkeys(grid.zones))
    return np.array([names.index(name) + 1 for name in grid.zones])[grid.sublayer]


def fault_words(grid: PillarGrid) -> dict[str, str]:
    names = [surface.name for surface in grid.surfaces if surface.kind == "fault"]
    return dict(zip(names, words(names, longest=LONGEST_NAME), strict=True))


def well_words(grid: PillarGrid) -> dict[str, str]:
    return dict(zip(grid.wells, words(grid.wells, longest=LONGEST_NAME), strict=True))


def fault_records(grid: PillarGrid) -> Ints:
    """Rows of a fault, i, j, the first and the last k, all from 1, and the axis along which the face looks."""
    links = grid.connections
    rows = np.flatnonzero(grid.is_fault[links.surface])
    pair = np.take_along_axis(links.cells[rows], np.argsort(grid.column[links.cells[rows]], kind="stable"), axis=1)
    axis = (np.diff(grid.indices[pair], axis=1)[:, 0] != 0).argmax(axis=1)
    faces = np.unique(
        np.column_stack([links.surface[rows], axis, grid.column[pair[:, 0]], grid.sublayer[pair[:, 0]]]), axis=0
    )
    opens = (np.diff(faces, axis=0, prepend=-9) != [0, 0, 0, 1]).any(axis=1)
    first, last = faces[opens], faces[np.roll(opens, -1), 3]
    j, i = np.divmod(first[:, 2], grid.lattice[0])
    return np.column_stack([first[:, 0], i + 1, j + 1, first[:, 3] + 1, last + 1, first[:, 1]])


def _put_wells(grid: PillarGrid, stream: BinaryIO) -> None:
    """For the SCHEDULE section. A well is open in all its cells, and level in those that it runs far in."""
    names, indices = well_words(grid), grid.indices + 1
    heads = {name: indices[cells[0]].tolist() for name, cells in grid.wells.items()}
    put(stream, "WELSPECS", *(f"'{names[name]}' 'WELLS' {i} {j} 1* 'WATER' /" for name, (i, j, _) in heads.items()))
    put(stream, "/", "", "COMPDAT")
    for name, cells in grid.wells.items():
        around = indices[np.r_[cells[0], cells, cells[-1]]]
        steps = np.abs(around[2:] - around[:-2])
        level = grid.well_lengths[name] > 2 * (grid.top - grid.bottom)[cells]
        axis = np.where(level, steps[:, :2].argmax(axis=1), 2)
        for row in np.sort(np.unique(cells, return_index=True)[1]):
            i, j, k = indices[cells[row]].tolist()
            put(stream, f"'{names[name]}' {i} {j} {k} {k} 'OPEN' 2* {_WELL_DIAMETER} 3* '{'XYZ'[axis[row]]}' /")
    put(stream, "/", "")


def _put_arrays(grid: PillarGrid, arrays: dict[str, np.ndarray], stream: BinaryIO) -> None:
    """A cell that is not there has 0, or 1 for a region, since those are counted from 1."""
    number = grid.columns.number.T.ravel()
    for name, values in arrays.items():
        absent = int(values.dtype.kind == "i" and name != "ACTNUM" or name.startswith("MULT"))
        _put_array(stream, name, np.where(number < 0, absent, values[number]))


def _put_array(stream: BinaryIO, name: str, values: np.ndarray) -> None:
    put(stream, name)
    put_list(stream, values, " ", _ROW if values.dtype.kind == "f" else 4 * _ROW)
    put(stream, "/", "")
