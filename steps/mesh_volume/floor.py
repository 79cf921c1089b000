"""From the options of `mesh_volume` to a floor under its worst cell."""

import numpy as np
from scipy.spatial import cKDTree

from ...kernels.spatial.crossings import crossing_pairs
from ...meshing.filling.limits import Walls
from ...meshing.filling.merge_report import added_facts
from ...meshing.filling.merging import Merged, Rules, merge
from ...meshing.progress import Progress, within
from ...meshing.size_field import SizeField
from ...model.arrays import Floats, Ints
from ...model.errors import OptionError, place_text
from ...model.model import Model
from ...model.report import Attempt
from .options import Options
from .report import Log


def protected(model: Model, options: Options) -> tuple[list[int], list[int]]:
    """The surfaces and the regions that `protect` names. A layer is named after its top, so a name may be both."""
    regions = model.regions.labels().names
    if unknown := [
        name for name in options.protect if name not in model.names and not any(name in own for own in regions)
    ]:
        raise OptionError(
            f"protect names {unknown[0]!r}, which is no surface, layer, fault block or region. "
            f"Surfaces: {', '.join(model.names)}. Regions: {', '.join(model.regions.names)}"
        )
    return (
        [index for index, name in enumerate(model.names) if name in options.protect],
        [index for index, own in enumerate(regions) if set(own) & set(options.protect)],
    )


def with_floor(
    walls: Walls,
    filled: Ints,
    cells: tuple[Ints, Ints],
    pinned: Ints,
    sizes: SizeField,
    options: Options,
    log: Log,
    progress: Progress,
    every_volume: bool = False,
) -> Merged:
    """As `merge`. Surfaces that are kept stay as they are, triangle for triangle."""
    if not (options.min_angle or (options.remeshes and options.tolerance != 0)):
        return Merged(walls.points, walls.triangles, np.arange(len(filled)), *cells, {})
    pinned = pinned if options.remeshes else np.r_[pinned, walls.triangles.ravel()]
    rules = Rules(
        sizes.model, sizes.at, options.tolerance, options.min_angle, *protected(sizes.model, options), every_volume
    )
    merged = merge(walls, filled, cells, pinned, rules, progress)
    for everywhere in (False, True):
        if not len(places := _folds(walls, merged)):
            break
        held, why = _outer_nodes(walls, places, sizes, everywhere), f"it cut itself at {place_text(places[0])}"
        instead = f"it was held still {'everywhere' if everywhere else 'there'}"
        log.attempts.append(Attempt("merging on the outside of the model", why, instead))
        merged = merge(walls, filled, cells, np.r_[pinned, held], rules, within(progress, 1, 1))
    log.facts = added_facts(log.facts, merged.facts)
    return merged


def _folds(walls: Walls, merged: Merged) -> Floats:
    """Where the outside cuts itself. Positive cells keep inner walls apart, but its hollows have no cells."""
    if not merged.facts:
        return np.empty((0, 3))
    outer = merged.triangles[(walls.sides[merged.source] < 0).any(axis=1)]
    return merged.points[outer[np.unique(crossing_pairs(merged.points, outer))]].mean(axis=1)


def _outer_nodes(walls: Walls, places: Floats, sizes: SizeField, everywhere: bool) -> Ints:
    """Those within a cell of some places, or all."""
    nodes = np.unique(walls.triangles[(walls.sides < 0).any(axis=1)])
    points = walls.points[nodes]
    return nodes if everywhere else nodes[cKDTree(places).query(points)[0] < sizes.at(points)]
