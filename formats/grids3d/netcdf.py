"""NetCDF by the CF conventions. Variables along x, y and z give a regular grid, and those along x and y surfaces."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...model.arrays import Floats
from ...model.model import Model, ZPositive
from ...model.regular_grid import RegularGrid
from ...model.units import METRES, unit_named
from ..found import Found
from ..georeference import seem_degrees
from ..grids.grid import Lattice, grid_size, grid_surface
from ..source import Source
from ..systems import DEGREE, of_cf_parameters
from .netcdf_variables import Variable, opened

_AXES = {  # by the name of a coordinate, or by its standard name
    "x": r"x|lon(gitude)?|east(ing)?|projection_x_coordinate|utm_?x|x_?(utm|coord\w*)",
    "y": r"y|lat(itude)?|north(ing)?|projection_y_coordinate|utm_?y|y_?(utm|coord\w*)",
    "z": r"z|dep(th)?|elev(ation)?|height|alt(itude)?|z_?coord\w*",
}
_UP = r"height|elev|altitude|topo"

Variables = Mapping[str, Variable]


def read(source: Source) -> list[Found]:
    with opened(source) as (variables, attributes):
        if {"x_range", "y_range", "dimension", "z"} <= variables.keys():
            return _old_gmt(source, variables)
        axes = {
            name: axis for name, own in variables.items() if own.dimensions == (name,) and (axis := _axis(name, own))
        }
        places = {name for name, own in variables.items() if re.match(r"(?i)degrees?_?[ne]", own.text("units"))}
        spans = {name: _span(own, axes) for name, own in variables.items() if own.load and name not in places}
        span = max((own for own in spans.values() if own), key=len, default=None)
        if span is None:
            raise source.error(
                "no variable lies along coordinates of x and y alone, or of x, y and z. "
                f"It has: {', '.join(list(variables)[:12])}. Name the coordinates x, y and z, and keep one time"
            )
        chosen = {name: variables[name] for name in spans if spans[name] == span}
        if others := [name for name in spans if name not in chosen and len(variables[name].shape) > 1]:
            source.assume(f"variables on other axes were left out: {', '.join(others)}")
        source.require_count(sum(math.prod(own.shape) for own in chosen.values()) // 10, "tens of values")
        fields = {name: _along(own, span) for name, own in chosen.items()}
        coordinates = [variables[name].values() for name in span]
        unit = _unit_across(source, span, variables)
        crs = _system(variables, next(iter(chosen.values())), attributes, unit)
    if len(span) == 2:
        named = {name if len(chosen) > 1 else "": name for name in chosen}
        return [
            _surface(source, k, fields[name], coordinates, unit, chosen[name], name, crs) for k, name in named.items()
        ]
    units = {name: own.text("units") for name, own in chosen.items() if own.text("units")}
    grid = RegularGrid(coordinates[0], coordinates[1], coordinates[2], fields, units, name=source.path.stem, unit=unit)
    upright = variables[span[2]]
    z_unit = unit_named(upright.text("units"))
    if z_unit and z_unit not in METRES and not source.choices.override:
        raise source.error(f"its z is in {z_unit!r}, which is no length. If it is one, give z_unit, with override")
    return [Found(grid, _direction(span[2], upright), z_unit, crs=crs, seems_degrees=seem_degrees(grid.bounds))]


def _axis(name: str, variable: Variable) -> str:
    if not variable.load or variable.shape[0] < 2:
        return ""
    said = [variable.text("axis"), name, variable.text("standard_name"), variable.text("long_name")]
    said.append({"degrees_east": "x", "degrees_north": "y"}.get(variable.text("units"), ""))
    said.append("z" if variable.text("positive") else "")
    return next((axis for word in said for axis, known in _AXES.items() if re.fullmatch(known, word, re.I)), "")


def _span(variable: Variable, axes: Mapping[str, str]) -> tuple[str, ...]:
    """A variable's dimensions in the order x, y, z; or none if it has others that are longer than one."""
    long = [name for name, count in zip(variable.dimensions, variable.shape, strict=True) if count != 1]
    ordered = tuple(sorted(long, key=lambda name: axes.get(name, "?")))
    return ordered if "".join(axes.get(name, "?") for name in ordered) in ("xy", "xyz") else ()


