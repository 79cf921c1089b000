"""`crop`: cut a sealed sub-volume from a sealed model (Dassi et al. 2012, section 5.3)."""

from collections.abc import Sequence

import numpy as np

from ..kernels.graphs.components import members
from ..model.arrays import Bools, Floats, area_vectors, unit_vectors
from ..model.errors import InvalidModelError, OptionError
from ..model.model import Model
from ..model.validity import require_valid
from .progress import Progress, reporting, silent
from .seal.contacts import Plan
from .seal.domain import chosen_domain, is_within, joined, outer_skin
from .seal.finish import finished
from .seal.raw import Raw
from .seal.work import NOTHING, Work

_PROBES = 5  # of a region's largest triangles vote on where it lies
_STEP = 0.1  # of the least gap: how far into its region a probe stands


def crop(
    model: Model,
    *,
    box: Sequence[float] | None = None,
    rotation: float = 0.0,
    domain: Model | None = None,
    progress: Progress = silent,
) -> Model:
    """The part of a sealed model within a box or a closed mesh, sealed by new walls. Regions keep their names.

    box: x0, x1, y0, y1, z0, z1, turned by `rotation` degrees about the vertical through its centre.
    """
    with reporting(progress) as tell:
        tell(0.0, "Checking the input")
        walls, _ = chosen_domain(box, rotation, domain)
        if walls is None:
            raise OptionError("Give a box or a domain to crop to")
        model = model.welded()
        require_valid(model, f"{model.name!r} must be sealed before it is cropped")
        if not len(model.regions):
            raise InvalidModelError(f"{model.name!r} encloses no volume. Seal it before it is cropped")
        tell(0.2, "Intersecting")
        raw = Raw(joined(model.replace(labels=model.regions.labels()), walls))
        # Where a new wall lies on an old one, the old one stays.
        raw.rank -= len(raw.rank) * (raw.is_wall & (np.arange(len(raw.rank)) < len(model.surfaces)))
        work = Work.start(Plan(raw, 0.0, (), sealed=True), NOTHING).without_crumbs()
        kept = _kept_regions(work, model, walls)
        if not kept.any():
            raise OptionError(f"Nothing of {model.name!r} is within the {'domain' if box is None else 'box'}")
        tell(0.7, "Collapsing slivers")
        result = finished(work.without(~kept[work.regions[0]].any(axis=1), "outside"))
        require_valid(result, f"{model.name!r} cannot be cropped there")
        report = {
            "summary": f"Kept {result.regions.volumes.sum() / model.regions.volumes.sum():.1%} of the volume",
            "regions": len(result.regions),
            "dropped_surfaces": [name for name in model.names if name not in result.names],
        }
        tell(1.0, "Cropped")
    return result.replace(report=report)


def _kept_regions(work: Work, model: Model, walls: Model) -> Bools:
    """Whether each region lies in both volumes, and False for the outside, last. Any choice of them is sealed."""
    sides, volumes = work.regions
    faces = np.flatnonzero(((sides >= 0) & (sides[:, :1] != sides[:, 1:])).ravel())
    faces = faces[np.argsort(-work.areas[faces // 2], kind="stable")]
    region = sides.ravel()[faces]
    voters = np.concatenate([own[:_PROBES] for own in members(region, len(volumes))])
    probes = _probes(work, faces[voters])
    inside = is_within(walls.points, walls.triangles, probes)
    inside &= is_within(model.points, model.triangles[outer_skin(model.points, model.triangles)], probes)
    kept = np.r_[2 * np.bincount(region[voters], inside) > np.bincount(region[voters]), False]
    # A film between a new wall and a surface that it nearly coincides with goes to the outside.
    film = 2 * volumes < _STEP * work.raw.least_gap * np.bincount(region, work.areas[faces // 2])
    walled = np.bincount(region, work.surface[faces // 2] >= len(model.surfaces)) > 0
    return kept & ~np.r_[film & walled, False]


def _probes(work: Work, faces: np.ndarray) -> Floats:
    """A point just off each face: 2 t in front of triangle t, and 2 t + 1 behind it."""
    normal = unit_vectors(area_vectors(work.points[work.triangles[faces // 2]]))
    step = np.minimum(_STEP * work.raw.least_gap, 1e-3 * np.sqrt(work.areas[faces // 2]))
    return work.centres[faces // 2] + (np.where(faces % 2, -step, step))[:, None] * normal
