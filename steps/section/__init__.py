"""Cut surfaces or cells with a plane or a fence."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...kernels.graphs.chains import find_chains
from ...meshing.paths import well_paths
from ...meshing.progress import Progress, reporting, silent
from ...meshing.slicing import Cut, Slicer
from ...meshing.slicing.placing import legs_for
from ...model.arguments import wrong_sort
from ...model.arrays import Floats
from ...model.cell_values import components, magnitude
from ...model.cells import Cells, heading
from ...model.corner_point import CornerPointGrid
from ...model.errors import OptionError, place_text
from ...model.grid import Grid
from ...model.model import Model, Surface
from ...model.region_heights import region_heights
from ...model.report import step_report
from ...model.section import GROUPINGS, Section, Trace
from ...model.wording import counted
from .corner_points import as_cells
from .wells import own_wells, well_traces

_CORRIDOR = 0.05  # of the model's width: further off, a well's layers are no longer those on the section


def section(
    model: Model | Cells | CornerPointGrid,
    line: Any = None,
    *,
    level: float | None = None,
    normal: ArrayLike | None = None,
    point: ArrayLike | None = None,
    wells: Any = None,
    corridor: float | None = None,
    exaggeration: float = 1.0,
    color_by: str = "layer",
    colors: Mapping[str, str] | None = None,
    edges: bool = False,
    progress: Progress = silent,
) -> Section:
    """A section through surfaces or cells, which `write` draws as SVG or PNG.

    It is upright under `line`, whose rows of x and y make a fence if there are more than two; or a map at the height
    `level`; or the plane through `point` with `normal`. By default it runs from west to east through the middle.
    Sealed surfaces and cells give filled layers, and raw surfaces give lines.
    """
    if isinstance(model, CornerPointGrid):
        model = as_cells(model)
    if not isinstance(model, Model | Cells):
        raise wrong_sort(model, "section takes a Model, cells or a CornerPointGrid")
    with reporting(progress) as report:
        report(0.0, "Preparing the cut")
        values, paths = _values(model, color_by), own_wells(model) | well_paths(wells, model.unit)
        slicer = Slicer(model)
        legs = legs_for(slicer.bounds, model.unit, line, level, normal, point)
        report(0.5, "Cutting")
        cut = slicer.cut(legs)
        if not len(cut.owner) and not len(cut.segments):
            low, high = map(place_text, slicer.bounds)
            raise OptionError(f"The section cuts nothing of {model.name!r}, which lies between {low} and {high}")
        reach = corridor or float(f"{_CORRIDOR * np.ptp(slicer.bounds[:, :2], axis=0).max():.2g}")
        result = Section(
            legs=tuple(legs),
            points=cut.points,
            flat=cut.flat,
            polygons=cut.polygons,
            **_rock(slicer, cut),
            traces=_traces(cut, model.surfaces),
            wells=well_traces(paths, legs, reach),
            color_by=color_by,
            cell_values=values,
            exaggeration=float(exaggeration),
            edges=bool(edges),
            **heading(model),
        )
        result = result.replace(colors=_colors(colors or {}, result))
        return result.replace(report=_describe(result, slicer, list(paths), reach))


def _values(model: Model | Cells, color_by: str) -> Floats | None:
    """A number for each cell. A vector gives its length, and a tensor the mean of its principal values."""
    if color_by in GROUPINGS:
        return None
    tables = ({}, {}) if isinstance(model, Model) else (model.properties, model.node_properties)
    on_cells, on_nodes = ({**components(table), **table} for table in tables)
    if color_by in on_cells:
        return magnitude(np.asarray(on_cells[color_by], np.float64))
    if color_by in on_nodes:
        return _cell_means(model, magnitude(np.asarray(on_nodes[color_by], np.float64)))
    known = ", ".join(map(repr, [*GROUPINGS, *on_cells, *on_nodes]))
    raise OptionError(f"color_by is {color_by!r}; for {model.name!r} it can be {known}")


def _cell_means(cells: Any, on_nodes: Floats) -> Floats:
    if isinstance(cells, Grid):
        cell, faces = cells.cell_faces()
        cell, nodes = cell[faces.polygon], faces.nodes
    else:
        cell, nodes = np.nonzero(cells.nodes >= 0)[0], cells.nodes[cells.nodes >= 0]
    return np.bincount(cell, on_nodes[nodes], len(cells)) / np.bincount(cell, minlength=len(cells))


def _rock(slicer: Slicer, cut: Cut) -> dict[str, Any]:
    data = slicer.data
    if isinstance(data, Cells):
        return {
            "region": data.region[cut.owner],
            "cell": cut.owner,
            "regions": data.regions,
            "heights": region_heights(data),
        }
    names, heights = (data.regions.labels().names, region_heights(data)) if slicer.fills else ((), np.empty(0))
    return {"region": cut.owner, "cell": np.full(len(cut.owner), -1), "regions": names, "heights": heights}


def _traces(cut: Cut, surfaces: tuple[Surface, ...]) -> tuple[Trace, ...]:
    """A surface's segments are joined wherever they end at one place."""
    traces = []
    for index in np.unique(cut.surface):
        places, ends = np.unique(cut.flat[cut.segments[cut.surface == index]] @ (1, 1j), return_inverse=True)
        ends = np.unique(np.sort(ends.reshape(-1, 2)), axis=0)
        chains = find_chains(ends[ends[:, 0] != ends[:, 1]], np.zeros(len(places), bool)).split()
        if lines := [np.column_stack([places[own].real, places[own].imag]) for own in chains]:
            traces.append(Trace(surfaces[index].name, surfaces[index].kind, lines))
    return tuple(traces)


def _colors(given: Mapping[str, str], result: Section) -> dict[str, tuple[float, ...]]:
    known = dict.fromkeys(name for grouping in GROUPINGS for name in result.names_by(grouping))
    for name, text in given.items():
        if name not in known:
            layers = ", ".join(dict.fromkeys(result.names_by("layer"))) or "none"
            raise OptionError(f"colors names {name!r}, which is no layer, region or fault block. The layers: {layers}")
        if not re.fullmatch("#[0-9a-fA-F]{6}", text):
            raise OptionError(f"The colour of {name!r} is {text!r}; it must be as in '#e0c060'")
    return {name: tuple(byte / 255 for byte in bytes.fromhex(text[1:])) for name, text in given.items()}


def _describe(result: Section, slicer: Slicer, wells: list[str], corridor: float) -> dict[str, Any]:
    areas, drawn = result.layer_areas, [own.name for own in result.wells]
    faults = [own.name for own in result.traces if own.kind == "fault"]
    shape = "Map" if result.is_map else "Fence" if len(result.legs) > 1 else "Section"
    if slicer.fills:
        summary = f"{shape} through {counted(len(areas), 'layer')} and {counted(len(faults), 'fault')}"
    else:
        summary = f"{shape} through {counted(len(result.traces), 'surface')}, as lines: they are not sealed"
    if wells:
        summary += f", with {len(drawn)} of {counted(len(wells), 'well')} within {corridor:.5g} {result.unit}".rstrip()
    idle = {
        "exaggeration has no effect on a map": result.is_map and result.exaggeration != 1,
        "edges has no effect on surfaces, which have no cells": result.edges and isinstance(slicer.data, Model),
    }
    facts = {
        "layer_areas": areas,
        "area": float(sum(areas.values())),
        "unit": result.unit,
        "faults": faults,
        "wells": [{"name": own.name, "offset": own.offset} for own in result.wells],
        "wells_left_out": [name for name in wells if name not in drawn],
    }
    return step_report("section", summary, facts, warnings=[text for text, holds in idle.items() if holds])
