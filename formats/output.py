"""What all writers share: whole files, exact numbers and harmless names."""

import csv
import io
import os
import secrets
import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ..model.arrays import Floats, Ints
from ..model.errors import WriteError

ROWS_AT_ONCE = 50_000  # bounds the memory that Python's numbers and strings take


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A stream to a temporary file, which takes the place of `path` only if all goes well."""
    target = Path(os.path.realpath(path))  # a link stays a link
    temporary = target.with_name(f".stratamesh-{secrets.token_hex(6)}.part")
    try:
        try:
            with open(temporary, "xb") as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                shutil.copymode(target, temporary)
            os.replace(temporary, target)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise WriteError(f"Cannot write {path}: {error.strerror or error}") from error


def put(stream: BinaryIO, *lines: str) -> None:
    stream.write("".join(line + "\n" for line in lines).encode(errors="replace"))


def put_rows(stream: BinaryIO, keyword: str, *blocks: np.ndarray, separator: str = " ") -> None:
    """Write a line for each row of the blocks, side by side. Floats get the fewest digits that are exact."""
    from ..kernels.printing import printed  # loads Numba

    columns = [column for block in blocks for column in np.atleast_2d(block.T)]
    for start in range(0, len(columns[0]), ROWS_AT_ONCE):
        rows = [column[start : start + ROWS_AT_ONCE] for column in columns]
        stream.write(printed(rows, keyword and keyword + separator, separator))


def put_csv(stream: BinaryIO, rows: Iterable[Iterable[object]]) -> None:
    text = io.TextIOWrapper(stream, encoding="utf-8", errors="replace", newline="")
    csv.writer(text, lineterminator="\n").writerows(rows)
    text.detach()


def one_line(text: str, forbidden: str = "") -> str:
    """Text that cannot break out of its line or field, and is never empty."""
    return "".join(c if c.isprintable() and c not in forbidden else "_" for c in text).strip() or "_"


def unique(name: str, taken: set[str]) -> str:
    """The name, or else name_2, name_3... whichever is free. It is added to `taken`."""
    free, count = name, 1
    while free in taken:
        count += 1
        free = f"{name}_{count}"
    taken.add(free)
    return free


def safe_names(names: Iterable[str], clean: Callable[[str], str] = one_line) -> dict[str, str]:
    """A distinct spelling for each name that a format can hold. Names that it can hold already stay."""
    cleaned = {name: clean(name) for name in names}
    taken = {name for name, safe in cleaned.items() if name == safe}
    return {name: name if name == safe else unique(safe, taken) for name, safe in cleaned.items()}


def distinct_corners(nodes: Ints, values: Floats) -> tuple[Ints, Ints]:
    """One corner for each distinct node and values, and which of those each corner equals."""
    from ..kernels.graphs.keys import first_equal  # loads Numba

    leader = first_equal(nodes)
    first = np.flatnonzero(leader == np.arange(len(nodes)))
    first, rank = first[np.argsort(nodes[first])], np.empty_like(leader)
    rank[first] = np.arange(len(first))
    vertex = rank[leader]
    bits = np.ascontiguousarray(values).view(np.int64)
    if (bits[first][vertex] != bits).any():
        _, first, vertex = np.unique(np.c_[nodes, bits], axis=0, return_index=True, return_inverse=True)
    return first, vertex.ravel()
