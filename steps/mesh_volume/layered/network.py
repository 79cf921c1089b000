"""From lines on the map to a network of segments, each about a cell long, that meet only at their ends."""

import heapq
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ....kernels.graphs.chains import find_chains
from ....kernels.graphs.rows import number_rows
from ....meshing.size_field import SizeAt
from ....model.arrays import Bools, Floats, Ints, lengths, ranks_within, unit_vectors
from ....model.layered.columns import cross

OUTLINE, FAULT, LINE = range(3)  # where two are too close, the later gives way

_SHORTEST = 0.5  # of the size: a line loses its slightest bends until no segment is shorter
_STRAIGHT = 1e-7  # radians: no bend at all
_SNAP = 0.35  # of the size: nodes and segments that are closer become one
_SAMPLES = 8  # of the size, in each cell along a segment
_ROUNDS = 3  # of joining and dividing, since each may bring lines close anew


class Network(NamedTuple):
    points: Floats  # (n, 2)
    ends: Ints  # (s, 2)
    rank: Ints  # of each segment's line: OUTLINE, FAULT or LINE

    @property
    def lengths(self) -> Floats:
        return lengths(self.points[self.ends[:, 1]] - self.points[self.ends[:, 0]])

    @property
    def node_rank(self) -> Ints:
        rank = np.full(len(self.points), LINE + 1)
        np.minimum.at(rank, self.ends, self.rank[:, None])
        return rank

    def split(self, segment: Ints, share: Floats, node: Ints) -> "Network":
        """With nodes put into segments, each at a share of the way."""
        own = np.arange(len(self.ends))
        segment, node = np.r_[own, segment, own], np.r_[self.ends[:, 0], node, self.ends[:, 1]]
        order = np.lexsort((np.r_[own * 0 - 1, share, own * 0 + 2], segment))
        segment, node = segment[order], node[order]
        rows = np.flatnonzero(segment[1:] == segment[:-1])
        return Network(self.points, np.column_stack([node[rows], node[rows + 1]]), self.rank[segment[rows]])

    def divided(self, segment: Ints, share: Floats) -> "Network":
        start, end = self.points[self.ends[segment].T]
        longer = self._replace(points=np.r_[self.points, start + share[:, None] * (end - start)])
        return longer.split(segment, share, len(self.points) + np.arange(len(segment)))


def network_of(lines: list[tuple[int, Floats]], size_at: SizeAt) -> Network:
    """Each line comes with its rank. A loop ends with its first point."""
    paths = [(rank, _thinned(path, size_at, keep_area=rank == OUTLINE)) for rank, path in lines]
    points, counts = np.concatenate([path for _, path in paths]), np.array([len(path) for _, path in paths])
    start = np.delete(np.arange(len(points)), np.cumsum(counts) - 1)
    network = Network(points, np.column_stack([start, start + 1]), np.repeat([rank for rank, _ in paths], counts - 1))
    network = _evenly(_merged(network, size_at, 1e-6), size_at)
    for _ in range(_ROUNDS):
        network = _merged(_touching(_merged(_crossed(network), size_at, _SNAP), size_at), size_at, _SNAP)
        network = _evenly(_straightened(network), size_at)
    return network


def _thinned(path: Floats, size_at: SizeAt, keep_area: bool) -> Floats:
    """Drop the corners of short segments, those of the smallest triangles first (Visvalingam and Whyatt's order)."""
    path = path[np.r_[True, np.diff(path, axis=0).any(axis=1)]]
    loop = len(path) > 3 and (path[0] == path[-1]).all()
    if loop:  # start at the sharpest corner, which then stays
        ways = unit_vectors(np.diff(path, axis=0))
        first = int(np.einsum("ij,ij->i", ways, np.roll(ways, 1, axis=0)).argmin())
        path = np.r_[path[first:-1], path[: first + 1]]
    z, least = ((path - path[0]) @ [1, 1j]).tolist(), (_SHORTEST * size_at(path)).tolist()
    before, after, kept = list(range(-1, len(z) - 1)), list(range(1, len(z) + 1)), np.ones(len(z), bool)

    def entry(node: int) -> tuple[float, int, int, int]:
        one, other = z[node] - z[before[node]], z[after[node]] - z[node]
        area = abs((one.conjugate() * other).imag)
        idle = min(abs(one), abs(other)) < least[node] or area <= _STRAIGHT * abs(one) * abs(other)
        return area if idle else np.inf, node, before[node], after[node]

    heap = sorted(entry(node) for node in range(1, len(z) - 1))
    while heap and heap[0][0] < np.inf:
        _, node, one, other = heapq.heappop(heap)
        if kept[node] and (before[node], after[node]) == (one, other):
            kept[node], after[one], before[other] = False, other, one
            for own in {one, other} - {0, len(z) - 1}:
                heapq.heappush(heap, entry(own))
    return _with_area(path, np.flatnonzero(kept)) if keep_area and kept.sum() > 2 else path[kept]


def _with_area(path: Floats, kept: Ints) -> Floats:
    """Some points of a path, moved sideways to give back the area that their chords cut off."""
    local = path - path[0]
    swept, nodes = np.r_[0, np.cumsum(cross(local[:-1], local[1:]))][kept] / 2, local[kept]
    lost = np.diff(swept) - cross(nodes[:-1], nodes[1:]) / 2
    gain = (nodes[2:] - nodes[:-2])[:, ::-1] * [0.5, -0.5]  # of area, as a node moves
    owed = (lost[:-1] + lost[1:]) / 2
    owed[[0]] += lost[0] / 2
    owed[[-1]] += lost[-1] / 2
    moved = path[kept]
    moved[1:-1] += unit_vectors(gain) * (owed / np.maximum(lengths(gain), np.sqrt(np.abs(owed)) + 1e-300))[:, None]
    return moved


