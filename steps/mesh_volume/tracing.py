"""Make lines on a surface, such as rivers, into chains of its edges."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import dijkstra

from ...kernels.graphs.rows import find_sets, number_rows
from ...kernels.spatial.crossings import crossing_pairs
from ...kernels.spatial.nearest import barycentric, index_shapes, nearest
from ...meshing.size_field import SizeField
from ...model.arrays import Bools, Floats, Ints, area_vectors, lengths, unit_vectors
from ...model.errors import OptionError, place_text
from ...model.model import Model
from ...model.report import Attempt
from ...model.wording import counted
from .carver import Carved, Carver, Simplex
from .lines import lay_lines
from .options import Line, Options
from .wells import simplified

_STEP = 0.02  # in edge lengths: how finely a line is sounded, and so how near it comes to the model's outline
_STRAY = 0.08  # in edge lengths: how far the chain may cut a bend of the line
_MERGED = 0.25  # in edge lengths: a bend or an end this near a node of a line takes that node, as at a confluence
_ON_RIM = 0.05  # a place with a smaller barycentric weight goes onto the edge, or the vertex: it would leave a sliver
_ASIDE = 0.1  # a cosine: a surface that leads no nearer than this to a line's next bend is not the one that it is on
_TRIES = 4  # each holds still the vertices whose moves made surfaces cross; the last moves none
# A way round a missing edge is at most so many times as long, or has so few nodes, as around one coarse triangle.
_DETOUR, _FEW_NODES = 3.0, 4


def trace_lines(
    surfaces: Model,
    outer: Bools,
    stacks: Ints,
    fixed: Ints,
    options: Options,
    sizes: SizeField,
    attempts: list[Attempt],
) -> tuple[Carved, dict[str, Ints]]:
    """The surfaces and stacks with the lines cut in, and each name's (k, 2) edges, in the order of its points.

    `outer` flags the triangles with nothing beyond them. The `fixed` vertices stay where they are.
    """
    step = _STEP * min(options.line_size or np.inf, sizes.size)
    lines = lay_lines(surfaces, options.lines, step, sizes.size)
    held = set(fixed.tolist()) if options.remeshes else set(range(len(surfaces.points)))
    for left in range(_TRIES, 0, -1):
        tracer = _Tracer(surfaces, outer, Carver(surfaces.points, surfaces.triangles, stacks, set(held)), sizes)
        edges, carved = tracer.trace(lines), tracer.carver.result()
        if not len(crossing := carved.source[crossing_pairs(carved.points, carved.triangles)]):
            return carved, edges
        place = place_text(surfaces.points[surfaces.triangles[crossing[0, 0], 0]])
        attempts.append(Attempt("moving vertices onto the lines", f"surfaces crossed at {place}", "adding new ones"))
        held.update(surfaces.triangles[crossing].ravel().tolist() if left > 2 else range(len(surfaces.points)))
    raise OptionError(f"The surfaces are too close to take a line at {place}. Try a smaller line_size")


class _Tracer:
    def __init__(self, surfaces: Model, outer: Bools, carver: Carver, sizes: SizeField) -> None:
        self.carver, self._surfaces, self._outer, self._sizes = carver, surfaces, outer, sizes
        self._shapes = index_shapes(surfaces.points, surfaces.triangles)
        self._normals = unit_vectors(area_vectors(surfaces.points[surfaces.triangles]))
        self._nodes: set[int] = set()

    def trace(self, lines: list[Line]) -> dict[str, Ints]:
        """The ends come first and the bends next, so that lines which meet find each other's nodes."""
        ends = [[self._node(place, line) for place in line.points[[0, -1]]] for line in lines]
        stops = [
            [first, *(self._node(place, line) for place in self._bends(line)), last]
            for line, (first, last) in zip(lines, ends, strict=True)
        ]
        steps: dict[str, list[tuple[int, int]]] = {line.name: [] for line in lines}
        for line, nodes in zip(lines, stops, strict=True):
            for start, stop in pairwise(nodes):
                steps[line.name] += pairwise(self._walk(start, stop, line))
        if short := [name for name, own in steps.items() if not own]:
            raise OptionError(f"Line {short[0]!r} is too short for an edge of this size. Give a smaller line_size")
        return {name: np.array([edge for step in own for edge in self._parts(*step)]) for name, own in steps.items()}

    def _bends(self, line: Line) -> Floats:
        kept = simplified(line.points * (1, 1, line.has_z), _STRAY * self._sizes.at(line.points))
        return line.points[kept[1:-1]]

    def _parts(self, tail: int, head: int) -> list[tuple[int, int]]:
        """A later line may have split the edge."""
        middle = self.carver.middles.get(frozenset((tail, head)))
        return [(tail, head)] if middle is None else self._parts(tail, middle) + self._parts(middle, head)

    def _triangles(self, vertices: list[int], line: Line) -> list[list[int]]:
        """Those on these vertices that the line may run over."""
        table = self.carver.triangles
        rows = sorted({row for vertex in vertices for row in table.at[vertex]})
        return [table.rows[row] for row in rows if line.has_z or self._outer[table.source[row]]]

    def _node(self, place: Floats, line: Line) -> int:
        near = self._surfaces.triangles[nearest(self._shapes, place[None]).triangle[0]].tolist()
        triangles = self._triangles([k for own in self._triangles(near, line) for k in own], line)
        corners = np.array([self.carver.places(own) for own in triangles])
        weights = barycentric(corners, np.tile(place, (len(corners), 1)))
        row = int(lengths(np.einsum("ij,ijk->ik", weights, corners) - place).argmin())
        gap = {k: lengths(self.carver.points[k] - place) for k in triangles[row] if k in self._nodes}
        if gap and min(gap.values()) < _MERGED * self._sizes.at(place[None])[0]:
            return min(gap, key=gap.__getitem__)
        return self._vertex(tuple(triangles[row]), weights[row])

    def _vertex(self, simplex: Simplex, weights: Floats) -> int:
        """One at these weights: moved there, or near enough already, or new."""
        order = np.argsort(-weights, kind="stable")
        simplex, weights = tuple(simplex[k] for k in order), weights[order]
        if not self.carver.move(simplex, weights):
            if weights[-1] < _ON_RIM and len(simplex) == 3:
                return self._vertex(simplex[:2], weights[:2] / weights[:2].sum())
            if weights[-1] >= _ON_RIM:
                simplex = (self.carver.split(simplex, weights),)
        self._nodes.add(simplex[0])
        self.carver.fixed.add(simplex[0])
        return simplex[0]

    def _walk(self, start: int, stop: int, line: Line) -> list[int]:
        """The vertices along a straight stretch. If the surface ends on the way, `along_faces` goes round."""
        origin, goal = self.carver.places([start, stop])
        up = self._normals[nearest(self._shapes, (origin + goal)[None] / 2).triangle[0]] if line.has_z else (0, 0, 1)
        path, left = [start], np.inf
        while path[-1] != stop and left > (left := float(lengths(goal - self.carver.points[path[-1]]))):
            here = self.carver.points[path[-1]]
            rims = [[k for k in own if k != path[-1]] for own in self._triangles(path[-1:], line)]
            if any(stop in own for own in rims):
                break
            ends = np.array([self.carver.places(own) for own in rims])
            height = (ends - here) @ np.cross(goal - here, up)
            rows = np.flatnonzero((height[:, 0] * height[:, 1] <= 0) & height.any(axis=1))
            share = height[rows, 0] / (height[rows, 0] - height[rows, 1])
            ahead = unit_vectors(ends[rows, 0] + share[:, None] * (ends[rows, 1] - ends[rows, 0]) - here) @ (
                goal - here
            )
            if ahead.max(initial=0) <= _ASIDE * left * line.has_z:
                break
            k = ahead.argmax()
            path.append(self._vertex(tuple(rims[rows[k]]), np.array([1 - share[k], share[k]])))
        return path if path[-1] == stop else [*path, stop]


