"""Project the wells that pass near a section onto it."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from ...model.arrays import Floats, Ints, lengths
from ...model.cells import Cells
from ...model.grid import Grid
from ...model.model import Model
from ...model.section import Leg, Trace

_SAMPLES = 400  # along a well, besides its own points: it then leaves the corridor within a pixel or two of the truth
_JUMP = 0.5  # of the corridor: a well that moves further between two samples has gone over to another leg


def own_wells(data: Model | Cells) -> dict[str, Floats]:
    """The paths that cells were made for. A grid knows only which cells they pass."""
    if isinstance(data, Model):
        return {}
    places = data.centres if isinstance(data, Grid) else data.points
    return {name: places[rows] for name, rows in data.wells.items() if len(rows)}


def well_traces(paths: Mapping[str, Floats], legs: Sequence[Leg], corridor: float) -> tuple[Trace, ...]:
    traces = (_trace(name, _sampled(path), legs, corridor) for name, path in paths.items())
    return tuple(trace for trace in traces if trace.lines)


def _sampled(path: Floats) -> Floats:
    along = np.r_[0, np.cumsum(lengths(np.diff(path, axis=0)))]
    stations = np.union1d(along, np.linspace(0, along[-1], _SAMPLES))
    return np.column_stack([np.interp(stations, along, axis) for axis in path.T])


def _trace(name: str, path: Floats, legs: Sequence[Leg], corridor: float) -> Trace:
    flat, away, leg = _projected(path, legs)
    steps = np.flatnonzero((away[:-1] * away[1:] <= 0) & (away[:-1] != away[1:]) & (leg[:-1] == leg[1:]))
    steps = steps[np.abs(away[steps] - away[steps + 1]) <= 1.001 * lengths(path[steps + 1] - path[steps])]
    shares = (away[steps] / (away[steps] - away[steps + 1]))[:, None]
    crossings = flat[steps] + shares * (flat[steps + 1] - flat[steps])
    near = np.abs(away) <= corridor
    near[steps] = near[steps + 1] = True
    jumps = lengths(np.diff(flat, axis=0)) > lengths(np.diff(path, axis=0)) + _JUMP * corridor
    runs = np.split(np.arange(len(path)), np.flatnonzero(jumps | (near[1:] != near[:-1])) + 1)
    offset = 0.0 if len(crossings) else float(np.abs(away).min())
    return Trace(name, "well", [flat[run] for run in runs if near[run[0]]], offset, crossings)


def _projected(path: Floats, legs: Sequence[Leg]) -> tuple[Floats, Floats, Ints]:
    """Each point's place on the nearest leg, its signed distance from there, and that leg."""
    flat, away, nearest = np.zeros((len(path), 2)), np.full(len(path), np.inf), np.zeros(len(path), np.int64)
    for number, leg in enumerate(legs):
        x, y, off = ((path - leg.origin) @ way for way in (leg.right, leg.up, leg.normal))
        on_leg = np.clip(x, 0, leg.length) if math.isfinite(leg.length) else x
        off = np.copysign(np.hypot(off, x - on_leg), off)
        nearer = np.abs(off) < np.abs(away)
        flat[nearer], away[nearer], nearest[nearer] = np.c_[leg.start + on_leg, y][nearer], off[nearer], number
    return flat, away, nearest
