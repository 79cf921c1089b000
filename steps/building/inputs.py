"""Gather whatever was given into the data of each surface."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from ...meshing.domain import is_within, outer_skin
from ...model.arguments import wrong_sort
from ...model.arrays import Bools, Floats, Ints
from ...model.closed import is_closed
from ...model.errors import InvalidModelError, OptionError
from ...model.kinds import GUESSED, by_name
from ...model.model import Kind, Model, Property, Surface
from ...model.survey import MapLine, Orientations, PointSet, Survey, Well
from ...model.units import METRES
from .map_lines import SortedLine, as_picks, sorted_lines

Data = Model | Survey | PointSet | Orientations | Well | MapLine
Part = tuple[Surface, Floats, Ints]


@dataclass(frozen=True, eq=False)
class Observed:
    """All that is known of one surface. The nodes of its grids and meshes come before its picks."""

    name: str
    kind: Kind = "horizon"
    age: int | None = None
    notes: Mapping[str, str] = field(default_factory=dict)
    points: Floats = field(default_factory=lambda: np.empty((0, 3)))
    triangles: Ints = field(default_factory=lambda: np.empty((0, 3), np.int64))
    lines: tuple[Ints, ...] = ()
    properties: Mapping[str, Property] = field(default_factory=dict)  # of `triangles`
    sticks: Floats | None = None  # of a fault whose points are a polygon's: (n, 3) points that stand for it in the fit
    is_guess: bool = False  # of a line on the map: whether only its shape says that it is a fault
    cut_offs: Floats = field(default_factory=lambda: np.empty((0, 2, 3)))  # of a polygon: pairs, the higher first
    dip_places: Floats = field(default_factory=lambda: np.empty((0, 3)))
    normals: Floats = field(default_factory=lambda: np.empty((0, 3)))
    polarized: Bools = field(default_factory=lambda: np.empty(0, bool))

    @property
    def is_node(self) -> Bools:
        return np.bincount(self.triangles.ravel(), minlength=len(self.points)) > 0

    def with_more(self, more: "Observed") -> "Observed":
        """With more data of the same surface. A kind that was given holds against one that was guessed."""
        certain = [each for each in (self, more) if GUESSED not in each.notes and len(each.points)]
        if len({each.kind for each in certain}) > 1:
            raise InvalidModelError(f"{self.name!r} is given both as a {self.kind} and as a {more.kind}")
        head, count = (certain or [self])[0], len(self.points)
        return replace(
            self,
            kind=head.kind,
            age=more.age if self.age is None else self.age,
            notes={**_without_guess({**more.notes, **self.notes}), **head.notes},
            triangles=np.r_[self.triangles, more.triangles + count],
            lines=(*self.lines, *(line + count for line in more.lines)),
            properties={} if len(more.triangles) else self.properties,
            **{key: np.r_[getattr(self, key), getattr(more, key)] for key in _ROWS},
        )


_ROWS = ("points", "dip_places", "normals", "polarized")


@dataclass(frozen=True, eq=False)
class Inputs:
    surfaces: list[Observed]  # to be built
    whole: list[Part]  # bodies and boundaries, which are taken as they are
    lines: list[SortedLine]  # all that is drawn on the map
    frame: dict[str, Any]  # name, unit, z_positive and notes, for the model
    warnings: list[str]


def gathered(data: Sequence[Data | Iterable[Data]], kinds: Mapping[str, str], ages: Mapping[str, int]) -> Inputs:
    """Data that share a name, whatever its case, are one surface's."""
    sources = list(_sources(data))
    if not sources:
        raise OptionError("build needs data: grids, surfaces, picks, wells, orientations, sticks or fault polygons")
    frame = _common_frame(sources)
    sources = [_in_unit(each, frame["unit"]) for each in sources]
    surveys = [each for each in sources if isinstance(each, Survey)]
    parts = [part for each in sources if isinstance(each, Model) for part in _parts(each)]
    picks = [each for survey in surveys for each in survey.picks]
    lines = sorted_lines(surveys, kinds, [part[0].name for part in parts] + [each.name for each in picks])
    picks += as_picks(lines)
    names = [part[0].name for part in parts] + [each.name for each in picks]
    with_lines = names + [each.line.name for each in lines]
    _require_known(list(by_name(with_lines, kinds)), with_lines)
    kinds, ages = by_name(names, kinds), by_name(names, ages)
    _require_known(list(ages), names)
    parts = _with_walls_sorted([(_as_told(surface, kinds, ages), *mesh) for surface, *mesh in parts], picks)
    whole = [part for part in parts if _is_whole(*part)]
    found = [_of_mesh(*part) for part in parts if not _is_whole(*part)]
    found += [_of_picks(_as_told(each, kinds, ages)) for each in picks]
    named: dict[str, Observed] = {}
    for each in found:
        key = each.name.casefold()
        named[key] = named[key].with_more(each) if key in named else each
    warnings = [text for survey in surveys for dips in survey.orientations for text in _add_dips(named, dips)]
    for surface, _, _ in whole:
        named.pop(surface.name.casefold(), None)  # picks on a body that is there already
    return Inputs(list(named.values()), whole, lines, frame, warnings)


