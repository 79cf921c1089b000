"""The verb that makes a faulted and sealed model from what an interpreter hands over."""

from collections.abc import Sequence

from .column import COLUMN
from .declaration import Field, Option, Verb
from .sealing import DOMAIN, LIDS, SEAL, SET_GEOLOGY
from .values import DISTANCE, LENGTH, ByName, Names, Rows, Text, Value

_NO_FAULT = "none"


class _Masters(Value):
    def accepts(self, value: object) -> bool:
        return all(isinstance(each, str) for each in (value if isinstance(value, list | tuple) else [value]))


def _orders(ends_on: Sequence[Sequence[str]] | dict[str, str]) -> dict[str, list[str]]:
    orders: dict[str, list[str]] = {}
    for name, masters in ends_on.items() if isinstance(ends_on, dict) else ends_on:
        own = [each.strip() for each in masters.split(",")] if isinstance(ends_on, dict) else [masters]
        orders.setdefault(name, []).extend(each for each in own if each != _NO_FAULT)
    return orders


BUILD = Verb(
    "build",
    "steps.building",
    "Build Model",
    """Build a faulted and sealed model from grids, picks, wells, orientations, fault sticks and fault polygons

    The files may be any mix of these. Faults are made first, and each horizon is carried to them from both sides, so
    that it has its true throw and no ramp.""",
    "data",
    (
        *DOMAIN,
        *LIDS,
        SEAL.by_name["hard"],
        *(option._replace(section=None) for option in SET_GEOLOGY.options),
        *(option._replace(settings="seal", section="domain") for option in COLUMN),
        Option(
            "ends_on",
            ByName(_Masters("a fault's name, or a list of them")),
            f"A fault, and one that it ends on, or {_NO_FAULT} if it crosses all",
            unset="a fault ends on those that its data stay on one side of",
            flags=(Field("ends_on", Rows("FAULT", "ON")),),
            properties=(Field("ends_on", ByName(Text("ON"))),),
            merge=_orders,
        ),
        Option("through", Names(), "Faults that run on to the walls or to another fault, whatever the data say", ()),
        Option("dying", Names(), "Faults that stop where their own data do, whatever the horizons say", ()),
        Option(
            "clearance",
            DISTANCE,
            "Set aside the horizons' data that are this near to a fault",
            unset="as far as each ramp reaches",
        ),
        Option(
            "size",
            LENGTH,
            "The length of an edge",
            unset="that of the finest grid, or about two nodes a pick; 1,500 to 40,000 nodes a horizon",
            label="Edge Length",
        ),
    ),
    takes=("Survey", "Model"),
    suffix="built",
    settings="build",
)
