"""The shapes that cells and their parts can have. kernels/cells/shapes.py has the faces of the solids."""

import math
from typing import NamedTuple


class Shape(NamedTuple):
    name: str  # meshio's
    table: str  # for a solid, the field of a `VolumeMesh` that holds its nodes
    corners: int
    regular_dihedral: float  # for a solid, its smallest angle in degrees if all its edges are equal
    vtk: int  # the numbers by which VTK and Gmsh know it
    gmsh: int
    vtk_order: tuple[int, ...]  # our nodes in VTK's order, and the other way round


VERTEX = Shape("vertex", "", 1, 0.0, 1, 15, (0,))
LINE = Shape("line", "", 2, 0.0, 3, 1, (0, 1))
TRIANGLE = Shape("triangle", "", 3, 0.0, 5, 2, (0, 1, 2))
QUAD = Shape("quad", "", 4, 0.0, 9, 3, (0, 1, 2, 3))
TETRA = Shape("tetra", "tetrahedra", 4, math.degrees(math.acos(1 / 3)), 10, 4, (0, 1, 2, 3))
PYRAMID = Shape("pyramid", "pyramids", 5, math.degrees(math.acos(3**-0.5)), 14, 7, (0, 1, 2, 3, 4))
# Before version 9.7 of VTK, and in the solvers and meshio, a wedge's first triangle faces outwards.
WEDGE = Shape("wedge", "wedges", 6, math.degrees(math.pi / 3), 13, 6, (0, 2, 1, 3, 5, 4))

SOLIDS = (TETRA, PYRAMID, WEDGE)  # `cell_type` indexes these, and so do the kernels
SHAPES = {shape.name: shape for shape in (VERTEX, LINE, TRIANGLE, QUAD, *SOLIDS)}
