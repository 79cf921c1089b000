"""Cut a GOCAD file into objects, and each object into its header, keyword lines and tables."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.model import Kind, ZPositive
from ...model.units import unit_named
from .. import extras
from ..source import Source
from ..text import Rows, number, shown, statements, whole, words
from .vocabulary import SURFACE_NOTES, kind_of

_TABLES = {"VRTX": ("VRTX", "PVRTX"), "ATOM": ("ATOM", "PATOM"), "TRGL": ("TRGL",), "SEG": ("SEG",)}
_RUNS = {**_TABLES, "BORDER": ("BSTONE", "BORDER")}  # borders are derived, so they are skipped in bulk
MAX_COMPONENTS = 10_000  # numbers on one vertex; real files have tens


class Line(NamedTuple):
    keyword: str
    rest: str
    offset: int


class Column(NamedTuple):
    """A declared property."""

    name: str
    size: int
    no_data: float
    unit: str


class GocadObject:
    def __init__(self, source: Source, sort: str, offset: int) -> None:
        self.source, self.sort, self.offset = source, sort, offset
        self.header: dict[str, str] = {}
        self.lines: list[Line] = []
        self.last: dict[str, Line] = {}
        self.tables = {name: Rows(source) for name in _TABLES}
        self.part_starts: list[int] = []  # the first triangle of each TFACE
        self.extras: dict[str, Any] = {}

    @property
    def written_name(self) -> str:
        return self.header.get("name") or self.source.path.stem

    def exact(self, name: str) -> str:
        """The name that was meant, if the file was written here and GOCAD could not spell it."""
        return str(self.extras.get("names", {}).get(name, name))

    def words(self, keyword: str) -> list[str]:
        return words(self.last[keyword].rest) if keyword in self.last else []

    @property
    def kind(self) -> Kind | None:
        """GOCAD has no word for a body, which the comment gives instead."""
        return self.extras.get("kind") or kind_of("".join(self.words("GEOLOGICAL_TYPE")))

    @property
    def notes(self) -> dict[str, str]:
        if self.extras:  # written here: the comment has the notes, and the keywords may only repeat kind and age
            return dict(self.extras.get("notes", {}))
        notes = {key: self.last[key.upper()].rest for key in SURFACE_NOTES if key.upper() in self.last}
        if color := self.header.get("*solid*color") or self.header.get("*color") or self.header.get("color"):
            notes["color"] = color
        return notes

    @property
    def z(self) -> ZPositive | None:
        said = "".join(self.words("ZPOSITIVE")[:1]).lower()
        if said in ("depth", "down"):
            return "depth"
        if said in ("elevation", "up"):
            return "elevation"
        if said:
            raise self.source.error(
                f"ZPOSITIVE is {shown(said)}, not Depth or Elevation", self.last["ZPOSITIVE"].offset
            )
        return None

    @property
    def units(self) -> tuple[str, str]:
        """Of x and y, and of z."""
        x, y, z = ([unit_named(word) for word in self.words("AXIS_UNIT")] + [""] * 3)[:3]
        if y and x != y:
            raise self.source.error(f"x is in {x!r} but y in {y!r}", self.last["AXIS_UNIT"].offset)
        return x, z

    def columns(self, prefix: str = "") -> list[Column]:
        """The properties of vertices, or with the prefix "TRGL_" of triangles."""
        names = self.words(prefix + "PROPERTIES") or self.words(prefix + "FIELDS")
        sizes, blanks, units = (self.words(prefix + key) for key in ("ESIZES", "NO_DATA_VALUES", "UNITS"))
        columns = []
        for k, name in enumerate(names):
            size = whole(self.source, sizes[k], self.last[prefix + "ESIZES"].offset) if k < len(sizes) else 1
            if not 0 < size <= MAX_COMPONENTS / len(names):
                raise self.source.error(f"property {shown(name)} cannot have {size} components", self.offset)
            blank = np.nan
            if k < len(blanks) and blanks[k] != "**none**":
                blank = number(self.source, blanks[k], self.last[prefix + "NO_DATA_VALUES"].offset)
            unit = units[k] if k < len(units) and units[k].lower() not in ("none", "unitless") else ""
            columns.append(Column(self.exact(name), size, blank, self.exact(unit)))
        return columns

    def vertices(self) -> tuple[Ints, Floats]:
        """The id of each vertex and atom, and its coordinates followed by its property values."""
        rows, atoms = self.tables["VRTX"], self.tables["ATOM"]
        width = sum(column.size for column in self.columns())
        table = rows.floats(1, 4 + width, optional=width)
        rows.require_coordinates(table[:, 1:4])
        ids, values = rows.whole(table[:, 0]), table[:, 1:]
        if len(atoms):
            own = atoms.floats(1, 2 + width, optional=width)
            links = atoms.whole(own[:, :2])
            ids = np.r_[ids, links[:, 0]]
            parent = np.r_[np.arange(len(rows)), self.rows_of(ids, links[:, 1:], atoms).ravel()]
            for _ in range(len(atoms).bit_length()):  # atoms of atoms
                parent = parent[parent]
            if parent.max() >= len(rows):
                raise atoms.error(int(parent.max()) - len(rows), "this atom leads to no vertex")
            values = values[parent]
            given = np.flatnonzero(~np.isnan(own[:, 2:]).all(axis=1))
            values[len(rows) + given, 3:] = own[given, 2:]
        return ids, values

    def rows_of(self, ids: Ints, wanted: Ints, users: Rows) -> Ints:
        """The position in `ids` of each wanted id."""
        if len(ids) and (np.diff(ids) == 1).all():
            rows = wanted - ids[0]
            missing = (rows < 0) | (rows >= len(ids))
        else:
            order = np.argsort(ids, kind="stable")
            if len(repeats := order[1:][np.diff(ids[order]) == 0]):
                row, vertices = int(repeats.min()), self.tables["VRTX"]
                table, at = (vertices, row) if row < len(vertices) else (self.tables["ATOM"], row - len(vertices))
                raise table.error(at, f"vertex {ids[row]} is defined twice")
            rows = np.r_[order, -1][np.searchsorted(ids[order], wanted)]
            missing = (rows < 0) | (np.r_[ids, 0][rows] != wanted)
        if missing.any():
            cause = f"vertex {wanted[missing][0]} is out of range: {self.written_name!r} does not define it"
            raise users.error(np.argwhere(missing)[0, 0], cause)
        return rows


def split_values(columns: list[Column], values: Floats) -> Iterator[tuple[Column, Floats]]:
    """Each property's share of a table, with NaN for no data."""
    start = 0
    for column in columns:
        own = values[:, start : start + column.size]
        start += column.size
        yield column, np.where(own == column.no_data, np.nan, own)


