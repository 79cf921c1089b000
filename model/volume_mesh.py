"""`VolumeMesh`: tetrahedra, pyramids and wedges, with their regions and named faces."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..kernels.cells.adjacency import Adjacency, cell_faces, find_adjacency
from ..kernels.cells.shapes import volumes_and_centres
from ..kernels.graphs.components import members
from .arrays import Bools, Floats, Ints
from .cell_shapes import SHAPES, SOLIDS
from .cells import heading
from .errors import InvalidModelError
from .middle_nodes import Block, MiddleNodes
from .model import MAX_COORDINATE, Kind, Model, RegionLabels, RegionName

CELL_TYPES = tuple(shape.name for shape in SOLIDS)  # meshio's names; `cell_type` indexes them
OUTER_SIDES = ("top", "bottom", "north", "south", "east", "west")
SIDES = (*OUTER_SIDES, "front", "back", "wall")  # then the two of a split fault, and the wall of an opening
FRONT, BACK, WALL = SIDES.index("front"), SIDES.index("back"), SIDES.index("wall")
# Cell arrays that files and solvers give a meaning of their own, so that no property may take their names.
RESERVED = ("region", "layer", "fault_block", "quality", "min_dihedral", "cell_type", "MaterialIDs", "attribute")


class FaceGroup(NamedTuple):
    """Faces that a solver addresses by one name."""

    name: str
    kind: Kind  # "boundary" for an outer side, and for the wall of an opening
    rows: Ints  # into `faces`


def _none(*shape: int) -> Any:
    return field(default_factory=lambda: np.empty((0, *shape), np.int64))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class VolumeMesh(MiddleNodes):
    """Cells are numbered through the tetrahedra, then the pyramids, then the wedges.

    Nodes are in meshio's order: the normal of a cell's first three points into it. `points` and the tables hold
    corners alone, whatever the order. `element_points`, `elements` and `element` add the middle nodes.
    """

    points: Floats
    region: Ints
    regions: tuple[RegionName, ...]
    tetrahedra: Ints = _none(4)
    pyramids: Ints = _none(5)
    wedges: Ints = _none(6)
    faces: Ints = _none(4)  # the faces of cells that lie on surfaces; a triangle ends in -1
    face_surface: Ints = _none()  # (f,) index into `surfaces`
    face_side: Ints = _none()  # (f,) index into SIDES, or -1 between two cells. A face with a side points outwards
    openings: tuple[str, ...] = ()  # the names of what is left empty, or is to be dug out
    face_openings: Ints = _none(2)  # (f, 2) for a WALL, the opening in front of it and the one behind it; else -1
    order: int = 1  # 2: every edge has a middle node
    curved_edges: Ints = _none(2)  # (k, 2) the edges whose middle node is not halfway between their ends
    bows: Floats = _none(3)  # (k, 3) from halfway to that node

    _GEOMETRY = ("points", "faces", *(shape.table for shape in SOLIDS), "order", "curved_edges", "bows")
    _FROM_GEOMETRY = (
        "cell_type",
        "nodes",
        "adjacency",
        "_integrals",
        "_edge_keys",
        "element_points",
        "curved_jacobians",
    )

    def __post_init__(self) -> None:
        for name in ("points", "bows"):
            object.__setattr__(self, name, np.require(getattr(self, name), np.float64, ["C", "W"]))
        on_faces = ("faces", "face_surface", "face_side", "face_openings")
        for name in (*(shape.table for shape in SOLIDS), "region", *on_faces, "curved_edges"):
            object.__setattr__(self, name, np.require(getattr(self, name), np.int64, ["C", "W"]))
        if self.faces.shape[1:] == (3,):
            object.__setattr__(self, "faces", padded(self.faces, 4))
        if not len(self.face_side):
            object.__setattr__(self, "face_side", np.full(len(self.faces), -1, np.int64))
        if not (self.openings and len(self.face_openings)):
            object.__setattr__(self, "face_openings", np.full((len(self.faces), 2), -1, np.int64))
        self._require_sound()

    def __len__(self) -> int:
        return sum(len(getattr(self, shape.table)) for shape in SOLIDS)

    def blocks(self) -> Iterator[Block]:
        """The types of cell that are present."""
        start = 0
        for shape in SOLIDS:
            if len(nodes := getattr(self, shape.table)):
                yield Block(shape.name, nodes, slice(start, start + len(nodes)))
            start += len(nodes)

    @cached_property
    def cell_type(self) -> Ints:
        """(c,) index into CELL_TYPES."""
        return np.repeat(np.arange(len(SOLIDS)), [len(getattr(self, shape.table)) for shape in SOLIDS])

    @cached_property
    def nodes(self) -> Ints:
        """All cells in one table: (c, 4) if all are tetrahedra, and else (c, 6), padded with -1."""
        if len(self) == len(self.tetrahedra):
            return self.tetrahedra
        return np.concatenate([padded(block.nodes, SOLIDS[-1].corners) for block in self.blocks()])

    def slot_faces(self, slots: Ints) -> Ints:
        """(k, 4): the faces in these slots of `adjacency`, wound out of their cells. A triangle ends in -1."""
        return cell_faces(self.nodes, self.cell_type, *np.divmod(slots, self.adjacency.width))

    @cached_property
    def adjacency(self) -> Adjacency:
        return find_adjacency(self.nodes, self.faces, len(self.points), self.cell_type)

    @property
    def face_cells(self) -> Ints:
        """(f, 2): the cell in front of each face and the one behind it, or -1."""
        return np.maximum(self.adjacency.beside // self.adjacency.width, -1)

    @property
    def is_split(self) -> Bools:
        """(f,) whether a face is the front or the back of a split fault."""
        return (self.face_side == FRONT) | (self.face_side == BACK)

    @property
    def row_surface(self) -> Ints:
        return self.face_surface

    @property
    def volumes(self) -> Floats:
        return self._integrals[0]

    @property
    def centres(self) -> Floats:
        return self._integrals[1]

    @cached_property
    def face_groups(self) -> list[FaceGroup]:
        """Each face is in one group: its outer side, its surface, the front or back of a split fault, or a wall."""
        outer = (self.face_side >= 0) & (self.face_side < FRONT)
        half = np.where(self.is_split, self.face_side - FRONT + 1, 0)
        key = np.where(outer, self.face_side, FRONT + 3 * self.face_surface + half)
        labels: list[tuple[str, Kind]] = [(side, "boundary") for side in OUTER_SIDES]
        labels += [(own.name + end, own.kind) for own in self.surfaces for end in ("", "_front", "_back")]
        walls = self.face_side == WALL
        pairs, pair = np.unique(self.face_openings[walls], axis=0, return_inverse=True)
        key[walls] = len(labels) + pair.ravel()
        labels += [(wall_name(self.openings, *own), "boundary") for own in pairs.tolist()]
        groups: dict[str, FaceGroup] = {}
        for (name, kind), rows in zip(labels, members(key, len(labels)), strict=True):
            if len(rows):
                while name in groups:
                    name += "_surface"
                groups[name] = FaceGroup(name, kind, rows)
        return list(groups.values())

    def surface_model(self) -> Model:
        """The surfaces as they were meshed. A quadrilateral gives two triangles, and a split fault its back."""
        dug = np.r_[np.isin(np.arange(len(self.openings)), self.face_openings[:, 1]), True]
        repeated = (self.face_side == WALL) & dug[self.face_openings[:, 0]]  # with cells on both sides
        rows = np.flatnonzero((self.face_side != FRONT) & ~repeated)
        triangles, source = triangulated(self.faces[rows])
        used, surface = np.unique(self.face_surface[rows[source]], return_inverse=True)
        sides = np.r_[self.region, -1][self.face_cells[rows[source]]]
        surfaces = tuple(self.surfaces[index] for index in used)
        labels = RegionLabels(self.regions, sides)
        return Model(self.points, triangles, surface, surfaces, labels=labels, **heading(self)).welded()

    @cached_property
    def _integrals(self) -> tuple[Floats, Floats]:
        """The volumes are those of the curved cells, and the centres those of the straight ones."""
        volumes, centres = volumes_and_centres(self.points, self.nodes, self.cell_type)
        for cells, own in self.curved_jacobians:
            volumes[cells] = own.volume
        return volumes, centres

    def _require_sound(self) -> None:
        """Kernels trust these shapes and ranges."""
        count, cells, faces = len(self.points), len(self), len(self.faces)
        if not cells:
            raise InvalidModelError(f"Mesh {self.name!r} is empty: it has no cell")
        if self.points.shape != (count, 3) or not (np.abs(self.points) <= MAX_COORDINATE).all():
            raise InvalidModelError(f"The points of {self.name!r} must be (n, 3), finite and under {MAX_COORDINATE:g}")
        if self.order not in (1, 2) or (self.order == 1 and len(self.curved_edges)):
            raise InvalidModelError(f"The order of {self.name!r} must be 1 or 2, and 2 if it has curved edges")
        if self.bows.shape != (len(self.curved_edges), 3) or not (np.abs(self.bows) <= MAX_COORDINATE).all():
            raise InvalidModelError(f"Mesh {self.name!r} must have a finite middle node on each curved edge")
        indices: list[tuple[str, Any, tuple[int, ...], int, int]] = [
            *((f"{name} nodes", own, (len(own), SHAPES[name].corners), 0, count) for name, own, _ in self.blocks()),
            ("faces", self.faces, (faces, 4), -1, count),
            ("faces", self.faces[..., :3], (faces, 3), 0, count),
            ("region", self.region, (cells,), 0, len(self.regions)),
            ("face_surface", self.face_surface, (faces,), 0, len(self.surfaces)),
            ("face_side", self.face_side, (faces,), -1, len(SIDES)),
            ("face_openings", self.face_openings, (faces, 2), -1, len(self.openings)),
            ("curved_edges", self.curved_edges, (len(self.bows), 2), 0, count),
            *((f"well {name!r}", np.asarray(path), (len(path),), 0, count) for name, path in self.wells.items()),
            *((f"line {name!r}", np.asarray(own), (len(own), 2), 0, count) for name, own in self.lines.items()),
            ("receivers", np.array(list(self.receivers.values())), (len(self.receivers),), 0, count),
        ]
        for label, array, shape, low, stop in indices:
            if array.shape != shape:
                raise InvalidModelError(f"In mesh {self.name!r}, {label}: the shape is {array.shape}, not {shape}")
            if array.size and not low <= array.min() <= array.max() < stop:
                wrong = array[(array < low) | (array >= stop)][0]
                raise InvalidModelError(f"In mesh {self.name!r}, {label}: {wrong} is not from {low} to {stop - 1}")
        self._require_values()


def side_names(openings: Sequence[str]) -> tuple[str, ...]:
    """The outer sides, and then the wall of each opening."""
    return (*OUTER_SIDES, *(wall_name(openings, index) for index in range(len(openings))))


def wall_name(openings: Sequence[str], front: int, behind: int = -1) -> str:
    """Of the faces that look into one opening from the cells of another. -1 is the rock that stays."""
    if front < 0:
        return f"{openings[behind]}_wall_inner" if behind >= 0 else "wall"
    return f"{openings[front]}_wall" + (f"_{openings[behind]}" if behind >= 0 else "")


def padded(nodes: Ints, width: int) -> Ints:
    """Rows filled up with -1."""
    return np.pad(nodes, ((0, 0), (0, width - nodes.shape[1])), constant_values=-1)


def turned(faces: Ints) -> Ints:
    """(f, 4) faces wound the other way."""
    return faces[:, [2, 1, 0, 3]]


def triangulated(faces: Ints) -> tuple[Ints, Ints]:
    """Triangles that cover (f, 4) faces, and the face that each came from."""
    quads = np.flatnonzero(faces[:, 3] >= 0)
    return np.concatenate([faces[:, :3], faces[quads][:, [0, 2, 3]]]), np.r_[np.arange(len(faces)), quads]


def face_area_vectors(points: Floats, faces: Ints) -> Floats:
    """The normal of each of the (f, 4) faces, as long as its area."""
    last = np.where(faces[:, 3] < 0, faces[:, 2], faces[:, 3])
    return np.cross(points[faces[:, 2]] - points[faces[:, 0]], points[last] - points[faces[:, 1]]) / 2


def face_centres(points: Floats, faces: Ints) -> Floats:
    """The mean of each face's nodes."""
    present = faces >= 0
    return np.einsum("fk,fkx->fx", present / present.sum(axis=1, keepdims=True), points[faces])
