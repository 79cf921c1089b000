"""Put a floor under the worst cell: merge, move and refine what is too small to mesh.

Pellerin et al. (2014a, section 3.2) merge what lies below the resolution on the surfaces. Here it is done on the
tetrahedra, where nothing can cross as long as all are positive, and only where a cell is poor.
"""

from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from ...kernels.cells.adjacency import find_adjacency
from ...kernels.cells.badness import badness_at
from ...kernels.graphs.edges import edge_keys, side_ends
from ...kernels.graphs.keys import first_equal
from ...kernels.merging import mesh as m
from ...kernels.merging.envelope import EXACT, Limits, hang_all
from ...kernels.merging.search import mend
from ...kernels.spatial.nearest import index_shapes
from ...model.arrays import Floats, Ints
from ...model.model import Model
from ...model.volume_mesh import padded
from ..progress import Progress, within
from ..size_field import SizeAt
from .limits import Walls, area_room, contacts, planes, ranks, thin_layers, volume_room
from .merge_report import merge_facts
from .shells import Filled
from .slivers import remove_slivers

GOAL = 13.0  # degrees: cells under this are mended. It is about what a tenth of the size can buy in a wedge
TOLERANCE = 0.1  # of the local size, by default
_SAMPLED = 0.93  # of the tolerance: the reach of the points that are tested. The rest is for the places between them
_TINY = 0.034  # of the size: the inscribed radius that counts as GOAL, a sixth of a regular tetrahedron's
_HIGHEST = 22.0  # degrees: edits see nothing wrong with a cell that is much better
_ROLE_BITS = 3  # above them, a wall's role holds the number of the given wall that it comes from
_ROUNDS = 12  # in each stage; a round mends a share of the cells, and wakes their neighbours
_DEEP_ROWS = 300  # the worst of a round get long runs of edits, which cost a hundred times as much as one edit
_MANY_ROWS = 2000  # single edits on this many cost as much as a round of long runs
_IN_VAIN = 0.05  # the share of what they lack that they must gain, for another round to be worth its cost
_CROWDED = 0.1  # of the cells: wedges and throws leave far fewer poor ones
_ROWS_A_CELL = 600  # room in the table for each poor cell: edits add rows, and free none


class Stage(NamedTuple):
    under: float  # it mends cells under this share of the goal
    deep: bool  # by long runs of edits
    lenient: int  # see `LENIENT` in kernels/merging/mesh.py
    tiny: float  # the share of _TINY that holds


# The worst go first, while the regions have volume to spare. What changes more comes later, and for fewer cells.
_STAGES = (
    Stage(0.4, False, 0, 1.0),
    Stage(1.0, False, 0, 1.0),
    Stage(1.0, True, 0, 1.0),
    Stage(0.8, True, 0, 0.45),
    Stage(0.8, True, 1, 0.45),
    Stage(0.8, True, 2, 0.45),
)
_FINER = (Stage(1.0, True, 2, 0.3), Stage(1.0, True, 2, 0.1))  # for a floor that was asked for


class Rules(NamedTuple):
    """What was asked for. Regions and surfaces are numbered as in `model`, which is the input."""

    model: Model
    size_at: SizeAt
    tolerance: float | None = None
    min_angle: float | None = None
    protect: Collection[int] = ()  # surfaces
    protect_regions: Collection[int] = ()
    every_volume: bool = False  # whether even a small region must keep its volume, and each stay in one piece
    on_triangles: bool = False  # whether the angles are those of the walls, and the tetrahedra only a frame


class Merged(NamedTuple):
    points: Floats  # the given ones keep their numbers; some are no longer used
    triangles: Ints
    source: Ints  # the given wall that each comes from
    tetrahedra: Ints
    region: Ints
    facts: dict[str, Any]


