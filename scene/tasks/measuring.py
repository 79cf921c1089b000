"""What is derived from a model for the eye: quality, patches and regions."""

import hashlib
from typing import Any, NamedTuple

import numpy as np

from ...model.arrays import Floats
from ...model.model import Model
from ...model.quality import Quality, quality
from ...model.region_heights import region_heights

BINS = 10  # of quality, from 0 to 1: as many rows as read well in the sidebar


class Measures(NamedTuple):
    on_triangles: dict[str, np.ndarray]  # attribute name -> (m,)
    deviation: Floats | None  # (n,)
    record: dict[str, Any]  # stored as records.QUALITY


def measure(model: Model, before: Model | None = None) -> Measures:
    """Measure a model, and compare it with the one it was made from."""
    from ...kernels.threads import together
    from ...model.distance import deviation  # slow to load, and `fingerprint` does not need it

    (regions, heights), (shapes, figures), away, earlier = together(
        lambda: (model.regions, region_heights(model).tolist()),
        lambda: _shapes(model),
        lambda: None if before is None else deviation(model, before),
        lambda: {} if before is None else {"before": _figures(quality(before))},
    )
    numbers = {"patch": model.topology.patch, "region_front": regions.front, "region_back": regions.back}
    record = {
        **figures,
        # A free border on other than a fault tells raw surfaces without a full check.
        "open": not model.of_kind("fault")[model.topology.free_sides // 3].all(),
        "regions": [{**row, "z": z} for row, z in zip(regions.as_list(), heights, strict=True)],
    }
    return Measures(shapes | numbers, away, record | earlier)


def fingerprint(model: Model) -> str:
    """Changes with all that a check or a quality figure depends on."""
    digest = hashlib.sha256(ascii([(surface.name, surface.kind, surface.age) for surface in model.surfaces]).encode())
    for array in (model.points, model.triangles, model.surface):
        digest.update(array.data)
    return digest.hexdigest()[:16]


def _shapes(model: Model) -> tuple[dict[str, np.ndarray], dict[str, Any]]:
    """The attributes and the entries of the record that need no topology."""
    shape = quality(model)
    on_triangles = {"quality": shape.quality, "min_angle": shape.min_angle, "radius_ratio": shape.radius_ratio}
    return on_triangles, {"fingerprint": fingerprint(model), "now": _figures(shape)}


def _figures(shape: Quality) -> dict[str, Any]:
    return {**shape.as_dict(), "histogram": np.histogram(np.clip(shape.quality, 0, 1), BINS, (0, 1))[0].tolist()}
