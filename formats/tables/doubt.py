"""The refusal of a table whose meaning is open. Imports nothing heavy."""

from pathlib import Path
from typing import NamedTuple

from ...model.errors import ReadError


class Preview(NamedTuple):
    """A table as it would be read, for a front end to show."""

    path: Path
    sheet: str  # in a workbook
    question: str
    option: str  # the one that settles it: "columns", "dip", "datum", "z" or "unit"
    titles: list[str]  # as the file has them; "" where it has none
    roles: list[str]
    units: list[str]
    rows: list[list[str]]  # the first few


class TableInDoubt(ReadError):
    def __init__(self, message: str, preview: Preview | None = None) -> None:
        super().__init__(message)
        self.preview = preview
