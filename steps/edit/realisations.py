"""`perturb`: a realisation of a sealed model from a correlated random field; and the volumes of many."""

import hashlib
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ...kernels.spatial.nearest import index_shapes, nearest
from ...meshing.progress import Progress, in_turn, reporting, silent
from ...model.arguments import require_model, require_number
from ...model.arrays import Floats, area_vectors, lengths
from ...model.errors import OptionError, StratameshError
from ...model.limits import MAX_SEED
from ...model.model import Model
from ...model.report import step_report
from ...model.volume_table import VolumeTable
from ...model.wording import counted
from .grip import Grip
from .reports import held_entries, stop_entry, volume_table
from .search import Pull
from .stride import pulled
from .subject import editable
from .window import Field, Zone

_AMPLITUDE, _CORRELATION = 0.001, 0.2  # of the diagonal, by default
_MAX_TRIANGLES = 200_000  # of a surface that is refined to follow its field: the solve then takes about a gigabyte
_TRIANGLES_A_BUMP = 50  # on a square as wide as the correlation
_WAVES = 256  # enough for the sum to be Gaussian to the eye and to a histogram
_PEAK = 3.0  # standard deviations

Amplitude = float | Mapping[str, float] | None


def perturb(
    model: Model,
    seed: int = 0,
    *,
    amplitude: Amplitude = None,
    correlation: float | None = None,
    progress: Progress = silent,
) -> Model:
    """Displace horizons up and down, and faults across their plane, by Gaussian random fields, one a surface.

    amplitude: the standard deviation, for all horizons and faults or by name, where "*" stands for the others;
    by default 0.1% of the diagonal. correlation: the distance at which the correlation has fallen to 1/e; by
    default 20% of the diagonal. A surface moves less where it has no room, and the report says so. The result
    is valid, with the same regions under the same names.
    """
    require_model(model, "perturb")
    with reporting(progress) as tell:
        tell(0.0, "Checking the input")
        amplitudes, correlation = _options(model, amplitude, correlation)
        result = start = editable(model, amplitudes, "perturb")
        entries, warnings, attempts = [], [], []
        for (name, deviation), stage in in_turn(tell, amplitudes.items()):
            field, none = _random_field(start, name, int(seed), deviation, correlation), np.empty((0, 3))
            pull = Pull(name, Zone(correlation), none, none, _held(field), _PEAK * deviation, yields=True)
            outcome = pulled(result, pull, stage, start)
            result, holds = outcome.model, outcome.pull.zone.holds
            entries.append({"surface": name, "amplitude": deviation, "share": outcome.share, "held": len(holds)})
            attempts += outcome.attempts
            warnings += [entry["message"] for entry in held_entries(name, holds) if outcome.share]
            if outcome.share < 0.99:
                why = stop_entry(name, outcome.stop, start.part(start.index(name))[0][0])["message"]
                warnings.append(f"{name!r} took only {outcome.share:.0%} of its field: {why}")
        tell(1.0, "Perturbed")
    summary, facts = _described(start, result, int(seed), correlation, entries)
    return result.replace(report=step_report("perturb", summary, facts, warnings=warnings, attempts=attempts))


def perturbed_volumes(
    model: Model,
    count: int,
    seed: int = 0,
    *,
    amplitude: Amplitude = None,
    correlation: float | None = None,
    progress: Progress = silent,
) -> VolumeTable:
    """The volumes of the regions in `count` realisations, with the seeds from `seed` up. Options are `perturb`'s."""
    require_model(model, "perturbed_volumes")
    require_number("seed", seed, 0, MAX_SEED - count)
    with reporting(progress) as tell:
        start = editable(model, _options(model, amplitude, correlation)[0], "perturbed_volumes")
        seeds, rows, damped = list(range(int(seed), int(seed) + int(count))), [], []
        for own, stage in in_turn(tell, seeds):
            result = perturb(start, own, amplitude=amplitude, correlation=correlation, progress=stage)
            if result.regions.names != start.regions.names:
                raise StratameshError(f"The realisation with seed {own} has other regions than the model")
            rows.append(result.regions.volumes)
            damped += [own] * bool(result.report["warnings"])
    return VolumeTable(start.regions.names, seeds, np.array(rows), start.regions.volumes, model.unit, damped)