def _evenly(network: Network, size_at: SizeAt) -> Network:
    """Divide each segment into pieces of the local size."""
    (start, end), length = network.points[network.ends.T], network.lengths
    segment, share = np.arange(len(length)), np.zeros(len(length))
    width = np.ones(len(length))
    while True:  # halve the stretches until the size is nearly even along each
        size = size_at(start[segment] + (share + width / 2)[:, None] * (end - start)[segment])
        cells = width * length[segment] / size
        if not (coarse := cells > 2 / _SAMPLES).any():
            break
        row, half = ranks_within(1 + coarse)
        width = (width / (1 + coarse))[row]
        segment, share = segment[row], share[row] + half * width
    total = np.bincount(segment, cells, len(length))
    parts = np.maximum(np.rint(total), 1).astype(np.int64)
    own, part = ranks_within(parts - 1)
    wanted = (np.cumsum(total) - total)[own] + (part + 1) * (total / parts)[own]
    along: Floats = np.interp(wanted, np.r_[0, np.cumsum(cells)], np.r_[segment + share, len(length)])
    return network.divided(own, along - own.astype(np.float64))


def near_pairs(places: Floats, reach: Floats, others: Floats) -> tuple[Ints, Ints]:
    found = cKDTree(others).query_ball_point(places, reach)
    return np.repeat(np.arange(len(found)), [len(own) for own in found]), np.concatenate(found).astype(np.int64)


def _crossed(network: Network) -> Network:
    """With a node wherever two segments cross."""
    start, end = network.points[network.ends.T]
    one, other = near_pairs((start + end) / 2, network.lengths, (start + end) / 2)
    way, apart = end - start, start[other] - start[one]
    with np.errstate(divide="ignore", invalid="ignore"):
        shares = np.array([cross(apart, way[own]) / cross(way[one], way[other]) for own in (other, one)])
        real = (np.abs(shares - 0.5) < 0.5 - 1e-9).all(axis=0) & (
            np.abs(cross(*unit_vectors(way)[[one, other]])) > 1e-6
        )
    return network.divided(np.r_[one[real], other[real]], shares[:, real].ravel())


def _touching(network: Network, size_at: SizeAt) -> Network:
    """Give a segment a node opposite each node of another line that is close to it, for the two to be merged."""
    start, end = network.points[network.ends.T]
    segment, node = near_pairs((start + end) / 2, network.lengths, network.points)
    way, spoke = (end - start)[segment], network.points[node] - start[segment]
    share = np.einsum("ij,ij->i", spoke, way) / lengths(way) ** 2
    close = lengths(spoke - share[:, None] * way) < _SNAP * size_at(network.points)[node]
    rank = network.node_rank[node]
    real = close & (np.abs(share - 0.5) < 0.5 - 1e-9) & (rank > OUTLINE) & (rank >= network.rank[segment])
    return network.divided(segment[real], share[real])


def _bends(network: Network) -> tuple[Floats, Ints]:
    """For each node, how far the segments of its own rank are from pulling evenly on it, and the number of all."""
    ways = unit_vectors(network.points[network.ends[:, ::-1]] - network.points[network.ends])
    pull = np.zeros_like(network.points)
    np.add.at(pull, network.ends, ways * (network.node_rank[network.ends] == network.rank[:, None])[..., None])
    return lengths(pull), np.bincount(network.ends.ravel(), minlength=len(pull))


def _merged(network: Network, size_at: SizeAt, within: float) -> Network:
    """Nodes go to a close one that matters more: of a lower rank, a bend or a junction. The outline keeps its bends."""
    points, rank, (bend, degree) = network.points, network.node_rank, _bends(network)
    reach, target = within * size_at(points), np.full(len(points), -1)
    pinned: Bools = (rank == OUTLINE) & (bend > _STRAIGHT) & (degree > 1)
    near = cKDTree(points).query_ball_point(points, reach)
    for node in np.lexsort((-bend, -degree, ~pinned, rank)).tolist():
        if len(near[node]) == 1 and target[node] < 0:  # it is alone, as most are
            target[node] = node
        elif target[node] < 0:
            free = [own for own in near[node] if target[own] < 0]
            apart = lengths(points[free] - points[node]) > reach[node] / 10
            target[np.array(free)[~(pinned[free] & apart)]] = node
    order = np.argsort(network.rank, kind="stable")
    ends, rank = np.sort(target[network.ends[order]], axis=1), network.rank[order]
    rows = number_rows(ends)[0]
    rows = rows[ends[rows, 0] != ends[rows, 1]]
    return _compact(points, ends[rows], rank[rows])


def _straightened(network: Network) -> Network:
    """Without the nodes at which a line goes straight on, so that it can be divided evenly between its junctions."""
    bend, degree = _bends(network)
    mixed = np.zeros(len(bend), bool)
    mixed[network.ends[network.node_rank[network.ends] != network.rank[:, None]]] = True
    chains = find_chains(network.ends, (bend > _STRAIGHT) | (degree != 2) | mixed)
    rank = np.empty(len(chains.starts) - 1, np.int64)
    rank[chains.chain] = network.rank
    return _compact(network.points, chains.points[np.column_stack([chains.starts[:-1], chains.starts[1:] - 1])], rank)


def _compact(points: Floats, ends: Ints, rank: Ints) -> Network:
    used, numbers = np.unique(ends, return_inverse=True)
    return Network(points[used], numbers.reshape(-1, 2), rank)
