"""Read receivers: points that each keep their own name."""

from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...model.errors import ReadError
from ...model.survey import PointSet, Survey
from .. import PathLike, read_survey
from ..source import Choices, Source
from ..tables.columns import roles_of
from ..tables.layout import find_table
from ..tables.spreadsheet import Spreadsheet

_TABLES = (".csv", ".tsv", ".txt", ".xyz", ".dat")
_NAMING = ("receiver", "station", "code", "id")  # titles that serve where no column is called name or label


def read_receivers(*paths: PathLike, **choices: Any) -> Survey:
    """As `read_survey`, which takes a table with a new name on each row for one set of picks."""
    survey = read_survey(*paths, **choices)
    names = [_row_names(Source(Path(path), Choices(**choices))) for path in paths]
    if not any(names):
        return survey
    found: list[PointSet] = []
    start = 0
    for path, own in zip(paths, names, strict=True):
        count = len((read_survey(path, **choices) if len(paths) > 1 else survey).point_sets)
        sets, start = survey.point_sets[start : start + count], start + count
        if count == 1 and own:
            if len(own) != len(sets[0].points):
                raise ReadError(f"{path}: {len(own) - len(sets[0].points)} of its receivers have no z")
            sets = tuple(PointSet(name, place[None]) for name, place in zip(own, sets[0].points, strict=True))
        found += sets
    if twice := [name for name, count in Counter(each.name for each in found).items() if count > 1]:
        raise ReadError(f"{', '.join(map(str, paths))}: two receivers are named {twice[0]!r}")
    return replace(survey, point_sets=tuple(found))


def _row_names(source: Source) -> list[str]:
    """Empty unless the file is a table with a column of names. A row with none gets its number."""
    if source.path.suffix.lower() not in _TABLES:
        return []
    try:
        sheet = Spreadsheet(find_table(source))
    except ReadError:  # it has been read already, so it is another format with one of these suffixes
        return []
    written = [column for column in sheet.columns if sheet.header.titles or source.choices.columns]
    titled = (column for title in _NAMING for column in written if column.title.lower() == title)
    if not (column := roles_of(written).get("name") or next(titled, None)):
        return []
    of_row, names = sheet.texts(column)
    if 2 * len(names) <= len(of_row):  # names of groups, whose members get numbers
        return []
    return [names[code] or f"{sheet.name}_{row}" for row, code in enumerate(of_row.tolist(), 1)]
