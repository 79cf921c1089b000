"""What an operator notes of the scene before its work, to be kept on the result as its making."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import bpy
from bpy.types import Context, Object

from ..model.model import Model
from . import features, freshness, history, lineage, members
from .changes import Inspector, state_of
from .drawn import read_drawn, roles_for, selected_roles
from .lineage import AUTOMATIC, Input, Making, Step
from .tasks.drawn import Drawn


class Origins(NamedTuple):
    """Plain data, which a job can keep."""

    making: Making
    drawn: Drawn
    guessed: Mapping[int, str]  # the selected curves that get a role, once the step has succeeded

    @property
    def has_features(self) -> bool:
        return bool(self.making.features or self.drawn.weights)

    def keep(self, context: Context, holder: Object, result: Any, in_place: bool) -> list[str]:
        """It returns what the user is to be told."""
        making = self.making._replace(own=state_of(result) if isinstance(result, Model) else {})
        if not in_place:
            lineage.keep(holder, making)
        elif (earlier := lineage.making_of(holder)) and earlier.own == making.heads[0].state:  # no edit by hand between
            lineage.keep(holder, earlier._replace(steps=[*earlier.steps, *making.steps], own=making.own))
        freshness.forget()
        root = members.root_among([each.handle for each in making.heads])
        adopted = [obj for obj in members.still_there(list(self.guessed)) if not members.role_of(obj)]
        for obj in adopted:
            features.give_role(obj, self.guessed[obj.session_uid], root)
        return [
            f"{obj.name!r} was taken for a {members.role_of(obj)}. Use As, under Add, changes that" for obj in adopted
        ]


class WholeChain(NamedTuple):
    """For Mesh Everything, which learns only from its work whether a sealed model comes between."""

    sealing: Origins
    filling: Origins  # of the heads themselves
    after_sealing: Mapping[str, lineage.State]  # the features that are left for the cells of that model

    @property
    def drawn(self) -> Drawn:
        return self.filling.drawn

    def of_cells(self, options: Mapping[str, Any], sealed: tuple[Object, Model] | None) -> Origins:
        (noted,) = self.filling.making.steps  # it has objects and files by their names, where `options` has their data
        plain = {name: own for name, own in options.items() if name not in noted.picked} | dict(noted.options)
        making = self.filling.making._replace(steps=[noted._replace(options=plain)])
        if sealed:
            source = Input(sealed[0].session_uid, sealed[0].name, state_of(sealed[1]))
            making = making._replace(heads=[source], features=self.after_sealing)
        return self.filling._replace(making=making)


def note_origins(
    context: Context,
    heads: Sequence[Object],
    data: Any,
    verb: str,
    options: Mapping[str, Any],
    named: Sequence[str] = (),
    group: str = "",
) -> Origins:
    """`data` was read from the heads. The options in `named` are the names of objects, or the paths of files."""
    inspector, objects = Inspector(context), context.scene.objects
    picked = {name: objects[options[name]] for name in named if options[name] in objects}
    paths = {name: str(Path(bpy.path.abspath(options[name])).absolute()) for name in named if name not in picked}
    plain = {name: paths.get(name, value) for name, value in options.items() if name not in picked}
    seen = {name: Input(obj.session_uid, obj.name, inspector.picked(obj, heads)) for name, obj in picked.items()}
    guessed = selected_roles(context, verb, list(picked.values()))
    roles = roles_for(heads, verb) | guessed
    steps = [Step(verb, history.as_json(plain), seen)]
    making = Making(inspector.inputs(heads, group, data), steps, inspector.features(heads, verb, roles), group)
    return Origins(
        making, read_drawn(context, heads, verb, roles), {obj.session_uid: own for obj, own in guessed.items()}
    )


def note_whole_chain(
    context: Context, heads: Sequence[Object], data: Any, options: Mapping[str, Any], named: Sequence[str]
) -> WholeChain:
    """`options` are those of the cells."""
    filling = note_origins(context, heads, data, "mesh_volume", options, named)
    states, built_in = filling.making.features, lineage.BUILDS_IN[AUTOMATIC]
    sealed_in = {name: own for name, own in states.items() if own.get("role") in built_in}
    shapes = {name: {key: value for key, value in own.items() if key != "size"} for name, own in sealed_in.items()}
    left = {name: {"size": own["size"]} if name in sealed_in else own for name, own in states.items()}
    left = {name: own for name, own in left.items() if own != {"size": 0}}
    sealing = filling._replace(making=filling.making._replace(steps=[Step(AUTOMATIC, {})], features=shapes))
    return WholeChain(sealing, filling, left)
