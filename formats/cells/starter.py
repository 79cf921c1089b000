"""A small simulation that a preset writes beside its grid, for the user to run and then edit."""

from typing import NamedTuple

from ...model.arrays import Floats
from ...model.cells import Cells
from .groups import Files


class Starter(NamedTuple):
    files: Files  # by their whole names
    remarks: list[str]  # for the report: what it is, and what it assumes


def named_property(mesh: Cells, *names: str) -> Floats | None:
    """The first property that has one of these names, whatever its case."""
    return next((values for name, values in mesh.properties.items() if name.lower() in names), None)
