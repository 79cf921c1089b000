"""Guess the kinds that names left open, from a surface's shape and from the company that it keeps."""

from collections.abc import Collection
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..kernels.faces import face_vectors
from ..kernels.graphs.edges import radial_edges
from ..kernels.spatial.nearest import index_shapes, nearest
from ..model.arrays import Floats, Ints, lengths, unit_vectors
from ..model.closed import is_closed
from ..model.kinds import EXCAVATION, GROUND, GUESSED, guess_kind, name_has, named_kind, names_an_extent
from ..model.model import Kind, Model, Surface
from ..model.regions import enclosed_volumes
from .solids import SMALL_HOLE, area_of_triangles, capped, is_well_within
from .thickness import spread_probes

# Dips, in degrees. Beds are seldom steeper than the first, unless they come as a stack; normal faults dip at about 60.
_STEEP, _UPRIGHT = 55.0, 75.0
_INCLINED = 25.0  # a thrust's dip: flatter sheets stay horizons, whatever their company
_PARALLEL = 20.0  # sheets within this angle of each other are conformable
_FLAT = 0.7  # of the area faces one way in a sheet that has a dip; less does in a fold or a dome
_SPANNING = 0.7  # of the model's diagonal: a shorter sheet cannot part it in two, as a horizon must
_BOWL = 0.8  # of a pit's area: its opening is smaller than this, and that of a topography with a pit in it is not
_CLEAR_SHARE = 0.1  # of a sheet lies on each side of a horizon that it passes through
# The share of the other surfaces that a domain holds. Horizons may overshoot it to twice its width.
_HOLDS_SHEETS, _HOLDS_BODIES = 0.25, 0.5
_HOLDS_ALL = 0.75  # with another domain given, it takes this much to be no body
_SKIN = 1e-6  # of the diagonal: what lies this close to a wall is on it, and not within


