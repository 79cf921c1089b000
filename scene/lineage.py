"""What a result was made from: the objects, the steps with their options, and what the objects were like then.

Unlike a history, which begins at files, a making is one link: from objects of this scene to one result.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import bpy
from bpy.types import Context, Object

from . import members, records, section_links, volumes
from .features import ROLES, SOLIDS
from .tasks.update import AUTOMATIC as AUTOMATIC

# The roles that each step builds into its result, so that later steps need them no more.
BUILDS_IN = {
    **dict.fromkeys(("seal", "build", AUTOMATIC), (*SOLIDS, "domain")),
    "crop": ("domain",),
    "mesh_volume": tuple(ROLES),
}
TAKES = {**BUILDS_IN, "extend": ("domain",), "find_contacts": ("domain",)}
_INPUTS = "_stratamesh_inputs"  # the objects themselves, so that renaming one breaks nothing

State = Mapping[str, Any]  # digests of an object


class Input(NamedTuple):
    handle: int  # for `members.still_there`, or 0 if it is gone
    name: str
    state: State


class Step(NamedTuple):
    verb: str
    options: Mapping[str, Any]  # in JSON's types. A file is given by its path
    picked: Mapping[str, Input] = {}  # the options that are objects


class Making(NamedTuple):
    """Plain data, so that a job can keep it."""

    heads: Sequence[Input]
    steps: Sequence[Step]  # those after the first changed the result in place
    features: Mapping[str, State] = {}  # by name
    group: str = ""  # the vertex group that was read with the heads
    own: State = {}  # of a model as it was made, which tells an edit by hand

    @property
    def inputs(self) -> list[Input]:
        return [*self.heads, *(each for step in self.steps for each in step.picked.values())]


def keep(holder: Object, making: Making) -> None:
    alive = {obj.session_uid: obj for obj in members.still_there([each.handle for each in making.inputs])}
    holder[_INPUTS] = {str(handle): obj for handle, obj in alive.items()}
    records.store(holder, records.MAKING, making._asdict())


def making_of(holder: Object) -> Making | None:
    """Of a model's empty, of cells or of a picture."""
    if not (record := records.peek(holder, records.MAKING)):
        return _of_older_cells(holder) if volumes.CELLS in holder else None

    def found(stored: Sequence[Any]) -> Input:
        obj = holder.get(_INPUTS, {}).get(str(stored[0]))
        return Input(obj.session_uid, obj.name, stored[2]) if obj and obj.users_collection else Input(0, *stored[1:])

    steps = [
        Step(verb, options, {name: found(each) for name, each in picked.items()})
        for verb, options, picked in record["steps"]
    ]
    return Making([*map(found, record["heads"])], steps, record["features"], record["group"], record["own"])


def _of_older_cells(cells: Object) -> Making | None:
    """Cells that were saved with no making have their history, and are a child of their model."""
    root, record = members.root_of(cells), records.peek(cells, records.HISTORY)
    steps = [step for step in record.get("steps", ()) if step["do"] != "write"]
    if not root or not steps or steps[-1]["do"] != "mesh_volume":
        return None
    of_root = records.peek(root, records.HISTORY)
    if len(steps) > 1 and [step for step in of_root.get("steps", ()) if step["do"] != "write"] == steps[:-1]:
        record = record if "density" in steps[-1] else of_root  # Mesh Everything noted the shape of the raw surfaces
    elif record["start"] and len(record["start"]["heads"]) != 1:
        return None
    state = {key: record[key] for key in ("shape", "geology") if key in record}
    options = {name: value for name, value in steps[-1].items() if name != "do"}
    return Making(
        [Input(root.session_uid, root.name, state)], [Step("mesh_volume", options)], group=options.get("density", "")
    )


def sources_of(holder: Object) -> list[Object]:
    """The heads that it was made from, as far as they are still there."""
    making = making_of(holder)
    return members.still_there([each.handle for each in making.heads]) if making else []


