"""The volumes of regions as CSV, a row a realisation."""

import csv
import io
from collections.abc import Iterable
from typing import BinaryIO

from ..model.volume_table import VolumeTable
from .tables.writer import guarded


def write(table: VolumeTable, stream: BinaryIO) -> None:
    rows = [[seed, *volumes] for seed, volumes in zip(table.seeds, table.volumes.tolist(), strict=True)]
    put_table(stream, [["seed", *table.regions], *rows])


def put_table(stream: BinaryIO, rows: Iterable[Iterable[object]]) -> None:
    """Texts are guarded, so that a spreadsheet does not take a name for a formula."""
    text = io.StringIO()
    cells = ([guarded(cell) if isinstance(cell, str) and cell else cell for cell in row] for row in rows)
    csv.writer(text, lineterminator="\n").writerows(cells)
    stream.write(text.getvalue().encode(errors="replace"))
