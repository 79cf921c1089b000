"""Who gives way where two surfaces pass through each other (Dassi et al. 2012, section 5.2).

A hard horizon overrides a soft one. An unconformity erodes what is older. Otherwise the younger
horizon onlaps the older. Of two faults with given ages, the younger cuts the older.
"""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from ...kernels.graphs.components import components
from ...model.arrays import Bools, Floats, Ints, area_vectors, unit_vectors
from .work import Work

_CLEAR = 0.9  # of a piece's contact must be on the wrong side for the piece to go


class Rules(NamedTuple):
    ages: Mapping[str, int]  # of the horizons and unconformities, given or guessed
    hard: Collection[str]


def apply_rules(work: Work, rules: Rules) -> Work:
    """Remove the loser's part beyond the winner, pair by pair."""
    for young, old in _meeting_pairs(work, rules):
        if work.raw.is_fault[young]:
            work = work.without(_cut_off(work, old, young), "cut")
        else:
            work = _settle(work, rules, young, old)
    return work


def _meeting_pairs(work: Work, rules: Rules) -> list[tuple[int, int]]:
    """The (younger, older) surfaces that share an edge and fall under a rule, the youngest first."""
    raw, surfaces = work.raw, work.raw.model.surfaces
    ages = [rules.ages.get(surface.name, surface.age) for surface in surfaces]
    ranked = np.array([age is not None for age in ages]) & ~raw.is_wall
    side = np.flatnonzero((work.edges.valence[work.edges.edge] > 2) & np.repeat(ranked[work.surface], 3))
    met, other = set(), side
    for _ in range(work.edges.valence.max() - 1):
        other = work.edges.next[other]
        met |= set(zip(work.surface[side // 3].tolist(), work.surface[other // 3].tolist(), strict=True))
    pairs = []
    for young, old in met:
        if not ranked[old] or (ages[young], raw.rank[old]) >= (ages[old], raw.rank[young]):
            continue
        dated = None not in (surfaces[young].age, surfaces[old].age) and ages[young] != ages[old]
        if raw.is_layer[[young, old]].all() or (
            dated and raw.is_fault[old] and surfaces[young].kind in ("fault", "unconformity")
        ):
            pairs.append((young, old))
    return sorted(pairs, key=lambda pair: [(ages[index], raw.rank[index]) for index in pair])


def _settle(work: Work, rules: Rules, young: int, old: int) -> Work:
    upper, lower = (work.raw.model.surfaces[index] for index in (young, old))
    dated = None not in (upper.age, lower.age) and upper.age != lower.age
    if (upper.name in rules.hard) != (lower.name in rules.hard) and work.raw.is_layer[old]:
        young_wins, reason = upper.name in rules.hard, "overridden"
    else:
        young_wins, reason = upper.kind == "unconformity", "eroded" if upper.kind == "unconformity" else "onlap"
    above, below = _beyond(work, old, young, True, dated), _beyond(work, young, old, False, dated)
    if reason == "onlap" and not dated and _dangles(work, above) and not _dangles(work, below):
        return work.without(above, "overshoot")  # with no age to go by, the one that ends there gives way
    return work.without(above if young_wins else below, reason)


def _dangles(work: Work, rows: Bools) -> bool:
    """Whether some triangles have a free border of about the length of their contacts, or more."""
    edge = work.edges.edge.reshape(-1, 3)[rows].ravel()
    length = work.edge_lengths[edge]
    return bool(length[work.edges.valence[edge] == 1].sum() > 0.1 * length[work.on_contact[edge]].sum())


def _fans(work: Work, loser: int, winner: int) -> tuple[Ints, Ints]:
    """The loser's sides on edges that the winner passes through, and the winner's next side around each."""
    edges, owner = work.edges, np.repeat(work.surface, 3)
    through = np.bincount(edges.edge[owner == winner], minlength=len(edges.ends)) >= 2
    side = np.flatnonzero(through[edges.edge] & (owner == loser))
    following = edges.next[side]
    while (owner[following] != winner).any():
        following = np.where(owner[following] == winner, following, edges.next[following])
    return side, following


def _pieces(work: Work, surface: int, cuts: Ints) -> Ints:
    """Number the parts that a surface falls into when it is cut along the edges of some sides."""
    edges = work.edges
    side = np.flatnonzero(np.repeat(work.surface == surface, 3) & ~np.isin(edges.edge, edges.edge[cuts]))
    side = side[np.argsort(edges.edge[side], kind="stable")]
    same = edges.edge[side[1:]] == edges.edge[side[:-1]]
    return components(len(work.triangles), side[1:][same] // 3, side[:-1][same] // 3)[1]


def _beyond(work: Work, loser: int, winner: int, above: bool, dated: bool) -> Bools:
    """The loser's triangles that hang on the winner's upper side, or on its lower one."""
    side, following = _fans(work, loser, winner)
    rise = _facing(work, following) * work.edge_lengths[work.edges.edge[side]] * (1 if above else -1)
    gone = np.zeros(len(work.triangles), bool)
    if not (rise > 0).any() or not (dated or (rise < 0).any()):  # a guess is no reason to undo a plain contact
        return gone
    # Where the winner does not cut the loser in two, only the patches next to it can be told.
    for piece in (_pieces(work, loser, side), work.patch):
        wrong, total = (
            np.bincount(piece[side // 3], votes, piece.max() + 1) for votes in (np.maximum(rise, 0), abs(rise))
        )
        gone |= (wrong > _CLEAR * total)[piece]
    return gone


def _facing(work: Work, side: Ints) -> Floats:
    """The upward part of the normal of the face that each side turns to the one before it."""
    normal = unit_vectors(area_vectors(work.points[work.triangles[side // 3]]))
    return np.where(work.edges.forward[side], -normal[:, 2], normal[:, 2])


def _cut_off(work: Work, old: int, young: int) -> Bools:
    """The smaller part of a fault, wherever another parts it in two."""
    side, _ = _fans(work, old, young)
    side = side[np.argsort(work.edges.edge[side], kind="stable")]
    same = work.edges.edge[side[1:]] == work.edges.edge[side[:-1]]
    piece = _pieces(work, old, side)
    one, other, area = piece[side[1:][same] // 3], piece[side[:-1][same] // 3], np.bincount(piece, work.areas)
    return np.isin(piece, np.where(area[one] < area[other], one, other)[one != other])
