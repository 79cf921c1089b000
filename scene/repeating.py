"""Read all that some stale results are made from, and put the new results in their places."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from bpy.types import Context, Object

from ..model.errors import OptionError
from ..model.juxtaposition import Juxtaposition
from ..model.model import Model
from ..model.survey import Survey
from ..verbs import VERBS
from ..verbs.values import Files
from . import cutaway, freshness, history, lineage, members, records, volumes
from .changes import Inspector, state_of
from .drawn import read_drawn, roles_for
from .fault_views import add_sweeps, replace_allan
from .in_place import replace_model
from .lineage import AUTOMATIC, Input, Making, Step
from .picked import in_numbers, read_file, read_picked
from .placement import Placement
from .reading import read_source
from .surveys import is_survey, read_mixture, read_survey
from .tasks.drawn import calls_for
from .tasks.update import Remade, Repeat


class Plan(NamedTuple):
    """Plain data, which a job can keep."""

    heads: list[int]  # of the first result
    placement: Placement
    unit: str
    history: history.History | None  # of those heads
    holders: list[int]
    makings: list[Making]  # with the inputs as they were read for the update
    in_recipes: list[bool]  # whether a recipe can hold the options of each


def out_of_date(context: Context) -> list[Object]:
    """The stale results that lead to the last one at hand that is stale, the earliest first."""
    inspector = Inspector(context)
    holders = [*filter(inspector.why_stale, lineage.results_at_hand(context))][:1]
    while holders and (earlier := [*filter(inspector.why_stale, sources := lineage.sources_of(holders[0]))]):
        holders = [earlier[0], *holders] if len(sources) == 1 else earlier[:1]  # one line at a time
    return holders


def edited_among(context: Context, holders: Sequence[Object]) -> list[Object]:
    return [*filter(Inspector(context).is_edited, filter(members.is_root, holders))]


def plan(context: Context, holders: Sequence[Object]) -> tuple[Plan, Any, list[list[Repeat]]]:
    """With the input of the first step, and the steps of each result."""
    inspector, makings, links = Inspector(context), [], []
    for holder in holders:
        making, steps = _read_steps(context, inspector, holder)
        makings.append(making)
        links.append(steps)
    heads, group = lineage.sources_of(holders[0]), makings[0].group
    data, placement, more = _read_input(context, heads, links[0][0].verb, group)
    links[0][0] = links[0][0]._replace(options={**links[0][0].options, **more})
    begun = None if isinstance(data, list) or more else history.of(heads, data, group)
    plain = [
        not making.features and not any(step.picked or step.verb == AUTOMATIC for step in making.steps)
        for making in makings
    ]
    where = (members.identities(heads), placement, data.unit)
    return Plan(*where, begun, members.identities(holders), makings, plain), data, links


def _read_steps(context: Context, inspector: Inspector, holder: Object) -> tuple[Making, list[Repeat]]:
    making, heads = lineage.making_of(holder), lineage.sources_of(holder)
    assert making is not None
    if gone := [each.name for each in making.inputs if not each.handle]:
        raise OptionError(f"{holder.name!r} was made with {gone[0]!r}, which has been deleted. Undo, or make it anew")
    if any(step.options.get("selection") is not None for step in making.steps):
        raise OptionError(f"{holder.name!r} was made from selected faces, which have changed. Make it anew")
    verb, frame = making.steps[0].verb, next(filter(members.is_root, heads), None)
    roles, steps, repeats = roles_for(heads, verb), [], []
    for step in making.steps:
        picked = {name: members.still_there([each.handle])[0] for name, each in step.picked.items()}
        repeats.append(Repeat(step.verb, _loaded(context, step, picked, frame)))
        seen = {name: Input(obj.session_uid, obj.name, inspector.picked(obj, heads)) for name, obj in picked.items()}
        steps.append(step._replace(picked=seen))
    repeats[0] = repeats[0]._replace(drawn=read_drawn(context, heads, verb, roles))
    now = Making(inspector.inputs(heads, making.group), steps, inspector.features(heads, verb, roles), making.group)
    return now, repeats


def _loaded(context: Context, step: Step, picked: Mapping[str, Object], frame: Object | None) -> dict[str, Any]:
    """The options, with their objects and files read again."""
    options = dict(step.options)
    for option in VERBS[step.verb].options if step.verb in VERBS else ():
        value = options.get(option.name) if isinstance(option.value, Files) else None
        if option.name in picked:
            options[option.name] = read_picked(context, option, picked[option.name], frame)
        elif isinstance(value, str):
            options[option.name] = read_file(option, value)
        elif isinstance(value, Mapping) and "files" in value:  # as a history has them
            choices = {name: own for name, own in value.items() if name != "files"}
            options[option.name] = read_file(option, *value["files"], **choices)
    return options


def _read_input(context: Context, heads: list[Object], verb: str, group: str) -> tuple[Any, Placement, dict[str, Any]]:
    """As the step's own operator reads it, with any options that come from the heads."""
    if verb == "build":
        return *read_mixture(context, heads), {}
    if is_survey(heads) if verb == AUTOMATIC else VERBS[verb].takes[0] != "Model":
        return *read_survey(context, heads), {}
    points = [*filter(members.only_points, heads)] if verb == AUTOMATIC else []
    source = read_source(context, [head for head in heads if head not in points], group=group)
    frame = next(filter(members.is_root, heads), None)
    return source.model, source.placement, {"picks": read_survey(context, points, frame)[0]} if points else {}


