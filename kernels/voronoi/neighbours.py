"""Each site's nearest neighbours, kept from one iteration to the next."""

from typing import NamedTuple

import numpy as np
from numpy import ndarray

from ..jit import inner, kernel, leaf
from ..scratch import stack_ints
from ..spatial.tree import BoxTree, build_tree, fit_boxes, point_boxes
from ..spatial.walks import WALK_SIZE, begin, next_near, slots
from ..threads import in_chunks
from ..vectors import Vector, at, distance2

# Two rings of a hexagonal lattice. The clipper asks the tree where that is not enough.
LIST_LENGTH = 18


class Neighbours(NamedTuple):
    sites: ndarray  # (s, 3)
    tree: BoxTree
    site: ndarray  # (s, k) nearest first
    distance2: ndarray  # (s, k)


def find_neighbours(sites: ndarray, length: int = LIST_LENGTH) -> Neighbours:
    shape = len(sites), min(length, len(sites) - 1)
    tree = build_tree(point_boxes(sites), leaf_size=8)
    found = Neighbours(sites, tree, np.empty(shape, np.int64), np.empty(shape))
    in_chunks(_find_neighbours, len(sites), found, grain=1024)
    return found


def follow(neighbours: Neighbours, sites: ndarray) -> Neighbours:
    """Keep the lists for sites that have moved a little, and sort them again. Overwrites `neighbours`."""
    moved = neighbours._replace(sites=sites)
    fit_boxes(moved.tree, point_boxes(sites))
    in_chunks(_sort_neighbours, len(sites), moved, grain=4096)
    return moved


@inner
def nearest_site(sites: ndarray, tree: BoxTree, point: Vector, best: int) -> int:
    """The site nearest to a point. `best` is a first guess, and wins ties."""
    walk, least = stack_ints(WALK_SIZE), distance2(point, at(sites, best))
    begin(walk, 0)
    while next_near(tree, walk, point, least):
        for slot in slots(tree, walk):
            if distance2(point, at(sites, tree.items[slot])) < least:
                best, least = tree.items[slot], distance2(point, at(sites, tree.items[slot]))
    return best


@leaf
def _insert(found: Neighbours, site: int, slot: int, other: int, gap2: float) -> None:
    """Put a neighbour in its place among the first slot + 1 of a list."""
    while slot > 0 and found.distance2[site, slot - 1] > gap2:
        found.site[site, slot] = found.site[site, slot - 1]
        found.distance2[site, slot] = found.distance2[site, slot - 1]
        slot -= 1
    found.site[site, slot], found.distance2[site, slot] = other, gap2


@kernel
def _find_neighbours(found: Neighbours, start: int, stop: int) -> None:
    tree, walk, length = found.tree, stack_ints(WALK_SIZE), found.site.shape[1]
    for place in range(start, stop if length else start):
        site = tree.items[place]
        point, count, furthest = at(found.sites, site), 0, np.inf
        begin(walk, 0)
        while next_near(tree, walk, point, furthest):
            for slot in slots(tree, walk):
                other = tree.items[slot]
                gap2 = distance2(point, at(found.sites, other))
                if gap2 < furthest and other != site:
                    count = min(count + 1, length)
                    _insert(found, site, count - 1, other, gap2)
                    if count == length:
                        furthest = found.distance2[site, length - 1]


@kernel
def _sort_neighbours(found: Neighbours, start: int, stop: int) -> None:
    for site in range(start, stop):
        for slot in range(found.site.shape[1]):
            other = found.site[site, slot]
            _insert(found, site, slot, other, distance2(at(found.sites, site), at(found.sites, other)))
