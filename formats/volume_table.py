"""The volumes of regions as CSV, a row a realisation."""

from collections.abc import Iterable
from typing import BinaryIO

from ..model.volume_table import VolumeTable
from .output import put_csv
from .tables.writer import guarded


def write(table: VolumeTable, stream: BinaryIO) -> None:
    rows = [[seed, *volumes] for seed, volumes in zip(table.seeds, table.volumes.tolist(), strict=True)]
    put_table(stream, [["seed", *table.regions], *rows])


def put_table(stream: BinaryIO, rows: Iterable[Iterable[object]]) -> None:
    """Texts are guarded, so that a spreadsheet does not take a name for a formula."""
    put_csv(stream, ([guarded(cell) if isinstance(cell, str) and cell else cell for cell in row] for row in rows))