def as_recipe(context: Context, cells: Object, path: Path) -> tuple[list[dict[str, Any]], Any, dict[Path, Any]]:
    """The steps that give these cells, the model that they begin from, and the files to write beside the recipe."""
    planned, model, (repeats,) = plan(context, [cells])
    steps, beside = [], {}
    for step, repeat in zip(planned.makings[0].steps, repeats, strict=True):
        for verb, options in calls_for(repeat.verb, model, repeat.options, repeat.drawn)[1]:
            for name, value in options.items():
                if name in step.options and value is repeat.options[name]:
                    value = step.options[name]  # a file stays its path
                elif isinstance(value, Survey):
                    value = in_numbers(name, value, model.unit)
                if isinstance(value, Model | Survey):
                    file = path.with_name(f"{path.stem}-{name}{'.vtu' if isinstance(value, Model) else '.csv'}")
                    beside[file], value = value, str(file)
                options[name] = value
            steps.append({"do": verb, **history.as_json(options)})
    return steps, model, beside


def replace_results(context: Context, planned: Plan, remade: Sequence[Remade]) -> list[str]:
    """The objects keep their names, their settings and what is shown of them. It returns those names."""
    holders = [obj for obj in members.still_there(planned.holders) if obj.users_collection]
    if len(holders) != len(remade):
        raise OptionError("What was being updated has been deleted meanwhile. Nothing has changed")
    members.leave_edit_mode(context)
    made, before = planned.history, None
    for holder, making, plain, (result, prepared, reports) in zip(
        holders, planned.makings, planned.in_recipes, remade, strict=True
    ):
        for step, report in zip(making.steps, reports, strict=True):
            verb = report["step"] if step.verb == AUTOMATIC else step.verb
            made = history.extended(made, verb, step.options) if plain and made else history.unrecorded(made, verb)
            made = history.summed_up(made, report["summary"])
        if before:
            making = making._replace(heads=[making.heads[0]._replace(state=before)])
        if isinstance(result, Juxtaposition):
            replace_allan(holder, result, prepared)
            lineage.keep(holder, making)
            continue  # nothing is made from it, and it has no history
        if making.steps[0].verb == "convexify":
            add_sweeps(holder, planned.placement.origin, result.stages)
        if isinstance(result, Model):
            replace_model(context, holder, result := history.without_lists(result), prepared)
            making = making._replace(own=(before := state_of(result)))
        else:
            volumes.store_volume(holder, records.load(holder, volumes.CELLS)["origin"], result, prepared)
            cutaway.show(holder)
        history.keep(holder, made, result)
        made = records.load(holder, records.HISTORY)
        lineage.keep(holder, making)
    freshness.forget()
    return [holder.name for holder in holders]
