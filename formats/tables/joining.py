"""Join the tables of boreholes from all the files, by the holes' names."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...model.errors import InvalidModelError, ReadError
from ...model.survey import Survey
from ..found import Found, Item
from ..georeference import units_of
from ..text import shown
from .boreholes import collars_in, report_spare_columns
from .columns import word_of
from .meaning import HOLE, missing_axes
from .records import Entry, HoleTable, Plan
from .spreadsheet import Spreadsheet
from .wells import found_wells, note_unit_of_path, with_geology

_SHOWN_NAMES = 5


def joined_boreholes(items: list[Item], tables: Sequence[HoleTable], assumed: list[str]) -> list[Item]:
    """The items, and one for each table that places wells. Logs and markers go onto the wells among the items too."""
    if any(table.alone is None for table in tables):
        named = {_plain(hole.name) for table in tables for hole in table.holes}
        for table in tables:
            if table.alone and _choose_names(table.sheet, named):
                table.holes = collars_in(table)
    entries = _by_name(tables, [well.name for item in items for well in getattr(item.found.data, "wells", ())])
    for item in items:
        _add_to_wells(item.found, entries)
    wells = _placed_wells(entries, tables, alone=not items)
    for table in tables:
        if id(table) in wells:
            items = [each for each in items if each.found.data is not getattr(table.alone, "data", None)]
            items.append(_item(table, wells[id(table)]))
            if table.alone:
                report_spare_columns(table.sheet)
        elif isinstance(table.alone, ReadError):
            raise table.alone
        else:
            assumed += table.assumed_alone
    assumed += [note for table in tables for note in table.sheet.source.assumed]
    return items


def _choose_names(sheet: Spreadsheet, named: set[str]) -> bool:
    """Whether a column of collars has names of these holes. With a name and a UWI, other tables may use either."""
    usual = sheet.roles[sheet.first(*HOLE)]
    for column in (usual, *(each for each in sheet.columns if each.role in HOLE)):
        if not named.isdisjoint(map(_plain, sheet.texts(column).names)):
            sheet.roles[sheet.first(*HOLE)] = column
            return True
    return False


def _item(table: HoleTable, plans: list[Plan]) -> Item:
    try:
        return Item(table.sheet.source.path, found_wells(table, plans))
    except InvalidModelError as error:
        raise table.sheet.source.error(str(error)) from error


def _by_name(tables: Sequence[HoleTable], others: list[str]) -> dict[str, list[Entry]]:
    """A name that no hole with a place has may match one but as `_plain` has it, or by its file's name."""
    placed = [hole.name for table in tables for hole in table.holes if table.sheet.has("x", "y")] + others
    exact, loose = set(placed), dict[str, set[str]]()
    for name in placed:
        loose.setdefault(_plain(name), set()).add(name)
    entries: dict[str, list[Entry]] = {}
    for table in tables:
        source, renamed = table.sheet.source, []
        for hole in table.holes:
            name = hole.name
            if name not in exact:
                spellings = [name, source.path.stem] if len(table.holes) == 1 else [name]
                like = next((loose[word] for word in map(_plain, spellings) if word in loose), set())
                if len(like) == 1:
                    renamed.append(f"{shown(name)} for {shown(name := min(like))}")
            entries.setdefault(name, []).append(Entry(table, hole))
        if renamed:
            source.assume(f"it was taken to say {_listed(renamed)}")
    return entries


def _plain(name: str) -> str:
    """Without case, punctuation and the leading zeros that a spreadsheet drops."""
    return word_of(re.sub(r"(?<!\d)0+(?=\d)", "", name))


def _add_to_wells(found: Found, entries: dict[str, list[Entry]]) -> None:
    """For wells that another format gave."""
    if isinstance(found.data, Survey) and any(well.name in entries for well in found.data.wells):
        wells = []
        for well in found.data.wells:
            own = [each for each in entries.get(well.name, []) if not each.table.sheet.has("x", "y")]
            if own := [each for each in own if not each.hole.has_trace]:
                entries[well.name] = [each for each in entries[well.name] if not any(each is one for one in own)]
                across, up = units_of(own[0].table.sheet.source.choices, found.data.unit, found.z_unit)
                note_unit_of_path(own, up or across)
                well = with_geology(well, own, up or across)
            wells.append(well)
        found.data = found.data.replace(wells=tuple(wells))


