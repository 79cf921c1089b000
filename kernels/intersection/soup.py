"""Triangles on their way to an arrangement, and the repairs that rounding calls for.

Merging points and splitting edges keep closed surfaces closed, so no repair here opens a leak.
"""

from typing import NamedTuple

import numpy as np
from numpy import ndarray

from ..graphs.components import components, first_of_each
from ..graphs.edges import edge_keys, side_ends
from ..jit import kernel
from ..predicates.triangles import is_degenerate
from ..vectors import corners_of, distance2, norm, normal

_PASSES = 12  # each halves a run of flat triangles, or better
_SOUND, _SHORT, _FLAT = 0, 1, 2
FROZEN = 99


class Soup(NamedTuple):
    points: ndarray
    triangles: ndarray
    parent: ndarray  # the input triangle that each one came from
    fresh: ndarray  # whether each has changed since it was last tested for crossings

    def take(self, rows: ndarray) -> "Soup":
        return Soup(self.points, self.triangles[rows], self.parent[rows], self.fresh[rows])

    def replaced(self, gone: ndarray, triangles: ndarray, parent: ndarray) -> "Soup":
        """Without the triangles `gone`, and with fresh ones at the end."""
        kept = self.take(np.delete(np.arange(len(self.parent)), gone))
        fresh = np.r_[kept.fresh, np.ones(len(parent), bool)]
        return Soup(self.points, np.concatenate([kept.triangles, triangles]), np.r_[kept.parent, parent], fresh)

    def touching(self, points: ndarray) -> ndarray:
        """The triangles that use any of these points."""
        chosen = np.zeros(len(self.points), bool)
        chosen[points] = True
        used = chosen[self.triangles]
        return np.flatnonzero(used[:, 0] | used[:, 1] | used[:, 2])


def merged(soup: Soup, one: ndarray, other: ndarray, firmness: ndarray | None = None) -> Soup:
    """Merge pairs of points, each group onto its firmest or else its first. Triangles flattened to an edge go."""
    if not len(one):
        return soup
    used, pairs = np.unique(np.r_[one, other], return_inverse=True)
    count, group = components(len(used), *pairs.reshape(2, -1))
    order = np.arange(len(used)) if firmness is None else np.argsort(-firmness[used], kind="stable")
    onto = np.arange(len(soup.points))
    onto[used] = used[order[first_of_each(group[order], count)]][group]
    rows = soup.touching(np.flatnonzero(onto != np.arange(len(onto))))
    moved = onto[soup.triangles[rows]]
    whole = _is_whole(moved)
    return soup.replaced(rows, moved[whole], soup.parent[rows[whole]])


def welded(soup: Soup, points: ndarray) -> Soup:
    """Merge those of some points that are exactly equal."""
    order = points[np.lexsort(soup.points[points].T)]
    same = (soup.points[order[1:]] == soup.points[order[:-1]]).all(axis=1)
    return merged(soup, order[1:][same], order[:-1][same])


def flaws(points: ndarray, triangles: ndarray, tolerance: float) -> tuple[ndarray, ndarray]:
    """For each triangle, zero unless it is thinner than `tolerance`; and the side that is to blame."""
    flaw, side = np.empty((2, len(triangles)), np.int64)
    _find_flaws(points, triangles, tolerance, flaw, side)
    return flaw, side


