"""Tell a file's format by its content. The suffix decides only where the content does not."""

import io
import re
from pathlib import Path

from . import read_cells
from .archives import Member
from .cells.solvers import EXODUS
from .source import HEAD_BYTES, Source
from .stl import is_binary_stl
from .table import Format, readable, suffixes
from .tables.columns import names_holes, names_places

_TITLE_LINES = 5  # among which a table of no known suffix must have its titles
_XYZ = re.compile(r"\s*+(?:[-+.\d][-+.\deE]*+(?:[\s,;]++|$)){3}")


def format_of(source: Source) -> Format:
    head, suffix = source.head(), source.path.suffix.lower()
    if suffix in (*EXODUS, ".h5"):  # or their signature would pass them for NetCDF grids
        refuse_cells(source)
    named = [entry for entry in readable() if suffix in entry.suffixes]
    for entry in (*named, *readable()):
        if entry.signature and re.search(entry.signature, head, re.I | re.M):
            return entry
    if is_binary_stl(source.data):
        return next(entry for entry in readable() if ".stl" in entry.suffixes)
    if named and suffix != ".asc":  # which many programs give to any text
        return named[0]
    refuse_cells(source)
    if _is_plain_table(head):
        return next(entry for entry in readable() if ".csv" in entry.suffixes)
    if named:
        return named[0]
    raise source.error(f"the format is unknown. These are read: {', '.join(suffixes(readable()))}")


def _is_plain_table(head: str) -> bool:
    """Whether it opens with the titles of places or boreholes, or holds nothing but rows of three numbers."""
    lines = [line for line in head.split("\n")[: -1 if len(head) >= HEAD_BYTES else None] if line.strip()]
    for line in lines[:_TITLE_LINES]:
        titles = re.split(r"[,;\t|]", line[:1000]) if re.search(r"[,;\t|]", line) else line[:1000].split()
        if len(titles) > 2 and (names_places(titles) or names_holes(titles)):
            return "\0" not in head
    rows = [line for line in lines if not line.startswith(("#", "!"))]
    return len(rows) > 2 and all(map(_XYZ.fullmatch, rows))


def is_misnamed_vtu(path: Path) -> bool:
    """Whether a .vtu is plainly no XML, as when a program wrote legacy VTK under that name."""
    try:
        with open(path, "rb") if path.suffix.lower() == ".vtu" and path.is_file() else io.BytesIO() as stream:
            start = stream.read(HEAD_BYTES)
    except (OSError, ValueError):  # reading it will say why
        return False
    return bool(start) and b"VTKFile" not in start.replace(b"\0", b"")


def refuse_cells(source: Source) -> None:
    if not isinstance(source, Member) and read_cells(source.path) is not None:
        raise source.error("it holds volume cells, not surfaces. Give the model that they were made from")
