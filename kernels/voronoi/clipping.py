"""Cut triangles by a Voronoi diagram (Levy and Bonneel 2013).

A triangle is clipped by the bisectors of one site's neighbours, nearest first, until the next is more
than twice as far as the polygon reaches: the security radius. Then the same is done for every site
that the polygon borders on.

        v3 ---- tag 2 ---- v2        A polygon is a list of rows x, y, z, tag, about its site.
         |                  |        The tag tells what the edge to the next vertex lies on:
       tag 3      site    tag 1      the bisector with site `tag`, or side -1 - tag of the triangle.
         |                  |
        v0 ---- tag 0 ---- v1
"""

from typing import NamedTuple

from numpy import ndarray

from ..jit import inner, kernel, leaf
from ..scratch import stack_floats
from ..vectors import ZERO, Vector, add, along, at, between, corners_of, dot, norm, normal, put, scale, sub
from .neighbours import Neighbours, nearest_site

_ROWS = 128  # vertices of a polygon; a cell of sites in general position has about six
_BUFFER = 2 * 4 * _ROWS


class Domain(NamedTuple):
    points: ndarray  # about a local origin
    triangles: ndarray
    density: ndarray  # (n,) at the points; empty if it is 1 everywhere
    seed: ndarray  # (m,) a site whose cell met each triangle last time


class Polygons(NamedTuple):
    """What one stretch of triangles was cut into."""

    owner: ndarray  # (p, 3) site, triangle, number of vertices
    moments: ndarray  # (p, 5) mass, first moment about the site, second moment
    vertices: ndarray  # (v, 4) position and tag; empty if they are not wanted


@kernel
def clip_triangles(
    domain: Domain, near: Neighbours, out: Polygons, work: ndarray, start: int, stop: int
) -> tuple[int, int]:
    """Returns the numbers of polygons and vertices, also when `out` is too small for them.

    `work` is (2, s), and its first row is zero.
    """
    buffer, polygons, vertices = stack_floats(_BUFFER), 0, 0
    for triangle in range(start, stop):
        corners = corners_of(domain.points, domain.triangles, triangle)
        site = domain.seed[triangle]
        work[0, site], work[1, 0], head, queued, found = triangle + 1, site, 0, 1, False
        while head < queued:
            site = work[1, head]
            head += 1
            first, count = _clip_to_cell(near, site, corners, buffer)
            if count < 3 and not found:
                middle = scale(add(add(corners[0], corners[1]), corners[2]), 1.0 / 3.0)
                work[0, site], site = 0, nearest_site(near.sites, near.tree, middle, site)
                work[0, site], domain.seed[triangle] = triangle + 1, site
                first, count = _clip_to_cell(near, site, corners, buffer)
            found = True
            if count < 3:
                continue
            for row in range(count):
                other = int(buffer[first + 4 * row + 3])
                if other >= 0 and work[0, other] != triangle + 1:
                    work[0, other], work[1, queued] = triangle + 1, other
                    queued += 1
                if vertices + row < len(out.vertices):
                    put(out.vertices, vertices + row, add(_vertex(buffer, first + 4 * row), at(near.sites, site)))
                    out.vertices[vertices + row, 3] = other
            if polygons < len(out.owner):
                out.owner[polygons, 0], out.owner[polygons, 1], out.owner[polygons, 2] = site, triangle, count
                mass, moment, second = _integrate(buffer, first, count)
                weight = 1.0
                if len(domain.density) and mass > 0.0:
                    weight = _density_at(domain, triangle, along(at(near.sites, site), moment, 1.0 / mass))
                for column, value in enumerate((mass, moment[0], moment[1], moment[2], second)):
                    out.moments[polygons, column] = weight * value
            polygons, vertices = polygons + 1, vertices + count
    return polygons, vertices


@leaf
def _vertex(buffer: ndarray, place: int) -> Vector:
    return buffer[place], buffer[place + 1], buffer[place + 2]


@leaf
def _put_vertex(buffer: ndarray, place: int, point: Vector, tag: float) -> None:
    buffer[place], buffer[place + 1], buffer[place + 2], buffer[place + 3] = point[0], point[1], point[2], tag