def objects(source: Source) -> Iterator[GocadObject]:
    current: GocadObject | None = None
    block, seen = "", False  # the keyword that opened the braces that we are in
    for statement in statements(source, _RUNS):
        keyword, start, end, _ = statement
        if current and keyword in _TABLES:
            current.tables[keyword].add(statement)
            continue
        if keyword == "BORDER":
            continue
        text = source.text[start:end].rstrip()
        if block not in ("", "HEADER") and "}" not in text and keyword not in ("GOCAD", "END"):
            continue  # how a property is displayed
        if keyword == "GOCAD":
            if current and "group" not in current.sort:
                raise source.error(f"{current.written_name!r} has no END before the next object", start)
            current, block, seen = GocadObject(source, "".join(text.lower().split()[1:2]), start), "", True
        elif current is None:
            if seen and keyword in _TABLES:
                raise source.error(f"{keyword} stands after END, outside any object", start)
        elif keyword == "END":
            yield current
            current = None
        elif keyword.startswith("#"):
            current.extras = extras.decode(source, text[1:], start) or current.extras
        else:
            block = _take_line(current, Line(keyword, text[len(keyword) :].strip(), start), text, block)
    if current:
        raise source.error(f"the file is cut short: {current.written_name!r} has no END", len(source.text) - 1)
    if not seen:
        raise source.error("this is not a GOCAD file: no line begins with GOCAD")


def _take_line(current: GocadObject, line: Line, text: str, block: str) -> str:
    """File one line, and return the block that the next is in."""
    if not block and "{" in text and ("HEADER" in line.keyword or text.endswith("{")):
        block, text = line.keyword.partition("{")[0] or "HEADER", text.partition("{")[2]
    if block or line.keyword == "HDR":
        closes = text.endswith("}") and text.count("}") > text.count("{")
        key, _, value = (text[:-1] if closes else text if block else line.rest).partition(":")
        if block in ("HEADER", ""):
            value = value.strip()
            quoted = len(value) > 1 and value[0] == value[-1] == '"' and value.count('"') == 2
            current.header.setdefault(key.strip().lower(), value[1:-1].strip() if quoted else value)
        return "" if closes else block
    if line.keyword == "TFACE":
        current.part_starts.append(len(current.tables["TRGL"]))
    current.lines.append(line)
    current.last[line.keyword] = line
    return ""
