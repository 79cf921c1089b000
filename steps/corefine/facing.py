"""Whether two meshes face each other, and how to wind them alike.

Samples of each mesh compare their normals with those of the nearest triangles of the other. Curled
meshes agree place by place, rough ones only in the mean, so normals are blurred at several widths, and
the width at which they agree best decides.
"""

from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from ...kernels.graphs.components import first_of_each
from ...kernels.spatial.nearest import nearest
from ...model.arrays import Bools, Floats, Ints, lengths, unit_vectors
from ...model.oriented_mesh import OrientedMesh

STEEPEST = 75.0  # degrees: meshes that meet at a larger angle cross, and do not face each other
_SAMPLES = 400  # triangles of each mesh that vote
_BLURS = (0.0, 2.0, 8.0)  # in units of the usual gap plus an edge
_CURLED = 0.1  # normals whose mean is shorter than this have no common direction


class _Samples(NamedTuple):
    rows: Ints  # _SAMPLES triangles spread evenly over the area, then one of each part
    nearest: Ints  # on the other mesh
    distance: Floats


def wind_alike(a: OrientedMesh, b: OrientedMesh) -> tuple[OrientedMesh, OrientedMesh, float]:
    """Turn parts over to agree with the parts nearest to them. Also returns the meshes' angle, in degrees."""
    from_a, from_b = _sample(a, b), _sample(b, a)
    in_a, in_b = np.r_[from_a.rows, from_b.nearest], np.r_[from_a.nearest, from_b.rows]
    distance = np.r_[from_a.distance, from_b.distance]
    edge = np.median(np.r_[a.longest[from_a.rows], b.longest[from_b.rows]])
    usual = min(np.median(from_a.distance), np.median(from_b.distance)) + edge
    parts_a = int(a.part.max()) + 1
    one, other, outcomes = a.part[in_a], parts_a + b.part[in_b], []
    for blur in _BLURS:
        close = 2 * np.quantile(distance, 0.1) + edge + blur * usual
        weight = 1 / (1 + (distance / close) ** 2) ** 2
        up_a, up_b = _blurred(a, in_a, from_a.rows, blur * usual), _blurred(b, in_b, from_b.rows, blur * usual)
        votes = np.einsum("ij,ij->i", up_a, up_b) * weight / weight.sum()
        turn = _turns(parts_a + int(b.part.max()) + 1, one, other, votes)
        outcomes.append((np.where(turn[one] == turn[other], votes, -votes).sum(), turn))
    cosine, turn = max(outcomes, key=lambda outcome: outcome[0])
    angle = float(np.degrees(np.arccos(np.clip(cosine, 0, 1))))
    return a.turned_over(turn[a.part]), b.turned_over(turn[parts_a + b.part]), angle


def _sample(own: OrientedMesh, other: OrientedMesh) -> _Samples:
    order = own.shapes.tree.items
    running = np.cumsum(own.areas[order])
    spread = order[np.searchsorted(running, (np.arange(_SAMPLES) + 0.5) / _SAMPLES * running[-1])]
    rows = np.r_[spread, first_of_each(own.part, int(own.part.max()) + 1)]
    found = nearest(other.shapes, _centres(own, rows))
    return _Samples(rows, found.triangle, found.distance)


def _centres(mesh: OrientedMesh, rows: Ints) -> Floats:
    return mesh.points[mesh.triangles[rows]].mean(axis=1)


def _blurred(mesh: OrientedMesh, rows: Ints, samples: Ints, width: float) -> Floats:
    """Normals, averaged with those of the samples on the same part."""
    own, samples = unit_vectors(mesh.normals[rows]), samples[:_SAMPLES]
    if not width:
        return own
    weight = np.maximum(1 - cdist(_centres(mesh, rows), _centres(mesh, samples)) / (2 * width), 0)
    weight *= mesh.part[rows, None] == mesh.part[samples]
    mean = (own + np.einsum("ij,jk->ik", weight, unit_vectors(mesh.normals[samples]))) / (1 + weight.sum(1)[:, None])
    return mean / np.maximum(lengths(mean), _CURLED)[:, None]


def _turns(count: int, one: Ints, other: Ints, votes: Floats) -> Bools:
    """Which parts to turn, heeding the strongest votes between pairs of them first."""
    pairs, pair = np.unique(one * count + other, return_inverse=True)
    total = np.bincount(pair, votes)
    turn, group = np.zeros(count, bool), [[part] for part in range(count)]
    for index in np.argsort(-np.abs(total), kind="stable"):
        stays, joins = sorted(divmod(int(pairs[index]), count), key=lambda part: -len(group[part]))
        if group[stays] is not group[joins]:
            joining = group[joins]
            turn[joining] ^= (turn[stays] != turn[joins]) != (total[index] < 0)
            group[stays].extend(joining)
            for part in joining:
                group[part] = group[stays]
    return turn
