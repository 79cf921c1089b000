"""`build`: a faulted and sealed model from grids, surfaces, picks, wells, orientations, sticks and fault polygons.

docs/building.md gives the method and its limits.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from typing import Any

from ...meshing.progress import Progress, reporting, silent, within
from ...model.column import with_column
from ...model.errors import OptionError, place_text
from ...model.excerpt import combined
from ...model.kinds import with_kind
from ...model.model import LAYERS, Model, Surface
from ...model.report import step_report
from ...model.survey import PointSet
from ..fit import fit_surface
from ..seal import Contact, seal
from .assembly import Field, assembled
from .faults import Fault, fitted_fault, has_a_strike
from .heaves import with_heaves_bridged
from .inputs import Data, Inputs, Observed, gathered
from .map_lines import line_entries, lines_summary
from .misfit import with_misfits
from .network import with_abutments, with_edges_at_walls, with_orders
from .polygons import faults_of
from .potential import built_potential
from .series import Series, erosive_names, grouped, with_data_chosen
from .stack import built_stack
from .throw import with_throws
from .tips import with_tips
from .trend import Trend, first_trend, in_order, layered
from .volume import Volume, chosen_volume

_GAP = 0.02  # of the volume's grain. Nothing is open; this bounds what `seal` may move to be rid of a sliver
_NO_THROW = 0.05  # of the volume's grain: a fault that is not there takes up this much of the beds' folds


def build(
    *data: Data | Iterable[Data],
    box: Sequence[float] | None = None,
    rotation: float = 0.0,
    domain: Any = None,
    top: str | None = None,
    bottom: str | None = None,
    hard: Collection[str] = (),
    kinds: Mapping[str, str] | None = None,
    ages: Mapping[str, int] | None = None,
    column: Sequence[str] | None = None,
    horizons: str | None = None,
    ends_on: Mapping[str, str | Sequence[str]] | None = None,
    through: Collection[str] = (),
    dying: Collection[str] = (),
    clearance: float | None = None,
    size: float | None = None,
    progress: Progress = silent,
) -> Model:
    """A sealed model whose horizons are offset at the faults, from any mix of models and surveys. See its `report`.

    box, rotation, domain, top, bottom, hard: as in `seal`. kinds, ages, column, horizons: as in `set_geology`.
    kinds also settles a line on the map: a fault, picks of a surface, or a boundary, which is left out.
    ends_on: {fault: the fault or faults that it ends on}, where the data are not to decide; with none, it crosses all.
    through: faults that run on to the walls or to another fault. dying: faults that stop where their data do.
    clearance: horizons' data this near to a fault are set aside; by default, as far as its ramp reaches. size: the
    length of an edge.

    Raises `InvalidModelError` for data that make no surface, and `OptionError` for a wrong option.
    """
    with reporting(progress) as tell:
        tell(0.0, "Fitting the faults")
        inputs = _in_column(_with_all_surfaces(gathered(data, kinds or {}, ages or {})), column, horizons)
        hard, through, dying = map(_listed, (hard, through, dying))
        orders = {name: _listed(masters) for name, masters in (ends_on or {}).items()}
        layers = _named(inputs, LAYERS, [*hard, *filter(None, (top, bottom))])
        sticks = _named(
            inputs, ("fault",), [*through, *dying, *orders, *(each for own in orders.values() for each in own)]
        )
        volume = _volume(inputs, sticks, box, rotation, domain, size)
        erosive = erosive_names(layers, top, hard)
        groups = grouped(layers, erosive)
        faults = _network(
            sticks, volume, orders, through, dying, [each for each in layers if each.name in erosive], top
        )
        tell(0.05, "Finding the tips")
        trends = [_first_trend(each) for each in with_data_chosen(groups, erosive, faults, volume, clearance)]
        faults = with_tips(faults, [each for each in trends if each], volume, dying)
        faults = with_abutments(faults, volume, list(orders))
        series = with_data_chosen(groups, erosive, faults, volume, clearance)
        fields = _fields(series, trends, within(tell, 0.2, 0.55))
        tell(0.55, "Cutting at the faults")
        surfaces = _surfaces(fields, faults, column, horizons, (top, bottom))
        raw, attempts = assembled(fields, faults, volume, surfaces) if surfaces else (None, [])
        sealed = _sealed(raw, inputs, volume, top, bottom, within(tell, 0.65, 0.92))
        tell(0.92, "Measuring")
        model, fit, misfits = with_misfits(sealed, fields, faults, inputs, volume)
        model, throws = with_throws(model, fields, faults)
        facts = {"regions": len(model.regions), "size": volume.size, "domain": volume.entry, **fit, "faults": throws}
        facts["lines"] = line_entries(inputs.lines)
        warnings = [*inputs.warnings, *_upside_down(inputs, raw, volume), *misfits]
        warnings += _doubtful_faults(sticks, throws, volume)
        summary = _summary(facts) + lines_summary(inputs.lines)
        report = step_report("build", summary, facts, warnings=warnings, attempts=attempts, called=[sealed.report])
        tell(1.0, "Built")
    return model.replace(report=report)


def _listed(names: str | Iterable[str] | None) -> list[str]:
    return [names] if isinstance(names, str) else list(names or ())


def _with_all_surfaces(inputs: Inputs) -> Inputs:
    """Polygons become faults, and picks of a body become a closed surface."""
    bodies = [each for each in inputs.surfaces if each.kind == "body"]
    fitted = [fit_surface(PointSet(each.name, each.points, each.kind, each.age, notes=each.notes)) for each in bodies]
    vague = [each for each in inputs.surfaces if each.kind == "fault" and not has_a_strike(each)]
    surfaces = [each for each in inputs.surfaces if each not in bodies + vague]
    surfaces += faults_of(inputs.lines, surfaces)
    whole = inputs.whole + [(each.surfaces[0], *each.part(0)) for each in fitted]
    if not surfaces and all(part[0].kind == "boundary" for part in whole):
        raise OptionError(f"There is nothing to build in {inputs.frame['name']!r}: no picks, tops, grids or sticks")
    left_out = [
        f"The fault {each.name!r} was left out: it shows no strike, at {place_text(each.points[0])}. Give its dip"
        for each in vague
    ]
    return replace(inputs, surfaces=surfaces, whole=whole, warnings=inputs.warnings + left_out)


def _in_column(inputs: Inputs, column: Sequence[str] | None, horizons: str | None) -> Inputs:
    """A column that lists the horizons gives their order. One of units alone must wait until that is found."""
    if not any(each.name in (column or ()) for each in inputs.surfaces if each.kind in LAYERS):
        return inputs
    dated: Sequence[Any] = with_column([*inputs.surfaces, *(part[0] for part in inputs.whole)], column, horizons)
    whole = [(own, *part[1:]) for own, part in zip(dated[len(inputs.surfaces) :], inputs.whole, strict=True)]
    return replace(inputs, surfaces=list(dated[: len(inputs.surfaces)]), whole=whole)


def _named(inputs: Inputs, kinds: Collection[str], wanted: Iterable[str]) -> list[Observed]:
    """The data of some kinds, which must include those that options name."""
    found = [each for each in inputs.surfaces if each.kind in kinds]
    names, sort = [each.name for each in found], "fault" if "fault" in kinds else "horizon"
    for name in wanted:
        if name not in names:
            raise OptionError(f"There is no {sort} {name!r}. The data have: {', '.join(names) or 'none'}")
    return found


def _volume(
    inputs: Inputs,
    sticks: list[Observed],
    box: Sequence[float] | None,
    rotation: float,
    domain: Any,
    size: float | None,
) -> Volume:
    """A volume is needed to fit the faults, and the faults to tell a heave from a bay in the grids' outline."""
    volume = chosen_volume(inputs, box, rotation, domain, size)
    if not sticks or domain is not None or volume.entry["source"] != "outline":
        return volume
    bridged = with_heaves_bridged(inputs, [fitted_fault(each, volume) for each in sticks], volume)
    return chosen_volume(bridged, box, rotation, domain, size)


