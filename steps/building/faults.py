"""A fault as a smooth sheet that runs on without end, and the outline within which it is there.

A fault has its own frame: u is level and along the strike, v is upwards, and w is towards the hanging wall.
The sheet is w as a function of u and v.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ...kernels.fitting.interpolation import Basis, Interpolant, cubic, merged
from ...kernels.fitting.normals import principal_axes
from ...meshing.heights import frame_facing
from ...model.arrays import Floats, lengths, unit_vectors
from .inputs import Observed
from .lattice import Lattice, smooth_step
from .volume import Volume

_MOST_CELLS = 3_000  # of a fault across the whole domain: faults are smoother than horizons
_FLATTEST = 5.0  # the run for a unit of rise, beyond which a fault is seen from its normal and not from the side
_IN_A_ROW = 0.01  # of their length: points that are less wide say nothing of the dip
_STEEP = 0.3  # the sine of the plunge from which a lone line is a stick, and no trace
_ACROSS = 0.7  # the cosine of 45 degrees: a fault at a wider angle to a section crosses it
_SMOOTHINGS = (1e-9, 1e-3, 1e-1, 10.0)  # nuggets to try, in cubes of the data's spacing
_WORTH_SMOOTHING = 0.9  # of the error at points left out: a larger nugget must do this much better
# Throw grows from a tip over these shares of the fault's length and height.
_SIDE_TAPER, _TOP_TAPER = 0.2, 0.1


class Reach(NamedTuple):
    """How far a fault goes on beyond its data at each of its edges: 0, a length, or infinity."""

    start: float = 0.0  # towards lower u
    end: float = 0.0
    down: float = 0.0
    up: float = 0.0


@dataclass(frozen=True, eq=False)
class FaultShape:
    origin: Floats
    frame: Floats  # (3, 3): the directions of u, v and w
    lattice: Lattice  # in u and v
    offsets: Floats  # w at its nodes

    def local(self, points: Floats) -> Floats:
        return (points - self.origin) @ self.frame.T

    @cached_property
    def points(self) -> Floats:
        return np.asarray(self.origin + np.c_[self.lattice.nodes, self.offsets] @ self.frame)

    @property
    def cell(self) -> float:
        return float(self.lattice.axes[0, 0])

    def level(self, points: Floats) -> Floats:
        """About the distance into the hanging wall. It is zero on the very triangles of the sheet."""
        local = self.local(points)
        offset, slant = self.lattice.sample(self._offsets_and_slants, local[:, :2]).T
        return np.asarray((local[:, 2] - offset) / slant)

    @cached_property
    def _offsets_and_slants(self) -> Floats:
        slopes = np.gradient(self.offsets.reshape(self.lattice.shape), *self.lattice.axes.diagonal())
        return np.c_[self.offsets, np.sqrt(1 + slopes[0] ** 2 + slopes[1] ** 2).ravel()]


class Outline(NamedTuple):
    """What the data cover: at stations along the strike, the lowest and the highest v."""

    along: Floats
    low: Floats
    high: Floats
    spacing: float  # between sticks: a fault may go on that far unseen

    @property
    def length(self) -> float:
        return max(float(np.ptp(self.along)), self.spacing)

    @property
    def height(self) -> float:
        return float(np.max(self.high - self.low))


@dataclass(frozen=True, eq=False)
class Fault:
    data: Observed
    sheet: FaultShape
    outline: Outline
    reach: Reach = Reach()
    ends_on: tuple[tuple[int, int], ...] = ()  # other faults, each with the side of it on which this one is
    under: str | None = None  # the unconformity that cuts it off
    is_reverse: bool = False  # of a polygon: whether it is an overlap in its horizon, and no gap

    @property
    def name(self) -> str:
        return self.data.name

    @property
    def endless(self) -> "Fault":
        return replace(self, reach=Reach(np.inf, np.inf, np.inf, np.inf))

    @property
    def absent(self) -> "Fault":
        """As it is for rock that it does not reach."""
        return replace(self, reach=Reach(start=-np.inf))

    def within(self, along: Floats, up: Floats) -> Floats:
        """(4, n): how far places in u and v are inside each edge, in the order of `Reach`."""
        outline = self.outline
        low, high = (np.interp(along, outline.along, edge) for edge in (outline.low, outline.high))
        inside = np.array([along - outline.along[0], outline.along[-1] - along, up - low, high - up])
        return np.asarray(inside + np.array(self.reach)[:, None])

    @property
    def tapers(self) -> Floats:
        """For each edge, the distance over which the throw grows."""
        rise = max(_TOP_TAPER * self.outline.height, 1e-6 * self.outline.length)
        return np.repeat([_SIDE_TAPER * self.outline.length, rise], 2)

    def taper(self, along: Floats, up: Floats) -> Floats:
        """0 at a tip and beyond, and 1 well within."""
        return np.asarray(smooth_step(self.within(along, up) / self.tapers[:, None]).prod(axis=0))

    def fading(self, away: Floats) -> Floats:
        """A fault that dies out sideways moves the rock no further from it than it is long."""
        if np.isinf(self.reach[:2]).all():
            return np.ones_like(away)
        return smooth_step(1.25 - np.abs(away) / self.outline.length)


def has_a_strike(data: Observed) -> bool:
    """One point, or one vertical line, is on planes of every strike."""
    span = np.ptp(data.points, axis=0)
    return bool(len(data.normals) or lengths(span[:2]) > _IN_A_ROW * span[2])


def fitted_fault(data: Observed, volume: Volume) -> Fault:
    """The sheet through a fault's sticks, picks or nodes, and its dips."""
    points = _spanning(data, volume.size) if data.sticks is None else data.sticks
    origin, frame = points.mean(axis=0), _frame(points)
    local, corners = (points - origin) @ frame.T, (volume.walls.points - origin) @ frame.T
    slope = np.linalg.lstsq(np.c_[local[:, :2], np.ones(len(local))], local[:, 2], rcond=None)[0][1]
    slant = float(np.hypot(1, slope))
    cell = max(1.25 * volume.size, float(np.sqrt(np.ptp(corners[:, :2], axis=0).prod() * slant / _MOST_CELLS)))
    rim = np.array([corners[:, :2].min(axis=0), corners[:, :2].max(axis=0)]) + np.outer([-2, 2], [1, 1 / slant]) * cell
    lattice = Lattice.around(rim, np.diag([cell, cell / slant]), cell * np.array([0.4, 0.4 / slant]))
    offsets = _offsets(data, origin, frame, local * (1, slant, 1), lattice.nodes * (1, slant), slant, cell)
    seen = (data.points - origin) @ frame.T
    outline = _outline(data, seen, cell)
    unseen = np.where(np.ptp(seen[:, :2], axis=0) * (1, slant) < cell, np.inf, 0.0)
    if outline.height * slant < cell or data.sticks is not None:  # a trace or a polygon, however much it rises
        unseen[1] = np.inf
    return Fault(data, FaultShape(origin, frame, lattice, offsets), outline, Reach(*np.repeat(unseen, 2).tolist()))