@inner
def _clip_to_cell(
    near: Neighbours, site: int, corners: tuple[Vector, Vector, Vector], buffer: ndarray
) -> tuple[int, int]:
    """Returns where in the buffer the polygon starts, and its number of vertices."""
    centre, first, count, radius2 = at(near.sites, site), 0, 3, 0.0
    for k in range(3):
        corner = sub(corners[k], centre)
        _put_vertex(buffer, 4 * k, corner, -1.0 - k)
        radius2 = max(radius2, dot(corner, corner))
    listed = near.site.shape[1]
    for slot in range(listed):
        if near.distance2[site, slot] >= 4.0 * radius2:
            return first, count
        other = near.site[site, slot]
        first, count, radius2 = _clip(buffer, first, count, radius2, sub(at(near.sites, other), centre), other)
        if count < 3:
            return first, 0
    # The list has run out. The polygon is right once no other site is nearer to any of its vertices.
    row, cuts = 0, 0
    while listed and row < count and cuts < _ROWS:
        corner = _vertex(buffer, first + 4 * row)
        row += 1
        if 4.0 * dot(corner, corner) > near.distance2[site, listed - 1]:
            other = nearest_site(near.sites, near.tree, add(corner, centre), site)
            toward = sub(at(near.sites, other), centre)
            if dot(corner, toward) > (0.5 + 1e-10) * dot(toward, toward):
                first, count, radius2 = _clip(buffer, first, count, radius2, toward, other)
                row, cuts = 0, cuts + 1
    return first, count


@leaf
def _clip(buffer: ndarray, first: int, count: int, radius2: float, toward: Vector, tag: int) -> tuple[int, int, float]:
    """Keep the side of the bisector that holds the origin. The result goes in the buffer's other half."""
    half, furthest = 0.5 * dot(toward, toward), 0.0
    for row in range(count):
        furthest = max(furthest, dot(_vertex(buffer, first + 4 * row), toward))
    if furthest <= half:
        return first, count, radius2
    target, kept, radius2 = _BUFFER // 2 - first, 0, 0.0
    tail, tail_tag = _vertex(buffer, first + 4 * count - 4), buffer[first + 4 * count - 1]
    tail_height = dot(tail, toward) - half
    for row in range(count):
        head, head_tag = _vertex(buffer, first + 4 * row), buffer[first + 4 * row + 3]
        height = dot(head, toward) - half
        if (height > 0.0) != (tail_height > 0.0) and kept < _ROWS:
            cut = between(tail, head, tail_height / (tail_height - height))
            _put_vertex(buffer, target + 4 * kept, cut, float(tag) if height > 0.0 else tail_tag)
            kept, radius2 = kept + 1, max(radius2, dot(cut, cut))
        if height <= 0.0 and kept < _ROWS:
            _put_vertex(buffer, target + 4 * kept, head, head_tag)
            kept, radius2 = kept + 1, max(radius2, dot(head, head))
        tail, tail_tag, tail_height = head, head_tag, height
    return target, kept, radius2


@leaf
def _integrate(buffer: ndarray, first: int, count: int) -> tuple[float, Vector, float]:
    """The polygon's area, and the integrals of x and of |x|^2 over it."""
    area, moment, second, a = 0.0, ZERO, 0.0, _vertex(buffer, first)
    for row in range(1, count - 1):
        b, c = _vertex(buffer, first + 4 * row), _vertex(buffer, first + 4 * row + 4)
        own, total = 0.5 * norm(normal(a, b, c)), add(add(a, b), c)
        area, moment = area + own, along(moment, total, own / 3.0)
        second += own * (dot(a, a) + dot(b, b) + dot(c, c) + dot(total, total)) / 12.0
    return area, moment, second


@inner
def _density_at(domain: Domain, triangle: int, point: Vector) -> float:
    corners, value, total = corners_of(domain.points, domain.triangles, triangle), 0.0, 0.0
    for k in range(3):
        weight = norm(normal(point, corners[(k + 1) % 3], corners[(k + 2) % 3]))
        value, total = value + weight * domain.density[domain.triangles[triangle, k]], total + weight
    return value / total if total > 0.0 else domain.density[domain.triangles[triangle, 0]]


@kernel
def add_moments(owner: ndarray, moments: ndarray, totals: ndarray) -> None:
    """Sum the polygons' moments by site."""
    for row in range(len(owner)):
        for column in range(5):
            totals[owner[row, 0], column] += moments[row, column]