def _options(model: Model, amplitude: Amplitude, correlation: float | None) -> tuple[dict[str, float], float]:
    """Faults come first: the horizons follow them, and then take their own fields whole."""
    if correlation is None:
        correlation = _CORRELATION * model.diagonal
    default = _AMPLITUDE * model.diagonal if amplitude is None else amplitude
    given: dict[str, Any] = dict(default) if isinstance(default, Mapping) else {"*": default}
    for name, value in given.items():
        require_number("amplitude" if name == "*" else f"The amplitude of {name!r}", value, 0, model.diagonal)
        if name != "*":
            model.index(name)
    inner = [surface for surface in model.surfaces if surface.kind != "boundary" or surface.name in given]
    inner.sort(key=lambda surface: surface.kind != "fault")
    if not inner:
        raise OptionError(f"{model.name!r} has no horizon or fault to perturb")
    amplitudes = {surface.name: float(given.get(surface.name, given.get("*", 0))) for surface in inner}
    amplitudes = {name: value for name, value in amplitudes.items() if value}
    for name in amplitudes:
        shortest = np.sqrt(_TRIANGLES_A_BUMP * model.areas[model.rows(model.index(name))].sum() / _MAX_TRIANGLES)
        if correlation < shortest:
            raise OptionError(
                f"correlation is {correlation:g}: {name!r} would need over {_MAX_TRIANGLES:,} triangles to follow it. "
                f"Give {1.01 * shortest:.3g} or more"
            )
    return amplitudes, float(correlation)


def _random_field(model: Model, name: str, seed: int, deviation: float, correlation: float) -> Field:
    """A sum of random waves with the covariance exp(-(distance / correlation)^2) (Shinozuka and Jan 1972).

    It depends on the surface's name, so that changing the amplitude of one leaves the others' fields alone.
    """
    named = int.from_bytes(hashlib.sha256(name.encode(errors="replace")).digest()[:8])
    random, index = np.random.default_rng([seed, named]), model.index(name)
    waves, phases = random.normal(0, np.sqrt(2) / correlation, (3, _WAVES)), random.uniform(0, 2 * np.pi, _WAVES)
    direction, centre = np.array([0.0, 0.0, 1.0]), model.bounds.mean(axis=0)
    if model.surfaces[index].kind == "fault":
        normals = area_vectors(model.points[model.triangles[model.rows(index)]])
        direction = np.linalg.eigh(normals.T @ (normals / lengths(normals)[:, None]))[1][:, -1]
        direction *= np.sign(direction[np.abs(direction).argmax()])
    else:
        waves[2] = 0  # a function of the map, and so the same on both sides of a fault
    step = deviation * np.sqrt(2 / _WAVES) * direction

    def field(points: Floats) -> Floats:
        chunks = np.array_split(points - centre, len(points) // 4096 + 1)
        return np.concatenate([np.cos(chunk @ waves + phases).sum(axis=1) for chunk in chunks])[:, None] * step

    return field


def _held(field: Field) -> Callable[[Grip, Floats, Floats], Field]:
    def shape(grip: Grip, handles: Floats, by: Floats) -> Field:
        return lambda points: field(points) * grip.zone.freedom(points)[:, None]

    return shape


def _described(
    before: Model, after: Model, seed: int, correlation: float, entries: list[dict[str, Any]]
) -> tuple[str, dict[str, Any]]:
    shapes = index_shapes(before.points, before.triangles, before.surface, len(before.surfaces))
    for entry in entries:
        rows = after.rows(after.index(entry["surface"]))
        away = nearest(shapes, after.points[after.triangles[rows]].mean(axis=1), after.surface[rows]).distance
        entry["moved_rms"] = float(np.sqrt(np.average(away**2, weights=after.areas[rows])))
    volumes = volume_table(before, after)
    change = max((abs(row["change"]) / (row["volume"] - row["change"]) for row in volumes), default=0.0)
    summary = f"Perturbed {counted(len(entries), 'surface')} with seed {seed}; volumes changed by up to {change:.1%}"
    return summary, {"seed": seed, "correlation": correlation, "perturbed": entries, "volumes": volumes}
