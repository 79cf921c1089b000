"""From the features of a GIS, each a shape with attributes, to map lines, picks and surfaces."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal, NamedTuple

import numpy as np

from ...model.arrays import Floats
from ...model.model import ZPositive
from ...model.survey import MapLine, PointSet, Survey
from ..archives import Member
from ..found import Found, point_set_of
from ..georeference import within_degrees
from ..polygons import require_mesh
from ..source import Source
from ..tables.columns import Column, columns_of, roles_of, unit_of_length
from ..tables.reader import read as read_table
from ..text import to_number
from .outlines import are_contours, are_sticks, lines_on_map

# Titles of attributes, in lower case and with only their letters. An earlier one is preferred.
_NAMES = ("surface", "horizon", "fault", "faultname", "formation", "name", "label")
_HEIGHTS: dict[str, ZPositive | None] = {
    "z": None,
    "elevation": "elevation",
    "depth": "depth",
    "tvdss": "depth",
}  # by role
_PLACES = re.compile(
    r"(?i)(point_?|utm_?)?([xy](_?coord\w*|_?utm\w*)?|east(ing)?|north(ing)?|lon(g(itude)?)?|lat(itude)?)"
)


class Feature(NamedTuple):
    """One of the parts that a file may group. Coordinates are (n, 2) or (n, 3)."""

    sort: Literal["point", "line", "polygon"]
    points: Floats
    attributes: Mapping[str, Any]
    holes: tuple[Floats, ...] = ()


def found_in(source: Source, features: Sequence[Feature], crs: str, z: ZPositive | None = None) -> list[Found]:
    """`z` is what the format says of the z of its shapes."""
    if not features:
        raise source.error("it holds no point, line or polygon")
    source.require_count(sum(len(each.points) for each in features), "points")
    features = _without_empty_z(features)
    for each in features:
        require_mesh(source, each.points, np.empty(0))
    points, lines, polygons = (
        [each for each in features if each.sort == sort] for sort in ("point", "line", "polygon")
    )
    found = _of_points(source, points) if points else []
    if lines:
        found.append(_of_lines(source, lines, z))
    if polygons:
        rings = [_polygon(source, each) for each in polygons if len(np.unique(each.points, axis=0)) > 2]
        if lost := len(polygons) - len(rings):
            source.assume(f"polygons with fewer than three corners were left out: {lost}")
        found.append(Found(Survey(name=source.path.stem, map_lines=tuple(rings)), z))
    for table in source.boreholes:
        table.sheet.header.crs = crs
    degrees = all(within_degrees(each.points) for each in features)
    return [replace(each, crs=crs, seems_degrees=degrees) for each in found]


def _without_empty_z(features: Sequence[Feature]) -> Sequence[Feature]:
    """A GIS fills in 0 where a layer allows a z and has none."""
    if any(each.points[:, 2:].any() for each in features):
        return features
    return [
        each._replace(points=each.points[:, :2], holes=tuple(hole[:, :2] for hole in each.holes)) for each in features
    ]


def _polygon(source: Source, feature: Feature) -> MapLine:
    holes = tuple(hole for hole in feature.holes if len(np.unique(hole, axis=0)) > 2)
    return MapLine(_name(source, feature), feature.points, True, holes=holes, notes=_notes(feature))


def _of_lines(source: Source, features: list[Feature], z: ZPositive | None) -> Found:
    """Contours and fault sticks lie on surfaces, so they are picks. Other lines are drawn on the map."""
    stem = source.path.stem
    titles, z_unit = list(features[0].attributes), ""
    if all(each.points.shape[1] == 2 for each in features) and (column := _column_of_heights(titles)):
        title = titles[column.position]
        heights = [to_number(str(each.attributes.get(title))) for each in features]
        known = [(each, height) for each, height in zip(features, heights, strict=True) if height is not None]
        if len(known) == len(features) and _at_even_intervals([height for _, height in known]):
            source.assume(f"the attribute {title!r} was taken as the z of its lines")
            features = [each._replace(points=np.c_[each.points, [height] * len(each.points)]) for each, height in known]
            z, z_unit = _HEIGHTS[column.role], unit_of_length(column.unit)
        else:
            source.assume(f"the attribute {title!r} was not taken as z, since its values are not those of contours")
    lines = [each.points for each in features]
    if all(line.shape[1] == 3 and len(line) > 1 for line in lines) and (are_contours(lines) or are_sticks(lines)):
        return Found(Survey(_picks(source, features), name=stem), z, z_unit)
    drawn = lines_on_map(source, [(_name(source, each), each.points, _notes(each)) for each in features])
    return Found(Survey(name=stem, map_lines=drawn), z, z_unit)


def _column_of_heights(titles: list[str]) -> Column | None:
    """As in a table. A shapefile cuts the title ContourElevation short."""
    spelled = (re.sub(r"(?i)^contour[ _]?ele[a-z]*", "elevation", title) for title in titles)
    roles = roles_of(columns_of(re.sub(r"(?i)^contour(?![a-z])", "z", title) for title in spelled))
    return next((roles[role] for role in _HEIGHTS if role in roles), None)


def _at_even_intervals(heights: list[float]) -> bool:
    """As those of contours are, and the depths of rivers or faults are not."""
    with np.errstate(all="ignore"):
        steps = np.diff(np.unique(heights))
        return bool(len(steps) and np.isclose(steps / steps.min(), np.round(steps / steps.min()), atol=1e-3).all())


def _picks(source: Source, features: list[Feature]) -> tuple[PointSet, ...]:
    """A point set for each name, unless each line has a name of its own."""
    names = [_name(source, each) for each in features]
    groups: dict[str, list[Floats]] = {}
    for name, each in zip(
        names if len(set(names)) < len(names) else [source.path.stem] * len(names), features, strict=True
    ):
        groups.setdefault(name, []).append(each.points)
    sets = []
    for name, lines in groups.items():
        ends = np.cumsum([len(line) for line in lines])
        sets.append(point_set_of(name, None, np.concatenate(lines), lines=np.split(np.arange(ends[-1]), ends[:-1])))
    return tuple(sets)


def _of_points(source: Source, features: list[Feature]) -> list[Found]:
    """Points with attributes are a table, and are read as one: picks, dips or collars."""
    axes = list("xyz"[: min(each.points.shape[1] for each in features)])
    titles = [
        title
        for title in dict.fromkeys(title for each in features for title in each.attributes)
        if not _PLACES.fullmatch(title) and title.lower() not in axes
    ]
    rows = csv.writer(text := io.StringIO(), delimiter=";", lineterminator="\n")
    rows.writerow([*axes, *map(_cell, titles)])
    for each in features:
        cells = [_cell(each.attributes.get(title)) for title in titles]
        rows.writerows([*point, *cells] for point in each.points[:, : len(axes)].tolist())
    table = Member(source.path, source.choices, text.getvalue().encode(errors="replace"), {})
    found = read_table(table)
    if any(isinstance(each.data, Survey) and each.data.map_lines for each in found):  # as a table with no z would be
        listed = ", ".join(titles[:12]) or "none"
        raise source.error(f"its points have no z. If an attribute is z, give columns as NAME=z. They are: {listed}")
    source.assumed += table.assumed
    source.boreholes += table.boreholes
    return found


def _cell(value: Any) -> str:
    return "" if value is None else " ".join(str(value).split())


def _name(source: Source, feature: Feature) -> str:
    title = _title(feature.attributes, _NAMES)
    return (_cell(feature.attributes[title]) if title else "") or source.path.stem


def _notes(feature: Feature) -> dict[str, str]:
    return {title: text for title, value in feature.attributes.items() if (text := _cell(value))}


def _title(attributes: Mapping[str, Any], wanted: Iterable[str]) -> str | None:
    titles = {_letters(title): title for title in attributes}
    return next((titles[word] for word in wanted if word in titles), None)


def _letters(title: str) -> str:
    return "".join(filter(str.isalpha, title.lower()))
