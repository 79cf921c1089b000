"""The shape of triangles."""

from dataclasses import dataclass

import numpy as np

from .arrays import Floats, lengths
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
            "angles_under_30_pct": float(100 * (self.angles < 30).mean()),
        }


def quality(model: Model) -> Quality:
    """Measure every triangle, as Pellerin et al. (2014, section 4) do."""
    corners = model.points[model.triangles]
    sides = corners[:, [1, 2, 0]] - corners
    a, b, c = lengths(sides).T
    size = np.maximum(np.maximum(a, b), c) * (a + b + c)
    shape = np.divide(4 * np.sqrt(3) * model.areas, size, out=np.zeros_like(size), where=size > 0)
    cosines = -np.einsum("ijk,ijk->ij", sides, sides[:, [2, 0, 1]])
    return Quality(shape, np.degrees(np.arctan2(2 * model.areas[:, None], cosines)))
