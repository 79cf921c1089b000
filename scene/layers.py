"""The colours that a user gave to layers and regions, and which are hidden. A model keeps them for its cells too."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from bpy.types import Object

from ..formats.pictures.palette import NO_DATA, Color, distinct
from . import coloring, members, records, volumes

if TYPE_CHECKING:
    from ..model.arrays import Bools

STYLES = "stratamesh_layers"  # a record: "colors" by name, in sRGB, and the "hidden" names


def chosen_colors(obj: Object) -> dict[str, Color]:
    return {name: (r, g, b) for name, (r, g, b) in records.peek(_keeper(obj), STYLES).get("colors", {}).items()}


def chosen_for(obj: Object, regions: Sequence[Mapping[str, Any]], field: str) -> dict[str, Color]:
    """By each region's "name", "layer" or "fault_block". A region with no colour of its own takes its layer's."""
    chosen = chosen_colors(obj) if field != "fault_block" else {}
    return {own[field]: chosen[own["layer"]] for own in regions if own["layer"] in chosen} | chosen


def color_of(obj: Object, name: str) -> Color:
    """Of a layer when the model is coloured by layer, or of a region when by region. Quick enough for drawing."""
    keeper = _keeper(obj)
    regions = sorted(records.peek(keeper, records.QUALITY).get("regions", ()), key=lambda own: -own["z"])
    for field in ("layer", "name"):
        downwards = list(dict.fromkeys(own[field] for own in regions))
        if name in downwards:
            return chosen_for(obj, regions, field).get(name, distinct(downwards.index(name)))
    legends = (records.peek(own, records.LEGEND).get("entries", ()) for own in members.meshes_of(keeper))
    shown = {label: (r, g, b) for entries in legends for label, (r, g, b) in entries}
    return (shown | chosen_colors(obj)).get(name, NO_DATA)


def set_color(obj: Object, name: str, color: Sequence[float] | None) -> None:
    """None gives it its usual colour again."""
    colors: dict[str, Any] = {own: value for own, value in chosen_colors(obj).items() if own != name}
    _restyle(obj, colors=colors | ({} if color is None else {name: [float(band) for band in color[:3]]}))


def hidden(obj: Object) -> set[str]:
    return set(records.peek(_keeper(obj), STYLES).get("hidden", ()))


def is_hidden(obj: Object, name: str) -> bool:
    return name in hidden(obj)


def set_hidden(obj: Object, name: str, hide: bool) -> None:
    _restyle(obj, hidden=sorted(hidden(obj) - {name} | ({name} if hide else set())))


def pass_colors_on(source: Object, root: Object) -> None:
    """To a model that was made from another. Nothing of it is hidden, lest a result seem to lack that rock."""
    if colors := chosen_colors(source):
        _restyle(root, colors=colors)


def shown_cells(obj: Object, cells: Any) -> "Bools":
    """For each cell, whether both its layer and its region are left visible."""
    import numpy as np

    names = hidden(obj)
    return np.array([names.isdisjoint((own.name, own.layer)) for own in cells.regions])[cells.region]


def _keeper(obj: Object) -> Object:
    return members.root_of(obj) or obj


def _restyle(obj: Object, **changes: Any) -> None:
    keeper = _keeper(obj)
    records.amend(keeper, STYLES, **changes)
    cells = [own for own in members.meshes_of(keeper) if volumes.CELLS in own]
    for holder in dict.fromkeys([*([keeper] if records.LEGEND in keeper else []), *cells]):
        coloring.repaint(holder)