def tidied(soup: Soup, rank: ndarray, tolerance: float, firmness: ndarray | None = None) -> Soup:
    """Remove the fresh triangles that are thinner than `tolerance`, and all that fresh ones repeat.

    With `firmness`, nothing yields to a less firm point, and a triangle with a FROZEN one is left alone.
    """
    for _ in range(_PASSES):
        rows = np.flatnonzero(soup.fresh)
        flaw, side = flaws(soup.points, soup.triangles[rows], tolerance)
        tail, head, apex = (soup.triangles[rows, (side + step) % 3] for step in range(3))
        if firmness is not None:
            flaw[np.maximum(np.maximum(firmness[tail], firmness[head]), firmness[apex]) == FROZEN] = _SOUND
            flaw[(flaw == _FLAT) & (firmness[apex] < np.minimum(firmness[tail], firmness[head]))] = _SOUND
        short, flat = flaw == _SHORT, flaw == _FLAT
        if short.any():
            soup = merged(soup, tail[short], head[short], firmness)
        elif flat.any():
            soup = _split_edges(soup, tail[flat], head[flat], apex[flat])
        else:
            break
    rows = np.flatnonzero(soup.fresh)
    gone = np.r_[rows[is_degenerate(soup.points, soup.triangles[rows])], _repeats(soup, rank)]
    return soup.take(np.delete(np.arange(len(soup.parent)), gone)) if len(gone) else soup


def repeated(triangles: ndarray, rank: ndarray) -> ndarray:
    """All but the lowest in rank of the triangles on the same three points."""
    a, b, c = triangles.T
    low, high = np.minimum(np.minimum(a, b), c), np.maximum(np.maximum(a, b), c)
    # One sort on a hash leaves few candidates for the full comparison.
    mix = (low * 2_654_435_761 + high) * 2_246_822_519 + (a + b + c)
    ordered = np.sort(mix)
    suspects = np.flatnonzero(np.isin(mix, ordered[1:][ordered[1:] == ordered[:-1]]))
    rows = np.sort(triangles[suspects], axis=1)
    order = np.lexsort((rank[suspects], *rows.T))
    return suspects[order[1:][(rows[order[1:]] == rows[order[:-1]]).all(axis=1)]]


def _repeats(soup: Soup, rank: ndarray) -> ndarray:
    near = soup.touching(soup.triangles[soup.fresh, 0])
    return near[repeated(soup.triangles[near], rank[soup.parent[near]])]


def _is_whole(triangles: ndarray) -> ndarray:
    return (triangles != np.roll(triangles, 1, axis=1)).all(axis=1)


def _split_edges(soup: Soup, tail: ndarray, head: ndarray, apex: ndarray) -> Soup:
    """Split edges at points that lie on them, in every triangle around. A triangle is split once a call."""
    size = len(soup.points)
    keys, first = np.unique(edge_keys(np.c_[tail, head], size), return_index=True)
    rows = soup.touching(tail)
    corners = soup.triangles[rows]
    own = edge_keys(side_ends(corners), size).reshape(-1, 3)
    edge = np.where(np.isin(own, keys), np.searchsorted(keys, own), len(keys))
    waits = np.zeros(len(keys) + 1, bool)
    waits[edge[edge > edge.min(axis=1, keepdims=True)]] = waits[-1] = True
    row, side = np.nonzero(~waits[edge])
    a, b, c = (corners[row, (side + step) % 3] for step in range(3))
    middle = apex[first[edge[row, side]]]
    halves = np.r_[np.c_[a, middle, c], np.c_[middle, b, c]]
    whole = _is_whole(halves)
    return soup.replaced(rows[row], halves[whole], np.tile(soup.parent[rows[row]], 2)[whole])


@kernel
def _find_flaws(points: ndarray, triangles: ndarray, tolerance: float, flaw: ndarray, side: ndarray) -> None:
    """A triangle is _SHORT at its shortest side, or else _FLAT against its longest."""
    for row in range(len(triangles)):
        a, b, c = corners_of(points, triangles, row)
        squares = distance2(a, b), distance2(b, c), distance2(c, a)
        flaw[row], chosen = _SOUND, max(squares)
        if min(squares) <= tolerance**2:
            flaw[row], chosen = _SHORT, min(squares)
        elif norm(normal(a, b, c)) <= tolerance * np.sqrt(chosen):
            flaw[row] = _FLAT
        side[row] = 0 if squares[0] == chosen else (1 if squares[1] == chosen else 2)
