"""Where a model stands in the scene: its origin shift, and its vertical exaggeration.

A mesh holds coordinates minus the origin. All that the empty does (exaggerate, move, turn) is for the
eye only: surfaces are read relative to it.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from bpy.types import Context, Object
from mathutils import Matrix, Vector

from . import members, records

# Within this many diagonals of an origin, float32 still resolves a millionth of the model.
_NEAR = 8.0
_CONSTRAINT = "Vertical exaggeration"


class Placement(NamedTuple):
    """Plain data, so that it outlives the objects that it was taken from."""

    origin: tuple[float, ...] = (0.0, 0.0, 0.0)
    matrix: Matrix = Matrix.Identity(4).freeze()  # of the empty, without the exaggeration
    exaggeration: float = 1.0


def placement_of(root: Object) -> Placement:
    matrix = root.matrix_basis.copy()
    if root.parent:
        matrix = root.parent.matrix_world @ root.matrix_parent_inverse @ matrix
    return Placement(tuple(records.load(root, records.MODEL)["origin"]), matrix, exaggeration(root))


def for_import(context: Context, low: Sequence[float], high: Sequence[float]) -> Placement:
    """Line a new model up with one of the same area, or else bring it to the middle of the scene."""
    for root in members.roots(context):
        if _is_near(records.load(root, records.MODEL)["origin"], low, high, _NEAR):
            return placement_of(root)
    return Placement(_origin_for(low, high))


def hide_other_areas(context: Context, root: Object) -> None:
    """Models with another origin are drawn in the middle of the scene too, through this one."""
    origin = records.load(root, records.MODEL)["origin"]
    for other in members.roots(context):
        if records.load(other, records.MODEL)["origin"] != origin:
            members.set_hidden(context, [*members.meshes_of(other), *members.with_role([other])], True)


def in_place(low: Sequence[float], high: Sequence[float]) -> Placement:
    """For a result made from plain meshes: it appears where they are."""
    origin = _origin_for(low, high)
    return Placement(origin, Matrix.Translation(Vector(origin)))


def place(root: Object, placement: Placement) -> None:
    root.matrix_basis = placement.matrix
    set_exaggeration(root, placement.exaggeration)


def link_beside(context: Context, obj: Object, heads: Sequence[int], placement: Placement) -> None:
    """Put a picture under the empty of the model that it shows, or else where its plain meshes are."""
    root = members.root_among(heads)
    if root:
        obj.parent = root
    else:
        obj.matrix_basis = placement.matrix
    (root.users_collection[0] if root else context.scene.collection).objects.link(obj)


def exaggeration(root: Object) -> float:
    return float(records.peek(root, records.MODEL).get("exaggeration", 1.0))


def set_exaggeration(root: Object, factor: float) -> None:
    """By a constraint, since Object > Apply would move a scale from the empty into the surfaces."""
    stretch: Any = root.constraints.get(_CONSTRAINT) or root.constraints.new("LIMIT_SCALE")
    stretch.name, stretch.owner_space = _CONSTRAINT, "LOCAL"
    stretch.use_min_z = stretch.use_max_z = factor != 1.0
    stretch.min_z = stretch.max_z = factor * root.scale.z
    records.amend(root, records.MODEL, exaggeration=factor)


def relative_matrix(obj: Object, root: Object | None) -> Matrix:
    """From an object's mesh to the frame of a model, or to the world if there is none."""
    if root is None:
        return obj.matrix_world.copy()
    # Going up the parents gives exactly the identity for a surface that was left alone.
    matrix, link = Matrix.Identity(4), obj
    while link != root and link.parent and link.parent_type == "OBJECT" and not link.constraints:
        matrix, link = link.matrix_parent_inverse @ link.matrix_basis @ matrix, link.parent
    return matrix if link == root else root.matrix_world.inverted_safe() @ obj.matrix_world


def _origin_for(low: Sequence[float], high: Sequence[float]) -> tuple[float, ...]:
    """None where none is needed, or else the centre in round figures."""
    diagonal = math.dist(low, high)
    if diagonal == 0 or _is_near((0.0, 0.0, 0.0), low, high, 1.0):
        return (0.0, 0.0, 0.0)
    digits = 1 - math.floor(math.log10(diagonal))
    return tuple(round(float(a + b) / 2, digits) for a, b in zip(low, high, strict=True))


def _is_near(origin: Sequence[float], low: Sequence[float], high: Sequence[float], diagonals: float) -> bool:
    centre = [(a + b) / 2 for a, b in zip(low, high, strict=True)]
    return math.dist(origin, centre) <= diagonals * math.dist(low, high)