class _Shape:
    """One surface, measured as far as is asked."""

    def __init__(self, model: Model, index: int) -> None:
        self.model, self.index, self.surface = model, index, model.surfaces[index]
        self.triangles: Ints = model.triangles[model.rows(index)]

    @cached_property
    def is_closed(self) -> bool:
        return not self.is_plain_horizon and is_closed(self.model.points, self.triangles)

    @cached_property
    def is_plain_horizon(self) -> bool:
        """Whether it faces up or down all over. This settles most surfaces, at little cost."""
        rise = face_vectors(self.model.points, self.triangles)[:, 2].sum()
        return self.surface.kind == "horizon" and bool(abs(rise) > np.cos(np.radians(_INCLINED)) * self.area)

    @cached_property
    def is_undecided(self) -> bool:
        """Whether its kind is still the first guess, from its name and from whether it is closed."""
        return GUESSED in self.surface.notes and self.surface.kind == guess_kind(self.surface.name, self.is_closed)

    @cached_property
    def area(self) -> float:
        return float(self.model.areas[self.model.rows(self.index)].sum())

    @cached_property
    def solid(self) -> Ints:
        return capped(self.model.points, self.triangles)

    @cached_property
    def opening(self) -> float:
        """The area that it would take to close it, as a share of its own."""
        if self.is_closed:
            return 0.0
        edges = radial_edges(self.model.points, self.triangles)
        rim = lengths(np.subtract(*self.model.points[edges.ends[edges.valence == 1].T])).sum()
        if rim**2 > 4 * np.pi * self.area:  # no flat sheet has a shorter border: this spares capping every horizon
            return 1.0
        return area_of_triangles(self.model.points, self.solid[len(self.triangles) :]) / self.area

    @cached_property
    def pole(self) -> Floats | None:
        """The unit normal that most of it has, whatever its winding. None if there is no such direction."""
        vectors = face_vectors(self.model.points, self.triangles)
        shares, axes = np.linalg.eigh(vectors.T @ unit_vectors(vectors))
        return axes[:, 2] if shares[2] > _FLAT * shares.sum() else None

    @property
    def dip(self) -> float:
        return 0.0 if self.pole is None else float(np.degrees(np.arccos(min(abs(self.pole[2]), 1.0))))

    @cached_property
    def probes(self) -> Floats:
        return spread_probes(self.model, self.index)

    @cached_property
    def diagonal(self) -> float:
        return float(lengths(np.ptp(self.model.points[self.triangles.ravel()], axis=0)))

    def is_parallel(self, other: "_Shape") -> bool:
        if self.pole is None or other.pole is None:
            return False
        return bool(abs(self.pole @ other.pole) > np.cos(np.radians(_PARALLEL)))

    def passes_through(self, horizon: "_Shape") -> bool:
        found = nearest(index_shapes(self.model.points, horizon.triangles), self.probes)
        rise = (self.probes - found.point)[:, 2]
        return bool(min((rise > found.distance / 2).mean(), (rise < -found.distance / 2).mean()) > _CLEAR_SHARE)

    @cached_property
    def is_sealed(self) -> bool:
        """Whether all its border is joined to other surfaces."""
        return self.index not in self.model.surface[self.model.topology.free_sides // 3]

    def parts(self, horizon: "_Shape") -> bool:
        """Whether a horizon is joined to it from both sides."""
        joined = np.isin(horizon.triangles, self.triangles)
        rows = joined.sum(axis=1) == 2
        if self.pole is None or not rows.any():
            return False
        away = np.einsum("ijk,ij->ik", self.model.points[horizon.triangles[rows]], np.where(joined[rows], -0.5, 1.0))
        return bool(_CLEAR_SHARE < (away @ self.pole > 0).mean() < 1 - _CLEAR_SHARE)

    def share_held(self, others: list["_Shape"]) -> float:
        """How much of the area of others lies within it."""
        margin = _SKIN * self.model.diagonal
        held = [is_well_within(self.model.points, self.solid, own.probes, margin).mean() for own in others]
        return float(np.average(held, weights=[own.area for own in others]))


def guessed_kinds(model: Model, has_domain: bool = False, lids: Collection[str] = ()) -> Model:
    """The model with second thoughts on the kinds that were guessed. `lids` name its top and bottom, if known."""
    if not any(GUESSED in surface.notes for surface in model.surfaces):
        return model
    shapes = [_Shape(model, index) for index in range(len(model.surfaces))]
    shapes = [own for own in shapes if own.area > 0]
    undecided = [own for own in shapes if own.surface.name not in lids and own.is_undecided]
    undecided = [own for own in undecided if own.surface.kind in ("horizon", "boundary") and not own.is_plain_horizon]
    kinds = _closed_kinds(undecided, shapes, has_domain)
    for own in shapes:  # a sheet that was too steep for a horizon when it was read
        if own.surface.name in lids and GUESSED in own.surface.notes and not named_kind(own.surface.name):
            kinds[own.index] = "horizon" if own.surface.kind == "fault" else own.surface.kind
    kinds |= dict.fromkeys(_outer_walls(model, [own for own in undecided if own.index not in kinds]), "boundary")
    sheets = [own for own in shapes if own.index not in kinds and not own.is_closed]
    kinds |= {own.index: "fault" for own in undecided if own in sheets and _is_fault(own, sheets, lids)}
    surfaces = tuple(replace(own, kind=kinds.get(index, own.kind)) for index, own in enumerate(model.surfaces))
    if all(new.kind == old.kind for new, old in zip(surfaces, model.surfaces, strict=True)):
        return model
    return model.replace(surfaces=surfaces)


def listed_guesses(model: Model) -> list[dict[str, str]]:
    """Each surface whose kind is a guess, with the reason for it."""
    guessed = [surface for surface in model.surfaces if GUESSED in surface.notes]
    return [{"surface": own.name, "kind": own.kind, "why": _reason(own)} for own in guessed]


def _reason(surface: Surface) -> str:
    if named_kind(surface.name) == surface.kind:
        return "its name says so"
    return {
        "fault": "it is steep, or lies as no horizon does",
        "body": "it goes around a volume, and not around the other surfaces",
        "boundary": "it encloses the rock, and nothing lies around it",
    }.get(surface.kind, "nothing says otherwise")


def _closed_kinds(undecided: list[_Shape], shapes: list[_Shape], has_domain: bool) -> dict[int, Kind]:
    """Of the surfaces that enclose a volume, the largest may be the domain. The others are bodies."""
    kinds: dict[int, Kind] = {}
    for own in undecided:
        if own.opening <= SMALL_HOLE:
            kinds[own.index] = guess_kind(own.surface.name, True)
        elif own.surface.kind == "horizon" and name_has(own.surface.name, EXCAVATION) and own.opening < _BOWL:
            kinds[own.index] = "body"
    unnamed = [own for own in undecided if kinds.get(own.index) == "boundary" and not names_an_extent(own.surface.name)]
    rest = [own for own in shapes if own not in unnamed]
    has_domain |= any(kinds.get(own.index, own.surface.kind) == "boundary" for own in rest)
    largest = max(unnamed, key=lambda own: own.diagonal, default=None)
    for own in unnamed:
        others = [other for other in shapes if other is not own]
        if own is not largest or not _is_domain(own, others, kinds.keys(), has_domain):
            kinds[own.index] = "body"
    return kinds


def _is_domain(shape: _Shape, others: list[_Shape], enclosing: Collection[int], has_domain: bool) -> bool:
    bodies = [own for own in others if own.index in enclosing or own.is_closed]
    sheets = [own for own in others if own not in bodies and own.surface.kind != "boundary"]
    if has_domain:
        return bool(sheets) and shape.share_held(sheets) >= _HOLDS_ALL
    if sheets:
        return shape.share_held(sheets) >= _HOLDS_SHEETS or _is_area_of_interest(shape, sheets)
    return not bodies or shape.share_held(bodies) >= _HOLDS_BODIES


def _is_area_of_interest(shape: _Shape, sheets: list[_Shape]) -> bool:
    """Whether a closed surface is an upright prism that every horizon runs through, however far they overshoot."""
    rise = np.abs(unit_vectors(face_vectors(shape.model.points, shape.triangles))[:, 2])
    horizons = [own for own in sheets if own.surface.kind != "fault"]
    upright = bool((np.minimum(rise, 1 - rise) < _SKIN).all())
    return upright and bool(horizons) and all(map(shape.passes_through, horizons))


def _outer_walls(model: Model, undecided: list[_Shape]) -> list[int]:
    """The upright sheets that have the outside behind them all over, as the sides of a sealed model do."""
    upright = [own for own in undecided if own.dip >= _UPRIGHT and not named_kind(own.surface.name) and own.is_sealed]
    if not upright:
        return []
    is_outer = (enclosed_volumes(model)[0] < 0).sum(axis=1) == 1
    return [own.index for own in upright if is_outer[model.rows(own.index)].all()]


def _is_fault(shape: _Shape, sheets: list[_Shape], lids: Collection[str]) -> bool:
    """Whether a sheet whose name says nothing is too steep for a horizon, or lies across the others."""
    model = shape.model
    if named_kind(shape.surface.name) or shape.dip < _INCLINED or name_has(shape.surface.name, GROUND):
        return False
    beds = [own for own in sheets if own is not shape and own.surface.kind == "horizon"]
    beds = [own for own in beds if own.surface.name not in lids and not name_has(own.surface.name, GROUND)]
    sure = [own for own in beds if own.dip < _INCLINED or named_kind(own.surface.name) or not own.is_undecided]
    if any(map(shape.is_parallel, sure)):
        return False
    if shape.is_sealed:  # beds may lap onto a steep horizon, but do not go on beyond it
        return any(map(shape.parts, sure))
    if shape.dip >= _UPRIGHT or any(map(shape.passes_through, sure)):
        return True
    spanning = [own for own in (shape, *beds) if own.diagonal >= _SPANNING * model.diagonal]
    if shape not in spanning:
        return shape.dip >= _STEEP or not any(own in sure or own.is_parallel(shape) for own in spanning)
    return shape.dip >= _STEEP and not any(map(shape.is_parallel, spanning[1:]))
