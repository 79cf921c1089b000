"""Remove what lies outside the domain, and what dangles beyond a contact."""

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from ...kernels.faces import face_centres
from ...kernels.graphs.components import components, first_of_each, members
from ...kernels.graphs.keys import first_equal
from ...kernels.spatial.nearest import Shapes, index_segments, nearest
from ...meshing.domain import is_within, outer_skin
from ...model.arrays import Bools, Floats, Ints
from .borders import FREE
from .work import Work

_STRIP = 0.5  # an overshoot's free border is at least this share of its contact; a leak's is less
_PROBES = 256  # triangles of a patch that tell how near it is to another surface
_GLANCE = 32  # one probe in so many is tried first, which is enough to rule out most patches
# A triangle's worth in free border, as a share of its longest side: raw ones are worth keeping, added ones are not.
_RAW_WORTH, _ADDED_COST = 0.05, 0.02
_FLAT, _FRINGE_LAYERS = 0.5, 3  # a height, in least gaps; and how many such triangles deep a fringe is trimmed
_CAPACITY = 2**30  # the sum of all integer capacities in a cut


def drop_outside(work: Work) -> Work:
    """Remove the patches beyond the walls, if those are closed."""
    walls = np.flatnonzero(work.raw.is_wall[work.surface])
    skin = walls[outer_skin(work.points, work.triangles[walls])]
    if not len(skin):
        return work
    most = np.zeros(work.patch.max() + 1)
    np.maximum.at(most, work.patch, work.areas)
    largest = np.flatnonzero(work.areas == most[work.patch])
    centres = face_centres(work.points, work.triangles[largest[first_of_each(work.patch[largest], len(most))]])
    outside = ~is_within(work.points, work.triangles[skin], centres)[work.patch]
    outside[skin] = False
    return work.without(outside, "outside")


def drop_dangling(work: Work) -> Work:
    """Remove overshoots and unneeded extensions, patch by patch and then within patches, until none is left."""
    while len(work.free_sides):
        trimmed = work.without(_dangling_patches(work)[work.patch], "overshoot")
        if trimmed is work:
            trimmed = work.without(_fringe(work), "overshoot")
        if trimmed is work:
            break
        work = trimmed
    return work


def drop_flat_fringe(work: Work) -> Work:
    """Remove the triangles of next to no height that a contact leaves between its end and a fault's free border."""
    for _ in range(_FRINGE_LAYERS):
        row, edge = work.free_sides // 3, work.edges.edge.reshape(-1, 3)
        length = work.edge_lengths[work.edges.edge[work.free_sides]]
        flat = (length == work.edge_lengths[edge[row]].max(axis=1)) & (
            2 * work.areas[row] < _FLAT * work.raw.least_gap * length
        )
        gone = np.zeros(len(work.triangles), bool)
        flat &= work.changed[row] & work.raw.is_fault[work.surface[row]] & ~work.on_contact[edge[row]].any(axis=1)
        gone[row[flat]] = True
        work = work.without(gone, "overshoot")
    return work


def main_patches(work: Work) -> Bools:
    """The largest patch of each connected part of a raw surface: no overshoot. A speck of a horizon has none."""
    rows = np.flatnonzero(~work.added)
    component = np.full(work.patch.max() + 1, -1)
    component[work.patch[rows]] = work.raw.component[work.parent[rows]]
    area = work.by_patch(work.areas[rows], rows)
    is_fault = work.by_patch(work.raw.is_fault[work.surface]) > 0
    area[~is_fault & (area <= work.plan.gap**2)] = 0.0
    largest = np.zeros(work.raw.component.max() + 2)
    np.maximum.at(largest, component, area)
    return (area == largest[component]) & (area > 0)


