"""Cells from a file in the scene: under an empty of their own, which has no surfaces."""

from typing import Any

from bpy.types import Context, Object

from ..formats.vtk.result import with_result
from ..model.errors import StratameshError
from . import coloring, layers, members, placement, records, viewport, volumes
from .cutaway import add_volume
from .tasks.storing import prepared
from .writing import add_root, all_or_nothing


def add_imported(context: Context, cells: Any, stored: tuple[Any, Any]) -> Object:
    """Returns their empty. `stored` comes from `prepared`. A solver's result is coloured by its first value."""
    solved, (source, known) = _solved(cells), _made_from(context, cells)
    if known:
        cells, stored = known, prepared(known)
    where = placement.for_import(context, cells.points.min(axis=0).tolist(), cells.points.max(axis=0).tolist())
    with all_or_nothing():
        root = add_root(context, cells, where, "")
        if source and (styles := (members.root_of(source) or source).get(layers.STYLES)):
            root[layers.STYLES] = styles
        obj = add_volume(context, where, members.identities([root]), cells, stored, by_layer=True)
        if solved:
            coloring.choose(obj, "PROPERTY", name=solved[0])
    viewport.show_colors(edges=True)
    return root


def hide_what_covers(context: Context, root: Object) -> None:
    """The model or the cells that a result was made from lie in its very place."""
    for other in members.roots(context):
        if other != root and (members.is_sealed(other) or any(volumes.CELLS in own for own in other.children)):
            members.set_hidden(context, members.meshes_of(other), True)


def _solved(cells: Any) -> list[str]:
    """Values on nodes, as a solver's are as a rule, and plain numbers first. With no regions to show, any others."""
    tables = (cells.node_properties, cells.properties if len(cells.regions) == 1 and not cells.surfaces else {})
    return [name for table in tables for name in sorted(table, key=lambda name: table[name].ndim)]


def _made_from(context: Context, result: Any) -> tuple[Object | None, Any]:
    """The cells of the scene that a solver was given, and those with its values. They know the names that it lost."""
    for obj in context.scene.objects if not result.surfaces else ():
        histograms = records.peek(obj, volumes.CELLS).get("histograms", {})
        if sum(map(sum, histograms.values())) == len(result):
            try:
                known = with_result(volumes.read_volume(obj), result)
            except StratameshError:  # they are damaged, which their own operators will say
                continue
            if known and known.surfaces:
                return obj, known
    return None, None
