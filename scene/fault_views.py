"""Pictures of a fault: its two refined sides, its Allan diagram, and the sweeps of a convexification."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import bpy
import numpy as np
from bpy.types import Context, Mesh, Object

from ..formats.pictures import palette
from ..formats.pictures.coloring import pair_colors
from ..model.arrays import Floats, Ints
from ..model.errors import InvalidModelError
from ..model.juxtaposition import Diagram, Juxtaposition
from ..model.model import Model
from ..model.polygons import Polygons
from ..model.refinement import Refinement
from . import attributes, colors, members, records, viewport
from .fault_sides import OVERLAY, FaultSides
from .names import fitted
from .placement import link_beside
from .reading import Source
from .writing import all_or_nothing

ALLAN = "juxtaposition"  # what the VIEW record of an Allan diagram shows
_SWEEPS_IN_A_ROW = 5
_SPACING = 1.15  # between the sweeps, in widths of the model


def add_refined(
    context: Context, sides: FaultSides, refined: Sequence[Refinement], report: Mapping[str, Any]
) -> list[Object]:
    """Add both sides, coloured by the gap, and select them."""
    widest = max(map(abs, report["gap_range"])) or 1.0
    stops = np.linspace(-widest, widest, len(palette.RAMP))
    legend = [
        (f"Gap {stop:.3g} {report['unit']}".strip(), color) for stop, color in zip(stops, palette.RAMP, strict=True)
    ]
    view = {"shows": OVERLAY, "sides": [sides.a.names, sides.b.names], "report": report}
    objects = []
    with all_or_nothing():
        for label, side, polygons in zip("ab", (sides.a, sides.b), refined, strict=True):
            ramp = colors.ramp((polygons.gap / widest + 1) / 2)
            mesh = _polygon_mesh(f"{fitted(side.model.name, 40)} refined", sides.source.placement.origin, polygons)
            colors.put_colors(mesh, np.where(polygons.piece[:, None] < 0, palette.NO_DATA, ramp))
            record = {**view, "side": label, "legend": [*legend[::-1], ("No partner", palette.NO_DATA)]}
            objects.append(_add_view(context, sides.source, mesh, record))
    members.select_only(context, objects)
    viewport.show_colors(edges=True)
    return objects


def add_allan(context: Context, source: Source, result: Juxtaposition, diagram: tuple[Refinement, Ints]) -> Object:
    """Add the footwall with a colour for each pair of layers, and select it."""
    with all_or_nothing():
        obj = _add_view(context, source, *_allan(result, diagram, source.placement.origin))
    members.select_only(context, [obj])
    viewport.show_colors(edges=False)
    return obj


def replace_allan(obj: Object, result: Juxtaposition, diagram: tuple[Refinement, Ints]) -> None:
    mesh, record = _allan(result, diagram, records.load(obj, records.VIEW)["origin"])
    mesh.materials.append(colors.material())
    old, obj.data = obj.data, mesh
    if not old.users:
        bpy.data.meshes.remove(old)
    records.store(obj, records.VIEW, record)


def _allan(
    result: Juxtaposition, diagram: tuple[Refinement, Ints], origin: Sequence[float]
) -> tuple[Mesh, dict[str, Any]]:
    """The mesh, and its VIEW record."""
    polygons, connection = diagram
    pairs = [(row.footwall_layer, row.hanging_wall_layer) for row in result.connections]
    dealt = pair_colors(result.report)
    table = np.array([*(dealt[pair] for pair in pairs), palette.NO_DATA])
    legend = [*((" | ".join(pair), color) for pair, color in dealt.items()), ("No partner", palette.NO_DATA)]
    mesh = _polygon_mesh(f"{fitted(result.fault, 40)} juxtaposition", origin, polygons)
    attributes.put(mesh, "connection", "FACE", "INT", connection)
    colors.put_colors(mesh, table[connection])
    frame = {"origin": list(origin), "z_positive": result.z_positive}
    return mesh, {"shows": ALLAN, "report": result.report, "legend": legend, **frame}


def read_allan(obj: Object, exaggeration: float) -> Diagram:
    """What `add_allan` stored. An older scene has the frame only on the model's empty."""
    root, mesh = members.root_of(obj), obj.data
    view = {**(records.load(root, records.MODEL) if root else {}), **records.load(obj, records.VIEW)}
    positions, connection = attributes.get(mesh, "position"), attributes.get(mesh, "connection", "FACE", "INT")
    rows = len(view["report"]["connections"])
    if (
        positions is None
        or connection is None
        or not len(connection)
        or not -1 <= connection.min() <= connection.max() < rows
    ):
        raise InvalidModelError(f"{obj.name!r} has been edited, and has lost its connections. Make the diagram again")
    starts = np.r_[attributes.indices(mesh.polygons, "loop_start"), len(mesh.loops)]
    polygons = Polygons(starts, attributes.indices(mesh.loops, "vertex_index"))
    points = positions.astype(np.float64) + view.get("origin", obj.location[:])
    return Diagram(points, polygons, connection[:, 0], view["report"], exaggeration, view.get("z_positive") == "depth")


def add_sweeps(root: Object, origin: Sequence[float], stages: Sequence[Model]) -> None:
    """Lay the model after each sweep out in rows beside the result, whose empty is `root`, in place of any there."""
    earlier = [obj for obj in root.children if records.peek(obj, records.VIEW).get("shows") == "sweep"]
    bpy.data.batch_remove([*earlier, *(obj.data for obj in earlier if obj.data.users == 1)])
    for number, stage in enumerate(stages):
        name = f"{fitted(stage.name, 40)} sweep {number + 1:0{math.ceil(math.log10(len(stages) + 1))}}"
        mesh = attributes.new_mesh(
            name, stage.points - origin, stage.triangles.ravel(), 3 * np.arange(len(stage.surface) + 1)
        )
        colors.put_colors(mesh, colors.distinct(stage.surface))
        obj = _new_view(mesh, {"shows": "sweep", "sweep": number + 1})
        row, column = divmod(number, _SWEEPS_IN_A_ROW)
        step: Floats = _SPACING * np.ptp(stages[0].bounds, axis=0)[:2].max()
        obj.parent, obj.location = root, ((column + 1) * step, -row * step, 0.0)
        root.users_collection[0].objects.link(obj)


def _polygon_mesh(name: str, origin: Sequence[float], polygons: Refinement) -> Mesh:
    mesh = attributes.new_mesh(name, polygons.points - origin, polygons.corners, polygons.starts)
    for field in ("piece", "face_a", "face_b"):
        attributes.put(mesh, field, "FACE", "INT", getattr(polygons, field))
    attributes.put(mesh, "gap", "FACE", "FLOAT", np.nan_to_num(polygons.gap))  # as validating a mesh would
    return mesh


def _new_view(mesh: Mesh, record: Mapping[str, Any]) -> Object:
    mesh.materials.append(colors.material())
    obj = bpy.data.objects.new(mesh.name, mesh)
    obj.show_all_edges = True
    records.store(obj, records.VIEW, record)
    return obj


def _add_view(context: Context, source: Source, mesh: Mesh, record: Mapping[str, Any]) -> Object:
    obj = _new_view(mesh, record)
    link_beside(context, obj, source.heads, source.placement)
    return obj
