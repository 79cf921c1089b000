"""Lay out wells from their collars, paths or stations, in the frame of the table that places them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...model.arrays import Floats
from ...model.survey import Survey, Well
from ...model.units import DEGREES
from ..deviation import minimum_curvature, with_stations_at
from ..found import Found
from ..georeference import units_of
from ..output import unique
from ..projection import from_degrees
from ..text import shown
from .places import look_like_degrees, system_of, unit_across, unknown_datum
from .records import Entry, HoleTable, Plan
from .spreadsheet import factor


class Frame(NamedTuple):
    across: str  # the unit of x and y, with the user's choices
    up: str
    down: int  # 1 if z is a depth, and else -1


def found_wells(table: HoleTable, plans: list[Plan]) -> Found:
    sheet, choices = table.sheet, table.sheet.source.choices
    across, crs = unit_across(sheet), system_of(sheet)
    said_up = table.up or ("" if _gives_z(table) else next((own.table.along for own in plans[0].geology), ""))
    if _in_degrees(table, plans, across):
        collars = [plan.collar.hole.collar for plan in plans if plan.collar]
        places, crs, across = from_degrees(sheet.source, np.array(collars)[:, :2])
        for collar, place in zip(collars, places, strict=True):
            collar[:2] = place
        said_up = said_up or choices.z_unit or choices.unit or "m"
    units = units_of(choices, across, said_up)
    down = ((choices.z if choices.override else None) or table.z or choices.z) == "depth"
    frame = Frame(units[0] or units[1], units[1] or units[0], 1 if down else -1)
    wells = tuple(_well(plan, frame) for plan in plans)
    return Found(Survey((), wells, sheet.name, across), table.z, said_up, crs=crs)


def _gives_z(table: HoleTable) -> bool:
    return bool(table.sheet.first("z", "elevation", "tvdss", "tvd", "depth", "datum"))


def _in_degrees(table: HoleTable, plans: list[Plan], across: str) -> bool:
    """Collars are projected before the holes are laid out from them. Whole paths are projected later, as picks are."""
    if not all(plan.collar and (not plan.trace or plan.trace.hole.path is None) for plan in plans):
        return False
    if across or table.sheet.source.choices.unit:
        return across.lower() in DEGREES and not table.sheet.overridden
    collars = np.array([plan.collar.hole.collar for plan in plans if plan.collar])
    reach = max(_depths_needed(plan.geology, "").max(initial=0) for plan in plans)
    return look_like_degrees(np.nan_to_num(np.r_[collars, collars - (0, 0, reach)]))


def _well(plan: Plan, frame: Frame) -> Well:
    trace = plan.trace
    along = frame.up or next(filter(None, (each.table.along for each in plan.geology)), "")
    if (host := plan.collar or trace or plan.geology[0]).hole.on_chosen_datum:
        host.table.sheet.source.choices.heeded.add("datum")
    if trace and trace.hole.path is not None:
        points = _below_collar(plan, frame) if trace.table.of_tvd else trace.hole.path
        depths = trace.hole.measured_depth * _factor(trace.table, along)
        note_unit_of_path(plan.geology, frame.up or trace.table.along)
    else:
        _require_one_unit(plan, frame)
        points, depths = _desurveyed(plan, frame, along)
    if not len(depths):  # lengths along the path, in the unit of z
        depths = Well(plan.name, points * (*[factor(frame.across, frame.up)] * 2, 1)).measured_depth
    return with_geology(Well(plan.name, points, depths), plan.geology, along, frame.down)


def _factor(table: HoleTable, along: str) -> float:
    return 1.0 if table.sheet.overridden else factor(table.along, along)


def _require_one_unit(plan: Plan, frame: Frame) -> None:
    feet = next((each.table for each in plan.geology if each.table.along not in ("", "m")), None)
    if feet and plan.collar and not frame.up:
        question = f"the depths down its holes are in {feet.along}, but its x, y and z have no unit"
        raise plan.collar.table.sheet.doubt(question, f'Give unit="{feet.along}", or unit="m"', "unit")


def note_unit_of_path(geology: Sequence[Entry], unit: str) -> None:
    """Logs in feet are often measured down wells that are mapped in metres."""
    for table, _ in geology:
        if not unit and table.along not in ("", "m"):
            table.sheet.source.assume(
                f"its depths are in {table.along}, so the wells' paths, which state no unit, were taken to be in that "
                'too. If they are in metres, give unit="m"'
            )


def _below_collar(plan: Plan, frame: Frame) -> Floats:
    """A path of TVD. Its x and y are offsets from the collar if they start within reach of the origin."""
    assert plan.trace and plan.trace.hole.path is not None
    table, path = plan.trace.table, plan.trace.hole.path
    offsets = np.hypot(*path[0, :2]) <= abs(path[0, 2]) + 1
    if not plan.collar:
        if not offsets:
            raise unknown_datum(table.sheet)
        table.sheet.source.assume(f"well {plan.name!r} lacks the x, y or z of its head, so 0 was assumed")
        return path
    same = table.sheet.overridden
    across = 1.0 if same else factor(unit_across(table.sheet), frame.across)
    scaled = path * (across, across, frame.down * (1.0 if same else factor(table.up, frame.up)))
    return scaled + np.nan_to_num(plan.collar.hole.collar) * (offsets, offsets, 1)


def _desurveyed(plan: Plan, frame: Frame, along: str) -> tuple[Floats, Floats]:
    """By minimum curvature. The path gets a point at each contact, so that these lie on its arcs."""
    host = plan.collar or plan.trace or plan.geology[0]
    depths, stations = np.zeros(1), np.zeros((1, 2))
    if plan.trace and plan.trace.hole.stations is not None:
        depths, stations = plan.trace.hole.measured_depth * _factor(plan.trace.table, along), plan.trace.hole.stations
    else:
        for entry in plan.geology:
            _require_vertical(entry)
        host.table.sheet.source.assume("holes with no survey were taken as vertical")
    needed = _depths_needed(plan.geology, along)
    if len(depths) == 1 or len(needed) or host is not plan.trace:
        needed = np.r_[needed, min(0, depths[0])]
    first, (depths, stations) = depths[0], with_stations_at(needed, depths, stations)
    offsets = minimum_curvature(depths, *stations.T)
    if host.hole.on_path:
        offsets[:, 2] -= offsets[np.searchsorted(depths, first), 2]
    if np.isnan(host.hole.collar).any():
        host.table.sheet.source.assume(f"well {plan.name!r} lacks the x, y or z of its head, so 0 was assumed")
    across = factor(frame.up, frame.across)
    return np.nan_to_num(host.hole.collar) + offsets * (across, across, frame.down), depths


def _require_vertical(entry: Entry) -> None:
    sheet = entry.table.sheet
    if entry.hole.leans:
        vertical = sheet.first("tvd", "tvdss")
        question = (
            f"{shown(sheet.title(vertical))} shows that well {shown(entry.hole.name)} leans, but it has no survey"
        )
        remedy = f"Read its survey with it. To take it as vertical, give {sheet.retitle(vertical, '')}"
        raise sheet.doubt(question, remedy)


def _depths_needed(entries: Sequence[Entry], along: str) -> Floats:
    """Those of the contacts, and of the ends of the hole and its logs."""
    depths = [np.empty(0)]
    for table, hole in entries:
        own = [*hole.markers.values(), *(depth for each in hole.intervals for depth in each[1:]), hole.length]
        own += [log.measured_depth.max() for log in hole.logs.values()]
        depths.append(np.array(own) * _factor(table, along))
    return np.unique((joined := np.concatenate(depths))[~np.isnan(joined)])


def with_geology(well: Well, entries: Sequence[Entry], along: str, down: int = 0) -> Well:
    if not (entries := [each for each in entries if each.hole.markers or each.hole.intervals or each.hole.logs]):
        return well
    markers, intervals, logs = dict(well.markers), well.intervals, dict(well.logs)
    for table, hole in sorted(entries, key=lambda each: not each.table.sheet.has("surface")):
        own = replace(well, markers=hole.markers, intervals=tuple(hole.intervals), logs=hole.logs)
        own = own.stretched(_factor(table, along))
        if own.intervals and intervals:
            table.sheet.source.assume("its intervals were left out for holes that have those of another table")
        markers, intervals = {**own.markers, **markers}, intervals or own.intervals
        logs |= {unique(name, set(logs)): log for name, log in own.logs.items()}
    well = replace(well, markers=markers, intervals=intervals, logs=logs)
    upright = replace(well, points=well.points * (1, 1, -1)) if down == 1 else well
    for name, depth in upright.contacts if down else ():
        markers.setdefault(name, depth)
    return replace(well, markers=markers)