def merge(
    walls: Walls, filled: Ints, cells: tuple[Ints, Ints], pinned: Ints, rules: Rules, progress: Progress
) -> Merged:
    """`filled` counts the tetrahedra on each wall, and `cells` holds their nodes and regions.

    The `pinned` nodes stay, with the edges between them, and so do walls that are on no surface.
    """
    mesh = _table(walls, filled, cells, pinned, rules)
    if not len(poor := _worst_first(mesh, badness_at(_goal(rules)))):
        return Merged(walls.points, walls.triangles, np.arange(len(filled)), *cells, {})
    thin, held = _hold_thin_layers(mesh, walls, poor, rules)
    mesh = _with_room(mesh, len(poor))
    limits, start = _limits(mesh, walls, rules), mesh.total.copy()
    stages = _STAGES + _FINER * bool(rules.min_angle)
    for done, stage in enumerate(stages):
        _set_bounds(limits, start, walls, rules, stage.lenient > 0 and not rules.every_volume)
        angle = max(stage.under * _goal(rules), _floor(rules) * stage.deep) if stage in _STAGES else _floor(rules)
        spared = _spared_badness(mesh, held, len(cells[0])) if stage.deep and not rules.min_angle else 0.0
        share = within(progress, done / len(stages), (done + 1) / len(stages))
        _run(mesh, limits, stage, max(badness_at(angle), spared), held, rules, share)
    row = mesh.row[: mesh.state[m.ROWS]]
    left, cells_left = (np.flatnonzero((row[:, m.ALIVE] == 1) & ((row[:, 3] < 0) == wall)) for wall in (True, False))
    merged = Merged(
        np.ascontiguousarray(mesh.points[: mesh.state[m.NODES], :3]),
        row[left, :3],
        row[left, m.ROLE] >> _ROLE_BITS,
        row[cells_left, :4],
        row[cells_left, m.LABEL],
        merge_facts(mesh, limits, start, thin, rules.model),
    )
    return merged if rules.on_triangles else _smoothed(merged, mesh.node[: len(merged.points)])


def _run(
    mesh: m.Mesh, limits: Limits, stage: Stage, above: float, held: Ints, rules: Rules, progress: Progress
) -> None:
    """Mend the cells above a badness, but for those with a face on `held` nodes."""
    rows = _worst_first(mesh, m.FAIR)
    mesh.state[m.LENIENT] = min(stage.lenient, 1) if rules.on_triangles or rules.every_volume else stage.lenient
    mesh.gauge[m.TINY], mesh.row[rows, m.TRIED] = badness_at(_goal(rules)) * (stage.tiny * _TINY) ** 2, -1
    m.measure_rows(mesh, rows)
    for done in range(_ROUNDS):
        progress(done / _ROUNDS, "Merging what is too small to mesh")
        rows = _free(mesh, _worst_first(mesh, above), held)
        fresh = mesh.node[_nodes(mesh, rows), m.CHANGED].max(axis=1) > mesh.row[rows, m.TRIED]
        rows = rows[fresh][: _DEEP_ROWS if stage.deep else None]
        before = _shortfall(mesh, above)
        if not mend(mesh, limits, rows, above, stage.deep):
            break
        costly = stage.deep or len(rows) > _MANY_ROWS
        if costly and before - _shortfall(mesh, above) < _IN_VAIN * min(before, len(rows)):
            break


def _nodes(mesh: m.Mesh, rows: Ints) -> Ints:
    """Four for each row: a wall repeats its first."""
    return np.where(mesh.row[rows, :4] < 0, mesh.row[rows, :1], mesh.row[rows, :4])


def _free(mesh: m.Mesh, rows: Ints, held: Ints) -> Ints:
    """The rows that have no face on `held` nodes."""
    return rows[np.isin(_nodes(mesh, rows), held).sum(axis=1) < 3]


def _spared_badness(mesh: m.Mesh, held: Ints, cells: int) -> float:
    """Up to which badness cells are spared the long runs of edits.

    If single edits have left very many poor, a wide layer is thin for the size. Merging cannot cure that, and would
    spend long in bending the layer out of its volume, so it takes only the worst. Such a layer is still thicker
    than the tolerance: a thinner one is `held` from the start, by `thin_layers`.
    """
    poor = _free(mesh, _worst_first(mesh, badness_at(GOAL)), held)
    return badness_at(_STAGES[0].under * GOAL) if len(poor) > max(_CROWDED * cells, _DEEP_ROWS) else 0.0


