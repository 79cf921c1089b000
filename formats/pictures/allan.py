"""Draw an Allan diagram flat: the fault as it is seen from its hanging wall (Allan 1989)."""

import math
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ...kernels.graphs.chains import find_chains
from ...kernels.graphs.keys import first_equal
from ...meshing.slicing.legs import plane
from ...model.arrays import Floats, lengths
from ...model.juxtaposition import Diagram, Juxtaposition
from ...model.outlines import merged, signed_areas
from ...model.polygons import Polygons
from ...model.section import Leg
from .canvas import INK, add_legend, write_figure
from .coloring import pair_colors
from .frame import Frame, add_fill, compass
from .palette import NO_DATA

_GENTLE = math.cos(math.radians(15))  # a fault that dips less is drawn as a map: from the side its folds would hide it
_EDGE_ON = math.cos(math.radians(80))  # a part that is turned further from the viewer may hide another
_MUCH = 0.05  # of the area: small kinks and steps make up less
_CUT_OFFS: dict[str, dict[str, Any]] = {
    "footwall": {"color": INK, "linewidth": 0.8},
    "hanging_wall": {"color": INK, "linewidth": 0.8, "linestyle": (0, (4, 2))},
}


def write(result: Juxtaposition, path: Path) -> list[str]:
    """Returns warnings."""
    refined, connection = result.diagram()
    polygons, depths = Polygons(refined.starts, refined.corners), result.z_positive == "depth"
    return write_diagram(
        Diagram(refined.points, polygons, connection, result.report, result.exaggeration, depths), path
    )


def write_diagram(diagram: Diagram, path: Path) -> list[str]:
    areas = diagram.polygons.area_vectors(diagram.points)
    leg = _facing(diagram.points, areas)
    flat = (diagram.points - leg.origin) @ np.array([leg.right, leg.up]).T
    shown = flat[diagram.polygons.nodes]
    frame = Frame(
        [leg], shown.min(axis=0), shown.max(axis=0), diagram.exaggeration, diagram.report["unit"], diagram.depths
    )
    warnings = write_figure(path, partial(_draw, diagram, flat, frame), frame.size)
    edge_on = np.abs(areas @ leg.normal) < _EDGE_ON * lengths(areas)
    if (share := lengths(areas[edge_on]).sum() / lengths(areas).sum()) > _MUCH:
        warnings.append(
            f"{share:.0%} of {diagram.report['fault']!r} is seen edge-on in the diagram, and may hide other parts"
        )
    return warnings


def _facing(points: Floats, areas: Floats) -> Leg:
    """The upright plane along the strike, seen from the hanging wall; for a vertical fault, from the east."""
    normal = np.linalg.eigh((areas / np.maximum(lengths(areas), 1e-300)[:, None]).T @ areas)[1][:, -1]
    normal = np.sign(areas @ normal) @ areas  # however each polygon is wound
    normal = normal / lengths(normal)
    normal *= np.sign(next(value for value in normal[[2, 0, 1]] if abs(value) > 1e-6))
    return plane(points.mean(axis=0), normal * ((0, 0, 1) if normal[2] > _GENTLE else (1, 1, 0)))


def _draw(diagram: Diagram, flat: Floats, frame: Frame, figure: Figure) -> None:
    report = diagram.report
    seen = "above" if frame.is_map else f"the {compass(frame.legs[0].normal)}"
    slip = f", after a slip of {math.hypot(*report['slip']):.4g} {report['unit']}".rstrip() * any(report["slip"])
    axes = frame.add_to(figure, f"{report['fault']}: Allan diagram, seen from {seen}{slip}")
    entries = [*_fill_pairs(axes, diagram, flat), *_draw_cut_offs(axes, diagram, flat)]
    add_legend(axes, entries, title="Footwall | hanging wall", bbox_to_anchor=(1 + 0.4 / frame.size[0], 1))


def _fill_pairs(axes: Axes, diagram: Diagram, flat: Floats) -> list[tuple[str, Any]]:
    dealt, polygons = pair_colors(diagram.report), diagram.polygons
    number = {pair: k for k, pair in enumerate(dealt)}
    pairs = [number[row["footwall_layer"], row["hanging_wall_layer"]] for row in diagram.report["connections"]]
    polygons = polygons.take(np.arange(len(polygons.sizes)), signed_areas(flat, polygons) < 0)
    loops, group = merged(flat, polygons, np.array([*pairs, len(dealt)])[diagram.connection])
    entries = [*((" | ".join(pair), color) for pair, color in dealt.items()), ("No partner", NO_DATA)]
    for k in np.unique(group):
        add_fill(axes, flat, loops.take(np.flatnonzero(group == k)), entries[k][1], f"pair-{k + 1}")
    return [entries[k] for k in np.unique(group)]


def _draw_cut_offs(axes: Axes, diagram: Diagram, flat: Floats) -> list[tuple[str, Any]]:
    """A cut-off is where the layer on one side changes between two polygons."""
    polygons, entries = diagram.polygons, []
    ends = np.sort(np.column_stack([polygons.nodes, polygons.nodes[polygons.following]]), axis=1)
    twin = first_equal(ends[:, 0] * len(flat) + ends[:, 1])
    for side, style in _CUT_OFFS.items():
        names = np.unique([row[f"{side}_layer"] for row in diagram.report["connections"]], return_inverse=True)[1]
        layer = np.r_[names, -1][diagram.connection][polygons.polygon]
        parts = (layer != layer[twin]) & (layer >= 0) & (layer[twin] >= 0)
        if lines := [flat[own] for own in find_chains(ends[parts], np.zeros(len(flat), bool)).split()]:
            axes.add_collection(LineCollection(lines, gid=f"{side}-cut-offs", **style))
            entries.append((f"{side.replace('_', '-').capitalize()} cut-off", Line2D([], [], **style)))
    return list(entries)
