"""The options of a remesh."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from ..model.arrays import Floats
from ..model.errors import OptionError
from ..model.limits import DENSITIES, MAX_SITES
from ..model.model import Model
from .size_field import GRADE, SizeField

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

    def following(self, field: SizeField) -> "Options":
        """With the sizes and the grade of a field."""
        density = None if field.uniform else lambda places: field.at(places) / field.size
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
