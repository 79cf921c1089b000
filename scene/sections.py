"""A section in the scene: a mesh of the rock that it cuts, with the traces of surfaces and the wells as tubes."""

from collections.abc import Sequence
from typing import Any

import bpy
import numpy as np
from bpy.types import Context, Depsgraph, Mesh, Object

from ..formats.pictures import palette
from ..formats.pictures.coloring import dealt_downwards
from ..kernels.graphs.keys import first_equal, renumbered
from ..meshing.slicing import Cut, Slicer
from ..meshing.slicing.placing import legs_for
from ..model.arrays import Ints
from ..model.cells import Cells
from ..model.embedded import well_paths
from ..model.errors import OptionError
from ..model.model import Model
from ..model.polygons import Polygons
from ..model.region_heights import region_heights
from ..model.section import GROUPINGS, Leg
from . import attributes, cell_colors, coloring, colors, embedded, layers, members, recent, records, tubes, volumes
from .names import fitted
from .placement import Placement, link_beside, placement_of
from .reading import read_model, read_source
from .section_handles import first_fence, new_handle, place_of
from .section_links import SECTION, cells_of, covering, handle_of, is_own_handle, is_section, sources_of
from .writing import all_or_nothing

_TWO_LOOPS = 6  # corners: the fewest with which a face can pass a vertex twice
_KEPT = 2  # slicers: one for cells and one for their model. Each is about as large as what it cuts
_slicers: dict[Any, Slicer] = {}  # by the digest of cells, or the identities of heads
recent.forgetters.append(_slicers.clear)


def data_of(sources: Sequence[Object]) -> Model | Cells:
    if not sources:
        raise OptionError("What the section cuts has been deleted. Undo, or add another section")
    return volumes.read_volume(sources[0]) if volumes.CELLS in sources[0] else read_model(bpy.context, sources)


def slicer_for(sources: Sequence[Object]) -> Slicer:
    is_cells = any(volumes.CELLS in own for own in sources)
    key = records.load(sources[0], volumes.CELLS).get("digest") if is_cells else tuple(members.identities(sources))
    slicer = _slicers.pop(key, None)
    _slicers[key] = slicer or Slicer(data_of(sources))
    for oldest in list(_slicers)[:-_KEPT]:
        del _slicers[oldest]
    return _slicers[key]


def forget_surfaces(sources: Sequence[Object]) -> None:
    """They have changed."""
    _slicers.pop(tuple(members.identities(sources)), None)


def first_legs(sources: Sequence[Object], shape: str, placed: dict[str, Any]) -> list[Leg]:
    """Where the verb's options say, or else in the middle, in this shape."""
    forget_surfaces(sources)  # with no section to watch them, they may have changed unseen
    slicer = slicer_for(sources)
    usual: dict[str, Any] = {"MAP": {"normal": (0, 0, 1)}, "FENCE": {"line": first_fence(slicer.bounds)}}
    return legs_for(slicer.bounds, slicer.data.unit, **placed or usual.get(shape, {}))


def add_section(context: Context, sources: Sequence[Object], lies: Object | list[Leg]) -> Any:
    """Add a section that follows an object, or else a new handle on these legs."""
    if not isinstance(lies, list):
        forget_surfaces(sources)
    slicer, where = slicer_for(sources), _placement(context, sources)
    name = f"{fitted(slicer.data.name, 40)} section"
    roots = members.identities(filter(None, map(members.root_of, sources)))
    with all_or_nothing():
        section: Any = bpy.data.objects.new(name, bpy.data.meshes.new(name))
        section.data.materials.append(colors.material())
        section.show_all_edges, section.lock_location, section.lock_rotation = True, [True] * 3, [True] * 3
        section.lock_scale = [True] * 3
        records.store(section, records.VIEW, {"shows": SECTION, "origin": list(where.origin)})
        link_beside(context, section, roots, where)
        for source in sources:
            section.stratamesh_slice.sources.add().target = source
        if isinstance(lies, list):
            lies = new_handle(f"{section.name} handle", lies, slicer.bounds, where.origin)
            link_beside(context, lies, roots, where._replace(matrix=where.matrix @ lies.matrix_basis))
        context.view_layer.update()
        section.stratamesh_slice.follows = lies  # which draws it
        if trouble := records.load(section, records.VIEW).get("trouble"):
            raise OptionError(trouble)
    return section


def remove_section(context: Context, section: Any) -> None:
    """With its own handle, unless another section follows that."""
    others = [obj for obj in context.scene.objects if obj != section and is_section(obj)]
    sources, handle, added = sources_of(section), handle_of(section), tubes.added_to(section)
    if not any(sources_of(other) == sources for other in others):
        members.set_hidden(context, covering(section), False)
    gone: list[Any] = [section, *[handle] * (is_own_handle(handle) and handle not in map(handle_of, others))]
    gone += [added] * (added is not None and added not in map(tubes.added_to, others))
    bpy.data.batch_remove([*gone, *(obj.data for obj in gone if obj.data and obj.data.users == 1)])
    members.select_only(context, [members.root_of(own) or own for own in sources])


def _placement(context: Context, sources: Sequence[Object]) -> Placement:
    if root := next(filter(None, map(members.root_of, sources)), None):
        return placement_of(root)
    if volumes.CELLS in sources[0]:
        return Placement(tuple(records.load(sources[0], volumes.CELLS)["origin"]), sources[0].matrix_world.copy())
    return read_source(context, sources).placement


