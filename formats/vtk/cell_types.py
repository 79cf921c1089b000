"""VTK's numbers for the types of cell."""

VERTEX, POLY_VERTEX, LINE, POLY_LINE = 1, 2, 3, 4
TRIANGLE, STRIP, POLYGON, PIXEL, QUAD = 5, 6, 7, 8, 9
POLYHEDRON = 42
# Linear and quadratic ones, and then Lagrange's and Bézier's.
SOLIDS = (*range(10, 17), *range(24, 28), 29, 31, 32, 33, 37, 41, POLYHEDRON, *range(71, 75), *range(78, 82))
POLY_DATA = {"Verts": POLY_VERTEX, "Lines": POLY_LINE, "Polys": POLYGON, "Strips": STRIP}  # in the order of cell data