def along_faces(points: Floats, faces: Ints, lines: Mapping[str, Ints]) -> tuple[dict[str, Ints], list[str]]:
    """The lines, with the shortest way round each edge that these faces lack, as where one was cut later.

    Where there is no short way, as from one horizon to the next, a line is left with a gap, and that is a warning.
    """
    if not lines:
        return {}, []
    sides = np.sort(face_sides(faces))
    sides = sides[number_rows(sides)[0]]
    graph = coo_matrix((lengths(points[sides[:, 0]] - points[sides[:, 1]]), tuple(sides.T)), (len(points),) * 2).tocsr()

    def way(tail: int, head: int) -> list[int]:
        away, previous = dijkstra(graph, directed=False, indices=head, return_predecessors=True)
        path = [tail]
        while previous[path[-1]] >= 0:
            path.append(int(previous[path[-1]]))
        is_short = len(path) <= _FEW_NODES or away[tail] <= _DETOUR * lengths(points[head] - points[tail])
        return path if path[-1] == head and is_short else []

    found, warnings = {}, []
    for name, edges in lines.items():
        paths = [
            own if row >= 0 else way(*own) for own, row in zip(edges.tolist(), find_sets(sides, edges), strict=True)
        ]
        found[name] = np.array([edge for path in paths for edge in pairwise(path)], np.int64).reshape(-1, 2)
        if len(gaps := edges[[not path for path in paths]]):
            start, stop = map(place_text, points[gaps[0]])
            text = f"Line {name!r} has {counted(len(gaps), 'gap')}: no surface leads straight from {start} to {stop}"
            if not len(found[name]):
                raise OptionError(f"{text}, so nothing is left of it")
            warnings.append(f"{text}. If it should lie on the ground, give it without z")
    return found, warnings


def face_sides(faces: Ints) -> Ints:
    """(n, 2): the ends of each side of some padded faces, face by face."""
    following = np.roll(faces, -1, axis=1)
    return np.column_stack([faces[faces >= 0], np.where(following < 0, faces[:, :1], following)[faces >= 0]])
