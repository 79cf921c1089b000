"""What the lines above a table say about it: its columns, units, undefined values, well and coordinate system."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal

from ...model.model import ZPositive
from ...model.units import METRES, NOT_LENGTHS
from ..source import Source
from ..text import lines, shown, to_number
from .columns import unit_of_length
from .numbers import is_number

COMMENT = ("#", "!", "@", "//", "*", "%", "--")
TOP_LINES = 200  # that are no comments, in which the header and the first rows are sought
_BANNER_LINES = 20_000  # with the comments
_LONGEST = 400  # characters of a line that are searched for a statement
_FIRST_ROWS = 10  # of numbers, below which no header goes on
_ROW = re.compile(r"\s*[-+.\d]+[\s,;]+[-+.\d]")
_ENDINGS = ("eob", "eof", "end", "eod")

Line = tuple[int, str]  # offset and text
Program = Literal["", "Petrel", "RMS", "EarthVision", "OpendTect", "OpenWorks", "GSLIB", "LAS", "Stratamesh"]


@dataclass
class Header:
    titles: list[str] = field(default_factory=list)
    start: int = 0  # the offset after it
    delimiter: str = ""
    program: Program = ""
    across: str = ""  # the unit of x and y
    up: str = ""  # that of z and of measured depths
    undefined: tuple[float, ...] = ()
    z: ZPositive | None = None
    crs: str = ""
    name: str = ""  # of the surface or the well
    head: dict[str, float] = field(default_factory=dict)  # the well's "x", "y" and "datum"
    datum_unit: str = ""  # if it has one of its own
    spans: list[slice] = field(default_factory=list)  # of the cells in a line, if they have fixed places


_NUMBER = r"([-+]?[\d.,]+(?:[ed][-+]?\d+)?)"
_UNIT = r"([^\W\d_]+(?: survey f\w+t)?)"
_UNITS = [
    (re.compile(pattern, re.I), axes)
    for pattern, axes in (
        (rf"(?:units? in x and y direction|(?:export )?(?:xy|horizontal|map) units?) ?(?:[:=]|->) ?{_UNIT}", "across"),
        (rf"(?:units? in depth|(?:export )?(?:z|depth|vertical|elevation) units?) ?(?:[:=]|->) ?{_UNIT}", "up"),
        (rf"depth \(z.*\) given in {_UNIT}-units", "up"),
        (rf"(?:z|depths?|elevations?) (?:is |are )?in {_UNIT}", "up"),
        (
            rf"(?:(?:length |project )?units?(?: is)? ?[:=] ?|(?:all )?(?:coordinates|units) (?:are )?in ){_UNIT}",
            "both",
        ),
    )
]
_HEAD = re.compile(
    rf"(?i)(?:well head ([xy])-coordinate|(?:well )?(?:datum|r?kb)(?: elevation)?(?: ?\(.*\))?) ?[:= ] ?{_NUMBER}"
    rf" ?\(?{_UNIT}?\)?$"
)
_SENSE = re.compile(
    r"(?i)z ?(?:values? |axis )?(?:is |are |positive ?|[:=] ?)+(?:(depths?|down\w*)|elevations?|up\w*)\b"
)
_UNDEFINED = re.compile(rf"(?i)(?:null|no ?data|undefined|missing)(?: value)? ?[:=] ?{_NUMBER}")
_NAME = re.compile(r"(?i)(?:well ?name|horizon[ _]name)[ _]*(?::|->) ?(.+)")
_SYSTEM = re.compile(
    r"(?i)(?:crs ?[:=]|coordinate reference system[^:]*:|.*given in coordinate system|project unit)(.+)"
)
_CODE = re.compile(r"(?i)(?:epsg[:, ]*|_p(?=\d+_t))(\d{4,5})(?!\d)")
_TYPED = re.compile(r"(?i)(?:discrete|float|double|string|int|bool|date)[ ,](.+)")
_NUMBERED = re.compile(r"(\d+) ?: ?(.+)")
_FIELD = re.compile(r"(?i)field ?: ?(?:(\d+) (\S+)|(\S+) (\d{1,4}) (\d{1,4}))(.*)")


def top_lines(source: Source, start: int = 0) -> Iterator[Line]:
    """The first lines that are not blank, with the tabs that open them: those stand for empty cells."""
    text, rows = source.text, 0
    for count, (offset, line) in enumerate(lines(source, start)):
        begin = offset
        while begin and text[begin - 1] == "\t":
            begin -= 1
        yield begin, text[begin:offset] + line
        rows += not is_comment(line)
        if rows == TOP_LINES or count == _BANNER_LINES:
            return


def is_comment(line: str) -> bool:
    return line.lstrip().startswith(COMMENT) or line.strip(' \t,;"').lower() in _ENDINGS


def plain(line: str) -> str:
    """A line of a header without its comment mark, and without what a spreadsheet put between its words."""
    return " ".join(re.sub(r'[;|"]|(?<!\d),|,(?!\d)', " ", line[:_LONGEST]).split()).lstrip("#!@/*% ")


def header_of(source: Source, top: Sequence[Line]) -> Header:
    """Its titles are empty unless the program lists them, one a line."""
    rows = [k for k, (_, line) in enumerate(top) if _ROW.match(line)]
    top = top[: rows[_FIRST_ROWS]] if len(rows) > _FIRST_ROWS else top
    said = [plain(line) for _, line in top]
    listings: tuple[Callable[[Sequence[Line], list[str]], Header | None], ...]
    listings = (_petrel, _earthvision, _opendtect, _openworks, _rms, _gslib)
    header = next(filter(None, (listing(top, said) for listing in listings)), Header())
    for (offset, line), statement in zip(top, said, strict=True):
        if offset >= header.start and not is_comment(line) and sum(map(is_number, statement.split()[:8])) >= 3:
            break
        _read_statement(source, statement, header)
    return header


def _read_statement(source: Source, statement: str, header: Header) -> None:
    spaced = re.sub(r"[_ ]+", " ", statement)
    for pattern, axes in _UNITS:
        if (found := pattern.match(spaced)) and (unit := _known_unit(found[1])):
            header.across = {"across": unit, "both": header.across or unit}.get(axes, header.across)
            header.up = {"up": unit, "both": header.up or unit}.get(axes, header.up)
    if (found := _HEAD.match(spaced)) and (value := to_number(found[2])) is not None:
        header.head[(found[1] or "datum").lower()] = value
        if unit := _known_unit(found[3] or ""):
            header.across, header.up = (unit, header.up) if found[1] else (header.across, header.up or unit)
            header.datum_unit = header.datum_unit if found[1] else unit
    if (found := _UNDEFINED.match(spaced)) and (value := to_number(found[1])) is not None:
        header.undefined += (value,)
    if (found := _SENSE.match(spaced)) and "negative" not in spaced.lower():
        header.z = "depth" if found[1] else "elevation"
    if found := _NAME.match(statement):
        header.name = found[1].strip(" '")
    if re.match(r"(?i)well trace from petrel|petrel ", spaced):
        header.program = "Petrel"
    if found := _SYSTEM.match(spaced):
        if code := _CODE.search(statement):
            header.crs = f"EPSG:{code[1]}"
        elif not re.search(r"(?i)undefined|project unit", spaced):
            source.assume(f"its coordinate system, {shown(found[1].strip())}, has no EPSG code; see source_crs")


def _known_unit(spelling: str) -> str:
    unit = unit_of_length(spelling)
    return unit if unit in METRES else unit.lower() if unit.lower() in (*NOT_LENGTHS, "milliseconds") else ""


def _after(line: Line) -> int:
    return line[0] + len(line[1])


def _petrel(top: Sequence[Line], said: list[str]) -> Header | None:
    words = [each.lower() for each in said]
    if "begin header" not in words or "end header" not in words:
        return None
    begin, end = words.index("begin header"), words.index("end header")
    titles = [typed[1] if (typed := _TYPED.fullmatch(each)) else each for each in said[begin + 1 : end]]
    titles = ["kind" if title.lower() == "type" else title for title in titles]
    return Header(titles, _after(top[end]), program="Petrel", undefined=(-999.0,))


def _earthvision(top: Sequence[Line], said: list[str]) -> Header | None:
    fields = [(line, found) for line, each in zip(top, said, strict=True) if (found := _FIELD.fullmatch(each))]
    if not fields:
        return None
    heights = next((each.split()[-1] for each in said if re.match(r"(?i)z_field ?:", each)), "")
    header = Header([""] * max(min(int(each[1] or 0), TOP_LINES) for _, each in fields), _after(fields[-1][0]))
    for _, each in fields:
        name, unit = each[2] or each[3], next(filter(None, map(_known_unit, each[6].split())), "")
        title = ("z" if name == heights else name) + f" [{unit}]" * bool(unit)
        if each[3]:
            header.titles.append(title)
            header.spans.append(slice(int(each[4]) - 1, int(each[5])))
        elif 0 < int(each[1]) <= len(header.titles):
            header.titles[int(each[1]) - 1] = title
    header.program = "EarthVision"
    return header


def _opendtect(top: Sequence[Line], said: list[str]) -> Header | None:
    titles: list[str] = []
    start = 0
    for line, each in zip(top, said, strict=True):
        if is_comment(line[1]) and (found := _NUMBERED.fullmatch(each)) and found[1] == str(len(titles) + 1):
            titles.append(found[2])
            start = _after(line)
    return Header(titles, start, program="OpendTect") if len(titles) > 2 else None


def _openworks(top: Sequence[Line], said: list[str]) -> Header | None:
    domains = [found[1] for each in said if (found := re.match(r"(?i)horizon_data_domain[_ ]*-> ?(\w+)", each))]
    if not domains and not any(re.match(r"(?i)export_(xy|z)_unit|horizon_name_", each) for each in said):
        return None
    ends = (_after(line) for line, each in zip(top, said, strict=True) if each.lower().startswith("end_of_horizon"))
    start = next(ends, 0)
    rows = (each.split() for line, each in zip(top, said, strict=True) if line[0] >= start and not is_comment(line[1]))
    width = next((len(row) for row in rows if len(row) > 2 and all(map(is_number, row))), 5)
    titles = ["inline", "crossline"] * (width > 3) + ["x", "y", domains[0] if domains else "z"]
    return Header(titles, start, program="OpenWorks")


def _rms(top: Sequence[Line], said: list[str]) -> Header | None:
    named: list[str] = []
    for line, each in zip(top, said, strict=True):
        if (typed := _TYPED.fullmatch(each)) and " " not in typed[1] and not is_comment(line[1]):
            named.append(typed[1])
        elif named or is_number(each.partition(" ")[0]):
            is_row = named and re.match(r"[-+.\d]", each)
            return Header(["x", "y", "z", *named], line[0], program="RMS") if is_row else None
    return None


def _gslib(top: Sequence[Line], said: list[str]) -> Header | None:
    """A title, the number of columns, and their names."""
    count = int(said[1]) if len(said) > 1 and re.fullmatch(r"[0-9]{1,3}", said[1]) else 0
    names = said[2 : 2 + count]
    if count < 3 or len(said) <= 2 + count or any(re.match(r"[-+.\d]|$", name) for name in names):
        return None
    return Header(names, _after(top[1 + count]), program="GSLIB", undefined=(-999.0,))