def _along(variable: Variable, span: tuple[str, ...]) -> Floats:
    long = [name for name in variable.dimensions if name in span]
    return variable.values().squeeze().transpose([long.index(name) for name in span])


def _unit_across(source: Source, span: tuple[str, ...], variables: Variables) -> str:
    def unit(name: str) -> str:
        said = variables[name].text("units")
        return (
            DEGREE if re.match(r"(?i)deg", said) or (not said and re.match(r"(?i)lon|lat", name)) else unit_named(said)
        )

    x, y = map(unit, span[:2])
    if x and y and x != y:
        raise source.error(f"x is in {x!r} but y in {y!r}")
    return x or y


def _direction(name: str, variable: Variable) -> ZPositive | None:
    said = f"{name} {variable.text('standard_name')} {variable.text('long_name')}".lower()
    word = re.search(f"depth|{_UP}", said)  # the first decides, as in "depth below topography"
    positive = variable.text("positive").lower() or ("" if not word else "down" if word[0] == "depth" else "up")
    return "elevation" if positive == "up" else "depth" if positive == "down" else None


def _system(variables: Variables, variable: Variable, attributes: Mapping[str, Any], unit: str) -> str:
    mapping = variables.get(variable.text("grid_mapping")) or variables.get("crs") or variables.get("spatial_ref")
    said = {**attributes, **(mapping.attributes if mapping else {})}
    for key in ("crs_wkt", "spatial_ref", "esri_pe_string", "epsg_code", "crs"):
        if isinstance(said.get(key), str) and said[key].strip():
            return str(said[key])
    if not mapping or not mapping.text("grid_mapping_name"):
        return ""
    # CF gives the false origin in the unit of x and y, and PROJ takes it in metres.
    shifted = mapping.attributes.keys() & {"false_easting", "false_northing"}
    shifts = {key: float(mapping.attributes[key]) * METRES.get(unit, 1.0) for key in shifted}
    return of_cf_parameters({**mapping.attributes, **shifts})


def _surface(
    source: Source, label: str, heights: Floats, axes: list[Floats], unit: str, variable: Variable, name: str, crs: str
) -> Found:
    """Made on whole numbers and then moved, since the axes may be uneven."""
    grid_size(source, *heights.shape)
    z_unit = unit_named(variable.text("units"))
    if z_unit and z_unit not in METRES and not source.choices.override:
        raise source.error(f"{name!r} is in {z_unit!r}, so it is no height. If it is one, give z_unit, with override")
    for axis, own in enumerate(axes):
        if not ((np.diff(own) > 0).all() or (np.diff(own) < 0).all()):
            raise source.error(f"its {'xy'[axis]} must only rise or only fall")
    across, up = (slice(None, None, 1 if own[0] < own[-1] else -1) for own in axes)
    lattice = Lattice.turned((0, 0), (1, 1))
    (found,) = grid_surface(source, heights[across, up].T, lattice, unit=unit, z_unit=z_unit, crs=crs, name=label)
    assert isinstance(found.data, Model)
    column, row, z = found.data.points.T
    points = np.c_[axes[0][across][column.astype(int)], axes[1][up][row.astype(int)], z]
    model = found.data.replace(points=points)
    return replace(found, data=model, z=_direction(name, variable), seems_degrees=seem_degrees(points))


def _old_gmt(source: Source, variables: Variables) -> list[Found]:
    """GMT 3's layout: one list of heights, row by row from the north. With node_offset, of cells' centres."""
    columns, rows = grid_size(source, *variables["dimension"].values()[:2].tolist())
    shift = 0.5 if variables["z"].attributes.get("node_offset") else 0.0
    axes = []
    for name, count in (("x_range", columns), ("y_range", rows)):
        low, high = variables[name].values()
        axes.append(low + (np.arange(count) + shift) * (high - low) / (count - 1 + 2 * shift))
    heights, unit = variables["z"].values().reshape(rows, columns)[::-1].T, variables["x_range"].text("units").lower()
    unit = DEGREE if re.search("deg|lon", unit) else unit_named(unit) if unit_named(unit) in METRES else ""
    known = (
        variables["z"] if unit_named(variables["z"].text("units")) in METRES else variables["z"]._replace(attributes={})
    )
    return [_surface(source, "", heights, axes, unit, known, "z", "")]
