"""`Surgeon`: owns an editable mesh, and runs the guarded passes on it."""

from typing import NamedTuple

import numpy as np
from numpy import ndarray

from ..spatial.nearest import Shapes, index_shapes
from ..spatial.tree import CHILD, FIRST, STOP, build_tree, triangle_boxes
from . import mesh as m
from .measures import longest_sides
from .moves import better_places, move_vertices
from .passes import flip_edges, merge_vertices, remove_vertices, split_edges

IMPROVING = -1.0  # as a floor: the edit must better the triangles around it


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
        """A number for each of (k, 2) edges that does not depend on its direction."""
        return np.minimum(ends[:, 0], ends[:, 1]) * len(self.points) + np.maximum(ends[:, 0], ends[:, 1])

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
        self, start: Complex, size: ndarray | float, witnesses: Witnesses = NO_WITNESSES, *, watchful: bool = True
    ) -> None:
        """`size` is the edge length wanted at each point.

        Without `watchful`, edits are three times as quick but may cross: check the result, and redo it if they did.
        """
        count, self._sheets, self._groups = len(start.points), start.sheets, start.groups
        points = np.zeros((count + 1, 4))
        points[:count, :3], points[:count, m.SIZE] = start.points, size
        vertex = np.full((count + 1, m.VERTEX_COLUMNS), -1)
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
    def vertex(self) -> ndarray:
        """The table of vertices, removed ones included."""
        return self.mesh.vertex[: self.mesh.state[m.VERTICES]]

    @property
    def movable(self) -> ndarray:
        """For each vertex, whether it is in the mesh and not pinned."""
        return (self.vertex[:, m.STAR] >= 0) & (self.vertex[:, m.FREEDOM] != m.PINNED)

    def live_faces(self) -> ndarray:
        """The rows of `mesh.face` that are in the mesh."""
        return np.flatnonzero(self.mesh.face[: self.mesh.state[m.FACES], m.SHEET] >= 0)

    def current(self) -> Complex:
        """The mesh as it stands, with triangles in the order of `live_faces`. Removed vertices are unused."""
        face = self.mesh.face[self.live_faces(), : m.SHEET + 1]
        arrays = self.points, face[:, :3], face[:, m.SHEET], face[:, m.LINE : m.LINE + 3]
        points, triangles, sheet, line = (array.copy() for array in arrays)
        pinned = self.vertex[:, m.FREEDOM] == m.PINNED
        return Complex(points, triangles, sheet, line, pinned, self._sheets, self._groups)

    def reindex(self, room: int = 0) -> None:
        """Drop removed triangles, order the rest in space, rebuild the tree, and make room for `room` splits."""
        mesh, live = self.mesh, self.live_faces()
        boxes = triangle_boxes(mesh.points, mesh.face[live, :3])
        tree = build_tree(boxes, leaf_size=8)
        # A split adds a triangle for each one on its edge: rarely more than four.
        face = np.empty((len(live) + 4 * room + 64, m.FACE_COLUMNS), np.int64)
        np.take(mesh.face, live[tree.items], axis=0, out=face[: len(live)], mode="clip")
        leaves = np.flatnonzero(tree.nodes[:, CHILD] < 0)
        leaves = leaves[np.argsort(tree.nodes[leaves, FIRST])]
        face[: len(live), m.LEAF] = np.repeat(leaves, tree.nodes[leaves, STOP] - tree.nodes[leaves, FIRST])
        face[: len(live), m.SIBLING] = np.arange(1, len(live) + 1)
        face[tree.nodes[leaves, STOP] - 1, m.SIBLING] = -1
        face_box = m.with_rows(boxes[tree.items], len(face) + m.EDIT_ROWS)
        points, vertex, needed = mesh.points, mesh.vertex, mesh.state[m.VERTICES] + room + 1
        if needed > len(points):
            points, vertex = m.with_rows(points, needed), m.with_rows(vertex, needed)
        m.link_stars(vertex, face[: len(live)])
        mesh.state[m.FACES] = len(live)
        self.mesh = mesh._replace(
            points=points, vertex=vertex, face=face, face_box=face_box, node=tree.nodes, node_box=tree.boxes
        )

    def split(self, ends: ndarray, positions: ndarray) -> ndarray:
        """Split (k, 2) edges at these positions. Returns the new vertices, -1 where a split was refused."""
        mesh, made = self.mesh, np.empty(len(ends), np.int64)
        free = min(len(mesh.points) - mesh.state[m.VERTICES] - 1, (len(mesh.face) - mesh.state[m.FACES]) // 4)
        if free < len(ends):
            self.reindex(room=len(ends) + 256)
        split_edges(self.mesh, np.ascontiguousarray(ends), np.ascontiguousarray(positions), made)
        return made

    def flip(self) -> int:
        return flip_edges(self.mesh)

    def remove(self, doomed: ndarray, shorter_than: float = np.inf, floor: float = IMPROVING) -> int:
        """Collapse vertices into their neighbours: see `remove_vertices`."""
        return remove_vertices(self.mesh, np.ascontiguousarray(doomed), float(shorter_than), float(floor))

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
        moved = np.empty(len(movers), bool)
        move_vertices(self.mesh, np.ascontiguousarray(movers), np.ascontiguousarray(places), float(floor), moved)
        return moved

    def relax(self, reference: Shapes, step: float = 1.0) -> int:
        """Slide the vertices whose neighbourhood has changed along the reference, where that betters it."""
        awake = np.flatnonzero(self.movable & (self.vertex[:, m.AWAKE] == 1))
        self.vertex[awake, m.AWAKE] = 0
        return int(self.move(*better_places(self.mesh, reference, awake, float(step))).sum())

    def long_edges(self, longer_than: float) -> tuple[ndarray, ndarray]:
        """The (k, 2) edges that are the longest of a triangle and exceed this many sizes, and their groups.

        The longest come first.
        """
        face = self.mesh.face[: self.mesh.state[m.FACES]]
        side, ratio = np.empty(len(face), np.int64), np.empty(len(face))
        longest_sides(self.mesh.points, face, side, ratio)
        row = np.flatnonzero(ratio > longer_than)
        row = row[np.argsort(-ratio[row], kind="stable")]
        k = side[row]
        line = face[row, m.LINE + k]
        return np.column_stack([face[row, k], face[row, (k + 1) % 3]]), np.where(line >= 0, line, face[row, m.SHEET])

    def middles(self, ends: ndarray) -> ndarray:
        tail = self.points[ends[:, 0]]
        return tail + 0.5 * (self.points[ends[:, 1]] - tail)
