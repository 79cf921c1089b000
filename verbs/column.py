"""The stratigraphic column, which `seal` and `build` take, and the verb that names the rock afterwards."""

from collections.abc import Sequence
from typing import Any

from ..model.errors import OptionError
from .declaration import Field, Option, Verb
from .values import ByName, Choice, Json, Names, Rows, Text

COLUMN = (
    Option(
        "column",
        Names(),
        "The stratigraphic column from the top down: the names of horizons, of the units between them, or of both",
    ),
    Option(
        "horizons",
        Choice(
            ("unchanged", "As They Are", "Tops, unless an earlier step was told otherwise"),
            tops=("Tops", "A unit takes the name of the horizon on top of it"),
            bases=("Bases", "A unit takes the name of the horizon at its base, as in GemPy"),
        ),
        "Whether the horizons are the tops or the bases of the units that they name",
        unset="tops",
    ),
)
_AT_CURSOR = "for the region at the 3D cursor"


def _places(rows: Sequence[Sequence[str]], at_cursor: str | None) -> dict[str, Any]:
    """The points of each name. None stands for Blender's cursor."""
    places: dict[str, Any] = {at_cursor: None} if at_cursor else {}
    for name, *point in rows:
        try:
            places.setdefault(name, []).append([float(word) for word in point])
        except ValueError:
            raise OptionError(f"The place of {name!r} is {' '.join(point)}; it must be three numbers") from None
    return places


RENAME = Verb(
    "rename",
    "steps.rename",
    "Name the Rock",
    "Rename layers, and name a region or put it in another layer by a point in it",
    "seal",
    (
        Option("layers", ByName(Text("NEW")), "New names for layers", flags=(Field("layer"),)),
        Option(
            "regions",
            Json("a point for each name"),
            "A name, and a point in the region that takes it",
            flags=(Field("region", Rows("NAME", "X", "Y", "Z")),),
            properties=(Field("region_name", Text(), "Region at Cursor", f"A name {_AT_CURSOR}"),),
            merge=lambda region=(), region_name=None: _places(region, region_name),
        ),
        Option(
            "assign",
            Json("one or more points for each layer"),
            "A layer, and a point in a region that goes to it",
            flags=(Field("assign", Rows("LAYER", "X", "Y", "Z")),),
            properties=(Field("layer_name", Text(), "Layer at Cursor", f"A layer, old or new, {_AT_CURSOR}"),),
            merge=lambda assign=(), layer_name=None: _places(assign, layer_name),
        ),
    ),
    suffix="named",
)
