"""Read the grids, maps, logs and arrays that a table of properties names."""

import inspect
import json
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from ..model.errors import OptionError, ReadError
from ..model.wording import counted
from . import read
from .source import Source
from .text import to_number

_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?])")  # a spreadsheet's errors, such as #DIV/0!, are none


def reader_for(target: Any) -> Callable[[str, dict[str, Any]], Any]:
    """What turns a source of a table into data, in the coordinate system of some cells or of their model."""
    found: dict[str, Any] = {}  # several properties often come from one file

    def source_of(key: str, source: dict[str, Any]) -> Any:
        if not key:
            return _in_system_of(target, source["data"])
        if (label := json.dumps([key, source], default=repr)) not in found:
            found[label] = _read(key, source, target)
        return found[label]

    return source_of


def _read(key: str, source: dict[str, Any], target: Any) -> Any:
    choices = {name: own for name, own in source.items() if name != "files"}
    known = [] if key == "array" else [*inspect.signature(read).parameters][1:-1]
    if unknown := [name for name in choices if name not in known]:
        raise OptionError(f"{unknown[0]!r} does not go with 'files'. These do: {', '.join(known) or 'none'}")
    if key == "array":
        parts = [_array(Path(path)) for path in source["files"]]
        if len(parts) > 1:
            raise OptionError("An array comes from one file")
        return parts[0]
    return _in_system_of(target, read(*source["files"], **choices))


def _in_system_of(target: Any, data: Any) -> Any:
    if getattr(target, "crs", "") and data.crs and data.crs != target.crs and hasattr(data, "bounds"):
        from .projection import require_one_system

        require_one_system([target, data])
    return data


def _array(path: Path) -> np.ndarray:
    """A NumPy file, or text with a line for each value, perhaps under a line of titles."""
    source = Source(path)
    if source.data[:6] == b"\x93NUMPY":
        try:
            return np.asarray(np.load(path, allow_pickle=False))
        except Exception as error:  # NumPy lets the errors of its parser and of the allocation through
            raise ReadError(f"{path}: it is cut short, or holds no plain numbers: {error}") from error
    return _rows(source)


def _rows(source: Source) -> np.ndarray:
    """Lines before the first that is all numbers are titles, unless the last lacks only one number of a row."""
    rows: list[list[float | None]] = []
    title = 0, 0  # the last one's line, and how many numbers it has
    for number, line in enumerate(source.text.splitlines(), 1):
        row = [np.nan if word.lower() == "nan" else to_number(word) for word in _words(line)]
        if not row:
            continue
        if None in row and not rows:
            fields = re.split(r"[,;\s]+", line.strip())
            title = number, sum(to_number(own) is not None for own in fields)
            continue
        if not rows and 0 < title[1] == len(row) - 1:
            raise ReadError(f"{source.path}, line {title[0]}: it must have {counted(len(row), 'number')}")
        if None in row or (rows and len(row) != len(rows[0])):
            raise ReadError(f"{source.path}, line {number}: it must have {counted(len(rows[0]), 'number')}")
        rows.append(row)
    if not rows:
        raise ReadError(f"{source.path}: no line of it is all numbers")
    return np.array(rows)


def _words(line: str) -> list[str]:
    """No value has two numbers. So a single comma is a decimal one, as are those of a line with another separator."""
    line = _COMMENT.split(line)[0].strip().strip(",;")
    fields = re.split(r'[;\t]+|(?<!,) +|(?<="),(?=")', line)
    fields = line.split(",") if len(fields) == 1 and line.count(",") > 1 else fields
    return [word.replace(",", ".") for field in fields if (word := field.strip('" '))]