def _spanning(data: Observed, size: float) -> Floats:
    """The points, and more if they do not span a plane: a lone stick is a line of dip, and a lone trace is vertical."""
    points = data.points
    spread, axes = principal_axes(points)
    is_trace = len(data.lines) == 1 and abs(axes[0, 2]) < _STEEP and abs(axes[2, 2]) > 0.7
    if spread[1] > _IN_A_ROW * spread[0] and not is_trace and not _is_a_section(data):
        return points
    step = max(float(spread[0]), size)
    if len(data.normals):
        normal = (data.normals * np.sign(data.normals @ data.normals[0])[:, None]).sum(axis=0)
        strike, dip, _ = frame_facing(normal)
        ways = [strike, dip] if not spread[0] else [strike if abs(axes[0] @ dip) > 0.7 else dip]
    else:
        ways = [
            unit_vectors(np.cross([0.0, 0.0, 1.0], axes[0])) if abs(axes[0, 2]) >= _STEEP else np.array([0.0, 0.0, 1.0])
        ]
    return np.concatenate([points, *(points + sign * step * way for way in ways for sign in (-1, 1))])


def _is_a_section(data: Observed) -> bool:
    """A bent line down the dip spans a plane too, but that is the plane of the section in which it was drawn."""
    spread, axes = principal_axes(data.points)
    if len(data.triangles) or spread[2] > _IN_A_ROW * spread[0] or abs(axes[2, 2]) > _STEEP:
        return False
    if len(data.normals):
        return bool(np.abs(data.normals @ axes[2]).max() < _ACROSS)
    falls = np.diff(data.points[:, 2])
    return len(data.lines) == 1 and bool((falls <= 0).all() or (falls >= 0).all())


def _frame(points: Floats) -> Floats:
    """Upright if it can be. The plane that best fits a low ribbon of sticks that bends on the map is a level one."""
    offsets = points - points.mean(axis=0)
    rise, scale = offsets[:, 2], float(np.abs(offsets).max())
    if np.ptp(rise) > 1e-6 * scale:
        level = offsets[:, :2] - np.outer(rise, rise @ offsets[:, :2] / (rise @ rise))
        x, y = np.linalg.eigh(level.T @ level)[1][:, 0]
        along, across = offsets[:, :2] @ (-y, x) / scale, offsets[:, :2] @ (x, y)
        bends = [along**power for power in range(4 if len(points) > 12 else 2)]
        run = np.linalg.lstsq(np.c_[rise, np.transpose(bends)], across, rcond=None)[0][0]
        if abs(run) < _FLATTEST:
            return frame_facing(np.array([x, y, 0.0]) * (-1 if run > 0 else 1))
    normal = principal_axes(points)[1][2]
    return frame_facing(normal * np.copysign(1, normal[2]))