def made_from(head: Object) -> list[Object]:
    """All that was made from a head, directly or not. Each comes after its own source."""
    holders = [obj for obj in bpy.context.scene.objects if records.MAKING in obj or volumes.CELLS in obj]
    sources = {obj: sources_of(obj) for obj in sorted(holders, key=lambda obj: obj.name)}
    found = [head]
    for known in found:
        found += [obj for obj, own in sources.items() if known in own and obj not in found]
    return found[1:]


def results_at_hand(context: Context) -> list[Object]:
    """The cells that the user looks at; or else the last result that was made from the selection, and the selection.

    Of several results, one in view counts, and else the latest: what a second try has replaced is of no more concern.
    Allan diagrams count while they are in view.
    """
    heads = members.selected_heads(context) or [*_loose_hosts(context)]
    made = [obj for head in heads for obj in made_from(head) if can_be_updated(obj)]
    diagrams = [obj for obj in made if _is_diagram(obj) and obj.visible_get()]
    if (cells := section_links.cells_seen(context)) and can_be_updated(cells):
        return [cells, *diagrams]
    made = [obj for obj in made if not _is_diagram(obj)]
    seen = [obj for obj in made if any(own.visible_get() for own in members.meshes_of(obj))]
    return [*diagrams, *(seen or made)[-1:], *filter(can_be_updated, heads)]


def pictures_at_hand(context: Context) -> list[Object]:
    """Those in view that Update cannot make again, and that are selected or were made from the selection."""
    made = [obj for head in members.selected_heads(context) for obj in (head, *made_from(head))]
    return [obj for obj in made if making_of(obj) and not can_be_updated(obj) and obj.visible_get()]


def cure(holder: Object) -> str:
    """What to tell the user of a result that is out of date."""
    return "Use Update" if can_be_updated(holder) else "Make it again"


def can_be_updated(holder: Object) -> bool:
    """A model, its cells and its Allan diagrams can. Another picture, or a grid of the user's own, is only marked."""
    making = making_of(holder) if volumes.CELLS in holder else None
    return members.is_root(holder) or _is_diagram(holder) or bool(making and making.steps[0].verb == "mesh_volume")


def _is_diagram(holder: Object) -> bool:
    return [step[0] for step in records.peek(holder, records.MAKING).get("steps", ())] == ["juxtapose"]


def _loose_hosts(context: Context) -> Iterator[Object]:
    """While a feature of no model is selected, the plain meshes that something was made from."""
    if (active := context.view_layer.objects.active) and members.role_of(active):
        sources = {head for obj in context.scene.objects if records.MAKING in obj for head in sources_of(obj)}
        yield from sorted((head for head in sources if not members.is_root(head)), key=lambda head: head.name)


def features_for(heads: Sequence[Object], verb: str) -> list[Object]:
    """Those that a step takes: the heads' own, and those of their sources that no step has built in on the way."""
    found = {obj: None for role in TAKES.get(verb, ()) for obj in _not_built_in(heads, role)}
    added = {step.picked["new"].handle for making in ancestry(heads) for step in making.steps if "new" in step.picked}
    return [obj for obj in found if obj.session_uid not in added]


def all_features(heads: Sequence[Object], *roles: str) -> list[Object]:
    """Also those that are built in."""
    groups = [heads, *(members.still_there([each.handle for each in own.heads]) for own in ancestry(heads))]
    return list({obj: None for group in groups if group for obj in members.with_role(group, *roles)})


def ancestry(heads: Sequence[Object]) -> Iterator[Making]:
    """The makings of these heads and of their sources, the latest first."""
    for head in heads:
        if making := making_of(head):
            yield making
            yield from ancestry(sources_of(head))


def _not_built_in(heads: Sequence[Object], role: str) -> Iterator[Object]:
    yield from members.with_role(heads, role) if heads else ()
    for head in heads:
        if (making := making_of(head)) and role not in BUILDS_IN.get(making.steps[0].verb, ()):
            yield from _not_built_in(sources_of(head), role)
