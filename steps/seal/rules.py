"""Who gives way where two surfaces pass through each other (Dassi et al. 2012, section 5.2).

A hard horizon overrides a soft one. An unconformity erodes what is older. Otherwise the younger
horizon onlaps the older. A closed body, such as salt, takes the place of the horizons within it. Of two
faults with given ages, the younger cuts the older.
"""

import itertools
from dataclasses import replace

import numpy as np

from ...kernels.graphs.components import components
from ...kernels.spatial.nearest import nearest
from ...meshing.domain import is_within
from ...model.arrays import Bools, Floats, Ints, area_vectors, unit_vectors
from .work import Work

_CLEAR = 0.9  # of a piece's contact must be on the wrong side for the piece to go


def apply_rules(work: Work) -> Work:
    """Replay the history: each surface in turn, from the oldest, meets what is left of the older ones."""
    raw = work.raw
    dated = [(-age, raw.rank[i], i) for i, age in enumerate(raw.ages) if age is not None and not raw.is_wall[i]]
    history = [index for _, _, index in sorted(dated)]
    seen, met = work, _meetings(work, history)
    for body in (index for index in history if raw.is_body[index]):
        hosts = [index for index in history if met[body, index] and _is_host(work, body, index, history)]
        work = work.without(_inside(work, body, hosts), "intruded")
    for place, young in enumerate(history):
        if work is not seen:
            seen, met = work, _meetings(work, history)
        older = [old for old in history[:place] if _has_rule(work, young, old)]
        if not met[young, older].any():
            continue
        if raw.is_fault[young]:
            for old in older:
                work = work.without(_cut_off(work, old, young), "cut")
        else:
            work = _laid_down(work, young, older, [index for index in history[place + 1 :] if raw.is_layer[index]])
    return work


def _is_host(work: Work, body: int, other: int, history: list[int]) -> bool:
    """A closed body takes the place of any horizon, but of an unconformity or another body only if it is younger."""
    if work.raw.is_body[other] or work.raw.model.surfaces[other].kind == "unconformity":
        return history.index(other) < history.index(body)
    return bool(work.raw.is_layer[other])


def _inside(work: Work, body: int, hosts: list[int]) -> Bools:
    """The hosts' patches that are mostly within a closed surface."""
    rows = np.flatnonzero(np.isin(work.surface, hosts))
    within = is_within(*work.raw.model.part(body), work.centres[rows])
    return (work.by_patch(work.areas[rows] * np.where(within, 1, -1), rows) > 0)[work.patch]


def _laid_down(work: Work, young: int, older: list[int], later: list[int]) -> Work:
    """A horizon ends on the older surfaces that it yields to, and erodes the others."""
    surfaces = work.raw.model.surfaces
    is_hard = {index: surfaces[index].name in work.raw.hard for index in (young, *older)}
    overridden = [old for old in older if is_hard[young] and not is_hard[old] and work.raw.is_layer[old]]
    overriding = [old for old in older if is_hard[old] and not is_hard[young]]
    equals = [old for old in older if old not in overridden + overriding]
    eroded, onlapped = (equals, []) if surfaces[young].kind == "unconformity" else ([], equals)
    for old in onlapped:
        work = _with_loose_end_trimmed(work, young, old)
    below = _beyond(work, [young], overriding + onlapped, above=False)
    work = _removed(work, below, "overridden" if overriding else "onlap", later)
    above = _beyond(work, overridden + eroded, [young], above=True)
    return _removed(work, above, "eroded" if eroded else "overridden", later)


def _removed(work: Work, gone: Bools, reason: str, later: list[int]) -> Work:
    """Remove triangles. One that also stands for a later horizon, which coincides with it, passes to that one."""
    if not gone.any():
        return work
    gone, parent = gone.copy(), work.parent.copy()
    for successor in later:
        rows = np.flatnonzero(gone)
        away = nearest(work.raw.given_shapes, work.centres[rows], np.full(len(rows), successor)).distance
        rows = rows[(away <= work.raw.noise) & (work.raw.surface == successor).any()]
        gone[rows], parent[rows] = (
            False,
            nearest(work.raw.shapes, work.centres[rows], np.full(len(rows), successor)).triangle,
        )
    return replace(work, parent=parent).without(gone, reason)


