"""The surfaces that get filled, with the nodes and edges that wells and receivers add."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from ...kernels.spatial.nearest import Shapes, index_shapes, nearest
from ...meshing.caps import without_caps
from ...meshing.locate import regions_at
from ...meshing.progress import Progress, within
from ...meshing.size_field import SizeField
from ...model.arrays import Floats, Ints, lengths
from ...model.errors import OptionError, place_text
from ...model.model import Model
from ...model.transfer import with_triangles
from ..remesh import remesh
from .options import Options
from .pierce import pierce
from .report import Log
from .tracing import trace_lines
from .wells import ON_SURFACE, Stations, junctions, lay_wells

_OUTSIDE = 0.25  # of an edge length: a receiver no further outside the model goes onto its boundary
_ON_WELL = 0.1  # of an edge's length: a receiver this near a well's edge becomes one of its stations


class GuidedSurfaces(NamedTuple):
    model: Model  # with the regions of the input, in their order
    points: Floats  # the model's, then the stations and receivers that are on no surface
    wells: dict[str, Ints]
    receivers: dict[str, int]
    lines: Mapping[str, Ints] = MappingProxyType({})

    @property
    def edges(self) -> Ints:
        return well_edges(self.wells)

    @property
    def pinned(self) -> Ints:
        return pinned_nodes(self.receivers, self.lines)


def pinned_nodes(receivers: Mapping[str, int], lines: Mapping[str, Ints]) -> Ints:
    return np.concatenate([np.array(list(receivers.values()), np.int64), *map(np.ravel, lines.values())])


def well_edges(wells: dict[str, Ints]) -> Ints:
    """(k, 2): those of all wells, once each."""
    pairs = [np.column_stack([path[:-1], path[1:]]) for path in wells.values()]
    return np.unique(np.sort(np.concatenate([np.empty((0, 2), np.int64), *pairs]), axis=1), axis=0)


def prepare_walls(model: Model, options: Options, sizes: SizeField, log: Log, progress: Progress) -> GuidedSurfaces:
    require_receivers_inside(model, options, sizes)
    walls = _remeshed(model, options, sizes, log, within(progress, 0, 0.9)) if options.remeshes else model
    return with_guides(walls, options, sizes, log, within(progress, 0.9, 1))


def with_guides(walls: Model, options: Options, sizes: SizeField, log: Log, progress: Progress) -> GuidedSurfaces:
    """Lay the wells and receivers through these surfaces, whose points keep their numbers."""
    log.facts |= {"surfaces_kept": not options.remeshes, "size": sizes.size}
    if not (options.wells or options.receivers):
        return GuidedSurfaces(walls, walls.points, {}, {})
    progress(0.0, "Laying wells and receivers")
    original = index_shapes(sizes.model.points, sizes.model.triangles)
    laid = lay_wells(dict(options.wells), walls, original, sizes.at)
    wanted = options.receiver_places
    receivers = _placed(wanted, walls, original, sizes)
    shared = np.vstack([junctions(list(laid.values())), receivers.points[~receivers.on_surface]])
    laid = {name: _through(well, shared) for name, well in laid.items()}
    walls, points, nodes = _as_nodes(walls, [receivers, *laid.values()], options.remeshes, log)
    chains = {name: own[np.r_[True, own[1:] != own[:-1]]] for name, own in zip(laid, nodes[1:], strict=True)}
    moved = dict(zip(options.receivers, lengths(points[nodes[0]] - wanted).tolist(), strict=True))
    log.facts["receivers_moved"] = {name: distance for name, distance in moved.items() if distance}
    return GuidedSurfaces(walls, points, chains, dict(zip(options.receivers, nodes[0].tolist(), strict=True)))


def with_lines(walls: GuidedSurfaces, options: Options, sizes: SizeField, log: Log) -> GuidedSurfaces:
    """Cut the lines into the surfaces. The nodes that are on none get new numbers."""
    if not options.lines:
        return walls
    model, count, fixed = walls.model, len(walls.model.points), np.r_[walls.pinned, walls.edges.ravel()]
    outer, no_stacks = (model.regions.sides < 0).any(axis=1), np.empty((0, 6), np.int64)
    carved, lines = trace_lines(model, outer, no_stacks, fixed, options, sizes, log.attempts)
    number = np.r_[np.arange(count), len(carved.points) + np.arange(len(walls.points) - count)]
    return walls._replace(
        model=with_triangles(model.replace(labels=model.regions.labels()), *carved[:3]),
        points=np.concatenate([carved.points, walls.points[count:]]),
        wells={name: number[path] for name, path in walls.wells.items()},
        receivers={name: int(number[node]) for name, node in walls.receivers.items()},
        lines=lines,
    )


def _remeshed(model: Model, options: Options, sizes: SizeField, log: Log, progress: Progress) -> Model:
    by_count = options.sites is not None and sizes.uniform and not options.region_sizes
    how: dict[str, Any] = {"sites": options.sites} if by_count else {"size": sizes}
    walls = remesh(model, simplify=options.simplify, seed=options.seed, progress=progress, **how)
    log.called.append({**walls.report, "warnings": []})  # those are of volumes, which are measured again on the cells
    log.facts |= {key: walls.report[key] for key in ("merges", "merged_volume_pct") if key in walls.report}
    return without_caps(walls)


def require_receivers_inside(model: Model, options: Options, sizes: SizeField) -> None:
    if not options.receivers:
        return
    places = options.receiver_places
    distance = nearest(index_shapes(model.points, model.triangles), places).distance
    far = (regions_at(model, places) < 0) & (distance > _OUTSIDE * sizes.at(places))
    if far.any():
        row = int(far.argmax())
        raise OptionError(
            f"Receiver {list(options.receivers)[row]!r} at {place_text(places[row])} is {distance[row]:.6g} "
            "outside the model. z points up"
        )


def _placed(places: Floats, walls: Model, original: Shapes, sizes: SizeField) -> Stations:
    """A receiver on a surface of the input, or just outside the walls, goes on the walls."""
    near = ON_SURFACE * sizes.at(places)
    old, new = nearest(original, places), nearest(index_shapes(walls.points, walls.triangles), places)
    on_surface = (np.minimum(old.distance, new.distance) <= near) | (regions_at(walls, places) < 0)
    above = (regions_at(sizes.model, places) < 0) & (old.distance > 1e-9 * near)
    return Stations(np.where(above[:, None], old.point, places), on_surface)


def _through(well: Stations, places: Floats) -> Stations:
    """The well, with stations at those of the places that lie on it."""

    def taken(station: Floats) -> bool:
        return bool((places == station).all(axis=1).any())

    for place in places:
        points, flags = well
        found = nearest(index_shapes(points, np.arange(len(points) - 1)[:, None] + [0, 1, 1]), place[None])
        k = int(found.triangle[0])
        length, gaps = lengths(points[k + 1] - points[k]), lengths(points[k : k + 2] - place)
        if found.distance[0] < _ON_WELL * length and gaps.min() > 0:
            end = k + int(gaps.argmin())
            if gaps.min() < 0.3 * length and not flags[end] and 0 < end < len(points) - 1 and not taken(points[end]):
                well = Stations(np.vstack([points[:end], place, points[end + 1 :]]), flags)
            elif gaps.max() < length:
                well = Stations(np.insert(points, k + 1, place, axis=0), np.insert(flags, k + 1, False))
    return well


def _as_nodes(walls: Model, groups: list[Stations], may_move: bool, log: Log) -> tuple[Model, Floats, list[Ints]]:
    """The pierced walls, all points, and the nodes of each group. Equal places share a node."""
    places, flags = (np.concatenate(parts) for parts in zip(*groups, strict=True))
    distinct, which = np.unique(places, axis=0, return_inverse=True)
    on_surface = np.bincount(which.ravel(), flags, len(distinct)) > 0
    node = np.empty(len(distinct), np.int64)
    walls, node[on_surface] = pierce(walls, distinct[on_surface], may_move, log.attempts)
    node[~on_surface] = len(walls.points) + np.arange((~on_surface).sum())
    stops = np.cumsum([len(group.points) for group in groups])
    return walls, np.concatenate([walls.points, distinct[~on_surface]]), np.split(node[which.ravel()], stops[:-1])
