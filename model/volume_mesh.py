"""`VolumeMesh`: tetrahedra, pyramids and wedges, with their regions and named faces."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..kernels.cells.adjacency import Adjacency, cell_faces, find_adjacency
from ..kernels.cells.shapes import volumes_and_centres
from ..kernels.graphs.components import members
from .arrays import Floats, Ints
from .cell_shapes import SHAPES, SOLIDS
from .cells import Cells, heading
from .errors import InvalidModelError
from .model import MAX_COORDINATE, Kind, Model, RegionLabels, RegionName

CELL_TYPES = tuple(shape.name for shape in SOLIDS)  # meshio's names; `cell_type` indexes them
OUTER_SIDES = ("top", "bottom", "north", "south", "east", "west")
SIDES = (*OUTER_SIDES, "front", "back")  # the last two are the walls of a split fault
FRONT, BACK = SIDES.index("front"), SIDES.index("back")
# Cell arrays that files and solvers give a meaning of their own, so that no property may take their names.
RESERVED = ("region", "layer", "fault_block", "quality", "min_dihedral", "cell_type", "MaterialIDs", "attribute")


class Block(NamedTuple):
    """The cells of one type."""

    type: str
    nodes: Ints
    rows: slice  # their place among all cells


class FaceGroup(NamedTuple):
    """Faces that a solver addresses by one name."""

    name: str
    kind: Kind  # "boundary" for an outer side
    rows: Ints  # into `faces`


def _none(*shape: int) -> Any:
    return field(default_factory=lambda: np.empty((0, *shape), np.int64))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class VolumeMesh(Cells):
    """Cells are numbered through the tetrahedra, then the pyramids, then the wedges.

    Nodes are in meshio's order: the normal of a cell's first three points into it.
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

    _GEOMETRY = ("points", "faces", *(shape.table for shape in SOLIDS))
    _FROM_GEOMETRY = ("cell_type", "nodes", "adjacency", "_integrals")

    def __post_init__(self) -> None:
        object.__setattr__(self, "points", np.require(self.points, np.float64, ["C", "W"]))
        for name in (*(shape.table for shape in SOLIDS), "region", "faces", "face_surface", "face_side"):
            object.__setattr__(self, name, np.require(getattr(self, name), np.int64, ["C", "W"]))
        if self.faces.shape[1:] == (3,):
            object.__setattr__(self, "faces", padded(self.faces, 4))
        if not len(self.face_side):
            object.__setattr__(self, "face_side", np.full(len(self.faces), -1, np.int64))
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
    def volumes(self) -> Floats:
        return self._integrals[0]

    @property
    def centres(self) -> Floats:
        return self._integrals[1]

    @cached_property
    def face_groups(self) -> list[FaceGroup]:
        """Each face is in one group: its outer side, or else its surface, or the front or back of a split fault."""
        outer = (self.face_side >= 0) & (self.face_side < FRONT)
        wall = np.where(self.face_side >= FRONT, self.face_side - FRONT + 1, 0)
        key = np.where(outer, self.face_side, FRONT + 3 * self.face_surface + wall)
        labels: list[tuple[str, Kind]] = [(side, "boundary") for side in OUTER_SIDES]
        labels += [(own.name + end, own.kind) for own in self.surfaces for end in ("", "_front", "_back")]
        groups: dict[str, FaceGroup] = {}
        for (name, kind), rows in zip(labels, members(key, len(labels)), strict=True):
            if len(rows):
                while name in groups:
                    name += "_surface"
                groups[name] = FaceGroup(name, kind, rows)
        return list(groups.values())

    def surface_model(self) -> Model:
        """The surfaces as they were meshed. A quadrilateral gives two triangles, and a split fault its back."""
        rows = np.flatnonzero(self.face_side != FRONT)
        triangles, source = triangulated(self.faces[rows])
        used, surface = np.unique(self.face_surface[rows[source]], return_inverse=True)
        sides = np.r_[self.region, -1][self.face_cells[rows[source]]]
        surfaces = tuple(self.surfaces[index] for index in used)
        labels = RegionLabels(self.regions, sides)
        return Model(self.points, triangles, surface, surfaces, labels=labels, **heading(self)).welded()

    @cached_property
    def _integrals(self) -> tuple[Floats, Floats]:
        return volumes_and_centres(self.points, self.nodes, self.cell_type)

    def _require_sound(self) -> None:
        """Kernels trust these shapes and ranges."""
        count, cells, faces = len(self.points), len(self), len(self.faces)
        if not cells:
            raise InvalidModelError(f"Mesh {self.name!r} is empty: it has no cell")
        if self.points.shape != (count, 3) or not (np.abs(self.points) <= MAX_COORDINATE).all():
            raise InvalidModelError(f"The points of {self.name!r} must be (n, 3), finite and under {MAX_COORDINATE:g}")
        indices: list[tuple[str, Any, tuple[int, ...], int, int]] = [
            *((f"{name} nodes", own, (len(own), SHAPES[name].corners), 0, count) for name, own, _ in self.blocks()),
            ("faces", self.faces, (faces, 4), -1, count),
            ("faces", self.faces[..., :3], (faces, 3), 0, count),
            ("region", self.region, (cells,), 0, len(self.regions)),
            ("face_surface", self.face_surface, (faces,), 0, len(self.surfaces)),
            ("face_side", self.face_side, (faces,), -1, len(SIDES)),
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
        for name, values in self.properties.items():
            if np.shape(values) != (cells,):
                raise InvalidModelError(f"Property {name!r} has shape {np.shape(values)}, not ({cells},)")


def padded(nodes: Ints, width: int) -> Ints:
    """Rows filled up with -1."""
    return np.pad(nodes, ((0, 0), (0, width - nodes.shape[1])), constant_values=-1)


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
