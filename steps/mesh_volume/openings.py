"""Regions that are left empty, or are to be dug out in stages, and their walls."""

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import numpy as np

from ...model.arrays import Bools, Ints
from ...model.cell_shapes import SHAPES
from ...model.cells import Cells
from ...model.errors import OptionError, place_text
from ...model.model import Model
from ...model.volume_mesh import WALL, VolumeMesh, turned
from ...model.volume_validity import edge_cells
from .options import by_region


class Openings(NamedTuple):
    names: tuple[str, ...]  # as the user gave them: first what is omitted, then the stages
    of_region: Ints  # for each of the model's regions, an index into `names`, or -1 for rock that stays
    omitted: Bools  # for each of the model's regions


def find_openings(model: Model, omit: str | Collection[str] | None, stages: str | Collection[str] | None) -> Openings:
    omit, stages = ([own] if isinstance(own, str) else list(dict.fromkeys(own or ())) for own in (omit, stages))
    if both := [name for name in omit if name in stages]:
        raise OptionError(f"{both[0]!r} is both in omit and in stages. It is either left empty or filled")
    for option, names in (("omit", omit), ("stages", stages)):
        by_region(model, dict.fromkeys(names), option)
    numbers = by_region(model, {name: index for index, name in enumerate((*omit, *stages))}, "omit")
    of_region = np.array([-1 if index is None else index for index in numbers])
    omitted = (of_region >= 0) & (of_region < len(omit))
    if omitted.all():
        raise OptionError(f"omit names every region of {model.name!r}, so nothing is left to fill")
    return Openings((*omit, *stages), of_region, omitted)


def with_openings(mesh: VolumeMesh, openings: Openings) -> VolumeMesh:
    """Without the cells of omitted regions, and with a wall for each cell that looks into or out of an opening."""
    if not openings.names:
        return mesh
    region = np.r_[mesh.region, -1][mesh.face_cells]
    opening, empty = np.r_[openings.of_region, -1][region], np.r_[openings.omitted, False][region]
    is_wall = (region >= 0).all(axis=1) & (opening[:, 0] != opening[:, 1])
    plain = np.flatnonzero(~empty.any(axis=1))
    as_wound, other_way = (np.flatnonzero(is_wall & ~empty[:, behind]) for behind in (1, 0))
    walled = mesh.replace(
        faces=np.concatenate([mesh.faces[plain], mesh.faces[as_wound], turned(mesh.faces[other_way])]),
        face_surface=mesh.face_surface[np.r_[plain, as_wound, other_way]],
        face_side=np.r_[mesh.face_side[plain], np.full(len(as_wound) + len(other_way), WALL)],
        face_openings=np.concatenate([np.full((len(plain), 2), -1), opening[as_wound], opening[other_way, ::-1]]),
        openings=openings.names,
    )
    return _without(walled, openings.omitted) if openings.omitted.any() else walled


def omitted_names(cells: Cells, openings: Openings) -> list[str]:
    return [own.name for own, gone in zip(cells.regions, openings.omitted, strict=True) if gone]


def omitted_volumes(whole: VolumeMesh, openings: Openings) -> dict[str, float]:
    """Of a mesh that still has their cells."""
    return dict(zip(omitted_names(whole, openings), whole.region_volumes[openings.omitted].tolist(), strict=True))


def remaining_regions(cells: Cells, omitted: Bools) -> dict[str, Any]:
    """The fields `region` and `regions`, for the cells that stay."""
    regions = tuple(own for own, gone in zip(cells.regions, omitted, strict=True) if not gone)
    return {"region": (np.cumsum(~omitted) - 1)[cells.region[~omitted[cells.region]]], "regions": regions}


def require_in_rock(sort: str, remaining: Mapping[str, Any]) -> None:
    if gone := [name for name, own in remaining.items() if not len(own)]:
        raise OptionError(f"{sort} {gone[0]!r} lies wholly in what omit leaves empty. Leave it out")


def _without(mesh: VolumeMesh, omitted: Bools) -> VolumeMesh:
    kept = ~omitted[mesh.region]
    tables = {SHAPES[name].table: nodes[kept[rows]] for name, nodes, rows in mesh.blocks()}
    rock = mesh.replace(**tables, **remaining_regions(mesh, omitted))
    lines = {name: edges[edge_cells(rock, edges) >= 0] for name, edges in mesh.lines.items()}
    require_in_rock("Line", lines)
    used = np.zeros(len(mesh.points) + 1, bool)
    used[rock.nodes] = True
    for name, node in mesh.receivers.items():
        if not used[node]:
            raise OptionError(f"Receiver {name!r} at {place_text(mesh.points[node])} is in what omit leaves empty")
    number = np.r_[np.cumsum(used[:-1]) - 1, -1]
    curved = rock.has_edges(rock.curved_edges) if len(rock.bows) else slice(None)
    return rock.replace(
        points=mesh.points[used[:-1]],
        **{table: number[nodes] for table, nodes in tables.items()},
        faces=number[mesh.faces],
        curved_edges=number[mesh.curved_edges[curved]],
        bows=mesh.bows[curved],
        wells={name: number[path] for name, path in _wells_in(rock).items()},
        lines={name: number[edges] for name, edges in lines.items()},
        receivers={name: int(number[node]) for name, node in mesh.receivers.items()},
    )


def _wells_in(rock: VolumeMesh) -> dict[str, Ints]:
    """A well is one chain of edges, so one that passes through an opening becomes several, numbered along it."""
    wells: dict[str, Ints] = {}
    for name, path in rock.wells.items():
        gaps = np.flatnonzero(edge_cells(rock, np.column_stack([path[:-1], path[1:]])) < 0)
        stretches = [own for own in np.split(path, gaps + 1) if len(own) > 1]
        require_in_rock("Well", {name: stretches})
        for count, stretch in enumerate(stretches, 1):
            label = f"{name}_{count}" if len(stretches) > 1 else name
            while label != name and (label in wells or label in rock.wells):
                label += "_part"
            wells[label] = stretch
    return wells
