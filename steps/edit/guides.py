"""What each loose point must stay on: its own sheets, and the wall or the rail that it rests on.

A rail is a line where two walls meet, or where a wall ends.
"""

from typing import NamedTuple

import numpy as np

from ...kernels.editing.descent import Ground, ground_of
from ...kernels.graphs.components import first_of_each, members
from ...kernels.graphs.edges import following
from ...kernels.graphs.rows import number_rows
from ...model.arrays import Floats, Ints, area_vectors, lengths, sums, unit_vectors
from .roles import Roles, inward


class Guides(NamedTuple):
    """One row for each point and each thing that guides it."""

    point: Ints  # among the loose points
    home: Ints  # a shape of the ground that it lies on
    across: Floats  # (r, 3, 3) projects onto the directions that leave the guide


class Guidance(NamedTuple):
    ground: Ground  # the triangles of the roles, then the edges of the rails
    shape_triangle: Ints  # a triangle on each shape
    own: Guides
    tips: Floats  # (r, 3, 3) for each own row, projects onto the direction that leaves a free border; else zero
    walls: Guides  # one row for each point that rests on any
    contact_normals: Floats  # of the wall under each contact edge


def find_guides(roles: Roles) -> Guidance:
    points, fixed = roles.points, len(roles.model.points)
    area = area_vectors(points[roles.triangles])
    corners = np.flatnonzero(roles.triangles.ravel() >= fixed)
    point, triangle = roles.triangles.ravel()[corners] - fixed, corners // 3
    first, row = number_rows(np.column_stack([point, roles.sheet[triangle]]))
    own = Guides(point[first], triangle[first], _outer(_mean_directions(area[triangle], row, len(first))))

    ends, wall = roles.contacts.ravel() - fixed, np.repeat(roles.contact_wall, 2)
    normals = _wall_normals(roles, area, np.r_[np.arange(fixed), roles.source][ends + fixed], roles.sheet[wall])
    contact_normals = _mean_directions(normals, np.arange(len(ends)) // 2, len(roles.contacts))
    ends, wall, normals = ends[ends >= 0], wall[ends >= 0], normals[ends >= 0]
    point, first, row = np.unique(ends, return_index=True, return_inverse=True)
    walls = Guides(point, wall[first], _outer(normals[first]))

    rails, rail_group, rail_triangle = _put_on_rails(roles, walls, row, roles.sheet[wall])
    ground = ground_of(points, np.r_[roles.triangles, rails], np.r_[roles.sheet, roles.sheet.max() + 1 + rail_group])
    tips = _tips(roles, own, walls)
    return Guidance(ground, np.r_[np.arange(len(area)), rail_triangle], own, tips, walls, contact_normals)


def _tips(roles: Roles, own: Guides, walls: Guides) -> Floats:
    """A fault's tip line is a part of its shape."""
    sides = np.flatnonzero(roles.model.topology.edges.valence[roles.model.topology.edges.edge] == 1)
    ends = roles.triangles.ravel()[np.r_[sides, following(sides)]] - len(roles.model.points)
    ways, into = np.tile(inward(roles.model, sides), (2, 1)), np.zeros((len(roles.source), 3))
    np.add.at(into, ends[ends >= 0], ways[ends >= 0])
    into[walls.point] = 0
    return _outer(unit_vectors(into))[own.point]


def _outer(directions: Floats) -> Floats:
    return directions[:, :, None] * directions[:, None, :]


def _mean_directions(vectors: Floats, owner: Ints, count: int) -> Floats:
    """The mean of each owner's vectors, whichever way each one points."""
    order = np.argsort(-lengths(vectors), kind="stable")
    longest = vectors[order[first_of_each(owner[order], count)]]
    aligned = vectors * np.where(np.einsum("ij,ij->i", vectors, longest[owner]) < 0, -1, 1)[:, None]
    return unit_vectors(sums(owner, aligned, count))


def _wall_normals(roles: Roles, area: Floats, point: Ints, sheet: Ints) -> Floats:
    """The normal of a wall at some of its points."""
    span = int(roles.sheet.max()) + 1
    wanted, row = np.unique(point * span + sheet, return_inverse=True)
    key = roles.model.triangles.ravel() * span + np.repeat(roles.sheet, 3)
    corners = np.flatnonzero(np.isin(key, wanted))
    return _mean_directions(area[corners // 3], np.searchsorted(wanted, key[corners]), len(wanted))[row]


def _put_on_rails(roles: Roles, walls: Guides, row: Ints, sheet: Ints) -> tuple[Ints, Ints, Ints]:
    """Change the guides of the points that rest on a rail. Row row[i] of `walls` rests on the wall sheet[i].

    Returns the rails' edges as shapes, the rail of each, and a triangle on each.
    """
    edges, points = roles.model.topology.edges, roles.model.points
    sides = {wall: np.flatnonzero(np.repeat(roles.sheet == wall, 3)) for wall in np.unique(sheet).tolist()}
    uses = {wall: np.bincount(edges.edge[own], minlength=len(edges.ends)) for wall, own in sides.items()}
    low, high = np.full(len(walls.point), len(roles.sheet)), np.full(len(walls.point), -1)
    np.minimum.at(low, row, sheet)
    np.maximum.at(high, row, sheet)
    first, pair = number_rows(np.column_stack([low, high]))
    shapes, triangles, count = [np.empty((0, 3), np.int64)], [np.empty(0, np.int64)], len(roles.triangles)
    for one, other, rows in zip(low[first], high[first], members(pair, len(first)), strict=True):
        on_rail = uses[one] == 1 if one == other else (uses[one] > 0) & (uses[other] > 0)
        rail = sides[one][on_rail[edges.edge[sides[one]]]]
        ends = edges.ends[edges.edge[rail]]
        for rider in rows[np.isin(roles.source[walls.point[rows]], ends)]:
            under = np.flatnonzero((ends == roles.source[walls.point[rider]]).any(axis=1))
            along = _mean_directions(points[ends[under, 1]] - points[ends[under, 0]], np.zeros_like(under), 1)
            walls.home[rider], walls.across[rider] = count + under[0], np.eye(3) - _outer(along)[0]
        shapes.append(ends[:, [0, 1, 1]])
        triangles.append(rail // 3)
        count += len(rail)
    group = np.repeat(np.arange(len(shapes)), [len(own) for own in shapes])
    return np.concatenate(shapes), group, np.concatenate(triangles)
