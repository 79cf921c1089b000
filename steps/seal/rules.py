"""Who gives way where two surfaces pass through each other (Dassi et al. 2012, section 5.2).

A hard horizon overrides a soft one. An unconformity erodes what is older. Otherwise the younger
horizon onlaps the older. Of two faults with given ages, the younger cuts the older.
"""

import itertools
from dataclasses import replace

import numpy as np

from ...kernels.graphs.components import components
from ...kernels.spatial.nearest import nearest
from ...model.arrays import Bools, Floats, Ints, area_vectors, unit_vectors
from ...model.report import NOTABLE
from .superposition import over_and_under, probes_of
from .trimming import drop_dangling
from .work import Work

_CLEAR = 0.9  # of a piece's contact must be on the wrong side for the piece to go


def apply_rules(work: Work) -> Work:
    """Replay the history: each surface in turn, from the oldest, meets what is left of the older ones."""
    raw = work.raw
    dated = [(-age, raw.rank[i], i) for i, age in enumerate(raw.ages) if age is not None and not raw.is_wall[i]]
    history = [index for _, _, index in sorted(dated)]
    seen, met = work, _meetings(work, history)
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


def drop_out_of_order(work: Work) -> Work:
    """Apply the rules to the patches that lie wholly on the wrong side of another horizon, and so never meet it.

    The ages must be given, and borne out elsewhere: where all the data are against them, the audit says so instead.
    """
    raw = work.raw
    ages = np.array([np.nan if own.age is None else own.age for own in raw.model.surfaces], float)
    ages[~raw.is_layer | raw.is_body] = np.nan
    dated = np.flatnonzero(~np.isnan(ages)).tolist()
    while len(dated) > 1:
        rows, weights = probes_of(work, np.isin(work.surface, dated))
        own, (over, under) = work.surface[rows], over_and_under(work, rows, dated)
        if weights[over == own].sum() > NOTABLE * weights.sum():
            break  # a horizon lies over itself: in overturned beds, the older is rightly on top
        lies_over = np.zeros((len(ages) + 1,) * 2, bool)  # the last row and column stand for no surface
        lies_over[over, own] = lies_over[own, under] = True
        reasons = [_reason(work, ages, lies_over, *each) for each in zip(own, over, under, strict=True)]
        whole, before = work.by_patch(weights, rows), work
        for reason in sorted(set(reasons) - {""}):
            gone = work.by_patch(weights * (np.array(reasons) == reason), rows) > _CLEAR * whole
            if gone.any() and not (trial := drop_dangling(work.without(gone[work.patch], reason))).is_leaking:
                work = trial
                break
        if work is before:
            break
    return work


def _reason(work: Work, ages: Floats, lies_over: Bools, own: int, over: int, under: int) -> str:
    """Why a horizon cannot lie between two others, or nothing."""
    if over >= 0 and ages[over] > ages[own] and lies_over[own, over] and not _erodes(work, own, over):
        return "overridden" if _is_hard(work, over) else "onlap"
    if under >= 0 and ages[under] < ages[own] and lies_over[under, own] and _erodes(work, under, own):
        return "overridden" if _is_hard(work, under) else "eroded"
    return ""


def _is_hard(work: Work, index: int) -> bool:
    return work.raw.model.names[index] in work.raw.hard


def _erodes(work: Work, young: int, old: int) -> bool:
    """Whether an older surface gives way to a horizon, and not the horizon to it."""
    if _is_hard(work, young) != _is_hard(work, old) and work.raw.is_layer[old]:
        return _is_hard(work, young)
    return work.raw.model.surfaces[young].kind == "unconformity"


def _laid_down(work: Work, young: int, older: list[int], later: list[int]) -> Work:
    """A horizon ends on the older surfaces that it yields to, and erodes the others."""
    eroded = [old for old in older if _erodes(work, young, old)]
    onlapped = [old for old in older if old not in eroded]
    overruled = {old for old in older if _is_hard(work, old) != _is_hard(work, young) and work.raw.is_layer[old]}
    for old in onlapped:
        work = work if old in overruled else _with_loose_end_trimmed(work, young, old)
    below = _beyond(work, [young], onlapped, above=False)
    work = _removed(work, below, "overridden" if overruled & {*onlapped} else "onlap", later)
    above = _beyond(work, eroded, [young], above=True)
    return _removed(work, above, "overridden" if overruled >= {*eroded} else "eroded", later)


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
        erodes &= work.raw.model.surfaces[old].kind != "body" or _are_dated(work, young, old)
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
    sides, across, votes = [], [], []
    for loser, winner in itertools.product(losers, winners):
        side, following = _fans(work, loser, winner)
        rise = _facing(work, following) * work.edge_lengths[work.edges.edge[side]] * (1 if above else -1)
        # A guessed order is no reason to undo a plain contact.
        counts = _are_dated(work, loser, winner) or (rise < 0).any()
        sides.append(side)
        across.append(following)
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
    crossed = side[(vote > 0) & ~work.loose[side // 3] & ~work.loose[np.concatenate(across) // 3]] // 3
    return gone & ~_cleared(work, gone, crossed, winners, above)


def _cleared(work: Work, accused: Bools, crossed: Ints, winners: list[int], above: bool) -> Bools:
    """The accused triangles that are joined to data on the right side of the winners.

    Strips and overshoots cross what the data do not. Where nothing lies over or under the data, they are cleared unless
    they are `crossed` themselves.
    """
    rows, weights = probes_of(work, accused)
    if not len(rows):
        return np.zeros_like(accused)
    side = np.flatnonzero(accused.repeat(3))
    count, part = components(len(accused) + len(work.edges.ends), side // 3, len(accused) + work.edges.edge[side])
    met = over_and_under(work, rows, winners) >= 0
    wrong, right = met[::-1] if above else met
    verdict = np.bincount(part[rows], weights * np.where(wrong, -1, right), count)
    unseen = (verdict == 0) & np.isin(np.arange(count), np.setdiff1d(part[rows], part[crossed]))
    return accused & ((verdict > 0) | unseen)[part[: len(accused)]]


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
