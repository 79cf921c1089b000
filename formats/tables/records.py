"""What one table says about boreholes. Only with the other files' tables does it make wells."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...model.arrays import Floats
from ...model.errors import ReadError
from ...model.model import ZPositive
from ...model.survey import Interval, Log
from ..found import Found
from .spreadsheet import Spreadsheet


@dataclass
class Borehole:
    """Measured depths are in its table's unit `along`."""

    name: str
    collar: Floats  # x, y, z; NaN for what is not given
    length: float = np.nan
    path: Floats | None = None  # (n, 3). In a table of TVD, z is the depth below the collar
    stations: Floats | None = None  # (n, 2): tilt and azimuth
    measured_depth: Floats = field(default_factory=lambda: np.empty(0))  # of the path or the stations
    on_path: bool = False  # `collar` is the place of the first station, not that of measured depth 0
    on_chosen_datum: bool = False  # the z of `collar` is the user's
    leans: bool = False  # its vertical depths fall short of its measured ones
    markers: dict[str, float] = field(default_factory=dict)
    intervals: list[Interval] = field(default_factory=list)
    logs: dict[str, Log] = field(default_factory=dict)

    @property
    def has_trace(self) -> bool:
        return self.path is not None or self.stations is not None


@dataclass
class HoleTable:
    sheet: Spreadsheet
    holes: list[Borehole]
    z: ZPositive | None
    up: str  # the unit of z
    along: str
    of_tvd: bool = False
    alone: Found | ReadError | None = None  # for collars: how the table reads if no other file needs it
    assumed_alone: list[str] = field(default_factory=list)  # the notes of that reading


class Entry(NamedTuple):
    table: HoleTable
    hole: Borehole


class Plan(NamedTuple):
    """What a well is made from."""

    name: str
    trace: Entry | None  # its path or stations
    collar: Entry | None
    geology: list[Entry]  # all that speak of it
