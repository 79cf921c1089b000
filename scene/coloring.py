"""What a model or its cells are coloured by: the choice, and bringing all that shows it up to date.

A *holder* keeps the choice: a model's empty, a plain mesh, or the object of cells.
"""

from collections.abc import Callable, Mapping
from typing import Any

from bpy.types import Context, Object

from . import members, records, section_links, volumes

COLORING = "stratamesh_coloring"  # a record: `DEFAULT`, for one mode
# A limit of None follows the values, and so does the choice of a logarithmic scale.
DEFAULT: dict[str, Any] = {"name": "", "component": "", "logarithmic": None, "low": None, "high": None}
VALUE_MODES = (
    ("DEPTH", "Depth", "Below z = 0"),
    ("ELEVATION", "Elevation", "Above z = 0"),
    ("DIP", "Dip", "Of each face, in degrees; for a cell, of the nearest horizon"),
    ("THICKNESS", "Thickness", "Of the layer, measured vertically; on a horizon, of the layer beneath it"),
    ("PROPERTY", "Property", "The values of a property"),
)
BY_VALUE = {mode for mode, _, _ in VALUE_MODES}

listeners: list[Callable[[Object], None]] = []  # each is told of a holder whose colours have changed


def holder_at_hand(context: Context) -> Object | None:
    """The cells that are seen, or else the selected model."""
    return section_links.cells_seen(context) or next(iter(members.selected_heads(context)), None)


def mode_of(holder: Object) -> str:
    return str(records.peek(holder, records.LEGEND).get("mode", "REGION" if volumes.CELLS in holder else "SURFACE"))


def choice(holder: Object, mode: str) -> Mapping[str, Any]:
    """The property and the range that go with a mode."""
    record = records.peek(holder, COLORING)
    return {key: record.get(key, usual) if record.get("mode") == mode else usual for key, usual in DEFAULT.items()}


def choose(holder: Object, mode: str = "", **changes: Any) -> None:
    """Colour by a mode, with some entries of DEFAULT changed. Other values start from their own range.

    Raises `OptionError`, and then nothing has changed.
    """
    from .values import require_property

    mode = mode or mode_of(holder)
    chosen = choice(holder, mode)
    if changes.get("name", chosen["name"]) != chosen["name"]:
        chosen = DEFAULT
    elif changes.get("component", chosen["component"]) != chosen["component"]:
        chosen = {**DEFAULT, "name": chosen["name"]}
    chosen = {**chosen, **changes}
    if mode == "PROPERTY":
        require_property(chosen["name"], property_names(holder), holder.name)
    before = holder.get(COLORING)
    records.store(holder, COLORING, {**chosen, "mode": mode})
    try:
        repaint(holder, mode)
    except BaseException:
        del holder[COLORING]
        if before is not None:
            holder[COLORING] = before
        raise


def property_names(holder: Object) -> list[str]:
    if volumes.CELLS in holder:
        from .cell_values import properties_of

        return list(properties_of(volumes.read_volume(holder)))
    from .surface_values import properties_on

    return list(dict.fromkeys(name for obj in members.surfaces_of(holder) for name in properties_on(obj.data)))


def repaint(holder: Object, mode: str = "") -> None:
    from . import colors, cutaway

    mode = mode or mode_of(holder)
    if volumes.CELLS in holder:
        cutaway.show(holder, color_by=mode)
    else:
        colors.paint(holder, members.surfaces_of(holder), mode)
    announce(holder)


def announce(holder: Object) -> None:
    for listener in listeners:
        listener(holder)
