"""Take the cells of omitted regions out of a Voronoi grid."""

import numpy as np

from ....model.arrays import Bools
from ....model.errors import OptionError
from ....model.grid import Boundary, Connections
from ....model.polygons import Polygons
from ....model.volume_mesh import OUTER_SIDES
from ....model.voronoi_grid import VoronoiGrid
from ....model.voronoi_measure import describe_grid
from ....model.wording import counted
from ..openings import Openings, omitted_names, remaining_regions, require_in_rock


def without_omitted(grid: VoronoiGrid, openings: Openings) -> VoronoiGrid:
    """The connections into them become faces on the outside. Each region has faces of its own, so no cell changes."""
    if not openings.omitted.any():
        return grid
    kept = ~openings.omitted[grid.region]
    number = np.r_[np.where(kept, np.cumsum(kept) - 1, -1), -1]
    rows = np.flatnonzero(kept[grid.face_cells[:, 0]])
    starts, nodes = grid.faces.take(rows)
    used, nodes = np.unique(nodes, return_inverse=True)
    links = Connections._make(own[kept[grid.connections.cells].all(axis=1)] for own in grid.connections)
    outer = Boundary._make(own[kept[grid.boundary.cell]] for own in grid.boundary)
    outer = Boundary._make(map(np.concatenate, zip(outer, _walls(grid, kept, openings), strict=True)))
    if gone := [name for name, cell in grid.receivers.items() if not kept[cell]]:
        raise OptionError(f"Receiver {gone[0]!r} is in what omit leaves empty")
    wells, lines = ({name: number[own[kept[own]]] for name, own in table.items()} for table in (grid.wells, grid.lines))
    require_in_rock("Well", wells)
    require_in_rock("Line", lines)
    rock = grid.replace(
        **remaining_regions(grid, openings.omitted),
        sites=grid.sites[kept],
        points=grid.points[used],
        faces=Polygons(starts, nodes),
        face_cells=number[grid.face_cells[rows]],
        connections=links._replace(cells=number[links.cells]),
        boundary=outer._replace(cell=number[outer.cell]),
        openings=openings.names,
        wells=wells,
        lines=lines,
        well_lengths={name: own[kept[grid.wells[name]]] for name, own in grid.well_lengths.items()},
        line_lengths={name: own[kept[grid.lines[name]]] for name, own in grid.line_lengths.items()},
        receivers={name: int(number[cell]) for name, cell in grid.receivers.items()},
    )
    names = omitted_names(grid, openings)
    summary = f"{grid.report['summary']}. Left {counted(len(names), 'region')} empty, so {len(rock):,} cells remain"
    return rock.replace(report={**grid.report, **describe_grid(rock), "omitted": names, "summary": summary})


def _walls(grid: VoronoiGrid, kept: Bools, openings: Openings) -> Boundary:
    links = grid.connections
    row, end = np.nonzero(kept[links.cells] & ~kept[links.cells[:, ::-1]])
    side = len(OUTER_SIDES) + openings.of_region[grid.region[links.cells[row, 1 - end]]]
    outwards = links.normal[row] * (1 - 2 * end[:, None])
    return Boundary(
        links.cells[row, end], side, links.area[row], links.centre[row], outwards, links.distances[row, end]
    )
