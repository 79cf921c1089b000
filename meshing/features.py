"""What a remesh must keep: contacts, borders and creases as lines; corners and kinks as pinned points."""

import numpy as np

from ..kernels.faces import face_vectors
from ..kernels.graphs.chains import Chains, find_chains
from ..kernels.graphs.components import components
from ..kernels.graphs.edges import RadialEdges, following
from ..kernels.spatial.nearest import index_shapes, nearest
from ..kernels.surgery.surgeon import Complex
from ..model.arrays import Bools, Floats, Ints, lengths, unit_vectors
from ..model.model import Model

# A crease has a side that stays within _FLAT_WITHIN of its plane for _FLAT_FOR, both in edge lengths,
# and seen from that far it keeps _STILL_SHARP of the crease angle. The folds between slivers and the bumps
# of a rough surface do not.
_FLAT_FOR, _FLAT_WITHIN, _STILL_SHARP = 0.4, 0.04, 0.7
_SHORTEST = 1.5  # in edge lengths: a shorter crease cannot be told from noise


def find_features(model: Model, size: float, crease_angle: float, kink_angle: float) -> Complex:
    """Cut a welded model into sheets and lines, as seen at edge length `size`.

    Patches should be wound consistently: an edge where the winding changes becomes a line.
    """
    edges = model.topology.edges
    on_line = model.topology.on_line | (edges.forward[edges.first] == edges.forward[edges.next[edges.first]])
    on_line |= _creases(model, on_line, size, crease_angle)
    inner = edges.first[~on_line]
    sheets, sheet = components(len(model.triangles), inner // 3, edges.next[inner] // 3)

    pinned = _singular_points(model, edges, on_line)
    ends = edges.ends[on_line]
    pinned[_kinks(model.points, find_chains(ends, pinned), size, kink_angle)] = True
    chains = find_chains(ends, pinned)
    line = np.full(len(on_line), -1)
    line[on_line] = sheets + chains.chain
    groups = sheets + len(chains.starts) - 1
    return Complex(model.points, model.triangles, sheet, line[edges.edge].reshape(-1, 3), pinned, sheets, groups)


def bends(model: Model) -> Floats:
    """For each edge, the angle in radians between the normals of its first two triangles."""
    edges, normal = model.topology.edges, unit_vectors(face_vectors(model.points, model.triangles))
    one, other = normal.take(edges.first // 3, axis=0), normal.take(edges.next[edges.first] // 3, axis=0)
    return 2 * np.arcsin(np.minimum(lengths(one - other) / 2, 1))


def _creases(model: Model, on_line: Bools, size: float, crease_angle: float) -> Bools:
    edges, crease = model.topology.edges, np.zeros(len(on_line), bool)
    if crease_angle >= 180 or not len(sharp := np.flatnonzero(~on_line & (bends(model) > np.radians(crease_angle)))):
        return crease
    length = lengths(np.diff(model.points[edges.ends[sharp]], axis=1)[:, 0])
    stop = np.bincount(edges.ends[on_line].ravel(), minlength=len(model.points)) > 0
    chains = find_chains(edges.ends[sharp], stop)
    chain = chains.chain
    span = np.bincount(chain, length)
    wide = np.bincount(chain, length * _is_wide(model, sharp, size, crease_angle)) > 0.5 * span
    long = wide & (span >= _SHORTEST * min(size, model.diagonal / 6))
    # A short crease counts only as a link between lines or long creases.
    stop[edges.ends[sharp[long[chain]]]] = True
    linking = stop[chains.points[chains.starts[:-1]]] & stop[chains.points[chains.starts[1:] - 1]]
    crease[sharp] = (long | (wide & linking))[chain]
    return crease


def _is_wide(model: Model, sharp: Ints, size: float, crease_angle: float) -> Bools:
    edges, size = model.topology.edges, min(size, model.diagonal / 4)
    row, k = np.divmod(np.r_[edges.first[sharp], edges.next[edges.first[sharp]]], 3)
    tail, head, apex = (model.points[model.triangles[row, (k + step) % 3]] for step in range(3))
    inward = unit_vectors(np.cross(np.cross(head - tail, apex - tail), head - tail))
    middle = (tail + head) / 2
    shapes = index_shapes(model.points, model.triangles, model.surface, len(model.surfaces))
    found = nearest(shapes, middle + _FLAT_FOR * size * inward, model.surface[row])
    one, other = found.point.reshape(2, -1, 3)
    still_sharp = _turn(one, middle[: len(sharp)], other) > _STILL_SHARP * crease_angle
    return still_sharp & (found.distance < _FLAT_WITHIN * size).reshape(2, -1).any(axis=0)


def _singular_points(model: Model, edges: RadialEdges, on_line: Bools) -> Bools:
    """The points that are neither inside one sheet nor inside one line.

    A fan is the corners on one point that hang together across plain edges. Inside a line, each fan
    runs from one of its two edges to the other.
    """
    count, point = len(model.points), model.triangles.ravel()
    side = edges.first[~on_line]
    twin = edges.next[side]
    fan_count, fan = components(len(point), np.r_[side, following(side)], np.r_[following(twin), twin])
    fan_point = np.empty(fan_count, np.int64)
    fan_point[fan] = point
    sides = np.flatnonzero(on_line[edges.edge])
    reached = np.unique(fan[np.r_[sides, following(sides)]] * len(on_line) + np.tile(edges.edge[sides], 2))
    spans = np.bincount(reached // len(on_line), minlength=fan_count) == 2
    fans, spanning = np.bincount(fan_point, minlength=count), np.bincount(fan_point[spans], minlength=count)
    degree = np.bincount(edges.ends[on_line].ravel(), minlength=count)
    return ~(((degree == 0) & (fans == 1)) | ((degree == 2) & (spanning == fans)))


def _kinks(points: Floats, chains: Chains, size: float, angle: float) -> list[int]:
    """The points where a line turns sharply, seen both from its next points and from half an edge away."""
    path, starts = points[chains.points], chains.starts
    if not len(path):
        return []
    chain = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
    first, last, place = starts[chain], starts[chain + 1] - 1, np.arange(len(path))
    loop = chains.points[first] == chains.points[last]
    previous = np.where(place > first, place - 1, last - 1)
    local = _turn(path[previous], path, path[np.minimum(place + 1, last)])
    sharp = np.flatnonzero((local > angle) & (place < last) & (loop | (place > first)))

    arc = np.r_[0, np.cumsum(lengths(np.diff(path, axis=0)))]
    start, span = arc[first[sharp]], arc[last[sharp]] - arc[first[sharp]]
    arm = np.minimum(size / 2, span / 6)
    arms = []
    for reach in (arc[sharp] - start - arm, arc[sharp] - start + arm):
        where = start + np.where(loop[sharp], reach % span, np.clip(reach, 0, span))
        arms.append(np.column_stack([np.interp(where, arc, axis) for axis in path.T]))
    wide = _turn(arms[0], path[sharp], arms[1])
    clear = loop[sharp] | (np.minimum(arc[sharp] - start, start + span - arc[sharp]) > arm / 2)

    kept: dict[int, list[int]] = {}
    for index in np.argsort(-wide, kind="stable"):
        rivals = kept.setdefault(chain[sharp[index]], [])
        if wide[index] > angle and clear[index] and (np.abs(arc[rivals] - arc[sharp[index]]) > arm[index]).all():
            rivals.append(sharp[index])
    return [chains.points[index] for rivals in kept.values() for index in rivals]


def _turn(before: Floats, here: Floats, after: Floats) -> Floats:
    cosine = np.einsum("ij,ij->i", unit_vectors(here - before), unit_vectors(after - here))
    return np.degrees(np.arccos(np.clip(cosine, -1, 1)))
