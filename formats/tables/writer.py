"""Write point sets, or wells, as CSV."""

from collections.abc import Iterable, Iterator
from typing import BinaryIO

import numpy as np

from ...model.errors import WriteError
from ...model.survey import PointSet, Survey
from ..output import one_line, put_csv

_FORMULA = tuple("=+-@#!*%/'")  # a spreadsheet runs the first four; the others open comments


def guarded(text: str) -> str:
    text = one_line(text)
    return "'" + text if text.startswith(_FORMULA) else text


def unguarded(text: str) -> str:
    return text[1:] if text[:1] == "'" and text[1:].startswith(_FORMULA) else text


def write(survey: Survey, stream: BinaryIO) -> None:
    """The title of the third coordinate says whether it is depth or elevation."""
    if survey.point_sets and survey.wells:
        raise WriteError("A table holds either point sets or wells. Write them to two files")
    unit = f" [{one_line(survey.unit, '()[]')}]" if survey.unit else ""
    axes = [title + unit for title in ("x", "y", survey.z_positive)]
    sign = (1, 1, -1 if survey.z_positive == "depth" else 1)
    put_csv(stream, _wells(survey, axes, sign) if survey.wells else _picks(survey, axes, sign))


def _wells(survey: Survey, axes: list[str], sign: tuple[int, ...]) -> Iterator[Iterable[object]]:
    yield ["well", *axes, "md"]
    for well in survey.wells:
        name = guarded(well.name)
        yield from ([name, *row] for row in np.c_[well.points * sign + 0.0, well.measured_depth].tolist())


def _picks(survey: Survey, axes: list[str], sign: tuple[int, ...]) -> Iterator[Iterable[object]]:
    columns = [_columns(each) for each in survey.point_sets]
    titles = list(dict.fromkeys(title for own in columns for title in own))
    yield ["surface", "kind", "stick", *axes, *titles]
    for each, own in zip(survey.point_sets, columns, strict=True):
        count = len(each.points)
        table = np.column_stack(
            [each.points * sign + 0.0, *(own.get(title, np.full(count, np.nan)) for title in titles)]
        )
        loose = np.setdiff1d(np.arange(count), np.concatenate([np.empty(0, int), *each.lines]))
        name, kind = guarded(each.name), "" if "kind_guessed" in each.notes else each.kind
        for stick, rows in (*enumerate(each.lines, 1), ("", loose)):
            yield from ([name, kind, stick, *("" if v != v else v for v in row)] for row in table[rows].tolist())


def _columns(points: PointSet) -> dict[str, np.ndarray]:
    columns = {}
    for name, each in points.properties.items():
        for k, values in enumerate(each.values.T, 1):
            title = guarded(name) + (f"_{k}" if each.values.shape[1] > 1 else "")
            columns[title + (f" [{one_line(each.unit, '()[]')}]" if each.unit else "")] = values
    return columns
