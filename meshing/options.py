"""The options of a remesh, checked once."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from ..model.arguments import is_number, require_number
from ..model.arrays import Floats
from ..model.errors import OptionError
from ..model.model import Model
from .size_field import GRADE, SizeField

MIN_SITES = 4
MAX_SITES = 5_000_000  # about 16 GB
MAX_CONTRAST = 100.0
DENSITIES = ("curvature", "corners", "faults")

# A name, or a function from (n, 3) points to their edge lengths as shares of the longest.
Density = str | Callable[[Floats], Floats]


@dataclass(frozen=True)
class Options:
    sites: int | None = None
    size: float | None = None
    tolerance: float | None = None
    density: Density | None = None
    contrast: float = 4.0
    simplify: float = 0.0
    crease_angle: float = 45.0
    seed: int = 0
    grade: float = GRADE

    def __post_init__(self) -> None:
        if self.sites is not None and self.size is not None:
            raise OptionError("Give sites or size, not both")
        if self.sites is not None:
            require_number("sites", self.sites, MIN_SITES, MAX_SITES, whole=True)
        for name, length in (("size", self.size), ("tolerance", self.tolerance)):
            if length is not None and not (is_number(length) and 0 < length < math.inf):
                raise OptionError(f"{name} is {length!r}; it must be a length above zero")
        require_number("contrast", self.contrast, 1, MAX_CONTRAST)
        require_number("simplify", self.simplify, 0, 1e15)
        require_number("crease_angle", self.crease_angle, 1, 180)
        require_number("seed", self.seed, 0, 2**63 - 1, whole=True)

    def following(self, field: SizeField) -> "Options":
        """With the sizes and the grade of a field."""
        density = (lambda places: field.at(places) / field.size) if field.sources else None
        return replace(self, size=field.size, density=density, grade=field.grade)

    def require_fit(self, model: Model) -> None:
        """Refuse a density that this model has no data for."""
        properties = sorted({name for surface in model.surfaces for name in surface.properties})
        named = isinstance(self.density, str) and self.density in (*DENSITIES, *properties)
        if not (self.density is None or named or callable(self.density)):
            choices = ", ".join(map(repr, (*DENSITIES, *properties)))
            raise OptionError(f"density is {self.density!r:.60}; with this model it can be {choices}")
        if self.density == "faults" and not model.of_kind("fault").any():
            raise OptionError(f"density is 'faults', but {model.name!r} has no fault")


def require_affordable(sites: float, cause: str) -> None:
    if sites > MAX_SITES:
        raise OptionError(f"{cause} would take about {sites:.3g} sites; the limit is {MAX_SITES:,}")