def _dangling_patches(work: Work) -> Bools:
    edges, free = work.edges, work.free_sides
    free_length = work.by_patch(work.edge_lengths[edges.edge[free]], free // 3)
    open_patch = (free_length > 0) & ~main_patches(work)
    open_patch[work.patch[_told_free(work, free[open_patch[work.patch[free // 3]]]) // 3]] = False
    dangling = open_patch & work.loose_patches
    if dangling.any():
        strays = _across_a_fault(work, dangling)
        return strays if strays.any() else dangling
    held = np.flatnonzero(work.on_contact[edges.edge])
    contact_length = work.by_patch(work.edge_lengths[edges.edge[held]], held // 3)
    strips = open_patch & (free_length >= _STRIP * contact_length) & (contact_length > 0)
    if strips.any():
        dangling[strips] = _hugging(work, np.flatnonzero(strips), held)
        if work.raw.is_wall.any() and not len(work.raw.skin):  # walls that rise above the horizon that closes them
            dangling |= strips & (work.by_patch(work.regions[0].max(axis=1) >= 0) == 0) & (len(work.regions[1]) > 0)
    return dangling


def _across_a_fault(work: Work, dangling: Bools) -> Bools:
    """The patches of the horizons' overshoots into other fault blocks, if a horizon there cuts them into several.

    They go first and whole. Else that horizon would be trimmed back to them, and they would stand in for it.
    """
    edges, raw = work.edges, work.raw
    side = np.flatnonzero(work.on_contact[edges.edge])
    edge, surface = edges.edge[side], work.surface[side // 3]
    kept = raw.is_layer[surface] & ~np.isin(edge, edge[~raw.is_layer[surface]])
    patch, hub = work.patch[side[kept] // 3], first_equal(edge[kept] * len(raw.rank) + surface[kept])
    count, piece = components(len(dangling), patch, patch[hub])
    is_held = np.bincount(piece, ~work.loose_patches | main_patches(work), count) > 0
    is_cut = np.bincount(piece, ~dangling, count) > 0
    return ((np.bincount(piece, dangling, count) > 0) & is_cut & ~is_held)[piece]


def _told_free(work: Work, sides: Ints) -> Ints:
    """Those of some free sides that lie on a border that is to stay as it is."""
    if not (work.plan.told == FREE).any():
        return sides[:0]
    middles = work.points[work.edges.ends[work.edges.edge[sides]]].mean(axis=1)
    found = work.plan.nearest_border(middles, work.surface[sides // 3])
    told = np.r_[work.plan.told, 0][found.triangle] == FREE
    return sides[told & (found.distance < work.raw.least_gap) & ~work.added[sides // 3]]


def _hugging(work: Work, patches: Ints, held: Ints) -> Bools:
    """Whether each patch stays within the gap of the patches that it is attached to."""
    count, plan = work.patch.max() + 1, work.plan
    rows, sides = members(work.patch, count), members(work.patch[held // 3], count)
    hugging = np.zeros(len(patches), bool)
    for index, patch in enumerate(patches):
        own, side = rows[patch], held[sides[patch]]
        surface = work.surface[own[0]]
        others = np.unique(work.surface[np.r_[work.edges.next[side], work.edges.next[work.edges.next[side]]] // 3])
        others = others[others != surface]
        own = own[~work.added[own]][:: 1 + len(own) // _PROBES]
        probes = np.concatenate([work.points[np.unique(work.triangles[own])], work.centres[own]])
        contact = index_segments(work.points, work.edges.ends[work.edges.edge[side]])
        told = np.isin(plan.told, others) & (plan.borders.surface == surface)
        gap = plan.allowed[told].max(initial=plan.gap)
        hugging[index] = all(_are_near(work, some, contact, others, gap) for some in (probes[::_GLANCE].copy(), probes))
    return hugging


def _are_near(work: Work, probes: Floats, contact: Shapes, surfaces: Ints, gap: float) -> bool:
    """Whether each probe is within the gap of a contact, or of one of some raw surfaces."""
    probes = probes[nearest(contact, probes).distance > gap]
    for surface in surfaces:
        probes = probes[nearest(work.raw.shapes, probes, np.full(len(probes), surface)).distance > gap]
    return not len(probes)


def _fringe(work: Work) -> Bools:
    """The loose triangles whose removal leaves the shortest free border: a minimum cut.

    This trims the overshoot that a contact does not cut off whole, as around the tip of a fault.
    """
    edges, count = work.edges, len(work.triangles)
    narrow = main_patches(work) & work.loose_patches
    loose = work.loose & (work.added | ~narrow[work.patch])
    loose[_told_free(work, work.free_sides) // 3] = False
    plain = edges.first[edges.valence == 2]
    here, there = plain // 3, edges.next[plain] // 3
    both = loose[here] & loose[there]
    group = components(count, here[both], there[both])[1]
    rows = np.flatnonzero(loose & np.isin(group, group[work.free_sides // 3]))
    gone = np.zeros(count, bool)
    if not len(rows):
        return gone
    keep, drop = len(rows), len(rows) + 1  # the two ends of the cut
    node = np.full(count, keep)
    node[rows] = np.arange(len(rows))
    sides = (3 * rows[:, None] + np.arange(3)).ravel()
    length, valence = work.edge_lengths[edges.edge[sides]], edges.valence[edges.edge[sides]]
    own, across, longest = node[sides // 3], node[edges.next[sides] // 3], length.reshape(-1, 3).max(axis=1)
    added = work.added[rows]
    tail = np.r_[np.where(valence == 1, own, across), np.where(added, node[rows], keep)]
    head = np.r_[np.where(valence == 1, drop, own), np.where(added, drop, node[rows])]
    weight = np.r_[length * (valence <= 2), longest * np.where(added, _ADDED_COST, _RAW_WORTH)]
    gone[rows] = _must_go(tail, head, weight, keep, drop)[: len(rows)]
    return gone


def _must_go(tail: Ints, head: Ints, weight: np.ndarray, source: int, sink: int) -> Bools:
    """The nodes that are on the sink's side in every minimum cut."""
    capacity = np.ceil(weight * (_CAPACITY / weight.sum())).astype(np.int32)
    graph = coo_matrix((capacity, (tail.astype(np.int32), head.astype(np.int32))), shape=(sink + 1, sink + 1)).tocsr()
    spare = graph - maximum_flow(graph, source, sink).flow
    reached = np.zeros(sink + 1, bool)
    reached[breadth_first_order((spare > 0).T.tocsr(), sink, return_predecessors=False)] = True
    return reached