def place(section: Object, depsgraph: Depsgraph) -> dict[str, Any]:
    """Where it lies, as options of the verb. Without a handle it stays where it was."""
    if handle := handle_of(section):
        return place_of(section, handle, depsgraph)
    return dict(records.load(section, records.VIEW).get("place", {}))


def redraw(section: Object, placed: dict[str, Any]) -> None:
    slicer, cells = slicer_for(sources_of(section)), cells_of(section)
    data, origin = slicer.data, np.array(records.load(section, records.VIEW)["origin"])
    cut = slicer.cut(legs_for(slicer.bounds, data.unit, **placed))
    hidden, polygons, owner = layers.hidden(sources_of(section)[0]), cut.polygons, cut.owner
    if hidden and len(owner):
        names, region = (
            (data.regions, data.region[owner]) if isinstance(data, Cells) else (data.regions.labels().names, owner)
        )
        shown = np.flatnonzero(np.array([hidden.isdisjoint((own.name, own.layer)) for own in names])[region])
        polygons, owner = polygons.take(shown), owner[shown]
    used, corners = _vertices(polygons, len(cut.points))
    if section.data.users > 1:
        section.data = section.data.copy()
    mesh: Any = section.data
    mesh.clear_geometry()
    attributes.fill_mesh(mesh, cut.points[used] - origin, corners, polygons.starts)
    legend: dict[str, Any] = {"mode": "SURFACE", "entries": _raw_colors(slicer, cut)}
    if len(owner) and cells:
        attributes.put(mesh, "cell", "FACE", "INT", owner)
        between = (cut.nodes[used], cut.share[used]) if cut.nodes[used].min() >= 0 else None
        legend = cell_colors.paint(mesh, cells, between)
    elif len(owner) and isinstance(data, Model):
        legend = _paint_regions(mesh, sources_of(section)[0], data, owner)
    records.store(section, records.LEGEND, legend | _draw_lines(section, slicer, cut, origin))
    records.amend(section, records.VIEW, place=placed, trouble="", empty=not len(cut.owner) + len(cut.surface))


def blank(section: Object, trouble: str) -> None:
    """It cannot be cut, and its last picture would be taken for this one."""
    mesh: Any = section.data
    mesh.clear_geometry()
    embedded.show_lines(section, [], np.zeros(3), 0.0)
    records.store(section, records.LEGEND, {"mode": "SURFACE", "entries": []})
    records.amend(section, records.VIEW, trouble=trouble)


def grouping_of(holder: Object) -> str:
    """That by which rock is coloured. Surfaces can be coloured in ways that rock cannot: then it shows its layers."""
    return mode if (mode := coloring.mode_of(holder).lower()) in GROUPINGS else "layer"


def dealt_colors(holder: Object, data: Model | Cells, grouping: str) -> dict[str, palette.Color]:
    regions = data.regions if isinstance(data, Cells) else data.regions.labels().names
    field = GROUPINGS[grouping]
    chosen = layers.chosen_for(holder, [own._asdict() for own in regions], field)
    return dealt_downwards([getattr(own, field) for own in regions], region_heights(data), chosen)


def _vertices(polygons: Polygons, count: int) -> tuple[Ints, Ints]:
    """The points to show, and the vertex at each corner. Blender bars a face from passing a vertex twice."""
    used, corners = renumbered(polygons.nodes, count)
    if polygons.sizes.max(initial=0) < _TWO_LOOPS:
        return used, corners
    again = np.flatnonzero(first_equal(polygons.polygon * count + corners) != np.arange(len(corners)))
    corners[again] = len(used) + np.arange(len(again))
    return np.r_[used, polygons.nodes[again]], corners


def _paint_regions(mesh: Mesh, holder: Object, model: Model, region: Ints) -> dict[str, Any]:
    attributes.put(mesh, "region", "FACE", "INT", region)
    if by_value := colors.paint_section(mesh, holder):
        return dict(by_value)
    dealt = dealt_colors(holder, model, grouping := grouping_of(holder))
    table = np.array([dealt[getattr(own, GROUPINGS[grouping])] for own in model.regions.labels().names])
    colors.put_colors(mesh, table[region])
    return {"mode": grouping.upper(), "entries": [*dealt.items()]}


def _raw_colors(slicer: Slicer, cut: Cut) -> list[tuple[str, palette.Color]]:
    """Without rock, each trace has the colour of its surface."""
    return [] if slicer.fills else [(slicer.data.surfaces[k].name, palette.distinct(k)) for k in np.unique(cut.surface)]


def _draw_lines(section: Object, slicer: Slicer, cut: Cut, origin: Any) -> dict[str, Any]:
    """Over rock, only faults are drawn. Returns their part of the legend."""
    data: Any = slicer.data
    faults = [k for k, own in enumerate(data.surfaces) if own.kind == "fault"]
    met = np.unique(cut.surface).tolist()
    drawn = {
        k: palette.fault(faults.index(k)) if slicer.fills else palette.distinct(k)
        for k in met
        if k in faults or not slicer.fills
    }
    lines = [
        embedded.Line(cut.points[cut.segments[cut.surface == k]], embedded.TRACE, color) for k, color in drawn.items()
    ]
    wells = well_paths(data) if getattr(data, "wells", None) else {}
    lines += [embedded.well_line(path) for path in wells.values()]
    embedded.show_lines(section, lines, origin, float(np.linalg.norm(np.ptp(slicer.bounds, axis=0))))
    return {
        "faults": [(data.surfaces[k].name, color) for k, color in drawn.items() if slicer.fills],
        "wells": [(name, (path[0] - origin).tolist()) for name, path in wells.items()],
    }
