"""The shape of triangles."""

from dataclasses import dataclass

import numpy as np

from .arrays import Floats
from .model import Model


@dataclass(frozen=True, eq=False)
class Quality:
    # 6 area / (sqrt(3) longest edge * half perimeter) of each triangle: 1 is equilateral, 0 is flat.
    quality: Floats
    angles: Floats  # (m, 3) in degrees

    @property
    def min_angle(self) -> Floats:
        return np.minimum(np.minimum(self.angles[:, 0], self.angles[:, 1]), self.angles[:, 2])

    @property
    def radius_ratio(self) -> Floats:
        """Twice the inscribed radius over the circumscribed one (Dassi et al. 2012): 1 is equilateral."""
        return 8 * np.sin(np.radians(self.angles / 2)).prod(axis=1)

    def as_dict(self) -> dict[str, float]:
        return {
            "triangles": len(self.quality),
            "q_mean": float(self.quality.mean()),
            "q_min": float(self.quality.min()),
            "min_angle": float(self.angles.min()),
            "max_angle": float(self.angles.max()),
            "angles_under_30_pct": float(100 * (self.angles < 30).mean()),
        }


def quality(model: Model) -> Quality:
    """Measure every triangle, as Pellerin et al. (2014a, section 4) do."""
    from ..kernels.faces import face_shapes  # loads Numba, which importing this module should not

    return Quality(*face_shapes(model.points, model.triangles))
