"""Write a survey as CSV. If it has more than picks or bare well paths, a column `record` says what each row is."""

import json
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, BinaryIO

import numpy as np

from ...model.arrays import Floats
from ...model.kinds import GUESSED
from ...model.survey import POLYGONS, MapLine, Orientations, PointSet, Survey, Well
from ..output import one_line, put_csv

FORMULA = tuple("=+-@#!*%/'")  # a spreadsheet runs the first four; the others open comments
SURFACE_COLUMNS = ("surface", "kind", "stick")
DIP_COLUMNS = ("dip", "azimuth", "polarity")
WELL_COLUMNS = ("to", "label", "value", "log_unit")

Row = dict[str | tuple[str], Any]  # by title; that of a property is in a tuple, since it may be any word


def guarded(text: str) -> str:
    text = one_line(text) if text else ""
    return "'" + text if text.startswith(FORMULA) else text


def unguarded(text: str) -> str:
    return text[1:] if text[:1] == "'" and text[1:].startswith(FORMULA) else text


def write(survey: Survey, stream: BinaryIO) -> None:
    """The title of the third coordinate says whether it is depth or elevation."""
    keys = _columns(survey)
    unit = f" [{one_line(survey.unit, '()[]')}]" if survey.unit else ""
    axes = {"x": "x" + unit, "y": "y" + unit, "z": survey.z_positive + unit}
    put_csv(stream, [[key[0] if isinstance(key, tuple) else axes.get(key, key) for key in keys]])
    put_csv(stream, _cells(survey, keys))


def left_out(survey: Survey) -> list[str]:
    """A sentence on the ages that the table does not hold, and one on the notes, if there are any."""
    dated = [repr(each.name) for each in survey.point_sets if each.age is not None]
    notes = {key for each in survey.point_sets for key in each.notes} - {GUESSED, POLYGONS}
    noted = sorted(map(repr, notes | (survey.notes.keys() - {"crs"})))
    lost = (("ages, so it lacks those of", dated), ("notes, so it lacks", noted))
    return [f"A .csv file holds no {what} {', '.join(names)}" for what, names in lost if names]


def _columns(survey: Survey) -> list[Any]:
    on_surfaces = bool(survey.point_sets or survey.orientations or survey.map_lines)
    geology = any(well.markers or well.intervals or well.logs for well in survey.wells)
    keys: list[Any] = [*SURFACE_COLUMNS * on_surfaces, *["well"] * bool(survey.wells), "x", "y", "z"]
    keys += ["md"] * bool(survey.wells) + [*DIP_COLUMNS * bool(survey.orientations)]
    keys += WELL_COLUMNS if geology else ["label"] * any(line.notes for line in survey.map_lines)
    keys += ["crs"] * ("crs" in survey.notes)
    polygons = any(POLYGONS in each.notes for each in survey.point_sets)
    if geology or polygons or survey.orientations or survey.map_lines or survey.point_sets and survey.wells:
        keys.append("record")
    return keys + list(dict.fromkeys((title,) for each in survey.point_sets for title in _properties(each)))


def _cells(survey: Survey, keys: list[Any]) -> Iterator[Iterable[object]]:
    sign = np.array((1, 1, -1 if survey.z_positive == "depth" else 1))
    parts = (
        *(_picks(each, sign) for each in survey.point_sets),
        *(_well(each, sign) for each in survey.wells),
        *(_dips(each, sign) for each in survey.orientations),
        *(_line(each, number, sign) for number, each in enumerate(survey.map_lines, 1)),
    )
    first: Row = {"crs": guarded(survey.notes.get("crs", ""))}
    for part in parts:
        for row in part:
            row, first = row | first if first else row, {}
            yield ["" if (value := row.get(key, "")) != value else value for key in keys]


def _placed(points: Floats, sign: Floats, common: Row, columns: Mapping[Any, Any] | None = None) -> Iterator[Row]:
    keys = ["x", "y", "z", *(columns or {})]
    table = np.column_stack([points * sign + 0.0, *(columns or {}).values()])
    return (common | dict(zip(keys, row, strict=True)) for row in table.tolist())


def _picks(each: PointSet, sign: Floats) -> Iterator[Row]:
    loose = np.setdiff1d(np.arange(len(each.points)), np.concatenate([np.empty(0, int), *each.lines]))
    common: Row = {"surface": guarded(each.name), "kind": "" if GUESSED in each.notes else each.kind}
    common["record"], properties = "polygon" if POLYGONS in each.notes else "pick", _properties(each)
    for stick, rows in (*enumerate(each.lines, 1), ("", loose)):
        columns = {(title,): values[rows] for title, values in properties.items()}
        yield from _placed(each.points[rows], sign, common | {"stick": stick}, columns)


def _properties(points: PointSet) -> dict[str, np.ndarray]:
    columns = {}
    for name, each in points.properties.items():
        for k, values in enumerate(each.values.T, 1):
            title = guarded(name) + (f"_{k}" if each.values.shape[1] > 1 else "")
            columns[title + (f" [{one_line(each.unit, '()[]')}]" if each.unit else "")] = values
    return columns


def _well(well: Well, sign: Floats) -> Iterator[Row]:
    """Markers stand between the stations, with their places, so that the rows still trace the path."""
    own: Row = {"well": guarded(well.name)}
    path = list(_placed(well.points, sign, own | {"record": "station"}, {"md": well.measured_depth}))
    for name, depth in well.markers.items():
        path += _placed(well.at([depth]), sign, own | {"record": "marker", "label": guarded(name), "md": depth})
    yield from sorted(path, key=lambda row: row["md"]) if well.markers else path
    for name, top, base in well.intervals:
        yield own | {"record": "interval", "label": guarded(name), "md": top, "to": base}
    for name, log in well.logs.items():
        common = own | {"record": "log", "label": guarded(name), "log_unit": guarded(log.unit)}
        keys = ("value", "md", "to")[: 1 + log.measured_depth.ndim]
        yield from (
            common | dict(zip(keys, row, strict=True)) for row in np.c_[log.values, log.measured_depth].tolist()
        )
        for code, meaning in log.codes.items():
            yield common | {"record": "code", "value": code, "log_unit": guarded(meaning)}


def _dips(each: Orientations, sign: Floats) -> Iterator[Row]:
    polarity = np.where(each.normals[:, 2] < 0, -1, 1)
    east, north, up = (each.normals * polarity[:, None] + 0.0).T
    dip, azimuth = np.degrees(np.arctan2(np.hypot(east, north), up)), np.degrees(np.arctan2(east, north)) % 360
    common: Row = {"surface": guarded(each.name), "kind": each.kind, "record": "orientation"}
    return _placed(each.points, sign, common, {"dip": dip, "azimuth": azimuth, "polarity": polarity * each.polarized})


def _line(line: MapLine, number: int, sign: Floats) -> Iterator[Row]:
    """A ring repeats its first point, as other programs expect. Its attributes stand in the first row."""
    label = json.dumps(dict(line.notes)) if line.notes else ""
    for k, points in enumerate((line.points, *line.holes)):
        record = "hole" if k else "ring" if line.closed else "line"
        points = np.r_[points, points[: line.closed]] * (1, 1, 1 if line.has_z else np.nan)
        stick = f"{number}-{k}" if k else number
        for row in _placed(points, sign, {"surface": guarded(line.name), "stick": stick, "record": record}):
            yield row | {"label": label}
            label = ""
