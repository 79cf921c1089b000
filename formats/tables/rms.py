"""Wells as RMS writes them: a header that lists the logs, then rows of x, y, depth below sea level and their values."""

import re

import numpy as np

from ...model.arrays import Floats
from ...model.survey import Interval, Log, Well
from ..found import Found
from ..source import Source
from ..text import shown, to_number
from .boreholes import read_boreholes
from .dialects import blocks
from .headers import Header, plain, top_lines
from .layout import find_table
from .numbers import is_number
from .records import HoleTable
from .spreadsheet import Spreadsheet

UNDEFINED = -999.0

_VERSION = re.compile(r'(?m)^[ \t"]*1[.,]\d+[ \t,;"]*$')


def read(source: Source) -> list[Found]:
    """A file may hold several wells, end to end."""
    source.boreholes += map(_well, blocks(source, _VERSION))
    return []


def _well(source: Source) -> HoleTable:
    header, codes = _header(source)
    sheet = Spreadsheet(find_table(source, header))
    logs = sheet.columns[3:]
    sheet.roles = {role: each for role, each in sheet.roles.items() if each.position < 3 or role == "md"}
    sheet.columns[3:] = [each._replace(role="") for each in logs]
    if sheet.has("md") and not (np.diff(sheet.defined("md")) >= 0).all():
        del sheet.roles["md"]
    sheet.used = {each.position for each in logs}  # they are taken here, with the length along the path if need be
    table = read_boreholes(sheet, paths=True)
    (hole,) = table.holes
    assert hole.path is not None
    depths = hole.measured_depth if len(hole.measured_depth) else Well(hole.name, hole.path).measured_depth
    for column, own in zip(logs, codes, strict=False):
        if column.role != "md" or not sheet.has("md"):
            sheet.roles["log"] = column
            hole.logs[column.title] = Log(depths, sheet.defined("log"), column.unit, own)
    if zones := next((log for name, log in hole.logs.items() if "zone" in name.lower() and log.codes), None):
        hole.intervals = _intervals(depths, zones)
    return table


def _header(source: Source) -> tuple[Header, list[dict[int, str]]]:
    """And the names of each log's codes."""
    top = [(offset + len(line), line) for offset, line in top_lines(source)]
    start = next((k for k, (_, line) in enumerate(top) if is_number(plain(line))), len(top))
    if len(top) < start + 4 or not plain(top[start + 3][1]).isdecimal():
        raise source.error("it lacks the header of an RMS well: a version, a type, a name and the number of logs")
    words = plain(top[start + 2][1]).split()
    for _ in range(3):  # x, y and perhaps the RKB
        words = words[:-1] if len(words) > 1 and is_number(words[-1]) else words
    count = int(plain(top[start + 3][1])[:9])
    listed = [
        line.replace(";", " ").replace(",", " ").replace('"', " ").split() for _, line in top[start + 4 :][:count]
    ]
    if len(listed) < count or not all(len(each) > 1 and to_number(each[0]) is None for each in listed):
        raise source.error(f"the header does not list the {count} logs that it counts", top[start + 3][0])
    titles = ["x", "y", "tvdss [below sea level]", *(each[0] for each in listed)]
    header = Header(titles, top[start + 3 + count][0], program="RMS", undefined=(UNDEFINED,), name=" ".join(words))
    return header, [_codes(source, each) for each in listed]


def _codes(source: Source, words: list[str]) -> dict[int, str]:
    if words[1].upper() != "DISC":
        return {}
    codes: dict[int, str] = {}
    for word in words[2:]:
        if word.removeprefix("-").isdecimal() and len(word) < 10 and (not codes or codes[next(reversed(codes))]):
            codes[int(word)] = ""
        elif not codes:
            raise source.error(f"the codes of log {shown(words[0])} do not start with a number")
        else:
            last = next(reversed(codes))
            codes[last] = f"{codes[last]} {word}".strip()
    return codes


def _intervals(depths: Floats, zones: Log) -> list[Interval]:
    """Each run of one code, up to the first sample of the next."""
    values = np.nan_to_num(zones.values, nan=UNDEFINED)
    starts = np.flatnonzero(np.r_[True, values[1:] != values[:-1]])
    ends = np.r_[starts[1:], len(values) - 1]
    return [
        Interval(zones.codes.get(int(values[start])) or f"{values[start]:g}", depths[start], depths[end])
        for start, end in zip(starts, ends, strict=True)
        if values[start] != UNDEFINED
    ]
