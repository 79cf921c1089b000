"""What has changed since a result was made."""

import hashlib
from collections.abc import Mapping, Sequence
from typing import Any

from bpy.types import Context, Object

from ..model.errors import StratameshError
from ..model.model import Model
from ..model.survey import Survey
from . import features, history, lineage, members, recent, records, volumes
from .drawn import Roles, frame_for, roles_for, sized_solids
from .lineage import Input, Making, State
from .picked import read_feature, read_shape
from .reading import read_source
from .surveys import is_survey, read_survey

_UNREADABLE = {"shape": "unreadable"}


def state_of(data: Model | Survey) -> State:
    names = data.labels.names if isinstance(data, Model) and data.labels else ()
    return {"shape": history.shape_of(data), "geology": history.geology_of(data), "regions": _digest(sorted(names))}


class Inspector:
    """Compares results with the scene as it is now. It reads each object once, so make a new one after a change."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._states: dict[tuple[Any, ...], State] = {}

    def why_stale(self, holder: Object) -> str:
        """The first change in what a model or cells were made from, however far back; or nothing."""
        making = lineage.making_of(holder)
        if making is None or not all(each.handle for each in making.heads):
            return ""  # its sources have been tidied away, and cannot change any more
        earlier = filter(None, map(self.why_stale, lineage.sources_of(holder)))
        return next(earlier, "") or self.own_change(making)

    def warnings(self, holders: Sequence[Object]) -> list[str]:
        """For those that are out of date: why, and what to do."""
        whys = {obj: self.why_stale(obj) for obj in dict.fromkeys(holders)}
        return [f"{obj.name!r} is out of date: {why}. {lineage.cure(obj)}" for obj, why in whys.items() if why]

    def own_change(self, making: Making) -> str:
        heads = members.still_there([each.handle for each in making.heads])
        for number, each in enumerate(making.inputs):
            if not each.handle:
                return f"{each.name!r} has been deleted"
            (obj,) = members.still_there([each.handle])
            now = self.head(obj, heads, making.group) if number < len(heads) else self.picked(obj, heads)
            if any(now.get(key) != value for key, value in each.state.items()):
                return f"{each.name!r} has changed"
        verb = making.steps[0].verb
        return _difference(making.features, self.features(heads, verb, roles_for(heads, verb)))

    def is_edited(self, root: Object) -> bool:
        """Whether a model holds work by hand, which new meshes would lose."""
        from .in_place import is_plain

        making = lineage.making_of(root)
        plain = all(is_plain(obj, root) for obj in members.surfaces_of(root))
        return not (plain and making and self.head(root, [root]) == making.own)

    def inputs(self, heads: Sequence[Object], group: str = "", data: Any = None) -> list[Input]:
        """`data` is what was read from the heads, and saves reading a single one again."""
        if len(heads) == 1 and (volumes.CELLS in heads[0] or isinstance(data, Model | Survey)):
            states = [{} if volumes.CELLS in heads[0] else state_of(data)]  # cells cannot be edited by hand
        else:
            states = [self.head(head, heads, group) for head in heads]
        return [Input(head.session_uid, head.name, state) for head, state in zip(heads, states, strict=True)]

    def head(self, obj: Object, heads: Sequence[Object], group: str = "") -> State:
        frame = None if members.is_root(obj) else next(filter(members.is_root, heads), None)
        if (key := (obj, frame, group)) not in self._states:
            try:
                with recent.undisturbed():
                    self._states[key] = state_of(self._read(obj, frame, group))
            except StratameshError:
                self._states[key] = _UNREADABLE
        return self._states[key]

    def picked(self, obj: Object, heads: Sequence[Object]) -> State:
        """An object that an option names. A curve or an empty may count by its line or by its faces."""
        if volumes.CELLS in obj:
            return {"digest": records.peek(obj, volumes.CELLS).get("digest")}
        if obj.type == "MESH" or members.is_root(obj):
            return self.head(obj, heads)
        frame = next(filter(members.is_root, heads), None)
        try:
            faces = read_shape(self._context, obj, frame, "body").points
        except StratameshError:
            faces = None
        return {**self.head(obj, heads), "faces": _digest(faces)}

    def features(self, heads: Sequence[Object], verb: str, roles: Roles) -> dict[str, State]:
        """Of those that a step takes. Only cells depend on their sizes."""
        taken = [obj for obj, role in roles.items() if role in lineage.TAKES.get(verb, ())]
        states = {obj.name: self._feature(obj, roles[obj], frame_for(obj, heads)) for obj in taken}
        for obj in (*roles, *sized_solids(heads)) if verb == "mesh_volume" else ():
            states[obj.name] = {**states.get(obj.name, {}), "size": features.size_of(obj)}
        return states

    def _feature(self, obj: Object, role: str, frame: Object | None) -> State:
        try:
            data = read_feature(self._context, obj, role, frame)
        except StratameshError:
            return _UNREADABLE
        return {"role": role, "shape": _digest(data.points), "geology": history.geology_of(data)}

    def _read(self, obj: Object, frame: Object | None, group: str) -> Model | Survey:
        if not members.is_root(obj) and obj.type != "MESH" or members.only_points(obj) and is_survey([obj]):
            return read_survey(self._context, [obj], frame)[0]
        return read_source(self._context, [obj], group=group, frame=frame).model


def _difference(then: Mapping[str, State], now: Mapping[str, State]) -> str:
    for names, verb in ((now.keys() - then.keys(), "has been added"), (then.keys() - now.keys(), "is gone")):
        if names:
            return f"{min(names)!r} {verb}"
    return next((f"{name!r} has changed" for name in now if now[name] != then[name]), "")


def _digest(value: Any) -> str:
    return hashlib.sha256((value + 0.0).tobytes() if hasattr(value, "tobytes") else ascii(value).encode()).hexdigest()[
        :16
    ]
