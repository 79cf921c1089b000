"""`Surgeon`: owns an editable mesh, and runs the guarded passes on it."""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy import ndarray

from ..graphs.edges import edge_keys
from ..spatial.nearest import Shapes, index_shapes
from ..spatial.tree import BoxTree, build_tree, triangle_boxes
from ..threads import in_chunks
from . import mesh as m
from .blocks import EVERYWHERE, SPARE_ROWS, in_blocks, in_one_block
from .measures import longest_sides
from .moves import better_places, move_vertices
from .passes import flip_edges, merge_vertices, remove_vertices, split_edges

IMPROVING = -1.0  # as a floor: the edit must better the triangles around it
_MANY_FRESH, _STRIDE = 3000, 16  # changed triangles that are worth threads, as counted on every sixteenth


class Complex(NamedTuple):
    """A valid triangle mesh, with what surgery must keep.

    Any side that is not shared by exactly two triangles of one sheet, wound alike, is on a line. A
    point is pinned unless it is inside one sheet or inside one line.
    """

    points: ndarray  # (n, 3)
    triangles: ndarray  # (m, 3)
    sheet: ndarray  # (m,) groups 0 to sheets - 1
    line: ndarray  # (m, 3) the group of each side, from `sheets` up, or -1
    pinned: ndarray  # (n,)
    sheets: int
    groups: int

    def used(self) -> ndarray:
        """For each point, whether a triangle has it."""
        return np.bincount(self.triangles.ravel(), minlength=len(self.points)) > 0

    def point_groups(self) -> ndarray:
        """Each point's line if it is on one, or else its sheet."""
        group = np.zeros(len(self.points), np.int64)
        group[self.triangles] = self.sheet[:, None]
        row, k = np.nonzero(self.line >= 0)
        group[self.triangles[row, k]] = group[self.triangles[row, (k + 1) % 3]] = self.line[row, k]
        return group

    def line_sides(self) -> ndarray:
        """One side (3 t + k) for each edge on a line."""
        sides = np.flatnonzero(self.line.ravel() >= 0)
        return sides[np.unique(self.edge_keys(self.side_ends(sides)), return_index=True)[1]]

    def edge_keys(self, ends: ndarray) -> ndarray:
        return edge_keys(ends, len(self.points))

    def side_ends(self, sides: ndarray) -> ndarray:
        row, k = np.divmod(sides, 3)
        return np.column_stack([self.triangles[row, k], self.triangles[row, (k + 1) % 3]])

    def shapes(self) -> Shapes:
        """The triangles, then the edges of `line_sides`, indexed by group."""
        sides = self.line_sides()
        shapes = np.concatenate([self.triangles, self.side_ends(sides)[:, [0, 1, 1]]])
        return index_shapes(self.points, shapes, np.r_[self.sheet, self.line.ravel()[sides]], self.groups)


class Witnesses(NamedTuple):
    """Points that the mesh must stay close to."""

    points: ndarray
    group: ndarray  # the sheet or line that each belongs to
    triangle: ndarray  # the nearest triangle on that sheet, or with a side on that line
    reach: ndarray


NO_WITNESSES = Witnesses(np.empty((0, 3)), np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))


