"""`crop`: cut a sealed sub-volume from a sealed model (Dassi et al. 2012, section 5.3)."""

from collections.abc import Sequence

import numpy as np

from ...kernels.graphs.components import first_of_each, members
from ...meshing.domain import Domain, chosen_domain, is_within
from ...meshing.locate import regions_at
from ...meshing.progress import Progress, reporting, silent
from ...meshing.proposal import room_around
from ...model.arguments import require_model
from ...model.arrays import Bools, Floats, Ints, area_vectors, lengths, unit_vectors
from ...model.errors import InvalidModelError, OptionError
from ...model.excerpt import combined
from ...model.model import Model
from ...model.regions import region_volumes
from ...model.report import step_report
from ...model.validity import require_valid
from .contacts import Plan
from .finish import finished
from .raw import Raw
from .work import NOTHING, Work

_PROBES = 5  # of a region's largest triangles vote on where it lies
_STEP = 0.1  # of the least gap: how far into its region a probe stands


def crop(
    model: Model,
    *,
    box: Sequence[float] | None = None,
    rotation: float = 0.0,
    domain: Domain | None = None,
    progress: Progress = silent,
) -> Model:
    """The part of a sealed model within a box, a polygon or a closed mesh, sealed by new walls.

    Regions keep their names.
    box: x0, x1, y0, y1, z0, z1, turned by `rotation` degrees about the vertical through its centre.
    """
    require_model(model, "crop")
    with reporting(progress) as tell:
        tell(0.0, "Checking the input")
        walls, _ = chosen_domain(box, rotation, domain, room_around(model)[2].tolist())
        if walls is None:
            raise OptionError("Give a box or a domain to crop to")
        model = model.welded()
        require_valid(model, f"{model.name!r} must be sealed before it is cropped")
        if not len(model.regions):
            raise InvalidModelError(f"{model.name!r} encloses no volume. Seal it before it is cropped")
        tell(0.2, "Intersecting")
        raw = Raw(combined(model, walls))
        # Where a new wall lies on an old one, the old one stays.
        raw.rank -= len(raw.rank) * (raw.is_wall & (np.arange(len(raw.rank)) < len(model.surfaces)))
        work = Work.start(Plan(raw, 0.0, (), sealed=True), NOTHING).without_noise()
        kept = _kept_regions(work, model, walls)
        if not kept.any():
            raise OptionError(f"Nothing of {model.name!r} is within the {'domain' if box is None else 'box'}")
        tell(0.7, "Collapsing slivers")
        result = finished(work.without(~kept[work.regions[0]].any(axis=1), "outside"))
        result = _named(result, model, _STEP * raw.least_gap)
        require_valid(result, f"{model.name!r} cannot be cropped there")
        summary = f"Kept {result.regions.volumes.sum() / model.regions.volumes.sum():.1%} of the volume"
        dropped = [name for name in model.names if name not in result.names]
        facts = {"regions": len(result.regions), "dropped_surfaces": dropped}
        tell(1.0, "Cropped")
    return result.replace(report=step_report("crop", summary, facts, attempts=work.attempts))


def _kept_regions(work: Work, model: Model, walls: Model) -> Bools:
    """Whether each region lies in both volumes, and False for the outside, last. Any choice of them is sealed."""
    sides, volumes = work.regions
    step = _STEP * work.raw.least_gap
    probes, region = _probes(work.points[work.triangles], sides, step)
    inside = is_within(walls.points, walls.triangles, probes) & (regions_at(model, probes) >= 0)
    kept = 2 * np.bincount(region, inside) > np.bincount(region)
    # A film between a new wall and a surface that it nearly coincides with goes to the outside.
    on_new_wall = work.surface >= len(model.surfaces)
    area, walled = (np.bincount(sides.ravel() + 1, values.repeat(2))[1:] for values in (work.areas, on_new_wall))
    return np.r_[kept & ~((2 * volumes < step * area) & (walled > 0)), False]


def _named(result: Model, model: Model, step: float) -> Model:
    """Name each region after the one that it is a part of, even if only new walls bound it."""
    sides, volumes = region_volumes(result)
    probes, region = _probes(result.points[result.triangles], sides, step)
    home = regions_at(model, probes)[first_of_each(region, len(volumes))]
    return result.replace(labels=model.regions.labels()._replace(sides=np.r_[home, -1][sides]))


def _probes(corners: Floats, sides: Ints, step: float) -> tuple[Floats, Ints]:
    """Points just inside the largest faces of each region, and their regions. Face 2 t is the front of triangle t."""
    normals = area_vectors(corners)
    areas = lengths(normals)
    faces = np.flatnonzero(((sides >= 0) & (sides[:, :1] != sides[:, 1:])).ravel())
    faces = faces[np.argsort(-areas[faces // 2], kind="stable")]
    faces = faces[np.concatenate([own[:_PROBES] for own in members(sides.ravel()[faces], sides.max() + 1)])]
    rows = faces // 2
    offset = np.minimum(step, 1e-3 * np.sqrt(areas[rows])) * np.where(faces % 2, -1, 1)
    return corners[rows].mean(axis=1) + offset[:, None] * unit_vectors(normals[rows]), sides.ravel()[faces]
