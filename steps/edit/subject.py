"""What all edits ask of their model and their options."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from ...kernels.spatial.nearest import index_shapes, nearest
from ...meshing.original import wound
from ...model.arguments import require_model, require_number
from ...model.arrays import Floats, Ints, area_vectors, lengths, unit_vectors
from ...model.errors import OptionError, place_text
from ...model.model import MAX_COORDINATE, Model
from ...model.validity import require_valid

DEFAULT_RADIUS = 0.15  # of the diagonal
_SMALLEST_RADIUS = 1e-6  # of the diagonal
_FAR = 0.05  # of the diagonal: a point further than this from a surface does not mean it


def editable(model: Model, names: Iterable[str], verb: str) -> Model:
    """The model, valid, wound alike within its patches, and labelled with the names of its regions."""
    require_model(model, verb)
    for name in names:
        if model.surfaces[model.index(name)].kind == "boundary":
            raise OptionError(
                f"{name!r} is a part of the domain's boundary, and `{verb}` takes a horizon or a fault. "
                "Make it a horizon if it is the ground"
            )
    model = model.welded()
    require_valid(model, f"{model.name!r} must be sealed before it is edited")
    model = wound(model)
    return model.replace(labels=model.regions.labels())


def point_option(label: str, value: ArrayLike) -> Floats:
    try:
        point = np.array(value, float).reshape(3)
    except (TypeError, ValueError):
        raise OptionError(f"{label} is {value!r}; it must be three numbers: x, y and z") from None
    if not (np.abs(point) <= MAX_COORDINATE).all():
        raise OptionError(f"{label} is {place_text(point)}; it must be finite, and under {MAX_COORDINATE:g}")
    return point


def radius_option(radius: float | None, model: Model, label: str = "radius") -> float:
    if radius is None:
        return DEFAULT_RADIUS * model.diagonal
    require_number(label, radius, float(f"{_SMALLEST_RADIUS * model.diagonal:.1g}"), MAX_COORDINATE)
    return float(radius)


def foot_on(points: Floats, triangles: Ints, places: Floats) -> tuple[Floats, Floats]:
    """The nearest point of some triangles to each place, and the way to the place from the plane of that triangle."""
    found = nearest(index_shapes(points, triangles), places)
    normal = unit_vectors(area_vectors(points[triangles[found.triangle]]))
    return found.point, normal * np.einsum("ij,ij->i", places - found.point, normal)[:, None]


def require_near(model: Model, name: str, points: Floats, radius: float) -> Floats:
    """The feet of points that mean a place on the surface."""
    feet = foot_on(model.points, model.triangles[model.rows(model.index(name))], points)[0]
    away, limit = lengths(points - feet), min(radius, _FAR * model.diagonal)
    if away.max() > limit:
        worst = away.argmax()
        hint = " Mind that z points up" if model.z_positive == "depth" else ""
        raise OptionError(
            f"The point {place_text(points[worst])} is {away[worst]:.6g} from {name!r}, which is too far "
            f"(over {limit:.6g}). The nearest point of it is {place_text(feet[worst])}.{hint}"
        )
    return feet
