"""A steady, confined simulation on a grid, which runs as it is: rain on the ground, seepage from it, and rivers."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.errors import WriteError
from ...model.grid import Grid
from ...model.units import METRES
from ..cells.directions import ASKEW, along_axes, lost_terms, main_heading
from ..cells.groups import Files
from ..cells.lists import CellIds
from ..cells.starter import Starter, named_property
from ..output import put, put_rows
from . import cell_ids, disv
from .blocks import put_arrays, put_block
from .disu import boxes_of, ground_of

_MARK = "# Written by Stratamesh, which replaces this file at the next export."
# In metres a day, where the cells have no such property: a silty sand, and 37 mm of recharge a year.
_CONDUCTIVITY, _RECHARGE = 1.0, 1e-4
_BED = 1.0  # metres from a river's stage down to its bed
_SOLVER = {
    "OPTIONS": ["COMPLEXITY COMPLEX"],
    "NONLINEAR": ["OUTER_DVCLOSE 1e-4", "OUTER_MAXIMUM 500", "UNDER_RELAXATION NONE", "BACKTRACKING_NUMBER 0"],
    "LINEAR": ["INNER_MAXIMUM 500", "INNER_DVCLOSE 1e-7", "INNER_RCLOSE 1e-2", "LINEAR_ACCELERATION CG"],
}


def starter(grid: Grid, path: Path) -> Starter:
    """The name file is mfsim.nam, which MODFLOW looks for, unless the folder has one that is not ours."""
    stem, suffix, metre = f"{path.stem}_run", path.suffix.lower(), 1 / METRES.get(grid.unit, 1.0)
    given = {"k": named_property(grid, "k", "kh", "conductivity"), "recharge": named_property(grid, "recharge")}
    conductivity = np.full(len(grid), _CONDUCTIVITY * metre) if given["k"] is None else given["k"]
    recharge = np.full(len(grid), _RECHARGE * metre) if given["recharge"] is None else given["recharge"]
    if np.ndim(recharge) > 1:
        raise WriteError("MODFLOW takes one number for the property recharge, not a vector or a tensor")
    heading = main_heading(grid, conductivity)
    k, k22, k33 = along_axes(grid, conductivity, heading).T
    k33 = k33 if (vertical := named_property(grid, "k33", "kv")) is None else along_axes(grid, vertical)[:, 2]
    lists = _stresses(grid, k, k33, recharge, _BED * metre)
    arrays = {"K": k, **_second_axis(k, k22, heading), "K33": k33, "ICELLTYPE": np.zeros(len(grid), np.int64)}
    start = {"STRT": np.full(len(grid), grid.boundary.centre[:, 2].max() + _BED * metre)}
    if suffix == ".disv":
        arrays, start = (
            {name: disv.by_layer(grid, own, own[0]) for name, own in each.items()} for each in (arrays, start)
        )
    packages: Files = {
        "npf": partial(_put_arrays, ["SAVE_SPECIFIC_DISCHARGE"], arrays),
        "ic": partial(_put_arrays, [], start),
        **{name: partial(_put_list, cell_ids(grid, suffix), *own) for name, own in lists.items()},
        "oc": _text(
            {
                "OPTIONS": [f"HEAD FILEOUT {_quoted(stem + '.hds')}", f"BUDGET FILEOUT {_quoted(stem + '.cbc')}"],
                "PERIOD 1": ["SAVE HEAD ALL", "SAVE BUDGET ALL", "PRINT BUDGET ALL"],
            }
        ),
    }
    listed = {suffix[1:]: path.name} | {name: f"{stem}.{name}" for name in packages}
    others = {
        "nam": _text(
            {"OPTIONS": ["SAVE_FLOWS"], "PACKAGES": [f"{k.upper()}6 {_quoted(v)}" for k, v in listed.items()]}
        ),
        "tdis": _text({"OPTIONS": ["TIME_UNITS DAYS"], "DIMENSIONS": ["NPER 1"], "PERIODDATA": ["1 1 1"]}),
        "ims": _text(_SOLVER),
    }
    name_file = "mfsim.nam" if _is_free(path.with_name("mfsim.nam")) else f"{stem}_mfsim.nam"
    files = {f"{stem}.{name}": writer for name, writer in (packages | others).items()} | {name_file: _name_file(stem)}
    assumed = [name for name, own in given.items() if own is None]
    lost = lost_terms(grid, "k", conductivity, heading) + _askew(grid, k, k22, heading)
    return Starter(files, _remarks(name_file, assumed) + lost)


def _second_axis(k: Floats, k22: Floats, heading: Floats) -> dict[str, Floats]:
    """Nothing, for rock that conducts alike in all directions of its layer."""
    if np.allclose(k22, k, atol=0):
        return {}
    angle = np.degrees(np.arctan2(heading[:, 1], heading[:, 0]))
    return {"K22": k22} | ({"ANGLE1": angle} if angle.any() else {})


def _askew(grid: Grid, k: Floats, k22: Floats, heading: Floats) -> list[str]:
    """A flux from two heads is right only through faces that look along an axis of the conductivity."""
    cell, normal = grid.connections.cells[:, 0], grid.connections.normal
    along, across = np.einsum("ij,ij->i", normal, heading[cell]), np.cross(heading[cell], normal)[:, 2]
    askew = np.abs(along * across * (k - k22)[cell]) > ASKEW * np.sqrt(np.abs(k * k22))[cell]
    said = (
        f"K and K22 differ, and {askew.sum():,} of {len(askew):,} faces lie askew to their axes, so the flow is not "
        "exact. Use corner-point cells that are turned to those axes, or MODFLOW's option XT3D"
    )
    return [said] * bool(askew.any())


def _stresses(grid: Grid, k: Floats, k33: Floats, recharge: Floats, bed: float) -> dict[str, tuple[Ints, Floats]]:
    """The cells and values of each package. Water seeps out wherever its head rises over the ground."""
    outer, ground = ground_of(grid), boxes_of(grid)
    top = outer.cell
    leakage = k33[top] * ground.area[top] / np.median(outer.distance)
    found = {"rch": (top, recharge[top, None]), "drn": (top, np.column_stack([ground.top[top], leakage]))}
    cells = np.concatenate([np.empty(0, np.int64), *grid.lines.values()])
    length = np.concatenate([np.empty(0), *(grid.line_lengths[name] for name in grid.lines)])
    if (on_ground := np.isin(cells, top)).any():
        cells, stage = cells[on_ground], ground.top[cells[on_ground]]
        floor = np.maximum(stage - bed, (stage + ground.bottom[cells]) / 2)
        found["riv"] = cells, np.column_stack([stage, k[cells] * length[on_ground], floor])
    return found


def _remarks(name_file: str, assumed: list[str]) -> list[str]:
    values = {"k": f"k = {_CONDUCTIVITY:g} m/day", "recharge": f"recharge = {_RECHARGE:g} m/day"}
    said = f"{name_file} is a steady, confined simulation to start from"
    if assumed:
        said += f". It assumes {' and '.join(values[name] for name in assumed)}, for want of such properties"
    return [said, *["The folder's own mfsim.nam was left alone"] * (name_file != "mfsim.nam")]


def _is_free(path: Path) -> bool:
    try:
        with open(path, "rb") as stream:
            return stream.read(len(_MARK)) == _MARK.encode()
    except OSError:
        return not path.exists()


def _name_file(stem: str) -> Callable[[BinaryIO], None]:
    return _text(
        {
            "TIMING": [f"TDIS6 {_quoted(stem + '.tdis')}"],
            "MODELS": [f"GWF6 {_quoted(stem + '.nam')} flow"],
            "EXCHANGES": [],
            "SOLUTIONGROUP 1": [f"IMS6 {_quoted(stem + '.ims')} flow"],
        }
    )


def _quoted(name: str) -> str:
    return name if not set(name) & set(" ,'#!") else f'"{name}"' if "'" in name else f"'{name}'"


def _text(blocks: Mapping[str, list[str]]) -> Callable[[BinaryIO], None]:
    def write(stream: BinaryIO) -> None:
        put(stream, _MARK)
        for block, lines in blocks.items():
            put_block(stream, block, *lines)

    return write


def _put_arrays(options: list[str], arrays: Mapping[str, np.ndarray], stream: BinaryIO) -> None:
    _text({"OPTIONS": options})(stream)
    put_arrays(stream, "GRIDDATA", arrays)


def _put_list(ids: CellIds, cells: Ints, values: Floats, stream: BinaryIO) -> None:
    _text({"OPTIONS": [], "DIMENSIONS": [f"MAXBOUND {len(cells)}"]})(stream)
    put(stream, "BEGIN PERIOD 1")
    put_rows(stream, "", *(own[cells] for own in ids.values()), values)
    put(stream, "END PERIOD")