def _offsets(
    data: Observed, origin: Floats, frame: Floats, local: Floats, nodes: Floats, slant: float, cell: float
) -> Floats:
    """w at the nodes. Here v is stretched by `slant`, so that distances are about those within the fault."""
    places, offsets = merged(local[:, :2], local[:, 2], min(cell / 2, float(np.ptp(local[:, :2], axis=0).min()) / 4))
    dips = (data.dip_places - origin) @ frame[:2].T * (1, slant)
    both = np.r_[places, nodes, dips]
    bounds = np.array([both.min(axis=0) - cell, both.max(axis=0) + cell])
    basis = _smoothing(places, offsets[:, 0], bounds)
    sheet = Interpolant(places, offsets[:, 0], basis, bounds)
    normals = data.normals @ frame.T
    usable = (np.abs(normals[:, 2]) > 0.1) & (cKDTree(places).query(dips, [5])[0][:, 0] > 2 * cell)
    if usable.any():  # each dip becomes a small cross of points on the sheet, where no points tell it already
        arms, dips = cell / 2 * np.array([[1, 0], [-1, 0], [0, 1], [0, -1]]), dips[usable]
        rises = (-normals[usable, :2] / normals[usable, 2:] / (1, slant)) @ arms.T
        more = (dips[:, None] + arms).reshape(-1, 2), (sheet(dips)[:, None] + rises).reshape(-1, 1)
        places, offsets = merged(np.r_[places, more[0]], np.r_[offsets, more[1]], cell / 4)
        sheet = Interpolant(places, offsets[:, 0], basis._replace(nugget=max(basis.nugget, 1e-3 * cell**3)), bounds)
    return sheet(nodes)


def _smoothing(places: Floats, offsets: Floats, bounds: Floats) -> Basis:
    """The spline that best predicts points that it has not seen, so that the scatter of picks makes no bumps."""
    unit = float(np.median(cKDTree(places).query(places, [2])[0])) ** 3
    best, least = Basis(cubic, True, _SMOOTHINGS[0] * unit), np.inf
    if len(places) < 30:
        return best
    near = np.argsort(lengths(places - places.mean(axis=0)))[:300]
    fold = np.random.default_rng(0).permutation(len(near)) % 5
    for nugget in _SMOOTHINGS:
        basis, error = Basis(cubic, True, nugget * unit), 0.0
        for kept, left in ((near[fold != each], near[fold == each]) for each in range(5)):
            error += np.abs(Interpolant(places[kept], offsets[kept], basis, bounds)(places[left]) - offsets[left]).sum()
        if error < _WORTH_SMOOTHING * least:
            best, least = basis, error
    return best


def _outline(data: Observed, local: Floats, cell: float) -> Outline:
    along, up = local[:, 0], local[:, 1]
    sticks = [line for line in data.lines if np.ptp(up[line]) > np.ptp(along[line]) / 2]
    if len(sticks) > max(1, len(data.lines) / 2):
        spacing = float(np.median(np.diff(np.sort([along[line].mean() for line in sticks]))))
    elif len(data.triangles):
        spacing = cell
    else:
        gaps = np.diff(np.sort(along))
        spacing = float(gaps @ gaps / gaps.sum()) if gaps.any() else 0.0  # the gap that a random place is in
    spacing = max(spacing, cell)
    scatter = 0.0 if sticks or len(data.triangles) else float(np.ptp(along) / np.sqrt(len(along)))
    stations = np.linspace(along.min(), along.max(), int(np.ptp(along) / spacing) + 2)
    if len(data.triangles):  # large triangles cover stations that have no node
        edges = local[data.triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), :2]
        edges = edges[np.abs(edges[:, 0, 0] - edges[:, 1, 0]) > spacing]
        shares = np.linspace(0, 1, len(stations) + 1)[:, None, None]
        along, up = np.r_[local[:, :2], (edges[:, 0] * shares + edges[:, 1] * (1 - shares)).reshape(-1, 2)].T
    near = [up[np.abs(along - station) <= max(0.75 * spacing, scatter)] for station in stations]
    seen = [len(each) > 0 for each in near]
    low, high = np.array([(each.min(), each.max()) for each in near if len(each)]).T
    return Outline(stations[seen], low, high, spacing)
