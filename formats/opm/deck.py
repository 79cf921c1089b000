"""A deck on a corner-point grid, which runs as it is: water alone, for a month. The first well injects."""

from pathlib import Path
from typing import BinaryIO

import numpy as np

from ...model.arrays import Floats
from ...model.layered.layered_grid import PillarGrid
from ...model.units import METRES
from ..cells.directions import lost_terms
from ..cells.starter import Starter
from ..output import put
from .grdecl import directed_permeability, fault_records, heading, keywords, well_words

_MARK = "-- Written by Stratamesh, which replaces this file at the next export."
_ASSUMED = {"PORO": 0.2, "PERMX": 100.0}  # where the cells have no such property: a fair sandstone, in millidarcy
_BARS_A_METRE = 0.0981  # of fresh water
_DRAWDOWN = 5.0  # bars, in each well
_DRY = 1.0  # metres from the water up to its contacts. By default they are at sea level, and all above is gas
_TIGHTEST = 1e-7  # millidarcy: tighter than shale, and as a number of m², more open than gravel


def starter(grid: PillarGrid, path: Path) -> Starter:
    given, name = keywords(grid), f"{path.stem}_run.DATA"
    assumed = {keyword: value for keyword, value in _ASSUMED.items() if keyword not in given}
    rock = [f"EQUALS\n{keyword} {value:g} /\n/" for keyword, value in assumed.items()]
    rock += [f"COPY\nPERMX {keyword} /\n/" for keyword in ("PERMY", "PERMZ") if keyword not in given]
    sections = [
        _runspec(grid),
        ["GRID", "INIT", _include(path.name), *rock],
        ["PROPS", "PVTW\n1 1 4.5e-5 1 0 /", "ROCK\n1 5e-5 /", "DENSITY\n800 1000 1 /"],
        ["REGIONS", _include(f"{path.stem}_regions.inc")],
        *_start_and_schedule(grid, path),
    ]

    def write(stream: BinaryIO) -> None:
        put(stream, _MARK, *(f"{record}\n" for section in sections for record in section), "END")

    said = f"{name} is a deck of water alone to start from"
    if assumed:
        said += f". It assumes {' and '.join(f'{k} = {v:g}' for k, v in assumed.items())}, for want of such properties"
    lost = [lost_terms(grid, own, grid.properties[own], heading(grid)) for own in directed_permeability(grid)]
    return Starter({name: write}, [said, *_doubts(given), *sum(lost, [])])


def _doubts(given: dict[str, Floats]) -> list[str]:
    """Properties have no units, and those that suit other simulators are not a deck's."""
    largest = {keyword: np.fmax.reduce(values) for keyword, values in given.items()}
    doubts = [
        f"{keyword} is at most {value:.3g}, and OPM Flow reads it in millidarcy. One m² is 1.013e15 of those"
        for keyword, value in largest.items()
        if keyword in ("PERMX", "PERMY", "PERMZ") and 0 < value < _TIGHTEST
    ]
    if largest.get("PORO", 0) > 1:
        doubts.append(f"PORO reaches {largest['PORO']:.3g}, and OPM Flow reads it as a fraction, not in per cent")
    return doubts


def _runspec(grid: PillarGrid) -> list[str]:
    wells, longest = max(len(grid.wells), 1), max(map(len, grid.wells.values()), default=1)
    return [
        "RUNSPEC",
        "DIMENS\n{} {} {} /".format(*grid.shape),
        "WATER\n\nMETRIC\n\nUNIFOUT",
        "START\n1 JAN 2000 /",
        f"WELLDIMS\n{wells} {longest} 1 {wells} /",
        f"REGDIMS\n{max(len(grid.regions), len(grid.zones))} 2 /",
        f"GRIDOPTS\nNO {len(grid.zones)} /",
        f"FAULTDIM\n{max(len(fault_records(grid)), 1)} /",
    ]


def _start_and_schedule(grid: PillarGrid, path: Path) -> list[list[str]]:
    """The water starts at rest, under its own weight from sea level or from the highest cell."""
    depth = -grid.centres[:, 2] * METRES.get(grid.unit, 1.0)
    surface = min(depth.min(), 0.0)

    def pressure(at: float) -> float:
        return 1 + 2 * _DRAWDOWN + _BARS_A_METRE * (at - surface)

    schedule, names = ["SCHEDULE", "RPTRST\nBASIC=2 /"], well_words(grid)
    if grid.wells:
        schedule.append(_include(f"{path.stem}_wells.inc"))
    for number, (name, cells) in enumerate(grid.wells.items()):
        at_rest = pressure(depth[cells[0]])
        injects = f"WCONINJE\n'{names[name]}' WATER OPEN BHP 2* {at_rest + _DRAWDOWN:.6g} /\n/"
        schedule.append(f"WCONPROD\n'{names[name]}' OPEN BHP 5* {at_rest - _DRAWDOWN:.6g} /\n/" if number else injects)
    datum, contacts = depth.min(), surface - _DRY
    start = ["SOLUTION", f"EQUIL\n{datum:.9g} {pressure(datum):.9g} {contacts:.9g} 0 {contacts:.9g} 0 /"]
    return [start, ["SUMMARY", "FPR\n\nFWIR\n\nFWPR"], [*schedule, "TSTEP\n30 /"]]


def _include(name: str) -> str:
    return f"INCLUDE\n'{name}' /"