def _network(
    data: list[Observed],
    volume: Volume,
    orders: Mapping[str, Sequence[str]],
    through: Collection[str],
    dying: Collection[str],
    cutters: list[Observed],
    top: str | None,
) -> list[Fault]:
    """The faults, as far as their own data, their ages and the user settle them."""
    if both := sorted(set(through) & set(dying)):
        raise OptionError(f"{both[0]!r} cannot both run through and die out")
    faults = []
    for each in data:
        fault = fitted_fault(each, volume)
        later = [own for own in cutters if None not in (own.age, each.age) and (own.age or 0) < (each.age or 0)]
        ground = top if any(own.name == top for own in cutters) else None
        under = max(later, key=lambda own: own.age or 0).name if later else ground
        faults.append(replace(fault.endless if each.name in through else fault, under=under))
    faults = with_edges_at_walls(with_orders(faults, orders), volume)
    return with_edges_at_walls(with_abutments(faults, volume, list(orders)), volume)


def _first_trend(series: Series) -> Trend | None:
    return None if series.is_overturned else in_order(first_trend(series))


def _fields(series: list[Series], trends: list[Trend | None], progress: Progress) -> list[Field]:
    fields: list[Field] = []
    for done, (each, first) in enumerate(zip(series, trends, strict=True)):
        own = within(progress, done / len(series), (done + 1) / len(series))
        own(0.0, f"Fitting {each.names[0]}")
        if first is None:
            fields.append(built_potential(each))
        else:
            fields.append(built_stack(layered(first, each.ordered([*map(each.names.index, first.series.names)])), own))
    return fields