def _placed_wells(entries: dict[str, list[Entry]], tables: Sequence[HoleTable], alone: bool) -> dict[int, list[Plan]]:
    """The wells that each table places, by the table's identity."""
    plans = [plan for name, own in entries.items() if own for plan in _plans(name, own)]
    needed = {
        id(plan.collar.table)
        for plan in plans
        if plan.collar and any(not each.table.alone for each in (*plan.geology, plan.trace or plan.collar))
    }
    any_place = any(table.sheet.has("x", "y") for table in tables if not table.alone or id(table) in needed)
    wells: dict[int, list[Plan]] = {}
    lost: dict[int, list[str]] = {}
    for plan in plans:
        host = plan.collar or plan.trace or plan.geology[0]
        sheet = host.table.sheet
        if host.table.alone and id(host.table) not in needed:
            continue
        stands_alone = plan.trace and not needed or sheet.header.program == "LAS" and alone and not any_place
        if plan.collar or host.hole.path is not None or stands_alone or sheet.has("x", "y") and plan.trace:
            wells.setdefault(id(host.table), []).append(plan)
        else:
            _refuse_second_survey(plan, entries[plan.name])
            for each in plan.geology:
                lost.setdefault(id(each.table), []).append(each.hole.name)
    for table in tables:
        _report_lost(table, lost.get(id(table), []), [plan.name for own in wells.values() for plan in own])
    return wells


def _plans(name: str, entries: list[Entry]) -> Iterator[Plan]:
    """One well; or several, if several files trace it. A table of collars gives way to a survey."""
    traces = [each for each in entries if each.hole.has_trace and not _aims_from_collar(each)]
    aim = next(filter(_aims_from_collar, entries), None)
    collars = [each for each in entries if _has_collar(each)]
    if not traces:
        collars.sort(key=lambda each: each.table.sheet.header.program == "LAS")
        yield Plan(name, aim, aim if aim and _has_collar(aim) else next(iter(collars), None), entries)
    for trace in traces:
        others = [each for each in entries if not any(each is one for one in traces)] if trace is traces[0] else []
        whole = trace.hole.path is not None and not trace.table.of_tvd
        own = _has_collar(trace) or trace.hole.path is not None and not np.isnan(trace.hole.collar[2])
        collar = None if whole else trace if own else next((each for each in others if _has_collar(each)), None)
        yield Plan(name, _started_by(aim, trace) if aim and not own else trace, collar, [trace, *others])


def _aims_from_collar(entry: Entry) -> bool:
    """Whether a table of collars gives the direction in which the hole starts."""
    hole = entry.hole
    return hole.stations is not None and entry.table.sheet.has("x", "y") and hole.measured_depth.tolist() == [0]


def _started_by(aim: Entry, survey: Entry) -> Entry:
    """The direction at the collar is the first station of a survey that begins further down."""
    hole = survey.hole
    if hole.stations is None or hole.measured_depth[0] <= 0:
        return survey
    stations, depths = np.r_[aim.hole.stations, hole.stations], np.r_[0, hole.measured_depth]
    return survey._replace(hole=replace(hole, stations=stations, measured_depth=depths))


def _has_collar(entry: Entry) -> bool:
    collar = entry.hole.collar
    return not np.isnan(collar[:2] if entry.table.sheet.header.program == "LAS" else collar).any()


def _refuse_second_survey(plan: Plan, entries: list[Entry]) -> None:
    """For a hole that got no collar, though a table gives one."""
    if plan.trace and any(map(_has_collar, entries)):
        sheet = plan.trace.table.sheet
        tilt = sheet.first("inclination", "dip")
        remedy = f"; if these are angles of beds or joints, give {sheet.retitle(tilt, '')}" if tilt else ""
        raise sheet.doubt(
            f"another table gives the path of {shown(plan.name)} too", f"Read one survey of each hole{remedy}"
        )


def _report_lost(table: HoleTable, names: list[str], known: list[str]) -> None:
    sheet = table.sheet
    if names and len(names) == len(table.holes):
        if sheet.has("x", "y"):
            question = "it gives no elevation for its collars, which its depths are measured from"
            raise sheet.doubt(question, "Add a column collar, or give their elevation as datum", "datum")
        if not sheet.first("well", "name", "id") and not sheet.header.name and not known:
            raise missing_axes(sheet)
        among = f", and none is among those that have one: {_listed(list(map(shown, known)))}" if known else ""
        question = f"it gives no x and y for {_listed(list(map(shown, names)))}{among}"
        raise sheet.doubt(question, "Read it in one call with the collars or the paths of these holes")
    if names:
        sheet.source.assume(f"holes with no collar were left out: {len(names)}, {_listed(list(map(shown, names)))}")


def _listed(names: list[str]) -> str:
    return ", ".join(names[:_SHOWN_NAMES]) + ", ..." * (len(names) > _SHOWN_NAMES)
