"""Mixed cells: prisms where a layer is thin, pyramids around them, and tetrahedra elsewhere.

After Pellerin et al. (2014), on mixed-element meshes. docs/mixed-cells.md says where this differs.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ....kernels.cells.shapes import WEDGE, dihedral_range
from ....meshing.progress import Progress, within
from ....model.arrays import Bools, Floats, Ints, lengths
from ....model.errors import StratameshError, place_text
from ....model.model import Model
from ....model.topology import wound_against_patch
from ....model.transfer import turned_over
from ....model.volume_mesh import VolumeMesh, padded
from ..assemble import assemble
from ..counts import SITE_VOLUME, counted_groups
from ..memory import require_room
from ..options import Options, by_region
from ..sites import Seeds
from ..sizes import Sizes, find_sizes
from ..tetgen_process import TetGenProcess
from ..tetrahedra import flat_cell_warning
from ..walls import prepare_walls, require_receivers_inside, well_edges, with_guides
from .cavities import Cavities, Guides, Spoiled, fill_cavities
from .columns import Facing, Survey, find_columns
from .lifting import drape
from .matching import match_layers
from .sampling import place_sites
from .settle import Obstacles, Settled, settle
from .stacks import Sheets, Stacks, Wishes, as_cells
from .sublayers import Cuts

_FILL_TRIES = 6  # each gives up the stacks whose faces TetGen could not keep
_TETS_A_SITE = 7
_FORCED_SHARE = (
    50.0  # per cent: a region that is forced, or named for sublayers, and has less in prisms is named in the report
)


class _Layout(NamedTuple):
    """The surfaces to mesh, the stacks that could stand between them, and the sites inside."""

    model: Model  # for its names
    sheets: Sheets
    stacks: Stacks
    inner: Seeds
    wells: dict[str, Ints]
    receivers: dict[str, int]
    report: dict[str, Any]


def mixed_cells(model: Model, options: Options, progress: Progress) -> VolumeMesh:
    if options.sites_on == "regions" and options.sites is not None:
        size = float(np.cbrt(model.regions.volumes.sum() / SITE_VOLUME / options.sites))
        options = replace(options, sites=None, size=size)
    wishes, sublayers, sizes = _wishes(model, options), _sublayers(model, options), find_sizes(model, options)
    cells, triangles = sizes.estimate()
    cells += _TETS_A_SITE * sum(count for _, count in counted_groups(model, options.region_sites))
    require_room(cells + (sublayers.max() - 1) * triangles, triangles)
    with TetGenProcess() as tetgen:
        layout = _lay_out(model, options, sizes, wishes, within(progress, 0, 0.6))
        settled, cavities = _filled(layout, options, sizes, tetgen, within(progress, 0.6, 0.95))
    progress(0.95, "Assembling the cells")
    mesh = _assembled(layout, settled, cavities, sublayers)
    return mesh.replace(report=layout.report | _report(mesh, wishes, cavities, _named_for_sheets(model, options)))


def _wishes(model: Model, options: Options) -> Wishes:
    given = by_region(model, options.prisms, "prisms")
    return Wishes(np.array([own is True for own in given]), np.array([own is False for own in given]))


def _sublayers(model: Model, options: Options) -> Ints:
    counts = options.sublayers if isinstance(options.sublayers, Mapping) else {"*": options.sublayers}
    return np.array([count or 1 for count in by_region(model, counts, "sublayers")], np.int64)


def _named_for_sheets(model: Model, options: Options) -> dict[str, Bools]:
    """The regions of each name that is given sublayers of its own."""
    counts = options.sublayers if isinstance(options.sublayers, Mapping) else {}
    names = by_region(model, {name: name for name in counts}, "sublayers")
    return {
        name: np.array([own == name for own in names]) for name in names if name not in (None, "*") and counts[name] > 1
    }


def _survey(fixed: Floats, sizes: Sizes, options: Options, wishes: Wishes, progress: Progress) -> Survey:
    def survey(sheets: Sheets, sheet: Ints) -> tuple[Facing, Seeds]:
        sampling = place_sites(sheets, sheet, fixed, sizes, options, within(progress, 0, 0.7))
        progress(0.7, "Finding thin layers")
        return find_columns(sheets, sheet, sampling, wishes.forbidden), sampling.inner

    return survey


def _lay_out(model: Model, options: Options, sizes: Sizes, wishes: Wishes, progress: Progress) -> _Layout:
    """From one map if the model is a plain pile of layers, and else by matching remeshed surfaces."""
    if not (sizes.keeps_surfaces or options.graded or options.simplify):
        progress(0.0, "Looking for a pile of layers")
        require_receivers_inside(model, options, sizes)
        survey = _survey(np.empty((0, 3)), sizes, options, wishes, within(progress, 0, 0.3))
        if draped := drape(model, survey, sizes.size, wishes, np.random.default_rng(int(options.seed))):
            return _pierced(_Layout(model, *draped, {}, {}, {}), options, sizes, within(progress, 0.3, 1))
    return _matched(model, options, sizes, wishes, progress)


def _pierced(pile: _Layout, options: Options, sizes: Sizes, progress: Progress) -> _Layout:
    """A draped pile, with the wells and receivers laid through it."""
    draft, surface = pile.sheets.draft(pile.model.names)
    walls = with_guides(draft, options, sizes, progress)
    pile = pile._replace(wells=walls.wells, receivers=walls.receivers, report=walls.report | {"method": "draped"})
    if not len(nodes := np.r_[walls.pinned, walls.edges.ravel()]):
        return pile
    region, pierced = np.full(len(draft.regions) + 1, -1), walls.model
    region[draft.regions.sides] = pile.sheets.sides
    return pile._replace(
        sheets=Sheets(walls.points, pierced.triangles, surface[pierced.surface], region[pierced.regions.sides]),
        stacks=pile.stacks.between(pierced.triangles),
        inner=pile.inner.clear_of(walls.points[nodes]),
    )


def _matched(model: Model, options: Options, sizes: Sizes, wishes: Wishes, progress: Progress) -> _Layout:
    walls = prepare_walls(model, options, sizes, within(progress, 0.3, 0.6))
    surfaces, count = turned_over(walls.model, wound_against_patch(walls.model)), len(walls.model.points)
    guides = np.r_[walls.pinned, walls.edges.ravel()]
    survey = _survey(walls.points[count:], sizes, options, wishes, within(progress, 0.6, 0.85))
    sheets, stacks, inner = match_layers(
        surfaces, survey, wishes, guides[guides < count], not options.keep_surfaces, within(progress, 0.85, 1)
    )
    number = np.r_[np.arange(count), len(sheets.points) + np.arange(len(walls.points) - count)]
    return _Layout(
        surfaces,
        sheets._replace(points=np.concatenate([sheets.points, walls.points[count:]])),
        stacks,
        inner,
        {name: number[path] for name, path in walls.wells.items()},
        {name: int(number[node]) for name, node in walls.receivers.items()},
        walls.report | {"method": "matched", "surfaces_kept": bool(options.keep_surfaces)},
    )


def _filled(
    layout: _Layout, options: Options, sizes: Sizes, started: TetGenProcess | None, progress: Progress
) -> tuple[Settled, Cavities]:
    edges = well_edges(layout.wells)
    guides = Guides(np.unique(np.r_[edges.ravel(), np.array(list(layout.receivers.values()), np.int64)]), edges)
    ends = layout.sheets.points[np.concatenate([edges, np.repeat(guides.nodes[:, None], 2, axis=1)])]
    obstacles = Obstacles(ends.mean(axis=1), lengths(ends[:, 1] - ends[:, 0]) / 2)
    for _ in range(_FILL_TRIES):
        settled = settle(layout.sheets, layout.stacks, obstacles, within(progress, 0, 0.2))
        try:
            rest = within(progress, 0.2, 1)
            return settled, fill_cavities(settled, layout.inner, guides, sizes, options, started, rest)
        except Spoiled as spoiled:
            centres = np.concatenate([obstacles.centres, spoiled.places])
            obstacles, started = Obstacles(centres, np.r_[obstacles.radii, np.zeros(len(spoiled.places))]), None
    raise StratameshError(
        f"TetGen cannot fill the space beside the prisms at {place_text(obstacles.centres[-1])}. Try another seed"
    )


def _assembled(layout: _Layout, settled: Settled, cavities: Cavities, sublayers: Ints) -> VolumeMesh:
    (tips, tip_region), (ramps, ramp_region), (wedges, wedge_region) = as_cells(settled.stacks)
    cuts = Cuts(cavities.points, settled.stacks, sublayers)
    tetrahedra, of_tetrahedron = cuts.simplices(np.concatenate([tips, cavities.tetrahedra]))
    pyramids, of_pyramid = cuts.quads(np.concatenate([ramps, settled.caps]))
    wedges, of_wedge = cuts.wedges(wedges)
    is_quad = cavities.faces[:, 3] >= 0
    triangles, of_triangle = cuts.simplices(cavities.faces[~is_quad, :3])
    quads, of_quad = cuts.quads(cavities.faces[is_quad])
    regions = np.r_[tip_region, cavities.region][of_tetrahedron], np.r_[ramp_region, settled.cap_region][of_pyramid]
    return assemble(
        layout.model,
        points=cuts.points,
        tetrahedra=tetrahedra,
        pyramids=pyramids,
        wedges=wedges,
        region=np.concatenate([*regions, wedge_region[of_wedge]]),
        faces=np.concatenate([padded(triangles, 4), quads]),
        face_surface=np.r_[cavities.face_surface[~is_quad][of_triangle], cavities.face_surface[is_quad][of_quad]],
        wells=layout.wells,
        receivers=layout.receivers,
    )


def _report(mesh: VolumeMesh, wishes: Wishes, cavities: Cavities, in_sheets: dict[str, Bools]) -> dict[str, Any]:
    names = [region.name for region in mesh.regions]
    in_prisms = np.bincount(mesh.region, mesh.volumes * (mesh.cell_type == WEDGE), len(names))
    share = 100 * in_prisms / mesh.region_volumes
    warnings = [
        f"Prisms were forced in {names[region]!r}, but fill only {share[region]:.0f}% of it: "
        "its top and base do not face each other, or its walls are in the way"
        for region in np.flatnonzero(wishes.forced & (share < _FORCED_SHARE))
    ]
    if not len(mesh.wedges) and not wishes.forbidden.all() and not warnings:
        warnings.append(
            "There are no prisms: no layer is thinner than the cells. Choose a larger size, or force prisms"
        )
    for name, regions in in_sheets.items():
        if (filled := np.average(share[regions], weights=mesh.region_volumes[regions])) < _FORCED_SHARE:
            advice = "" if wishes.forced[regions].all() else ". Force prisms there"
            warnings.append(f"Sublayers cut only prisms, and those fill {filled:.0f}% of {name!r}{advice}")
    return {
        "prism_pct": dict(zip(names, share.tolist(), strict=True)),
        "region_sites": dict(zip(names, cavities.sites.tolist(), strict=True)),
        "warnings": warnings
        + flat_cell_warning(mesh.points, mesh.nodes, dihedral_range(mesh.points, mesh.nodes)[:, 0]),
    }
