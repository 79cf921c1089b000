"""Run a verb with what was drawn beside its model: wells, bodies, faults, refinement zones and a domain."""

from collections.abc import Mapping, Sequence
from functools import reduce
from typing import TYPE_CHECKING, Any, NamedTuple

from ...meshing.progress import Progress, within
from ...verbs import VERBS
from ...verbs.volume import MESH_VOLUME

if TYPE_CHECKING:
    from ...model.model import Model

Call = tuple[str, dict[str, Any]]  # a verb's name, and its options

_BEFORE = 0.2  # of the progress bar, for each call that prepares the model
# Besides the sizes, these make `mesh_volume` remesh the surfaces.
_REMESHING = ("sites", "size", "simplify", "tolerance", "min_angle")


class Drawn(NamedTuple):
    solids: Sequence["Model"] = ()  # bodies and faults that are not in the model yet
    domain: Mapping[str, Any] = {}  # as the options of `seal`
    wells: Mapping[str, Any] = {}  # paths by name
    well_sizes: Mapping[str, float] = {}  # of those that ask for one
    zones: Sequence[tuple["Model", float]] = ()  # each with the size inside it
    surface_sizes: Mapping[str, float] = {}  # of solids, also of those that are in the model already
    weights: Mapping[str, Any] = {}  # the painted `density` that the model was remeshed with, and its `contrast`


NOTHING = Drawn()


def run_with(name: str, data: Any, options: Mapping[str, Any], drawn: Drawn, progress: Progress) -> Any:
    """The verb's result. Its report also has the warnings of the calls before it."""
    data, calls = calls_for(name, data, options, drawn)
    warnings = unused(name, options, drawn)
    for done, (verb, own) in enumerate(calls[:-1]):
        data = VERBS[verb].function(data, **own, progress=within(progress, done * _BEFORE, (done + 1) * _BEFORE))
        warnings += data.report["warnings"]
    result = VERBS[name].function(data, **calls[-1][1], progress=within(progress, (len(calls) - 1) * _BEFORE, 1.0))
    if warnings:
        result.report["warnings"][:0] = warnings  # the report is new, and not yet anyone else's
    return result


def calls_for(name: str, data: Any, options: Mapping[str, Any], drawn: Drawn) -> tuple[Any, list[Call]]:
    """The input, and the plain calls that do the same. Options that are given hold over what is drawn."""
    from ...model.excerpt import combined

    if name != "mesh_volume":
        if drawn.solids:
            data = reduce(combined, drawn.solids, data) if name == "seal" else [*data, *drawn.solids]
        return data, [(name, {**options} if _has_domain(options) else {**options, **drawn.domain})]
    calls: list[Call] = [("add_surface", {"new": reduce(combined, drawn.solids)})] if drawn.solids else []
    if drawn.domain:
        calls.append(("crop", dict(drawn.domain)))
    return data, [*calls, (name, _for_cells(data, dict(options), drawn))]


def unused(name: str, options: Mapping[str, Any], drawn: Drawn) -> list[str]:
    """A warning for what was drawn and has no effect."""
    if name != "mesh_volume":
        return ["The Domain Box was not used: another domain is set"] * bool(drawn.domain and _has_domain(options))
    if drawn.zones and not _can_grade(options):
        return [f"{drawn.zones[0][0].name!r} has no effect: these cells cannot be finer in one place"]
    return []


def _has_domain(options: Mapping[str, Any]) -> bool:
    return "box" in options or "domain" in options


def _can_grade(options: Mapping[str, Any]) -> bool:
    return MESH_VOLUME.suits(MESH_VOLUME.by_name["refine_in"], options)


def _for_cells(model: "Model", options: dict[str, Any], drawn: Drawn) -> dict[str, Any]:
    from ...meshing.paths import well_paths

    if drawn.wells:
        options["wells"] = {**well_paths(options.get("wells"), model.unit), **drawn.wells}
    if not _can_grade(options):
        return options
    if drawn.well_sizes and isinstance(given := options.get("well_size", {}), Mapping) and "*" not in given:
        options["well_size"] = {**drawn.well_sizes, **given}
    present = {*model.names, *(solid.name for solid in drawn.solids)}
    if sizes := {name: size for name, size in drawn.surface_sizes.items() if name in present}:
        options["surface_sizes"] = sizes | options.get("surface_sizes", {})
    options |= _with_zones(model, options, drawn.zones) if drawn.zones else {}
    return {**drawn.weights, **options} if _loses_weights(model, options, drawn.weights) else options


def _with_zones(model: "Model", options: Mapping[str, Any], zones: Sequence[tuple["Model", float]]) -> dict[str, Any]:
    from ...meshing.paths import unit_factor
    from ...model.excerpt import combined

    meshes, given = [own for own in [options.get("refine_in")] if own is not None], options.get("inside_size", {})
    meshes = [own.replace(points=own.points * unit_factor(own, model.unit), unit="") for own in meshes]
    meshes += [zone for zone, _ in zones if not any(zone.name in own.names for own in meshes)]
    sizes = {zone.name: size for zone, size in zones} | (dict(given) if isinstance(given, Mapping) else {"*": given})
    return {"refine_in": reduce(combined, meshes), "inside_size": sizes}


def _loses_weights(model: "Model", options: Mapping[str, Any], weights: Mapping[str, Any]) -> bool:
    """Whether the surfaces will be remeshed, so that their painted sizes would be lost."""
    if not any(weights.get("density") in surface.properties for surface in model.surfaces):
        return False
    sizes = [option.name for option in MESH_VOLUME.options if option.section == "sizes" and option.default is None]
    remeshed = any(options.get(name) is not None and options[name] is not False for name in (*sizes, *_REMESHING))
    return "density" not in options and not options.get("keep_surfaces") and remeshed
