"""Well logs in the Log ASCII Standard of the Canadian Well Logging Society, versions 1.2 to 3."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...model.units import METRES
from ..found import Found
from ..source import Source
from ..text import shown, to_number
from .boreholes import read_boreholes
from .cells import Cells
from .columns import column_of, unit_of_length
from .headers import Header
from .layout import Table
from .spreadsheet import Spreadsheet, factor

_SECTION = re.compile(r'(?m)^[ \t"]*~[ \t]*(\w*).*\n')
_ITEM = re.compile(r"\s*\.?([^.:]*)\.(\S*)(.*)")
_WITH_UNIT = re.compile(r"(?i)([-+.\d]+) *(m|f|ft)")  # some programs write the unit after the value
_RUN_ON = re.compile(r"(?<=\d)-(?=\d)")  # fixed fields leave no blank before a minus
_X, _Y = ("XCOORD", "XWELL", "X", "EAST", "EASTING"), ("YCOORD", "YWELL", "Y", "NORTH", "NORTHING")
_DATUMS = {  # the items that may hold each reference's elevation
    "KB": ("EKB", "KB", "RKB"),
    "RKB": ("EKB", "KB", "RKB"),
    "DF": ("EDF", "DF"),
    "GL": ("EGL", "GL"),
}
_GROUND = _DATUMS["GL"]


class HeaderItem(NamedTuple):
    mnemonic: str
    unit: str
    value: str


def read(source: Source) -> list[Found]:
    if source.data.startswith(b"LASF"):
        raise source.error("this is a LiDAR point cloud, not a well log. Export it as a table or a grid")
    sections = _sections(source)
    curves = _items(source, sections, "C")
    if not curves or "A" not in sections:
        raise source.error(
            f"it has no {'values' if curves else 'curves'}: the section ~{'A' if curves else 'C'} is missing"
        )
    facts = {item.mnemonic.upper(): item for letter in "PWV" for item in _items(source, sections, letter)}
    header = _header(source, facts, curves)
    sheet = Spreadsheet(Table(header, _values(source, sections["A"], facts, header)))
    index = sheet.columns[0]
    if index.role not in ("md", "depth") and index.word not in ("index", "dep", "depm", "depf"):
        remedy = f'If it is the length down the hole, give columns="{index.title}=md"'
        raise sheet.doubt(f"its logs follow {shown(index.title)}, which is no measured depth", remedy)
    sheet.roles = {"md": index}
    sheet.columns[1:] = [each._replace(role="") for each in sheet.columns[1:]]
    _check_end(sheet, facts)
    source.boreholes.append(read_boreholes(sheet, paths=False))
    return []


def _sections(source: Source) -> dict[str, tuple[int, int]]:
    """The span of each, by its letter in version 2."""
    marks = list(_SECTION.finditer(source.text))
    sections: dict[str, tuple[int, int]] = {}
    for mark, end in zip(marks, [*(each.start() for each in marks[1:]), len(source.text)], strict=False):
        name = mark[1].upper()
        if group := re.fullmatch(r"(\w+)_(DEFINITION|DATA|PARAMETER)", name):
            name = {"DEFINITION": "C", "DATA": "A", "PARAMETER": "P"}[group[2]] if group[1] == "LOG" else ""
        if name[:1] in ("V", "W", "C", "P", "A") and name[:1] not in sections and not name.startswith("COR"):
            sections[name[:1]] = mark.end(), end
        elif name[:1] != "O" and not mark[1].upper().endswith(("DEFINITION", "PARAMETER")):
            source.assume(f"its section {shown('~' + mark[1])} was left out")
    return sections


def _items(source: Source, sections: dict[str, tuple[int, int]], letter: str) -> list[HeaderItem]:
    """Lines of MNEMONIC.UNIT VALUE : DESCRIPTION. In version 1.2, the well's name stands after the colon."""
    items = []
    for line in source.text[slice(*sections.get(letter, (0, 0)))].split("\n"):
        line = line[:1000].replace(";", " ").strip(' \t,"')
        if line and not line.startswith("#"):
            found = _ITEM.match(line)
            mnemonic, unit, rest = found.groups() if found else (line.partition(":")[0], "", "")
            if ":" in unit and ":" not in rest:
                unit, rest = unit.partition(":")[0], ":" + unit.partition(":")[2] + rest
            value, _, description = rest.rpartition(":") if ":" in rest else (rest, "", "")
            if mnemonic.strip().upper() == "WELL" and value.strip().upper() in ("WELL", "WELL NAME"):
                value = description
            if not unit and mnemonic.strip().upper() != "WELL" and (length := _WITH_UNIT.fullmatch(value.strip())):
                value, unit = length.groups()
            items.append(HeaderItem(mnemonic.strip(), unit.strip("[]()"), value.strip()))
    return items