def _surfaces(
    fields: Sequence[Field],
    faults: Sequence[Fault],
    column: Sequence[str] | None,
    horizons: str | None,
    lids: tuple[str | None, str | None],
) -> list[Surface]:
    """Horizons keep the ages that they were given, if all have one. Faults are cut already, and need none.

    Each is of the kind that it was built as: `seal` must not guess again, and take steep beds for faults.
    """
    layers = [each.data for field in fields for each in field.series.horizons]
    ages = [each.age for each in layers] if all(each.age is not None for each in layers) else range(1, len(layers) + 1)
    surfaces = [Surface(each.name, each.kind, age, {}, each.notes) for each, age in zip(layers, ages, strict=True)]
    if not any(each.name in (column or ()) for each in layers):
        surfaces = list(with_column(surfaces, column, horizons, None, *lids))
    surfaces += [Surface(each.name, "fault", None, {}, each.data.notes) for each in faults]
    return [with_kind(each, each.kind) for each in surfaces]


def _sealed(
    raw: Model | None, inputs: Inputs, volume: Volume, top: str | None, bottom: str | None, progress: Progress
) -> Model:
    bodies = [Model.from_surfaces([part]) for part in inputs.whole if part[0].kind != "boundary"]
    raw = reduce(combined, [*filter(None, [raw]), *bodies])
    free = [Contact(each.name, None) for each in raw.surfaces if each.kind == "fault"]
    options: dict[str, Any] = {"gap": _GAP * volume.grain, "domain": volume.walls, "top": top, "bottom": bottom}
    return seal(raw.replace(**inputs.frame), contacts=free, progress=progress, **options)


def _upside_down(inputs: Inputs, raw: Model | None, volume: Volume) -> list[str]:
    """Surfaces that miss the domain, and would not if their depths had been read as such."""
    return [
        f"{each.name!r} is not in the model: its data, as at {place_text(each.points[0])}, are outside the domain, "
        "but would be in it with the other sign of z. Check whether they are depths or elevations"
        for each in inputs.surfaces
        if raw is not None and each.name not in raw.names and not volume.holds(each.points).any()
        if volume.holds(each.points * (1, 1, -1)).any()
    ]


def _doubtful_faults(faults: list[Observed], entries: list[dict[str, Any]], volume: Volume) -> list[str]:
    """Lines that were taken for faults by their shape alone, and that the horizons do not bear out."""
    idle = [each["fault"] for each in entries if abs(each["throw_max"]) < _NO_THROW * volume.grain]
    return [
        f"The line {each.name!r}, at {place_text(each.points[0])}, was taken for a fault, but offsets no horizon. "
        "Give its kind: fault to keep it, or boundary to leave it out"
        for each in faults
        if each.is_guess and each.name in idle
    ]


def _summary(facts: Mapping[str, Any]) -> str:
    fits = facts["data"]
    worst = max((each["misfit_rms"] for each in fits if each["misfit_rms"] is not None), default=0.0)
    aside = sum(len(each["set_aside"]) for each in fits)
    counts = f"Regions: {facts['regions']}; faults: {len(facts['faults'])}"
    return f"{counts}; worst RMS misfit: {worst:.3g}; data set aside: {aside:,}"
