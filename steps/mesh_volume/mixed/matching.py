"""Give the two sides of each thin layer the same triangles, by guarded surgery, so that they stay valid throughout.

Each vertex of the source side gets a partner on the target side: on a line if it is on one itself,
which is what keeps a layer from being pinched at a fault. Where the guards refuse, the triangles
differ, and tetrahedra take the place of prisms.
"""

import numpy as np

from ....kernels.graphs.edges import side_ends
from ....kernels.graphs.rows import find_rows, number_rows
from ....kernels.spatial.nearest import index_shapes, nearest
from ....kernels.surgery.chosen import flip_towards
from ....kernels.surgery.surgeon import Surgeon
from ....meshing.claims import Targets, claim_vertices
from ....meshing.filling.sites import Seeds
from ....meshing.original import Draft, Original
from ....meshing.progress import Progress, within
from ....meshing.volume_fit import fit_volumes
from ....model.arrays import Bools, Floats, Ints, lengths
from ....model.model import Model
from ....model.report import Attempt
from .columns import ColumnFinder
from .edges import edge_lengths
from .facing import Links, find_links
from .images import Images, find_images
from .ruling import LOCKED, Ruling, rule_faults
from .stacks import NO_STACKS, PrismRules, Stacks, Surfaces

_CREASE, _KINK = 45.0, 30.0  # degrees, as in a remesh
_STRAY = 0.2  # in edge lengths: how far matching may move a surface. An edge across a bend of 45 degrees needs this
_FLOOR = 0.05  # the quality that triangles may fall to on the way
_ROUNDS = 3  # of removing, moving and flipping; each frees the way for the next
_TAKE = 0.5  # in edge lengths: a vertex that cannot move is a partner from this far
_CROWDED = 0.05  # in edge lengths: a partner that is stuck this near another vertex would force flat cells
_COVERED = 0.25  # in edge lengths: a vertex this near the image of the source makes way
_PASSAGE = 1.3  # in edge lengths: the thickest layer that gets prisms
_SMALL = 16.0  # in squared edge lengths: a region with less wall has room for only a few prisms
_DRIFT = 0.005  # of its volume: those are not worth more


def match_layers(
    model: Model,
    find: ColumnFinder,
    rules: PrismRules,
    pinned: Ints,
    passages: Ints,
    may_change: bool,
    attempts: list[Attempt],
    progress: Progress,
) -> tuple[Surfaces, Stacks, Ruling, Seeds]:
    """`model` is welded and its patches are wound consistently. Its points keep their numbers, and the pinned stay.

    The (k, 2) `passages` of wells from one surface to the next become columns where they can.
    """
    size = edge_lengths(model.points, model.triangles)
    original = Original(model, float(np.median(size)), _CREASE, _KINK)
    original.features.pinned[pinned] = True
    surfaces = Surfaces(model.points, model.triangles, model.surface, model.regions.sides)
    columns, inner = find(surfaces, original.features.sheet)
    links = find_links(original, columns, rules.forced)
    if not len(links.wave):
        return surfaces, NO_STACKS, Ruling([], []), inner
    draft, stacks, ruling = _operate(original, size, links, passages, may_change, progress)
    if (distorted := _distorted_regions(original, draft)).any():
        why = f"it changed the volume of {model.regions.names[distorted.argmax()]!r} by over {_DRIFT:.1%}"
        attempts.append(Attempt("matching the sides of all thin layers", why, "leaving such small regions as they are"))
        held = np.r_[distorted, False][original.sheet_sides].any(axis=1)
        original.features.pinned[model.triangles[held[original.features.sheet]]] = True
        draft, stacks, ruling = _operate(
            original, size, links.holding(held), passages, may_change, within(progress, 1, 1)
        )
    surface, sides = original.sheet_surface[draft.sheet], original.sheet_sides[draft.sheet]
    return Surfaces(draft.points, draft.triangles, surface, sides), stacks, ruling, inner


