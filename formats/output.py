"""What all writers share: whole files, exact numbers and harmless names."""

import csv
import io
import os
import secrets
import shutil
import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ..model.arrays import Floats, Ints
from ..model.errors import WriteError

ROWS_AT_ONCE = 50_000  # bounds the memory that Python's numbers and strings take

_ENDING_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
_parts: set[Path] = set()  # the temporary files that are being written


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A stream to a temporary file, which takes the place of `path` only if all goes well."""
    try:
        target = Path(os.path.realpath(path))  # a link stays a link
        with _part_beside(target) as temporary:
            with open(temporary, "xb") as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                shutil.copymode(target, temporary)
            os.replace(temporary, target)
    except OSError as error:
        raise WriteError(f"Cannot write {path}: {error.strerror or error}") from error


@contextmanager
def _part_beside(target: Path) -> Iterator[Path]:
    """A name for a temporary file, which is gone afterwards, and also if the process is told to end meanwhile.

    Only the main thread can take a signal, and one that the program handles or ignores is left to it.
    """
    part = target.with_name(f".stratamesh-{secrets.token_hex(6)}.part")
    on_main = threading.current_thread() is threading.main_thread()
    taken = [each for each in _ENDING_SIGNALS if on_main and signal.getsignal(each) == signal.SIG_DFL]
    _parts.add(part)
    try:
        for each in taken:
            signal.signal(each, _end)
        yield part
    finally:
        part.unlink(missing_ok=True)
        _parts.discard(part)
        for each in taken:
            signal.signal(each, signal.SIG_DFL)


def _end(number: int, frame: object) -> None:
    """Remove the files being written, and end as the signal would have."""
    for part in list(_parts):
        with suppress(OSError):
            part.unlink()
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)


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