def _shortfall(mesh: m.Mesh, above: float) -> float:
    """How far the cells are from a badness, in all: 1 for each that is e times worse."""
    return float(np.log(mesh.badness[_worst_first(mesh, above)] / above).sum())


def _smoothed(merged: Merged, node: Ints) -> Merged:
    """Merging looks only at the poorest cells. Give those around them their best shape again."""
    changed = node[:, m.CHANGED] > 0
    changed[merged.tetrahedra[changed[merged.tetrahedra].any(axis=1)]] = True
    near = changed[merged.tetrahedra].any(axis=1)
    if not near.any():
        return merged
    cells = merged.tetrahedra[near]
    across, beside = find_adjacency(cells, padded(merged.triangles, 4), len(merged.points))
    across.ravel()[beside[beside >= 0]] = -1
    part = Filled(merged.points, cells, merged.region[near], across, merged.triangles, merged.source)
    edges = cells[:, np.transpose(np.triu_indices(4, 1))].reshape(-1, 2)
    part = remove_slivers(part, np.flatnonzero(node[:, m.PINNED]), edges[node[edges, m.PINNED].all(axis=1)], digs=False)
    return merged._replace(
        points=part.points,
        tetrahedra=np.concatenate([merged.tetrahedra[~near], part.tetrahedra]),
        region=np.r_[merged.region[~near], part.label],
    )


def _floor(rules: Rules) -> float:
    return min(1.02 * (rules.min_angle or 0.0), _HIGHEST)  # a hair over, so that rounding cannot undo it


def _goal(rules: Rules) -> float:
    return _floor(rules) if rules.on_triangles else max(GOAL, _floor(rules))


def _table(walls: Walls, filled: Ints, cells: tuple[Ints, Ints], pinned: Ints, rules: Rules) -> m.Mesh:
    """The walls come first."""
    count, model, size = len(walls.triangles), rules.model, rules.size_at(walls.points)
    tolerance = TOLERANCE * size if rules.tolerance is None else np.full(len(size), rules.tolerance)
    node = np.tile([-1, -1, 0, 0], (len(size), 1))
    node[pinned, m.PINNED] = node[walls.triangles[walls.surface < 0], m.PINNED] = 1
    row = np.full((count + len(cells[0]), m.COLUMNS), -1)
    row[:count, :3], row[:count, m.LABEL] = walls.triangles, walls.surface % (len(model.surfaces) + 1)
    row[count:, :4], row[count:, m.LABEL] = cells
    firm = np.isin(walls.surface, [-1, *rules.protect]) | np.isin(walls.sides, [*rules.protect_regions]).any(axis=1)
    firm |= (rules.tolerance == 0) | node[walls.triangles, m.PINNED].all(axis=1)
    row[:count, m.ROLE] = m.HULL * (filled == 1) + m.OUTER * (walls.sides < 0).any(axis=1) + m.FIRM * firm
    row[:count, m.ROLE] += np.arange(count) << _ROLE_BITS
    state, gauge = np.zeros(7, np.int64), np.zeros(4)
    state[m.NODES], state[m.ROWS] = len(node), len(row)
    gauge[m.TINY], gauge[m.WALLS_COUNT] = badness_at(_goal(rules)) * _TINY**2, rules.on_triangles
    total = np.zeros((3, max(len(model.regions), len(model.surfaces)) + 1))
    points, journal = np.column_stack([walls.points, size, _SAMPLED * tolerance]), np.empty((16384, 2), np.int64)
    badness, extent = np.zeros((2, len(row)))
    mesh = m.Mesh(points, node, row, badness, extent, total, journal, np.empty((len(journal), 3)), state, gauge)
    m.link_rows(mesh)
    return mesh


def _with_room(mesh: m.Mesh, poor: int) -> m.Mesh:
    def grown(table: np.ndarray, more: int) -> np.ndarray:
        larger = np.zeros((len(table) + more, *table.shape[1:]), table.dtype)
        larger[: len(table)] = table
        return larger

    rows = 16 * m.MAX_STAR + min(_ROWS_A_CELL * poor, 2_000_000 + 4 * len(mesh.row))
    nodes = rows // 8
    return mesh._replace(
        **{name: grown(getattr(mesh, name), nodes) for name in ("points", "node")},
        **{name: grown(getattr(mesh, name), rows) for name in ("row", "badness", "extent")},
    )


