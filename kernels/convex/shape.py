"""The local shape of a mesh: valleys and ridges, peaks, pits and saddles. Convex means bulging to the front."""

from numpy import ndarray

from ..jit import inner, kernel, leaf
from ..surgery.mesh import EDIT_ROWS, FREE, FREEDOM, LINE, SHEET, STAR, Mesh, ahead, behind, next_corner, side_between
from ..vectors import ZERO, add, at, dot, norm, normal, put, sub, unit
from .cone import visibility_cone

HELD, CONVEX, CONCAVE, SADDLE = range(4)
_NO_CONE = 1e-9  # sine of the half angle of a cone that is only rounding


@inner
def is_valley(mesh: Mesh, side: int, flat: float) -> bool:
    """Whether the edge of a side (4 triangle + k) is inside a sheet, and folds to the front by more than `flat`."""
    face, points = mesh.face, mesh.points
    if face[side >> 2, SHEET] < 0 or face[side >> 2, LINE + (side & 3)] >= 0:
        return False
    tail, head = face[side >> 2, side & 3], ahead(face, side)
    twin = side_between(mesh.vertex, face, tail, head, side >> 2)
    a, b, c, d = at(points, tail), at(points, head), at(points, behind(face, side)), at(points, behind(face, twin))
    return dot(normal(a, b, c), sub(d, a)) > flat * max(norm(normal(a, b, c)), norm(normal(a, b, d)))


@leaf
def is_free(vertex: ndarray, node: int) -> bool:
    return vertex[node, STAR] >= 0 and vertex[node, FREEDOM] == FREE


@inner
def node_kind(mesh: Mesh, node: int, flat: float, spokes: ndarray) -> int:
    """A node is a saddle if no plane through it has all its neighbours on one side. `spokes` is scratch.

    Unlike the paper's sum of angles, this is exact: saddles and concave nodes are no corners of the hull.
    """
    if not is_free(mesh.vertex, node):
        return HELD
    here, corner, count, valleys, up = at(mesh.points, node), mesh.vertex[node, STAR], 0, False, ZERO
    while corner >= 0 and count < EDIT_ROWS:
        one, other = at(mesh.points, ahead(mesh.face, corner)), at(mesh.points, behind(mesh.face, corner))
        put(spokes, count, unit(sub(one, here)))
        up, valleys = add(up, normal(here, one, other)), valleys or is_valley(mesh, corner, flat)
        corner, count = next_corner(mesh.face, corner), count + 1
    if not valleys:
        return CONVEX
    axis, opening = visibility_cone(spokes, count)
    if opening <= _NO_CONE:
        return SADDLE
    return CONCAVE if dot(axis, up) > 0.0 else CONVEX


@kernel
def survey(mesh: Mesh, flat: float, spokes: ndarray, kinds: ndarray, valley: ndarray) -> None:
    """The kind of each node, and for each side whether it is a valley."""
    for node in range(len(kinds)):
        kinds[node] = node_kind(mesh, node, flat, spokes)
    for triangle in range(len(valley)):
        for k in range(3):
            valley[triangle, k] = is_valley(mesh, 4 * triangle + k, flat)
