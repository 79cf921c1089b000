"""Sizes that are given as a function, a grid, a closed mesh, a box or painted weights."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...kernels.graphs.edges import edge_keys, side_ends
from ...meshing.density import corner_weights
from ...meshing.domain import chosen_domain
from ...meshing.paths import unit_factor
from ...meshing.size_field import SizeAt, Source
from ...model.arrays import Floats
from ...model.errors import OptionError
from ...model.model import Model, Surface
from ...model.regular_grid import RegularGrid, chosen_property
from ...model.validity import require_valid

_RUNG = 1.15  # between the sizes that painted weights are rounded to: about what a remesh's edges vary by


def size_functions(model: Model, size: Any, grid: Any, name: str | None, factor: float) -> dict[str, SizeAt]:
    """By the name of their option."""
    functions = {"size": size} if callable(size) else {}
    if isinstance(size, RegularGrid):
        if len(size.properties) > 1:
            raise OptionError(
                f"size is a grid with several properties: {', '.join(size.properties)}. "
                "Give it as size_grid, and name one in grid_property"
            )
        functions["size"] = _from_grid(model, size, None, 1.0, "size")
    if grid is not None:
        functions["size_grid"] = _from_grid(model, grid, name, factor, "size_grid")
    return functions


def _from_grid(model: Model, grid: Any, name: str | None, factor: float, option: str) -> SizeAt:
    if not isinstance(grid, RegularGrid):
        raise OptionError(f"{option} must be a 3D grid, not a {type(grid).__name__}")
    scale = unit_factor(grid, model.unit)
    if (scale * grid.bounds[0] > model.bounds[1]).any() or (scale * grid.bounds[1] < model.bounds[0]).any():
        spans = [
            ", ".join(f"{low:.9g} to {high:.9g}" for low, high in own.T) for own in (scale * grid.bounds, model.bounds)
        ]
        raise OptionError(
            "The grid of {} spans {}, and misses the model, which spans {}. z points up".format(option, *spans)
        )
    values = factor * chosen_property(grid.properties, name)
    if model.diagonal < (least := np.fmin.reduce(values, axis=None)):
        raise OptionError(
            f"The shortest edge that {option} asks for is {least:.3g}, and the model is only {model.diagonal:.3g} "
            "across. With size_grid, grid_factor turns the grid's values into lengths"
        )
    return lambda places: factor * grid.sample(places / scale, name)


def zones(model: Model, mesh: Any, box: Sequence[float] | None, size: Any) -> list[tuple[Model, float]]:
    """The closed meshes to refine in, each with its size."""
    if (mesh is None and box is None) != (size is None):
        raise OptionError("inside_size is the edge length in refine_in or refine_box. Give it with one of those")
    if mesh is not None and not isinstance(mesh, Model):
        raise OptionError(f"refine_in must be a closed mesh, not a {type(mesh).__name__}")
    sizes = dict(size) if isinstance(size, Mapping) else {"*": size}
    parts: dict[str, list[tuple[Floats, Any]]] = {}
    for name, (points, triangles) in {name: mesh.part(k) for k, name in enumerate(mesh.names)}.items() if mesh else ():
        parts.setdefault(name if name in sizes else "*", []).append((points * unit_factor(mesh, model.unit), triangles))
    found = [(_closed(name, shell), name) for name, own in parts.items() for shell in _shells(own)]
    if box is not None and (walls := chosen_domain(box, 0.0, None)[0]):
        found.append((walls.welded(), "box" if "box" in sizes else "*"))
    if odd := sorted({name for _, name in found} ^ (sizes.keys() - {"*"} | sizes.keys() & {name for _, name in found})):
        known = ", ".join([*(mesh.names if mesh else ()), *["box"] * (box is not None)])
        raise OptionError(f"inside_size must give a size for each of {known}, or for '*', and no other: see {odd[0]!r}")
    for zone, _ in found:
        if (zone.bounds[0] > model.bounds[1]).any() or (zone.bounds[1] < model.bounds[0]).any():
            raise OptionError("The mesh or box to refine in lies outside the model. z points up")
    return [(zone, float(sizes[name])) for zone, name in found]


def _shells(parts: list[tuple[Floats, Any]]) -> list[list[tuple[Floats, Any]]]:
    """Each surface that is closed by itself, for such bodies may overlap; and the others, which close together."""
    alone: list[tuple[Floats, Any]] = []
    together: list[tuple[Floats, Any]] = []
    for part in parts:
        own = Model.from_surfaces([(Surface("part", "boundary"), *part)]).welded()
        uses = np.unique(edge_keys(side_ends(own.triangles), len(own.points)), return_counts=True)[1]
        (together if (uses == 1).any() else alone).append(part)
    return [[part] for part in alone] + [together] * bool(together)


def _closed(name: str, parts: list[tuple[Floats, Any]]) -> Model:
    label = "refine_in" if name == "*" else name
    zone = Model.from_surfaces(
        (Surface(f"{label} {k + 1}", "boundary"), *part) for k, part in enumerate(parts)
    ).welded()
    require_valid(zone, "refine_in must be closed, and cross nowhere")
    return zone


def painted_sources(model: Model, name: str, contrast: float, size: float) -> list[Source]:
    """The triangles that a property makes finer than `size`, as `remesh` would, in rungs."""
    known = sorted({own for surface in model.surfaces for own in surface.properties})
    if name not in known:
        raise OptionError(f"density is {name!r}, which no surface has. They have: {', '.join(known) or 'no property'}")
    finer = 1 + (contrast - 1) * corner_weights(model, name).mean(axis=1)
    rungs = max(np.ceil(np.log(contrast) / np.log(_RUNG)), 1)
    rung = np.rint(rungs * np.log(finer) / max(np.log(contrast), 1e-9))
    return [
        Source.of(model.points, model.triangles[rung == own], size / contrast ** (own / rungs))
        for own in np.unique(rung[rung > 0])
    ]