def _worst_first(mesh: m.Mesh, above: float) -> Ints:
    rows = np.flatnonzero(mesh.badness[: mesh.state[m.ROWS]] > above)
    return rows[np.argsort(-mesh.badness[rows], kind="stable")]


def _hold_thin_layers(mesh: m.Mesh, walls: Walls, poor: Ints, rules: Rules) -> tuple[Ints, Ints]:
    """Make their walls firm. Returns those regions, and the nodes on them."""
    marked = np.zeros(len(walls.points) + 1, bool)
    marked[mesh.row[poor, :4]] = True
    fault = np.array([*(surface.kind == "fault" for surface in rules.model.surfaces), True])[walls.surface]
    size, reach = mesh.points[walls.triangles[:, 0]][:, [m.SIZE, m.REACH]].T
    layer = np.unique(rules.model.regions.layer, return_inverse=True)[1]
    held, regions = thin_layers(walls, layer, fault, marked[walls.triangles].any(axis=1), size, reach / _SAMPLED)
    mesh.row[np.flatnonzero(held), m.ROLE] |= m.FIRM
    return regions, np.unique(walls.triangles[held])


def _limits(mesh: m.Mesh, walls: Walls, rules: Rules) -> Limits:
    model, count = rules.model, len(walls.triangles)
    surface = np.ascontiguousarray(mesh.row[:count, m.LABEL])
    mesh.row[:count, m.PLANE], plane, normal = planes(walls)
    witness, witness_point = _witnesses(mesh, walls.triangles, surface)
    hang_all(mesh.row, witness)
    return Limits(
        index_shapes(walls.points, walls.triangles, surface, len(model.surfaces) + 1),
        plane,
        normal,
        witness,
        witness_point,
        np.empty((2, *mesh.total.shape)),
        np.r_[ranks(model), -1],
        np.array([*(own.kind != "fault" and len(model.regions) > 0 for own in model.surfaces), True]),
        contacts(model.triangles, model.regions.sides, len(model.regions)),
        np.empty((len(walls.points), 4), np.int64),
        np.empty(len(walls.points)),
    )


def _witnesses(mesh: m.Mesh, triangles: Ints, surface: Ints) -> tuple[Ints, Floats]:
    """The nodes of each surface, and the middles of its edges."""
    ends = np.concatenate([side_ends(triangles), np.repeat(triangles.reshape(-1, 1), 2, axis=1)])
    wall = np.tile(np.arange(triangles.size) // 3, 2)
    firm = mesh.row[wall, m.ROLE] & m.FIRM > 0
    keys = first_equal(edge_keys(ends, len(mesh.points))) * (2 * surface.max() + 2) + 2 * surface[wall] + firm
    own = np.flatnonzero(first_equal(keys) == np.arange(len(keys)))
    tail, head, wall = mesh.points[ends[own, 0]], mesh.points[ends[own, 1]], wall[own]
    middle = tail + (head - tail) / 2
    reach = np.maximum(EXACT * middle[:, m.SIZE], middle[:, m.REACH] * ~firm[own])
    return np.column_stack([wall, surface[wall], wall]), np.column_stack([middle[:, :3], reach])


def _set_bounds(limits: Limits, start: Floats, walls: Walls, rules: Rules, lenient: bool) -> None:
    model, regions, count = rules.model, len(rules.model.regions), len(rules.model.surfaces)
    room = np.zeros_like(limits.bounds) + np.array([-np.inf, np.inf])[:, None, None]
    room[:, 0, :regions] = volume_room(model.regions.volumes, walls.volumes(regions), lenient)
    fault = np.array([surface.kind == "fault" for surface in model.surfaces])
    areas = np.bincount(model.surface, model.areas).astype(np.float64)
    room[:, 1, :count], room[:, 2, :count] = area_room(areas, start[1, :count], fault)
    limits.bounds[:] = start + room + np.array([-1e-9, 1e-9])[:, None, None] * start  # sums drift by rounding
