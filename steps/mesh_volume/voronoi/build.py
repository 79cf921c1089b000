"""From sites to a `VoronoiGrid`."""

from typing import NamedTuple, TypeVar

import numpy as np

from ....kernels.spatial.nearest import index_shapes, nearest
from ....kernels.spatial.rays import first_hits
from ....kernels.ticking import for_each
from ....kernels.voronoi.diagram import Diagram
from ....meshing.progress import Progress, begun, within
from ....model.arrays import Floats, Ints, lengths, unit_vectors
from ....model.errors import StratameshError, place_text
from ....model.model import Model
from ....model.polygons import concatenate_polygons
from ....model.report import Attempt
from ....model.voronoi_grid import Connections, VoronoiGrid
from .connections import Contacts, across_surfaces, find_contacts, on_boundary, within_region
from .pairs import Sites
from .restricted import Degenerate, RegionCells, Shell, restrict_to_region
from .shells import Enclosure, enclosures

T = TypeVar("T", bound=tuple)

# Sites are shaken by these shares of their distance from the shell, in turn, until no tie is left.
_SHAKES = (1e-6, 1e-5, 1e-4, 1e-3, 1e-2)


class _Region(NamedTuple):
    """The cells of one region, numbered from 0."""

    sites: Floats
    cells: RegionCells
    contacts: Contacts
    links: Connections
    attempts: list[Attempt]


def build_grid(
    model: Model, sites: Sites, rng: np.random.Generator, attempts: list[Attempt], progress: Progress
) -> VoronoiGrid:
    """Every region must hold a site."""
    origin = model.bounds.mean(axis=0)
    around, seeds = list(enclosures(model, origin)), rng.integers(2**63, size=len(model.regions))

    def cut(region: int) -> _Region:
        own = sites.points[sites.region == region] - origin
        return _cut_region(model, region, own, around[region], np.random.default_rng(seeds[region]))

    regions = for_each(cut, len(around), begun(within(progress, 0, 0.8), "Cutting the cells"))
    attempts += [attempt for own in regions for attempt in own.attempts]
    firsts = np.cumsum([0] + [len(own.sites) for own in regions]).tolist()
    contacts, links, parts = [], [], []
    for (_, cells, touching, inner, _), first in zip(regions, firsts, strict=False):
        contacts.append(touching._replace(cell=touching.cell + first))
        links.append(inner._replace(cells=inner.cells + first))
        parts.append(cells._replace(cells=np.where(cells.cells < 0, -1, cells.cells + first)))

    def connect(region: int) -> list[Connections]:
        """To the regions before it."""
        facing = _stacked([own.only(own.beyond == region) for own in contacts[: region + 1]])
        if not len(facing.cell):
            return []
        return [across_surfaces(facing, contacts[region], regions[region].sites, firsts[region])]

    for across in for_each(connect, len(regions), begun(within(progress, 0.8, 1), "Connecting the regions")):
        links += across
    own_sites = [own.sites for own in regions]
    return _numbered_downwards(model, origin, own_sites, parts, _stacked(links), _stacked(contacts))


def _cut_region(model: Model, region: int, sites: Floats, around: Enclosure, rng: np.random.Generator) -> _Region:
    attempts: list[Attempt] = []
    sites, cells, on_shell = _cells(sites, around.shell, rng, model, region, attempts)
    return _Region(sites, cells, find_contacts(on_shell, sites, *around), within_region(cells, sites), attempts)


def _cells(
    sites: Floats, shell: Shell, rng: np.random.Generator, model: Model, region: int, attempts: list[Attempt]
) -> tuple[Floats, RegionCells, Diagram]:
    sites = sites[shell.holds(sites)]
    room = nearest(index_shapes(shell.points, shell.triangles), sites).distance
    for shake in _SHAKES if len(sites) else ():
        shaken = sites + shake * room[:, None] * rng.uniform(-0.5, 0.5, sites.shape)
        try:
            return shaken, *restrict_to_region(shaken, shell)
        except Degenerate:
            tried = f"the cells of {model.regions.names[region]!r}, with sites shaken by {shake:g} of their room"
            attempts.append(Attempt(tried, "some sites lie on one sphere", "shaking them more"))
    place = place_text(shell.points[0] + model.bounds.mean(axis=0))
    raise StratameshError(
        f"The Voronoi cells of {model.regions.names[region]!r}, near {place}, do not close. Try another seed."
    )


def _stacked(tables: list[T]) -> T:
    return type(tables[0])(*(np.concatenate(arrays) for arrays in zip(*tables, strict=True)))


def _numbered_downwards(
    model: Model,
    origin: Floats,
    own_sites: list[Floats],
    parts: list[RegionCells],
    links: Connections,
    contacts: Contacts,
) -> VoronoiGrid:
    """MODFLOW takes the lower number for the upper cell."""
    sites = np.concatenate(own_sites) + origin
    order = np.argsort(-sites[:, 2], kind="stable")
    number = np.r_[np.argsort(order), -1]
    offsets = np.cumsum([0] + [len(part.points) for part in parts])
    boundary = on_boundary(contacts)
    boundary = boundary._replace(cell=number[boundary.cell], centre=boundary.centre + origin)
    links = _lower_first(links._replace(cells=number[links.cells], centre=links.centre + origin))
    return VoronoiGrid.in_model(
        model,
        sites=sites[order],
        region=np.repeat(np.arange(len(parts)), [len(own) for own in own_sites])[order],
        points=np.concatenate([part.points for part in parts]) + origin,
        faces=concatenate_polygons(
            [part.faces._replace(nodes=part.faces.nodes + at) for part, at in zip(parts, offsets, strict=False)]
        ),
        face_cells=number[np.concatenate([part.cells for part in parts])],
        connections=links._replace(surface=_with_inner_faults(model, sites[order], links)),
        boundary=boundary,
    )


def _lower_first(links: Connections) -> Connections:
    swap = links.cells[:, :1] > links.cells[:, 1:]
    links = links._replace(
        cells=np.sort(links.cells, axis=1),
        normal=np.where(swap, -links.normal, links.normal),
        distances=np.where(swap, links.distances[:, ::-1], links.distances),
    )
    order = np.lexsort(links.cells.T[::-1])
    return Connections(*(array[order] for array in links))


def _with_inner_faults(model: Model, sites: Floats, links: Connections) -> Ints:
    """Within one region, a face stands for a fault if that passes between its two sites."""
    sides, surface = model.regions.sides, links.surface.copy()
    inner, rows = np.flatnonzero((sides[:, 0] == sides[:, 1]) & (sides[:, 0] >= 0)), np.flatnonzero(surface < 0)
    if len(inner):
        start, end = sites[links.cells[rows, 0]], sites[links.cells[rows, 1]]
        shapes = index_shapes(model.points, model.triangles[inner])
        hit, gap = first_hits(shapes, start, unit_vectors(end - start), np.full(len(rows), -1))
        between = gap < lengths(end - start)
        surface[rows[between]] = model.surface[inner[hit[between]]]
    return surface
