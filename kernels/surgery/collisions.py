"""Whether the edit in hand would cross another triangle, or pass right over one."""

from numpy import ndarray

from ..jit import inner, leaf
from ..predicates.orientation import orient3d
from ..predicates.triangles import has, triangles_cross, triple
from ..scratch import stack_floats, stack_ints
from ..spatial.slabs import Slab, is_clear_of, next_in_slab, slab_of, widened
from ..spatial.tree import NO_BOX, Box, box_around, box_at, overlap, union
from ..spatial.walks import FOUND, WALK_SIZE, begin, next_in_box
from ..vectors import ZERO, Vector, at, between, corners_of, dot, normal
from .mesh import EDIT_ROWS, N_TRIANGLE, NEW, OLD, ORIGIN, REPLACED, SHEET, SIBLING, Mesh

_MANY_LEAVES = 40  # an edit whose box reaches more is long and slanted, and a slab around it then pays
_BOX_ROOM = 6 * EDIT_ROWS


@inner
def collides(mesh: Mesh) -> bool:
    points, face, edit, boxes = mesh.points, mesh.face, mesh.edit, mesh.face_box
    old, new, around = mesh.state[OLD], mesh.state[NEW], NO_BOX
    fresh = stack_floats(_BOX_ROOM)  # the boxes of the new triangles
    for row in range(new):
        a, b, c = corners_of(points, edit, row)
        for column, bound in enumerate(box_around(a, b, c)):
            fresh[6 * row + column] = bound
        around = union(around, union(box_around(a, b, c), box_at(boxes, edit[row, ORIGIN])))
        for other in range(row):
            if triangles_cross(points, triple(edit, row), triple(edit, other)):
                return True
        if _passes_over(points, face, edit, new, (a, b, c), edit[row, SHEET]):
            return True
    slab, walk, leaves = (ZERO, 0.0, 0.0), stack_ints(WALK_SIZE), 0
    begin(walk, 0)
    while (
        next_in_box(mesh.node, mesh.node_box, walk, around, 0)
        if leaves < _MANY_LEAVES
        else next_in_slab(mesh.node, mesh.node_box, walk, around, slab)
    ):
        other, leaves = mesh.node[walk[FOUND], N_TRIANGLE], leaves + 1
        if leaves == _MANY_LEAVES:
            slab = _slab_around(mesh)
        while other >= 0:
            box = box_at(boxes, other)
            stays = overlap(around, box) and (leaves < _MANY_LEAVES or not is_clear_of(slab, box))
            for row in range(old if stays else 0):
                stays &= edit[row, REPLACED] != other
            for row in range(new if stays else 0):
                near = overlap(box, _box_from(fresh, 6 * row))
                if near and triangles_cross(points, triple(edit, row), triple(face, other)):
                    return True
            within = stays and union(around, box) == around
            if within and _passes_over(points, face, edit, new, corners_of(points, face, other), face[other, SHEET]):
                return True
            other = face[other, SIBLING]
    return False


@inner
def _slab_around(mesh: Mesh) -> Slab:
    """Around the new triangles and their origins, parallel to the largest."""
    largest, most = 0, 0.0
    for row in range(mesh.state[NEW]):
        a, b, c = corners_of(mesh.points, mesh.edit, row)
        if dot(normal(a, b, c), normal(a, b, c)) > most:
            largest, most = row, dot(normal(a, b, c), normal(a, b, c))
    slab = slab_of(corners_of(mesh.points, mesh.edit, largest))
    for row in range(mesh.state[NEW]):
        slab = widened(slab, corners_of(mesh.points, mesh.edit, row))
        slab = widened(slab, corners_of(mesh.points, mesh.face, mesh.edit[row, ORIGIN]))
    return slab


@leaf
def _box_from(flat: ndarray, first: int) -> Box:
    return flat[first], flat[first + 1], flat[first + 2], flat[first + 3], flat[first + 4], flat[first + 5]


@inner
def _passes_over(
    points: ndarray, face: ndarray, edit: ndarray, new: int, corners: tuple[Vector, Vector, Vector], sheet: int
) -> bool:
    """Whether a triangle's middle is in the tetrahedron between a new triangle of another sheet and its origin.

    A small bubble, fin or fracture would then change sides without any crossing.
    """
    middle = between(between(corners[0], corners[1], 0.5), corners[2], 1.0 / 3.0)
    for row in range(new):
        for k in range(3 if edit[row, SHEET] != sheet else 0):
            left = face[edit[row, ORIGIN], k]
            if has(triple(edit, row), left):
                continue
            (a, b, c), d = corners_of(points, edit, row), at(points, left)
            side = orient3d(a, b, c, middle)
            others = orient3d(b, a, d, middle), orient3d(c, b, d, middle), orient3d(a, c, d, middle)
            if side != 0 and -side not in others and side in others:
                return True
    return False
