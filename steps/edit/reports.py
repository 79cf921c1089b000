"""The entries that the reports of all edits share."""

from collections.abc import Iterable
from typing import Any

from ...model.arrays import Floats
from ...model.errors import place_text
from ...model.model import Model
from .hindrances import Stop
from .window import Hold


def stop_entry(name: str, stop: Stop | None, handle: Floats) -> dict[str, Any]:
    """Say what stopped a surface. With no stop, a contact too flat to slide held it back."""
    other, place, cause = (stop.surface, stop.place, stop.cause) if stop else (name, handle, "grazes")
    what = {
        "meets": f"it would run into {other!r}",
        "pressed": "it would fold over; try a larger radius" if other == name else f"it is pressed against {other!r}",
        "end": f"its border would slide off {other!r}",
        "regions": f"it would change the regions beside {other!r}",
        "grazes": "a contact at a very low angle holds it back",
    }[cause]
    return {"surface": other, "place": place.tolist(), "cause": cause, "message": f"near {place_text(place)} {what}"}


def held_entries(name: str, holds: Iterable[Hold]) -> list[dict[str, Any]]:
    return [
        {
            "surface": name,
            "place": hold.points[0].tolist(),
            "width": hold.width,
            "message": f"{name!r} has no room at {place_text(hold.points[0])}, and moves less within {hold.width:.3g}",
        }
        for hold in holds
    ]


def volume_table(before: Model, after: Model) -> list[dict[str, Any]]:
    """Each region of the result, with its volume and the change of it; None for a new one."""
    old = dict(zip(before.regions.names, before.regions.volumes.tolist(), strict=True))
    return [
        {"name": name, "volume": volume, "change": volume - old[name] if name in old else None}
        for name, volume in zip(after.regions.names, after.regions.volumes.tolist(), strict=True)
    ]
