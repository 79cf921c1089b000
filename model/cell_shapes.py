"""The shapes that cells and their parts can have. kernels/cells/shapes.py has the faces of the solids."""

import math
from typing import NamedTuple

Edges = tuple[tuple[int, int], ...]


class Shape(NamedTuple):
    name: str  # meshio's
    table: str  # for a solid, the field of a `VolumeMesh` that holds its nodes
    corners: int
    regular_dihedral: float  # for a solid, its smallest angle in degrees if all its edges are equal
    vtk: int  # the numbers by which VTK and Gmsh know it
    gmsh: int
    vtk_order: tuple[int, ...]  # our nodes in VTK's order, and the other way round
    edges: Edges = ()  # of the second order: those whose middle nodes follow the corners, in Abaqus's order
    gmsh_middles: tuple[int, ...] = ()  # the middle nodes in Gmsh's order

    @property
    def size(self) -> int:
        """The number of nodes."""
        return self.corners + len(self.edges)

    @property
    def gmsh_order(self) -> tuple[int, ...]:
        """Our nodes in Gmsh's order."""
        return (*range(self.corners), *self.gmsh_middles)


VERTEX = Shape("vertex", "", 1, 0.0, 1, 15, (0,))
LINE = Shape("line", "", 2, 0.0, 3, 1, (0, 1))
TRIANGLE = Shape("triangle", "", 3, 0.0, 5, 2, (0, 1, 2))
QUAD = Shape("quad", "", 4, 0.0, 9, 3, (0, 1, 2, 3))
TETRA = Shape("tetra", "tetrahedra", 4, math.degrees(math.acos(1 / 3)), 10, 4, (0, 1, 2, 3))
PYRAMID = Shape("pyramid", "pyramids", 5, math.degrees(math.acos(3**-0.5)), 14, 7, (0, 1, 2, 3, 4))
# Before version 9.7 of VTK, and in the solvers and meshio, a wedge's first triangle faces outwards.
WEDGE = Shape("wedge", "wedges", 6, math.degrees(math.pi / 3), 13, 6, (0, 2, 1, 3, 5, 4))

SOLIDS = (TETRA, PYRAMID, WEDGE)  # `cell_type` indexes these, and so do the kernels


def _second(shape: Shape, vtk: int, gmsh: int, edges: str, in_gmsh: str = "") -> Shape:
    """Each edge is written as the digits of its two corners."""
    own = tuple((int(edge[0]), int(edge[1])) for edge in edges.split())
    middle = {frozenset(edge): shape.corners + k for k, edge in enumerate(own)}
    return shape._replace(
        name=f"{shape.name}{shape.corners + len(own)}",
        vtk=vtk,
        gmsh=gmsh,
        vtk_order=tuple(range(shape.corners + len(own))),  # unlike the first order's, this wedge was never turned over
        edges=own,
        gmsh_middles=tuple(middle[frozenset(map(int, edge))] for edge in (in_gmsh or edges).split()),
    )


SECOND_ORDER = {  # by the name of the shape that has the corners alone
    "vertex": VERTEX,
    "line": _second(LINE, 21, 8, "01"),
    "triangle": _second(TRIANGLE, 22, 9, "01 12 20"),
    "quad": _second(QUAD, 23, 16, "01 12 23 30"),
    "tetra": _second(TETRA, 24, 11, "01 12 20 03 13 23", "01 12 20 30 32 31"),
    "pyramid": _second(PYRAMID, 27, 19, "01 12 23 30 04 14 24 34", "01 03 04 12 14 23 24 34"),
    "wedge": _second(WEDGE, 26, 18, "01 12 20 34 45 53 03 14 25", "01 02 03 12 14 25 34 35 45"),
}
SHAPES = {shape.name: shape for shape in (VERTEX, LINE, TRIANGLE, QUAD, *SOLIDS, *SECOND_ORDER.values())}
