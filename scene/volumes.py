"""Cells in the scene: they are stored on an object, whose mesh is only a view of them."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from bpy.types import Context, Object

from ..model.errors import InvalidModelError
from . import members, recent, records

if TYPE_CHECKING:
    from ..model.layered.layered_grid import LayeredGrid
    from ..model.volume_mesh import VolumeMesh
    from ..model.voronoi_grid import VoronoiGrid

    Cells = VolumeMesh | VoronoiGrid | LayeredGrid

CELLS = "stratamesh_cells"  # a record: names, the report, histograms and a digest of the arrays
CUT = "stratamesh_cut"  # a record: what the view shows
DEFAULT_CUT: dict[str, Any] = {
    **{"axis": "Y", "position": 0.35, "flip": False, "color_by": "REGION", "worst": 0},
    **{"faults": "SURFACES", "wells": True},
}
_ARRAYS = "_stratamesh_cell_arrays"  # the underscore hides it from the Custom Properties panel

_last: dict[str, "Cells"] = {}  # the cells last used, by digest, so that dragging the cut is quick
recent.forgetters.append(_last.clear)


def selected(context: Context) -> Object | None:
    """The selected cells, unless a surface is selected too."""
    chosen = [obj for obj in getattr(context, "selected_objects", context.view_layer.objects.selected) if obj]
    if any(obj.type == "MESH" and records.VIEW not in obj for obj in chosen):
        return None
    active = context.view_layer.objects.active
    return min((obj for obj in chosen if CELLS in obj), key=lambda obj: (obj != active, obj.name), default=None)


def at_hand(context: Context) -> Object | None:
    """The selected cells, or else the visible ones of the selected model."""
    own = [obj for head in members.selected_heads(context) for obj in members.meshes_of(head) if CELLS in obj]
    return selected(context) or max(own, key=lambda obj: (obj.visible_get(), obj.name), default=None)


def shown(context: Context) -> Object | None:
    """The cells at hand, if they are what the user sees."""
    cells = at_hand(context)
    return cells if cells and cells.visible_get() else None


def store_volume(obj: Object, origin: Sequence[float], mesh: "Cells", stored: tuple[Any, Any]) -> None:
    """Keep cells on an object. `stored` comes from `tasks.storing.prepared`."""
    record, obj[_ARRAYS] = stored
    records.store(obj, CELLS, {**record, "origin": list(origin)})
    records.store(obj, records.VIEW, {"shows": "cells"})
    _remember(record["digest"], mesh)


def read_volume(obj: Object) -> "Cells":
    """The cells as they were made. Editing or moving their view does not change them."""
    import numpy as np

    from ..model.packing import unpacked

    record = records.load(obj, CELLS)
    if _ARRAYS not in obj or not {"digest", "cells", "report"} <= record.keys():
        raise InvalidModelError(f"The cells of {obj.name!r} have been deleted. Undo, or fill the model again")
    if record["digest"] not in _last:
        arrays = {name: np.array(memoryview(values)) for name, values in obj[_ARRAYS].items()}
        _remember(record["digest"], unpacked(record["cells"], arrays).replace(report=record["report"]))
    return _last[record["digest"]]


def read_to_use(obj: Object) -> "Cells":
    """As `read_volume`, to check them or to write them. Those of a solver's result may not be whole enough."""
    from ..model.any_cells import FOR_THE_EYE

    cells = read_volume(obj)
    if reason := cells.notes.get(FOR_THE_EYE):
        raise InvalidModelError(f"The cells of {obj.name!r} can only be looked at: {reason}")
    return cells


def _remember(digest: str, mesh: "Cells") -> None:
    _last.clear()
    _last[digest] = mesh