class Surgeon:
    """Splits, collapses, flips and moves that keep the topology, the lines and the corners.

    Vertices keep their numbers throughout. Triangles are renumbered by `reindex`.
    """

    def __init__(
        self,
        start: Complex,
        size: ndarray | float,
        witnesses: Witnesses = NO_WITNESSES,
        *,
        watchful: bool = True,
        threaded: bool = False,
    ) -> None:
        """`size` is the edge length wanted at each point.

        Without `watchful`, edits are three times as quick but may cross: check the result, and redo it if they did.
        With `threaded`, collapses, flips and moves are made block by block, and so not quite in the order given.
        """
        self._run = in_blocks if threaded else in_one_block
        count, self._sheets, self._groups = len(start.points), start.sheets, start.groups
        points = np.zeros((count + SPARE_ROWS, 4))
        points[:count, :3], points[:count, m.SIZE] = start.points, size
        vertex = np.full((len(points), m.VERTEX_COLUMNS), -1)
        vertex[:count, m.GROUP] = group = start.point_groups()
        vertex[:count, m.FREEDOM] = np.where(start.pinned, m.PINNED, np.where(group < start.sheets, m.FREE, m.SLIDING))
        vertex[:, m.AWAKE] = 1
        face = np.full((len(start.triangles), m.FACE_COLUMNS), -1)
        face[:, :3], face[:, m.LINE : m.LINE + 3], face[:, m.SHEET] = start.triangles, start.line, start.sheet
        state = np.array([count, len(face), 0, 0, 0, 0, watchful], np.int64)
        none, edit = np.empty((0, 6)), np.empty((m.EDIT_ROWS, m.EDIT_COLUMNS), np.int64)
        witness = np.column_stack([witnesses.group, witnesses.group, witnesses.triangle])
        witness_point = np.column_stack([witnesses.points, witnesses.reach])
        m.hang_witnesses(face, witness)
        self.mesh = m.Mesh(points, vertex, face, none, face, none, witness, witness_point, edit, state)
        self.reindex()

    @property
    def points(self) -> ndarray:
        return self.mesh.points[: self.mesh.state[m.VERTICES], :3]

    @property
    def size(self) -> ndarray:
        return self.mesh.points[: self.mesh.state[m.VERTICES], m.SIZE]

    @property
    def _vertex(self) -> ndarray:
        """The table of vertices, removed ones included."""
        return self.mesh.vertex[: self.mesh.state[m.VERTICES]]

    @property
    def group(self) -> ndarray:
        """The sheet or line of each vertex."""
        return self._vertex[:, m.GROUP]

    @property
    def freedom(self) -> ndarray:
        """In how many directions each vertex may move: 0 if pinned, 1 on a line and 2 on a sheet."""
        return self._vertex[:, m.FREEDOM]

    @property
    def site(self) -> ndarray:
        """The site that each vertex stands for, or -1."""
        return self._vertex[:, m.SITE]

    @property
    def triangles(self) -> ndarray:
        """Those of `current`."""
        return self.mesh.face[self.live_faces(), :3]

    def assign(self, vertices: ndarray | slice, sites: ndarray | int) -> None:
        """Let these vertices stand for sites."""
        self._vertex[vertices, m.SITE] = sites

    def resize(self, size: ndarray, vertices: ndarray | slice = slice(None)) -> None:
        """Change the edge length that is wanted at these vertices."""
        self.size[vertices] = size

    def flip_only(self, chosen: ndarray) -> None:
        """Let `flip` pass over all but the flagged `triangles`, and those that change from now on."""
        self.mesh.face[self.live_faces(), m.FRESH] = chosen

    @property
    def movable(self) -> ndarray:
        """For each vertex, whether it is in the mesh and not pinned."""
        return (self._vertex[:, m.STAR] >= 0) & (self._vertex[:, m.FREEDOM] != m.PINNED)

    def live_faces(self) -> ndarray:
        """The rows of `mesh.face` that are in the mesh."""
        return np.flatnonzero(self.mesh.face[: self.mesh.state[m.FACES], m.SHEET] >= 0)

    def current(self) -> Complex:
        """The mesh as it stands. Removed vertices are unused."""
        face = self.mesh.face[self.live_faces(), : m.SHEET + 1]
        arrays = self.points, face[:, :3], face[:, m.SHEET], face[:, m.LINE : m.LINE + 3]
        points, triangles, sheet, line = (array.copy() for array in arrays)
        pinned = self._vertex[:, m.FREEDOM] == m.PINNED
        return Complex(points, triangles, sheet, line, pinned, self._sheets, self._groups)

    def reindex(self, room: int = 0) -> None:
        """Drop removed triangles, and make room for `room` splits. If watchful, also rebuild the tree."""
        mesh, live = self.mesh, self.live_faces()
        if mesh.state[m.WATCHFUL]:
            tree = build_tree(triangle_boxes(mesh.points, mesh.face[live, :3]), leaf_size=8)
        else:  # one leaf, whose box need never grow
            tree = BoxTree(EVERYWHERE[None].copy(), np.array([[-1, 0, len(live), -1]]), np.arange(len(live)))
        # A split adds a triangle for each one on its edge: rarely more than four.
        rows, needed = len(live) + 4 * room + 64, mesh.state[m.VERTICES] + room + SPARE_ROWS
        if needed > len(mesh.points):
            mesh = mesh._replace(points=m.with_rows(mesh.points, needed), vertex=m.with_rows(mesh.vertex, needed))
        face, face_box = np.empty((rows, m.FACE_COLUMNS), np.int64), np.empty((rows, 6))
        self.mesh = mesh._replace(face=face, face_box=face_box, node=tree.nodes, node_box=tree.boxes)
        m.fill_leaves(self.mesh, mesh.face, live[tree.items])

    def split(self, ends: ndarray, positions: ndarray) -> ndarray:
        """Split (k, 2) edges at these positions. Returns the new vertices, -1 where a split was refused."""
        mesh, made = self.mesh, np.empty(len(ends), np.int64)
        vertices, faces = len(mesh.points) - SPARE_ROWS - mesh.state[m.VERTICES], len(mesh.face) - mesh.state[m.FACES]
        if min(vertices, faces // 4) < len(ends):
            self.reindex(room=len(ends) + 256)
        split_edges(self.mesh, np.ascontiguousarray(ends), np.ascontiguousarray(positions), made)
        return made

    def flip(self) -> int:
        """Better the triangles that have changed: see `flip_edges`."""
        face, flips = self.mesh.face[: self.mesh.state[m.FACES]], 0
        if self._run is in_blocks and np.count_nonzero(face[::_STRIDE, m.FRESH]) * _STRIDE > _MANY_FRESH:
            flips = in_blocks(self.mesh, flip_edges, face[:, 0].copy())
        return flips + in_one_block(self.mesh, flip_edges, face[:, 0])

    def remove(self, doomed: ndarray, shorter_than: float = np.inf, floor: float = IMPROVING) -> int:
        """Collapse vertices into their neighbours: see `remove_vertices`."""
        doomed = np.ascontiguousarray(doomed)
        return self._run(self.mesh, partial(remove_vertices, doomed, float(shorter_than), float(floor)), doomed)

    def merge(self, pairs: ndarray) -> ndarray:
        """Merge features: see `merge_vertices`. Returns which pairs were merged."""
        merged = np.empty(len(pairs), bool)
        merge_vertices(self.mesh, np.ascontiguousarray(pairs), merged)
        return merged

    def extend_reach(self, factor: float) -> None:
        """Let the mesh stray further from its witnesses."""
        self.mesh.witness_point[:, m.REACH] *= factor

    def move(self, movers: ndarray, places: ndarray, floor: float = IMPROVING) -> ndarray:
        """Move vertices: see `move_vertices`. Returns which of them arrived."""
        movers, moved = np.ascontiguousarray(movers), np.zeros(len(movers), bool)
        self._run(self.mesh, partial(move_vertices, movers, np.ascontiguousarray(places), float(floor), moved), movers)
        return moved

    def relax(self, reference: Shapes, step: float = 1.0) -> int:
        """Slide the vertices whose neighbourhood has changed along the reference, where that betters it."""
        awake = np.flatnonzero(self.movable & (self._vertex[:, m.AWAKE] == 1))
        self._vertex[awake, m.AWAKE] = 0
        return int(self.move(*better_places(self.mesh, reference, awake, float(step))).sum())

    def long_edges(self, longer_than: float) -> tuple[ndarray, ndarray]:
        """The (k, 2) edges that are the longest of a triangle and exceed this many sizes, and their groups.

        The longest come first.
        """
        face = self.mesh.face[: self.mesh.state[m.FACES]]
        side, ratio = np.empty(len(face), np.int64), np.empty(len(face))
        in_chunks(longest_sides, len(face), self.mesh.points, face, side, ratio, grain=8192)
        row = np.flatnonzero(ratio > longer_than)
        row = row[np.argsort(-ratio[row], kind="stable")]
        k = side[row]
        line = face[row, m.LINE + k]
        return np.column_stack([face[row, k], face[row, (k + 1) % 3]]), np.where(line >= 0, line, face[row, m.SHEET])

    def middles(self, ends: ndarray) -> ndarray:
        tail = self.points[ends[:, 0]]
        return tail + 0.5 * (self.points[ends[:, 1]] - tail)
