"""The input of Build. A worker must be able to import its class."""

from typing import Any


class Mixture(list[Any]):
    """Models and surveys, in the place of a source's one model."""

    @property
    def unit(self) -> str:
        return next((each.unit for each in self if each.unit), "")