def _operate(
    original: Original, size: Floats, links: Links, passages: Ints, may_change: bool, progress: Progress
) -> tuple[Draft, Stacks, Ruling]:
    reach = _STRAY * size[original.model.triangles].mean(axis=1)
    surgeon = Surgeon(original.features, size, original.witnesses(float(size.max()), lambda own: reach[own.triangle]))
    if not may_change:
        surgeon.assign(slice(None), LOCKED)
    ruling = rule_faults(surgeon, original, size, links) if may_change else Ruling([], [])
    given = np.concatenate([ruling.ends, _along_wells(original, size, links, passages)])
    found: list[Stacks] = []  # would-be stacks, with -1 where a vertex found no partner
    waves = int(links.wave.max()) + 1
    for wave in range(waves):
        progress(wave / waves, "Matching the sides of thin layers")
        images = find_images(original, surgeon.current(), surgeon.size, links, wave, given)
        if len(images.triangles):
            found.append(_match_wave(surgeon, original, links, images, found, ruling, may_change))
    if may_change:
        surgeon.remove(np.setdiff1d(np.flatnonzero(surgeon.movable), ruling.edges), _CROWDED, _FLOOR)
        fit_volumes(surgeon, original)
    mesh = surgeon.current()
    stacks = Stacks(*(np.concatenate(arrays) for arrays in zip(NO_STACKS, *found, strict=True)))
    return Draft.of(mesh), stacks.between(mesh.triangles), ruling


def _along_wells(original: Original, size: Floats, links: Links, passages: Ints) -> Ints:
    """(k, 3): the link and the ends of each passage through a thin layer that is short enough for a column."""
    points, sheet = original.model.points, original.features.point_groups()
    ends = passages[lengths(points[passages[:, 0]] - points[passages[:, 1]]) < _PASSAGE * size[passages[:, 0]]]
    ends = np.concatenate([ends, ends[:, ::-1]])
    link = find_rows(np.column_stack([links.source, links.target]), sheet[ends])
    return np.column_stack([link, ends])[link >= 0]


def _distorted_regions(original: Original, draft: Draft) -> Bools:
    """The small regions that matching has shrunk or swollen: they have too few free vertices to make up for it."""
    model = original.model
    areas = np.bincount(model.regions.sides.ravel() + 1, np.repeat(model.areas, 2))[1:]
    return (areas < _SMALL * original.size**2) & (np.abs(original.volumes(draft) / model.regions.volumes - 1) > _DRIFT)


def _match_wave(
    surgeon: Surgeon,
    original: Original,
    links: Links,
    images: Images,
    earlier: list[Stacks],
    ruling: Ruling,
    may_change: bool,
) -> Stacks:
    surgeon.assign(images.vertex, LOCKED)
    partner, has_room = _fixed_partners(surgeon, images, links)
    movers = _claim_partners(surgeon, images, partner, has_room) if may_change else partner[:0]
    nodes = np.hstack([images.vertex[images.triangles], partner[images.triangles]])
    matched = Stacks(nodes, links.region[images.link[images.triangles[:, 0]]])
    if not may_change:
        return matched
    all_nodes = np.concatenate([own.nodes for own in (*earlier, matched)])
    columns = np.column_stack([all_nodes[:, :3].ravel(), all_nodes[:, 3:].ravel()])
    chosen = np.concatenate([side_ends(all_nodes[:, :3]), side_ends(all_nodes[:, 3:]), columns, ruling.edges])
    chosen = chosen[(chosen >= 0).all(axis=1)]
    doomed = _in_the_way(surgeon, original, links, images)
    for _ in range(_ROUNDS):
        surgeon.remove(doomed, np.inf, _FLOOR)
        movers = movers[~surgeon.move(partner[movers], images.place[movers], _FLOOR)]
        touched = _touched_sheets(surgeon, np.r_[partner[partner >= 0], images.vertex])
        flip_towards(surgeon.mesh, chosen, touched & ~links.held)
    return matched


