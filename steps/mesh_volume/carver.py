"""Splits and moves on the surfaces, made alike on every horizon of a pile, so that its prisms stay."""

from collections import defaultdict
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...model.arrays import Floats, Ints, area_vectors, lengths, unit_vectors

Simplex = tuple[int, ...]  # the vertices of an edge or a triangle

_SMOOTH = np.cos(np.radians(25))  # a move may turn a triangle by this much, so that no crease is cut off
_SHRINK = 0.3  # and must leave it this share of the area that it had at first


class Carved(NamedTuple):
    points: Floats  # those that were given, then the new ones
    triangles: Ints
    source: Ints  # the given triangle that each is a part of
    stacks: Ints
    stack_source: Ints


class _Rows:
    """Rows of vertices that can be split, and found by a vertex."""

    def __init__(self, rows: Ints) -> None:
        self.rows: list[list[int]] = rows.tolist()
        self.source, self.width = list(range(len(rows))), rows.shape[1]
        self.at: dict[int, set[int]] = defaultdict(set)
        for row, vertices in enumerate(self.rows):
            for vertex in vertices:
                self.at[vertex].add(row)

    def having(self, simplex: Simplex) -> list[int]:
        return sorted(set.intersection(*(self.at[vertex] for vertex in simplex)))

    def divide(self, row: int, pieces: list[list[int]]) -> None:
        for vertex in self.rows[row]:
            self.at[vertex].discard(row)
        numbers = [row, *range(len(self.rows), len(self.rows) + len(pieces) - 1)]
        self.rows[row] = pieces[0]
        self.rows += pieces[1:]
        self.source += [self.source[row]] * (len(pieces) - 1)
        for number, vertices in zip(numbers, pieces, strict=True):
            for vertex in vertices:
                self.at[vertex].add(number)

    def arrays(self) -> tuple[Ints, Ints]:
        return np.array(self.rows, np.int64).reshape(-1, self.width), np.array(self.source, np.int64)


class Carver:
    """A split keeps the shape of the surfaces. A move does not quite, and nothing here keeps them from crossing."""

    def __init__(self, points: Floats, triangles: Ints, stacks: Ints, fixed: set[int]) -> None:
        """`stacks` are (k, 6): a triangle, and the one that faces it across a thin layer. The `fixed` never move."""
        self.points: list[Floats] = list(points)
        self.triangles, self._stacks, self.fixed = _Rows(triangles), _Rows(stacks), fixed
        self.middles: dict[frozenset[int], int] = {}  # the vertex that each split edge was given
        self._least_area = _SHRINK * lengths(area_vectors(points[triangles]))

    def result(self) -> Carved:
        return Carved(np.array(self.points), *self.triangles.arrays(), *self._stacks.arrays())

    def places(self, vertices: Simplex | list[int]) -> Floats:
        return np.array([self.points[vertex] for vertex in vertices])

    def is_line(self, edge: Simplex) -> bool:
        return len(self.triangles.having(edge)) != 2

    def alike(self, simplex: Simplex) -> list[Simplex]:
        """The simplex, then those above and below it in its pile, with their vertices in the same order."""
        found = [simplex]
        for own in found:
            for row in self._stacks.having(own):
                nodes = self._stacks.rows[row]
                for near, far in ((nodes[:3], nodes[3:]), (nodes[3:], nodes[:3])):
                    if set(own) <= set(near) and (other := tuple(far[near.index(k)] for k in own)) not in found:
                        found.append(other)
        return found

    def split(self, simplex: Simplex, weights: Floats) -> int:
        """Put a new vertex at these barycentric weights, and return it."""
        made: dict[frozenset[int], int] = {}
        for own in self.alike(simplex):
            if made.setdefault(frozenset(own), len(self.points)) == len(self.points):
                self.points.append(self._between(own, weights))
        for key, vertex in made.items():
            for row in self.triangles.having(tuple(key)):
                corners = self.triangles.rows[row]
                self.triangles.divide(row, [[vertex if k == old else k for k in corners] for old in sorted(key)])
        for row in sorted({row for key in made for row in self._stacks.having(tuple(key))}):
            self._split_stack(row, len(simplex), made)
        self.middles |= made
        return made[frozenset(simplex)]

    def move(self, simplex: Simplex, weights: Floats) -> bool:
        """Move the simplex's first vertex to these weights, unless that would spoil a line, a crease or a triangle."""
        pile = self.alike(simplex)
        goal = {own[0]: self._between(own, weights) for own in pile}
        if len(goal) != len(self.alike(simplex[:1])) or not all(map(self._is_free, pile)):
            return False
        rows = sorted({row for vertex in goal for row in self.triangles.at[vertex]})
        stars = [self.triangles.rows[row] for row in rows]
        before = area_vectors(np.array([self.places(corners) for corners in stars]))
        after = area_vectors(np.array([[goal.get(k, self.points[k]) for k in corners] for corners in stars]))
        least = np.minimum(self._least_area[[self.triangles.source[row] for row in rows]], lengths(before) / 2)
        if ((unit_vectors(before) * unit_vectors(after)).sum(axis=1) < _SMOOTH).any() or (lengths(after) < least).any():
            return False
        for vertex, place in goal.items():
            self.points[vertex] = place
        return True

    def _between(self, simplex: Simplex, weights: Floats) -> Floats:
        """A coordinate that all the vertices share is kept exactly, so that the side of a box stays flat."""
        corners = self.places(simplex)
        place: Floats = corners[0] + weights[1:] @ (corners[1:] - corners[0])
        return place

    def _is_free(self, simplex: Simplex) -> bool:
        """Whether its first vertex may move within it: it is on no line, or slides along one that is straight."""
        vertex = simplex[0]
        around = {k for row in self.triangles.at[vertex] for k in self.triangles.rows[row]} - {vertex}
        along = [k for k in around if self.is_line((vertex, k))]
        if vertex in self.fixed or len(along) not in (0, 2):
            return False
        if not along:
            return True
        one, other = unit_vectors(self.places(along) - self.points[vertex])
        return len(simplex) == 2 and simplex[1] in along and bool(-one @ other > _SMOOTH)

    def _split_stack(self, row: int, size: int, made: dict[frozenset[int], int]) -> None:
        nodes = self._stacks.rows[row]
        for columns in combinations(range(3), size):
            low, high = (made.get(frozenset(nodes[k + up] for k in columns)) for up in (0, 3))
            if low is not None and high is not None:
                pieces = [[{k: low, k + 3: high}.get(at, node) for at, node in enumerate(nodes)] for k in columns]
                self._stacks.divide(row, pieces)
                return
