"""Take the cells of omitted regions out of a Voronoi grid."""

import numpy as np

from ....kernels.spatial.nearest import index_shapes, nearest
from ....model.arrays import Floats, area_vectors, lengths, sums, unit_vectors
from ....model.errors import OptionError
from ....model.grid import Boundary, Connections
from ....model.model import Model
from ....model.polygons import Polygons
from ....model.volume_mesh import OUTER_SIDES
from ....model.voronoi_grid import VoronoiGrid
from ....model.voronoi_measure import describe_grid
from ....model.wording import counted
from ..openings import Openings, omitted_names, remaining_regions, require_in_rock

_INSET = 1e-4  # of a face's mean width: well over rounding, and under any notch in it


def without_omitted(grid: VoronoiGrid, model: Model, openings: Openings) -> VoronoiGrid:
    """Each region has faces of its own, so no other cell changes."""
    if not openings.omitted.any():
        return grid
    kept = ~openings.omitted[grid.region]
    number = np.r_[np.where(kept, np.cumsum(kept) - 1, -1), -1]
    rows = np.flatnonzero(kept[grid.face_cells[:, 0]])
    starts, nodes = grid.faces.take(rows)
    used, nodes = np.unique(nodes, return_inverse=True)
    links = Connections._make(own[kept[grid.connections.cells].all(axis=1)] for own in grid.connections)
    outer = Boundary._make(own[kept[grid.boundary.cell]] for own in grid.boundary)
    outer = Boundary._make(map(np.concatenate, zip(outer, _walls(grid, model, openings), strict=True)))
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


def _walls(grid: VoronoiGrid, model: Model, openings: Openings) -> Boundary:
    """A row for each cell, each opening, and each of the six ways that the cell's faces on it mainly look."""
    kept, links = ~openings.omitted[grid.region], grid.connections
    row, end = np.nonzero(kept[links.cells] & ~kept[links.cells[:, ::-1]])
    distance = np.full(len(grid), np.inf)
    np.minimum.at(distance, links.cells[row, end], links.distances[row, end])
    faces = np.flatnonzero((grid.face_cells[:, 1] < 0) & np.isfinite(distance)[grid.face_cells[:, 0]])
    cell, (area, centre, within) = grid.face_cells[faces, 0], _measured(grid.points, grid.faces.take(faces))
    sides = model.regions.sides[nearest(index_shapes(model.points, model.triangles), within).triangle]
    beyond = np.where(sides[:, 0] == grid.region[cell], sides[:, 1], sides[:, 0])
    on_wall = np.r_[openings.omitted, False][beyond] & area.any(axis=1)
    keys = np.column_stack([cell, openings.of_region[beyond], np.hstack([area, -area]).argmax(axis=1)])[on_wall]
    keys, row = np.unique(keys, axis=0, return_inverse=True)
    weights = lengths(area[on_wall])[:, None]
    total, moment, vector = (sums(row.ravel(), own) for own in (weights, weights * centre[on_wall], area[on_wall]))
    side = len(OUTER_SIDES) + keys[:, 1]
    return Boundary(keys[:, 0], side, total[:, 0], moment / total, unit_vectors(vector), distance[keys[:, 0]])


def _measured(points: Floats, faces: Polygons) -> tuple[Floats, Floats, Floats]:
    """The area vectors and the centres of faces, and a place on each. They need not be convex."""
    area, (triangles, face), count = faces.area_vectors(points), faces.fans(), len(faces.sizes)
    weight = np.einsum("ij,ij->i", area_vectors(points[triangles]), unit_vectors(area)[face])[:, None]
    centre = (
        sums(face, weight * points[triangles].mean(axis=1), count)
        / np.maximum(lengths(area), np.finfo(float).tiny)[:, None]
    )
    start, along = points[faces.nodes], points[faces.nodes[faces.following]] - points[faces.nodes]
    longest = np.lexsort((-lengths(along), faces.polygon))[faces.starts[:-1]]
    inwards = np.cross(area, along[longest]) / lengths(along[longest])[:, None] ** 2
    return area, centre, start[longest] + along[longest] / 2 + _INSET * inwards
