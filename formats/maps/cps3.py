"""CPS-3 lines: after FFASCI, a line "->name" opens each polyline, whose rows are x, y and perhaps z."""

import re

import numpy as np

from ..found import Found
from ..georeference import seem_degrees, system_beside
from ..grids.grid import NO_HEIGHT
from ..source import Source
from ..text import lines, number, shown, to_number
from .outlines import survey_of_rows


def read(source: Source) -> list[Found]:
    opening = re.search(r"(?im)^[ \t]*FFASCI\b(.*)", source.text)
    if not opening:
        raise source.error("these are not CPS-3 lines: the file has no FFASCI")
    mark = to_number("".join(opening[1].replace(";", " ").split()[4:5]))
    rows: list[list[float]] = []
    segments, count = [], 0
    for offset, line in lines(source, opening.end()):
        if line.startswith("->"):
            count += 1
        elif not re.match(r"(?i)FF|[!#]|;*$", line):
            cells = re.split(r"[\s;]+" if re.search(r"\d[\s;]+[-+.\d]", line) else r"\s*,\s*", line.strip(";"))
            if len(cells) not in ((len(rows[0]),) if rows else (2, 3)):
                raise source.error(f"{shown(line)} is not x, y and perhaps z, as the other rows are", offset)
            rows.append([number(source, cell, offset) for cell in cells])
            segments.append(str(count))
    if not rows:
        raise source.error("the file is cut short: no row follows the header", opening.start())
    points = np.array(rows)
    points[~(np.abs(points) < NO_HEIGHT) | (points == mark)] = np.nan
    survey = survey_of_rows(source, points, segments if count else None, {})
    return [Found(survey, crs=system_beside(source), seems_degrees=seem_degrees(survey.points))]