def _require_known(wanted: list[str], names: list[str]) -> None:
    for name in wanted:
        if name not in names:
            raise OptionError(f"There is no surface {name!r}. The data have: {', '.join(dict.fromkeys(names))}")


def _as_told(own: Any, kinds: Mapping[str, str], ages: Mapping[str, int]) -> Any:
    """A surface or a point set, with the user's word on it."""
    if own.name in kinds:
        own = replace(own, kind=kinds[own.name], notes=_without_guess(own.notes))
    return replace(own, age=int(ages[own.name])) if own.name in ages else own


def _without_guess(notes: Mapping[str, str]) -> dict[str, str]:
    return {key: text for key, text in notes.items() if key != GUESSED}


def _with_walls_sorted(parts: list[Any], picks: list[PointSet]) -> list[Part]:
    """What only seemed a boundary is one if it holds the data. Else a grid named Top is a horizon, a shell a body."""
    walls = [part for part in parts if part[0].kind == "boundary"]
    others = [part[1] for part in parts if part[0].kind != "boundary"] + [each.points for each in picks]
    if not any(GUESSED in part[0].notes for part in walls):
        return parts
    shell = Model.from_surfaces(walls)
    skin = shell.triangles[outer_skin(shell.points, shell.triangles)]
    if len(skin) and others and is_within(shell.points, skin, np.concatenate(others)).mean() > 0.5:
        return parts
    return [
        (replace(own, kind="body" if is_closed(*mesh) else "horizon"), *mesh)
        if own.kind == "boundary" and GUESSED in own.notes
        else (own, *mesh)
        for own, *mesh in parts
    ]


def _sources(data: Iterable[Any]) -> Iterator[Model | Survey]:
    members = {PointSet: "point_sets", Well: "wells", Orientations: "orientations", MapLine: "map_lines"}
    for each in data:
        if isinstance(each, Model | Survey):
            yield each
        elif type(each) in members:
            fields: dict[str, Any] = {members[type(each)]: (each,)}
            yield Survey(name=each.name, **fields)
        elif isinstance(each, list | tuple):
            yield from _sources(each)
        else:
            raise wrong_sort(each, "build takes Models and Surveys")


def _common_frame(sources: list[Model | Survey]) -> dict[str, Any]:
    systems = list(dict.fromkeys(each.notes["crs"] for each in sources if each.notes.get("crs")))
    if len(systems) > 1:
        raise InvalidModelError(
            f"The data are in two coordinate systems, {systems[0][:40]} and {systems[1][:40]}. Read them with one `crs`"
        )
    notes = {key: text for each in sources[::-1] for key, text in each.notes.items()}
    unit = next((each.unit for each in sources if each.unit), "")
    return {"name": sources[0].name, "unit": unit, "z_positive": sources[0].z_positive, "notes": notes}


def _in_unit(source: Model | Survey, unit: str) -> Model | Survey:
    if source.unit in ("", unit):
        return source
    if not {source.unit, unit} <= METRES.keys():
        raise InvalidModelError(f"{source.name!r} is in {source.unit}, and the data before it are in {unit}")
    factor = METRES[source.unit] / METRES[unit]
    if isinstance(source, Model):
        return source.replace(points=source.points * factor)
    return source.moved(lambda points: points * factor, factor)


def _parts(model: Model) -> list[Part]:
    return [(surface, *model.part(index)) for index, surface in enumerate(model.surfaces)]


def _is_whole(surface: Surface, points: Floats, triangles: Ints) -> bool:
    return surface.kind in ("boundary", "body") or is_closed(points, triangles)


def _of_mesh(surface: Surface, points: Floats, triangles: Ints) -> Observed:
    return Observed(surface.name, surface.kind, surface.age, surface.notes, points, triangles, (), surface.properties)


def _of_picks(picks: PointSet) -> Observed:
    kind = "horizon" if picks.kind == "boundary" else picks.kind
    return Observed(picks.name, kind, picks.age, picks.notes, picks.points, lines=picks.lines)


def _add_dips(named: dict[str, Observed], dips: Orientations) -> list[str]:
    """Dips go to the surface of their name. Dips of beds that have none go to the horizon with the nearest point."""
    key = dips.name.casefold()
    owner = np.full(len(dips.points), key, object)
    if key not in named and dips.kind == "fault":
        named[key] = Observed(dips.name or "fault", "fault", points=dips.points)
    elif key not in named:
        beds = [name for name, each in named.items() if each.kind == "horizon"]
        if not beds:
            return [f"The orientations {dips.name!r} were left out: no horizon has a point, so nothing places the beds"]
        away = [cKDTree(named[name].points).query(dips.points)[0] for name in beds]
        owner = np.array(beds, object)[np.argmin(away, axis=0)]
    for name in dict.fromkeys(owner):
        own = owner == name
        more = Observed(name, dip_places=dips.points[own], normals=dips.normals[own], polarized=dips.polarized[own])
        named[name] = named[name].with_more(more)
    return []