def _meetings(work: Work, history: list[int]) -> Bools:
    """For each two surfaces, whether they share an edge that a third triangle is on."""
    side = np.flatnonzero((work.edges.valence[work.edges.edge] > 2) & np.isin(work.surface, history).repeat(3))
    met, other = np.zeros((len(work.raw.rank),) * 2, bool), side
    for _ in range(work.edges.valence.max() - 1):
        other = work.edges.next[other]
        met[work.surface[side // 3], work.surface[other // 3]] = True
    return met


def _has_rule(work: Work, young: int, old: int) -> bool:
    if not work.raw.is_fault[old]:
        erodes = work.raw.model.surfaces[young].kind == "unconformity"
        return bool(work.raw.is_layer[young] and not work.raw.is_body[young] and (erodes or not work.raw.is_body[old]))
    return work.raw.model.surfaces[young].kind in ("fault", "unconformity") and _are_dated(work, young, old)


def _are_dated(work: Work, one: int, other: int) -> bool:
    """Whether the order of two surfaces was given, and not guessed."""
    ages = {work.raw.model.surfaces[index].age for index in (one, other)}
    return None not in ages and len(ages) == 2


def _with_loose_end_trimmed(work: Work, young: int, old: int) -> Work:
    """With no ages to go by, a horizon that ends just beyond another is the one that gives way."""
    if _are_dated(work, young, old) or not work.is_leaking:
        return work
    above = _beyond(work, [old], [young], above=True)
    if _dangles(work, above) and not _dangles(work, _beyond(work, [young], [old], above=False)):
        return work.without(above, "overshoot")
    return work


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


def _pieces(work: Work, surfaces: list[int], cuts: Ints) -> Ints:
    """Number the parts that some surfaces together fall into when they are cut along the edges of some sides."""
    edges = work.edges
    side = np.flatnonzero(np.isin(work.surface, surfaces).repeat(3) & ~np.isin(edges.edge, edges.edge[cuts]))
    hubs = len(work.triangles) + edges.edge[side]
    return components(len(work.triangles) + len(edges.ends), side // 3, hubs)[1][: len(work.triangles)]


def _beyond(work: Work, losers: list[int], winners: list[int], above: bool) -> Bools:
    """The losers' triangles that hang on the upper side of a winner, or on its lower one."""
    sides, votes = [], []
    for loser, winner in itertools.product(losers, winners):
        side, following = _fans(work, loser, winner)
        rise = _facing(work, following) * work.edge_lengths[work.edges.edge[side]] * (1 if above else -1)
        # A guessed order is no reason to undo a plain contact.
        counts = _are_dated(work, loser, winner) or (rise < 0).any()
        sides.append(side)
        votes.append(rise if counts else -np.abs(rise))
    gone = np.zeros(len(work.triangles), bool)
    if not any((vote > 0).any() for vote in votes):
        return gone
    side, vote = np.concatenate(sides), np.concatenate(votes)
    # Under a stack, a piece is on the right side of some winners and still beyond another.
    ballot = np.repeat(np.arange(len(sides)), [len(own) for own in sides])
    # Where the winners do not cut a loser in two, only the patches next to them can be told.
    for piece in (_pieces(work, losers, np.flatnonzero(np.isin(work.surface, winners).repeat(3))), work.patch):
        polls, poll = np.unique(piece[side // 3] * len(sides) + ballot, return_inverse=True)
        wrong = np.bincount(poll, np.maximum(vote, 0)) > _CLEAR * np.bincount(poll, np.abs(vote))
        gone |= np.isin(piece, polls[wrong] // len(sides))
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
    piece = _pieces(work, [old], side)
    one, other, area = piece[side[1:][same] // 3], piece[side[:-1][same] // 3], np.bincount(piece, work.areas)
    return np.isin(piece, np.where(area[one] < area[other], one, other)[one != other])
