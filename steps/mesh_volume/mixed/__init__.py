"""Mixed cells: prisms where a layer is thin, pyramids around them, and tetrahedra elsewhere.

After Pellerin et al. (2014b), on mixed-element meshes. docs/mixed-cells.md says where this differs.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from ....kernels.cells.shapes import WEDGE
from ....meshing.filling.memory import require_room
from ....meshing.filling.sites import Seeds
from ....meshing.filling.tetgen_process import TetGenProcess
from ....meshing.progress import Progress, within
from ....meshing.size_field import SizeField
from ....model.arrays import Bools, Floats, Ints
from ....model.errors import StratameshError, place_text
from ....model.model import Model
from ....model.report import Attempt
from ....model.topology import wound_against_patch
from ....model.transfer import turned_over
from ....model.volume_mesh import VolumeMesh, padded
from ..assemble import assemble
from ..counts import SITE_VOLUME, counted_groups
from ..options import Options, by_region
from ..report import Log
from ..sizes import estimate, find_sizes
from ..tracing import trace_lines
from ..walls import pinned_nodes, prepare_walls, require_receivers_inside, with_guides
from .apexes import eased_apexes
from .cavities import Cavities, SplitFacesError, fill_cavities
from .columns import ColumnFinder, Columns, find_columns
from .draping import DrapeError, as_pile
from .guides import Guides, divided_columns, passages
from .lifting import drape
from .matching import match_layers
from .sampling import place_sites
from .settle import Settled, settle
from .stacks import PrismRules, Stacks, Surfaces, as_cells
from .sublayers import Cuts
from .zipping import zip_stacks

_FILL_TRIES = 6  # each gives up the stacks whose faces TetGen could not keep
_TETS_A_SITE = 7
_FORCED_SHARE = 50.0  # per cent: a region that is forced, or named for sublayers, and has less in prisms is named


class _Layout(NamedTuple):
    """The surfaces to mesh, the stacks that could stand between them, and the sites inside."""

    model: Model  # for its names
    surfaces: Surfaces
    stacks: Stacks
    inner: Seeds
    wells: dict[str, Ints]
    receivers: dict[str, int]
    ruled: Sequence[list[int]] = ()  # the nodes of each column that runs along a fault
    lines: Mapping[str, Ints] = MappingProxyType({})

    @property
    def guides(self) -> Guides:
        return Guides.of(self.wells, pinned_nodes(self.receivers, self.lines))


def mixed_cells(model: Model, options: Options, log: Log, progress: Progress) -> VolumeMesh:
    if options.sites_on == "regions" and options.sites is not None:
        size = float(np.cbrt(model.regions.volumes.sum() / SITE_VOLUME / options.sites))
        options = replace(options, sites=None, size=size)
    rules, sublayers, sizes = _prism_rules(model, options), _sublayers(model, options), find_sizes(model, options)
    cells, triangles = estimate(sizes, options)
    cells += _TETS_A_SITE * sum(count for _, count in counted_groups(model, options.region_sites))
    require_room(cells + (sublayers.max() - 1) * triangles, triangles)
    with TetGenProcess() as tetgen:
        layout = _lay_out(model, options, sizes, rules, log, within(progress, 0, 0.6))
        layout = _zipped(_with_lines(layout, options, sizes, log), sublayers)
        if log.facts["method"] == "draped" and options.tolerance is None and not options.min_angle:
            options = replace(options, tolerance=0.0)  # the map has closed what is too small, and kept every volume
        settled, cavities = _filled(layout, options, sizes, tetgen, log, within(progress, 0.6, 0.95))
    progress(0.95, "Assembling the cells")
    mesh = _assembled(layout, settled, cavities, sublayers, log)
    _log_prisms(mesh, rules, cavities, _named_for_sublayers(model, options), log)
    return mesh


def _prism_rules(model: Model, options: Options) -> PrismRules:
    given = by_region(model, options.prisms, "prisms")
    return PrismRules(np.array([own is True for own in given]), np.array([own is False for own in given]))


def _sublayers(model: Model, options: Options) -> Ints:
    counts = options.sublayers if isinstance(options.sublayers, Mapping) else {"*": options.sublayers}
    return np.array([count or 1 for count in by_region(model, counts, "sublayers")], np.int64)


def _named_for_sublayers(model: Model, options: Options) -> dict[str, Bools]:
    """The regions of each name that is given sublayers of its own."""
    counts = options.sublayers if isinstance(options.sublayers, Mapping) else {}
    names = by_region(model, {name: name for name in counts}, "sublayers")
    return {
        name: np.array([own == name for own in names]) for name in names if name not in (None, "*") and counts[name] > 1
    }


def _column_finder(
    fixed: Floats, sizes: SizeField, options: Options, rules: PrismRules, progress: Progress
) -> ColumnFinder:
    def find(surfaces: Surfaces, sheet: Ints) -> tuple[Columns, Seeds]:
        sampling = place_sites(surfaces, sheet, fixed, sizes, options, within(progress, 0, 0.7))
        progress(0.7, "Finding thin layers")
        return find_columns(surfaces, sheet, sampling, rules.forbidden), sampling.inner

    return find


def _lay_out(
    model: Model, options: Options, sizes: SizeField, rules: PrismRules, log: Log, progress: Progress
) -> _Layout:
    """From one map if the model is a plain pile of layers, and else by matching remeshed surfaces."""
    progress(0.0, "Looking for a pile of layers")
    if options.remeshes and not (options.graded or options.simplify) and (pile := as_pile(model, sizes.size, rules)):
        require_receivers_inside(model, options, sizes)
        find = _column_finder(np.empty((0, 3)), sizes, options, rules, within(progress, 0, 0.3))
        try:
            draped = drape(pile, find, sizes.size, rules, np.random.default_rng(int(options.seed)))
            return _pierced(_Layout(model, *draped, {}, {}), options, sizes, log, within(progress, 0.3, 1))
        except DrapeError as error:
            log.attempts.append(Attempt("draping one map over all horizons", str(error), "matching remeshed surfaces"))
    return _matched(model, options, sizes, rules, log, progress)


def _pierced(pile: _Layout, options: Options, sizes: SizeField, log: Log, progress: Progress) -> _Layout:
    """A draped pile, with the wells and receivers laid through it."""
    draft, surface = pile.surfaces.draft(pile.model.names)
    walls = with_guides(draft, options, sizes, log, progress)
    pile = pile._replace(wells=walls.wells, receivers=walls.receivers)
    log.facts["method"] = "draped"
    if not len(nodes := np.r_[walls.pinned, walls.edges.ravel()]):
        return pile
    region, pierced = np.full(len(draft.regions) + 1, -1), walls.model
    region[draft.regions.sides] = pile.surfaces.sides
    return pile._replace(
        surfaces=Surfaces(walls.points, pierced.triangles, surface[pierced.surface], region[pierced.regions.sides]),
        stacks=pile.stacks.between(pierced.triangles),
        inner=pile.inner.clear_of(walls.points[nodes]),
    )


def _matched(
    model: Model, options: Options, sizes: SizeField, rules: PrismRules, log: Log, progress: Progress
) -> _Layout:
    walls = prepare_walls(model, options, sizes, log, within(progress, 0.3, 0.6))
    log.facts |= {"method": "matched", "surfaces_kept": bool(options.keep_surfaces)}
    wound, count = turned_over(walls.model, wound_against_patch(walls.model)), len(walls.model.points)
    guides = np.r_[walls.pinned, walls.edges.ravel()]
    find = _column_finder(walls.points[count:], sizes, options, rules, within(progress, 0.6, 0.85))
    fixed = guides[guides < count], passages(walls.wells, count)
    surfaces, stacks, ruling, inner = match_layers(
        wound, find, rules, *fixed, not options.keep_surfaces, log.attempts, within(progress, 0.85, 1)
    )
    number = np.r_[np.arange(count), len(surfaces.points) + np.arange(len(walls.points) - count)]
    return _Layout(
        wound,
        surfaces._replace(points=np.concatenate([surfaces.points, walls.points[count:]])),
        stacks,
        inner,
        {name: number[path] for name, path in walls.wells.items()},
        {name: int(number[node]) for name, node in walls.receivers.items()},
        ruling.paths,
    )


def _with_lines(layout: _Layout, options: Options, sizes: SizeField, log: Log) -> _Layout:
    if not options.lines:
        return layout
    surfaces, stacks = layout.surfaces, layout.stacks
    fixed = np.concatenate([layout.guides.nodes, *(path for path in layout.ruled if len(path) > 2)])
    draft, outer = surfaces.draft(layout.model.names)[0], (surfaces.sides < 0).any(axis=1)
    carved, lines = trace_lines(draft, outer, stacks.nodes, fixed, options, sizes, log.attempts)
    return layout._replace(surfaces=surfaces.carved(carved), stacks=stacks.carved(carved), lines=lines)


def _zipped(layout: _Layout, sublayers: Ints) -> _Layout:
    """With the stacks cut to suit the faults and wells that divide their columns."""
    paths = [*layout.ruled, *divided_columns(layout.surfaces, layout.stacks, layout.wells)]
    return layout._replace(stacks=zip_stacks(layout.surfaces, layout.stacks, paths, sublayers))


def _filled(
    layout: _Layout, options: Options, sizes: SizeField, started: TetGenProcess | None, log: Log, progress: Progress
) -> tuple[Settled, Cavities]:
    obstacles = layout.guides.beside(layout.stacks).obstacles(layout.surfaces)
    faults = [index for index, surface in enumerate(layout.model.surfaces) if surface.kind == "fault"]
    curved = () if options.keep_surfaces else faults
    for _ in range(_FILL_TRIES):
        settled = settle(layout.surfaces, layout.stacks, obstacles, within(progress, 0, 0.2), curved)
        try:
            guides, rest = layout.guides.beside(settled.stacks), within(progress, 0.2, 1)
            return settled, fill_cavities(settled, layout.inner, guides, sizes, options, started, log, rest)
        except SplitFacesError as split:
            why = f"TetGen could not keep {len(split.places)} of their faces, one at {place_text(split.places[0])}"
            log.attempts.append(Attempt("filling beside all the prisms", why, "tetrahedra in place of those"))
            obstacles, started = obstacles.and_at(split.places), None
    raise StratameshError(
        f"TetGen cannot fill the space beside the prisms at {place_text(obstacles.centres[-1])}. Try another seed"
    )


def _assembled(layout: _Layout, settled: Settled, cavities: Cavities, sublayers: Ints, log: Log) -> VolumeMesh:
    (tips, tip_region), (ramps, ramp_region), (wedges, wedge_region) = as_cells(settled.stacks)
    cuts = Cuts(
        eased_apexes(cavities.points, cavities.tetrahedra, settled.caps, cavities.faces), settled.stacks, sublayers
    )
    tetrahedra, of_tetrahedron = cuts.simplices(np.concatenate([tips, cavities.tetrahedra]))
    pyramids, of_pyramid = cuts.quads(np.concatenate([ramps, settled.caps]))
    wedges, of_wedge = cuts.wedges(wedges)
    is_quad = cavities.faces[:, 3] >= 0
    triangles, of_triangle = cuts.simplices(cavities.faces[~is_quad, :3])
    quads, of_quad = cuts.quads(cavities.faces[is_quad])
    regions = np.r_[tip_region, cavities.region][of_tetrahedron], np.r_[ramp_region, settled.cap_region][of_pyramid]
    return assemble(
        layout.model,
        log,
        points=cuts.points,
        tetrahedra=tetrahedra,
        pyramids=pyramids,
        wedges=wedges,
        region=np.concatenate([*regions, wedge_region[of_wedge]]),
        faces=np.concatenate([padded(triangles, 4), quads]),
        face_surface=np.r_[cavities.face_surface[~is_quad][of_triangle], cavities.face_surface[is_quad][of_quad]],
        wells={name: cuts.along(path) for name, path in layout.wells.items()},
        lines=layout.lines,
        receivers=layout.receivers,
    )


def _log_prisms(
    mesh: VolumeMesh, rules: PrismRules, cavities: Cavities, in_sublayers: dict[str, Bools], log: Log
) -> None:
    names = [region.name for region in mesh.regions]
    in_prisms = np.bincount(mesh.region, mesh.volumes * (mesh.cell_type == WEDGE), len(names))
    share = 100 * in_prisms / mesh.region_volumes
    warnings = [
        f"Prisms were forced in {names[region]!r}, but fill only {share[region]:.0f}% of it: "
        "its top and base do not face each other, or its walls are in the way"
        for region in np.flatnonzero(rules.forced & (share < _FORCED_SHARE))
    ]
    if not len(mesh.wedges) and not rules.forbidden.all() and not warnings:
        warnings.append(
            "There are no prisms: no layer is thinner than the cells. Choose a larger size, or force prisms"
        )
    for name, regions in in_sublayers.items():
        if (filled := np.average(share[regions], weights=mesh.region_volumes[regions])) < _FORCED_SHARE:
            advice = "" if rules.forced[regions].all() else ". Force prisms there"
            warnings.append(f"Sublayers cut only prisms, and those fill {filled:.0f}% of {name!r}{advice}")
    log.warnings += warnings
    log.facts |= {
        "prism_pct": dict(zip(names, share.tolist(), strict=True)),
        "region_sites": dict(zip(names, cavities.sites.tolist(), strict=True)),
    }