def _fixed_partners(surgeon: Surgeon, images: Images, links: Links) -> tuple[Ints, Bools]:
    """The partners that are there already and cannot move: corners, and vertices of earlier columns. Else -1.

    Also returns which images have room for a new vertex beside those.
    """
    mesh = surgeon.current()
    fixed = (mesh.pinned | (surgeon.site >= 0))[mesh.triangles]
    rows = np.column_stack([mesh.triangles[fixed], mesh.sheet[np.nonzero(fixed)[0]]])
    vertex, sheet = rows[number_rows(rows)[0]].T
    shapes = index_shapes(mesh.points, np.repeat(vertex[:, None], 3, axis=1), sheet, mesh.sheets)
    found = nearest(shapes, images.place, links.target[images.link])
    close = np.flatnonzero(found.distance < _TAKE * surgeon.size[images.vertex])
    # A corner goes to a corner, else to a vertex on a line, and among equals to the nearest.
    freedom = surgeon.freedom[images.vertex[close]]
    close = close[np.lexsort((found.distance[close], freedom))]
    close = close[np.unique(found.triangle[close], return_index=True)[1]]
    partner = images.given.copy()
    close = close[(partner[close] < 0) & ~np.isin(vertex[found.triangle[close]], partner)]
    partner[close] = vertex[found.triangle[close]]
    return partner, found.distance > _CROWDED * surgeon.size[images.vertex]


def _claim_partners(surgeon: Surgeon, images: Images, partner: Ints, has_room: Bools) -> Ints:
    """Fill in `partner` with vertices that are near, or new. Returns the images that those must move to."""
    wanting = np.flatnonzero((partner < 0) & (images.group >= 0) & has_room)
    # Where a surface parts a layer without offset, the links on its two sides need the same partners on its line.
    first, twin = number_rows(np.column_stack([images.vertex, images.group])[wanting])
    rows = np.sort(wanting[first])
    claim_vertices(surgeon, Targets(images.place[rows], surgeon.size[images.vertex[rows]], images.group[rows]))
    site = surgeon.site
    claimed = np.flatnonzero((site >= 0) & (site < LOCKED))
    rows = rows[site[claimed]]
    partner[rows] = claimed
    surgeon.assign(claimed, LOCKED)
    partner[wanting] = partner[wanting[first[twin]]]
    return rows


def _in_the_way(surgeon: Surgeon, original: Original, links: Links, images: Images) -> Ints:
    """The spare vertices under the image, and on the walls between the two sides."""
    active = np.unique(images.link)
    spare = np.flatnonzero(surgeon.movable & (surgeon.site < 0))
    group, features = surgeon.group[spare], original.features
    link_of = np.full(features.groups, -1)
    link_of[images.group[images.group >= 0]] = images.link[images.group >= 0]
    under = spare[link_of[group] >= 0]
    shapes = index_shapes(images.place, images.triangles, images.link[images.triangles[:, 0]], len(links.wave))
    gap = nearest(shapes, surgeon.points[under], link_of[surgeon.group[under]]).distance
    doomed = [under[gap < _COVERED * surgeon.size[under]]]

    rim = side_ends(images.triangles)
    rim = rim[(images.group[rim] >= features.sheets).all(axis=1)]
    is_wall = np.zeros(features.groups, bool)
    is_wall[: features.sheets] = np.isin(original.sheet_sides, links.region[active]).any(axis=1)
    is_wall[links.source[active]] = is_wall[links.target[active]] = False
    if len(rim) and len(on_wall := spare[is_wall[group]]):
        quads = np.hstack([rim, rim[:, ::-1] + len(images.vertex)])
        halves = np.concatenate([quads[:, :3], quads[:, [0, 2, 3]]])
        shapes = index_shapes(np.concatenate([surgeon.points[images.vertex], images.place]), halves)
        doomed.append(on_wall[nearest(shapes, surgeon.points[on_wall]).distance < _COVERED * surgeon.size[on_wall]])
    return np.concatenate(doomed)


def _touched_sheets(surgeon: Surgeon, vertices: Ints) -> Bools:
    mesh = surgeon.current()
    marked = np.zeros(len(mesh.points), bool)
    marked[vertices] = True
    return np.bincount(mesh.sheet[marked[mesh.triangles].any(axis=1)], minlength=mesh.sheets) > 0
