"""What all edits ask of their model and options, and what they all report."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...kernels.spatial.nearest import index_shapes, nearest
from ...model.arrays import Floats, area_vectors, lengths, unit_vectors
from ...model.errors import OptionError, place_text
from ...model.model import MAX_COORDINATE, Model
from ...model.validity import require_valid
from ..remesh.options import require_number
from ..remesh.original import wound
from .grip import Stop

DEFAULT_RADIUS = 0.15  # of the diagonal
_SMALLEST_RADIUS = 1e-6  # of the diagonal
_FAR = 0.05  # of the diagonal: a point further than this from a surface does not mean it


def editable(model: Model, names: Iterable[str], verb: str) -> Model:
    """The model, valid, wound alike within its patches, and labelled with the names of its regions."""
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
    require_number(label, radius, _SMALLEST_RADIUS * model.diagonal, MAX_COORDINATE)
    return float(radius)


def foot_on(model: Model, name: str, points: Floats) -> tuple[Floats, Floats]:
    """The nearest point of a surface to each point, and the way from the plane of its triangle to the point."""
    triangles = model.triangles[model.rows(model.index(name))]
    found = nearest(index_shapes(model.points, triangles), points)
    normal = unit_vectors(area_vectors(model.points[triangles[found.triangle]]))
    return found.point, normal * np.einsum("ij,ij->i", points - found.point, normal)[:, None]


def require_near(model: Model, name: str, points: Floats, radius: float) -> Floats:
    """The feet of points that mean a place on the surface."""
    feet = foot_on(model, name, points)[0]
    away, limit = lengths(points - feet), min(radius, _FAR * model.diagonal)
    if away.max() > limit:
        worst = away.argmax()
        hint = " Mind that z points up" if model.z_positive == "depth" else ""
        raise OptionError(
            f"The point {place_text(points[worst])} is {away[worst]:.6g} from {name!r}, which is too far "
            f"(over {limit:.6g}). The nearest point of it is {place_text(feet[worst])}.{hint}"
        )
    return feet


def stop_entry(name: str, stop: Stop | None, handle: Floats) -> dict[str, Any]:
    """Say what stopped a surface. With no stop, a contact too flat to slide held it back."""
    other, place, cause = stop[:3] if stop else (name, handle, "held")
    what = {
        "meets": f"it would run into {other!r}",
        "pressed": "it would fold over; try a larger radius" if other == name else f"it is pressed against {other!r}",
        "end": f"its border would slide off {other!r}",
        "regions": f"it would change the regions beside {other!r}",
        "held": "a contact at a very low angle holds it back",
    }[cause]
    return {"surface": other, "place": place.tolist(), "cause": cause, "message": f"near {place_text(place)} {what}"}


def volume_table(before: Model, after: Model) -> list[dict[str, Any]]:
    """Each region of the result, with its volume and the change of it; None for a new one."""
    old = dict(zip(before.regions.names, before.regions.volumes.tolist(), strict=True))
    return [
        {"name": name, "volume": volume, "change": volume - old[name] if name in old else None}
        for name, volume in zip(after.regions.names, after.regions.volumes.tolist(), strict=True)
    ]