def _header(source: Source, facts: dict[str, HeaderItem], curves: list[HeaderItem]) -> Header:
    units = [curves[0].unit or (facts["STRT"].unit if "STRT" in facts else "")] + [each.unit for each in curves[1:]]
    names = [each.mnemonic or f"curve_{k}" for k, each in enumerate(curves, 1)]
    titles = [f"{name} [{re.sub(r'[][()]', ' ', unit)}]" for name, unit in zip(names, units, strict=True)]
    name = next((facts[key].value for key in ("WELL", "UWI") if key in facts and facts[key].value), "")
    null = _number(facts, "NULL")
    header = Header(titles, 0, " ", "LAS", up=unit_of_length(column_of(0, titles[0]).unit), name=name)
    header.undefined = () if null is None else (null,)
    x, y = (next((key for key in keys if _number(facts, key)), "") for keys in (_X, _Y))
    if x and y:
        header.head = {"x": _number(facts, x) or 0.0, "y": _number(facts, y) or 0.0}
        header.across = unit if (unit := unit_of_length(facts[x].unit)) in (*METRES, "deg") else ""
    said = next((facts[key].value.upper().replace(".", "") for key in ("DREF", "LMF", "LGMEA") if key in facts), "")
    ground = _GROUND if x and y and source.choices.datum is None and not said else ()
    for key in ("EREF", *_DATUMS.get(said, ()), *_DATUMS["KB"], "ELEV", *_DATUMS["DF"], *ground):
        if (value := _number(facts, key)) is not None and value != null:
            header.head["datum"] = value * factor(unit_of_length(facts[key].unit), header.up)
            if key in ground:
                source.assume("it gives no KB, so the ground was taken for its head; see datum")
            break
    return header


def _number(facts: dict[str, HeaderItem], key: str) -> float | None:
    value = to_number(facts[key].value) if key in facts else None
    return value if value is not None and abs(value) < 1e300 else None


def _values(source: Source, span: tuple[int, int], facts: dict[str, HeaderItem], header: Header) -> Cells:
    """Wrapped rows are counted off by the number of curves."""
    text = source.text[slice(*span)]
    text = re.sub(r"(?m)^[ \t]*#.*", "", text) if "#" in text else text
    first, width = text[:10_000].strip().partition("\n")[0], len(header.titles)
    commas = (
        "DLM" in facts and facts["DLM"].value.upper() == "COMMA" or first.count(",") == width - 1 > first.count(" ")
    )
    header.delimiter = ";" if ";" in first else "," if commas else "\t" if first.count("\t") == width - 1 else " "
    cells = Cells.of(source.part(text, source.line(span[0])), 0, header.delimiter)
    wrapped = "WRAP" in facts and facts["WRAP"].value.upper().startswith("Y")
    if len(cells) and (cells.counts < width).any() and (wrapped or header.delimiter == " "):
        cells = Cells.of(source.part(_RUN_ON.sub(" -", text), source.line(span[0])), 0, header.delimiter)
    if not len(cells):
        raise source.error("it has no values: the section ~A is empty")
    if wrapped and (cells.counts != width).any():
        starts = np.arange(0, len(cells.bounds), width)
        if len(cells.bounds) % width or not np.isin(starts, cells.firsts).all():
            raise source.error(f"its wrapped values do not make rows of {width} curves. Is the file cut short?")
        return replace(cells, firsts=starts, counts=np.full(len(starts), width))
    if len(short := np.flatnonzero(cells.counts < width)):
        raise cells.error(f"this row has {cells.counts[short[0]]} values, but there are {width} curves", short[0])
    return cells


def _check_end(sheet: Spreadsheet, facts: dict[str, HeaderItem]) -> None:
    depths, stop = sheet.defined("md"), _number(facts, "STOP")
    if stop is not None and len(depths) > 1 and abs(depths[-1] - stop) > 2 * abs(depths[-1] - depths[-2]):
        sheet.source.assume(f"its values end at {depths[-1]:g}, but its header says {stop:g}. Is it cut short?")
