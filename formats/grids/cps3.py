"""CPS-3 ASCII grids, as Petrel writes them. Values run down each column from the north, and columns from the west."""

import re

from ...model.units import METRES, unit_named
from ..found import Found
from ..source import Source
from ..text import counted_numbers, lines, number, shown, to_number
from .grid import Lattice, grid_size, grid_surface

SPACING_TOLERANCE = 0.01  # of a cell, over the whole grid: headers round their numbers


def read(source: Source) -> list[Found]:
    opening = re.search(r"(?im)^[ \t]*FSASCI\b", source.text)
    if not opening:
        raise source.error("this is not a CPS-3 grid: it has no FSASCI")
    header, end = {}, len(source.text)
    for offset, line in lines(source, opening.start()):
        keyword, *rest = re.sub(r'"[^"]*"', "_", line).replace(";", " ").split() or [""]
        if keyword[:2].upper() == "FS":
            header[keyword.upper()] = offset, rest
        elif not line.startswith(("!", "->", "#")):
            end = offset
            break

    def numbers(keyword: str, count: int) -> list[float]:
        offset, words = header.get(keyword, (opening.start(), []))
        if len(words) < count:
            raise source.error(f"the header needs {keyword} with {count} numbers", offset)
        return [number(source, word, offset) for word in words[:count]]

    _refuse_rotation(source, source.text[:end])
    up, across = numbers("FSNROW", 2)
    columns, rows = grid_size(source, across, up, header["FSNROW"][0])
    west, east, south, north = numbers("FSLIMI", 4)
    lattice = Lattice.between((west, south), (east, north), columns, rows)
    if "FSXINC" in header:
        steps = numbers("FSXINC", 2)
        for step, own, count in zip(steps, (lattice.across[0], lattice.up[1]), (columns, rows), strict=True):
            if not abs(step - own) <= abs(step) * max(SPACING_TOLERANCE / count, 1e-4):
                cause = f"the spacing is {step:g}, but the limits and the number of nodes give {own:g}"
                raise source.error(cause, header["FSXINC"][0])
    heights = counted_numbers(source, end, columns * rows).reshape(columns, rows).T[::-1]
    mark = to_number("".join(header["FSASCI"][1][4:5]))
    return grid_surface(source, heights, lattice, 1e30 if mark is None else mark, unit=_unit(source.text[:end]))


def _refuse_rotation(source: Source, header: str) -> None:
    """A remark may give an angle, but not the point that it turns about."""
    said = re.search(r"(?i)Rotation\s+Angle\s*:\s*(\S+)", header)
    if said and to_number(said[1]):
        raise source.error(f"the grid is turned by {shown(said[1])}. Export it as an Irap grid", said.start())


def _unit(header: str) -> str:
    said = re.search(r"(?i)\bXINC:[ \t]*\S+[ \t]+(\w+)", header)
    return unit_named(said[1]) if said and unit_named(said[1]) in METRES else ""
