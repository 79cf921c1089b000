"""Build a model from the selected grids, surfaces, picks, wells and sticks."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import bpy
from bpy.types import Context, Object

from ..scene import history, members
from ..verbs.building import BUILD
from .contacts import sealing_record
from .domain import DomainAction
from .results import ShowPlace, add_result, last_report
from .sidebar import Settings, remembers
from .verb import runs

if TYPE_CHECKING:
    from ..scene.reading import Source


@remembers("build")
class StratameshBuildSettings(Settings, bpy.types.PropertyGroup):
    tops_up = True


@runs(BUILD)
class STRATAMESH_OT_build(DomainAction, bpy.types.Operator):
    seals = True

    def read(self, context: Context, heads: list[Object], options: dict[str, Any]) -> "Source":
        from ..scene.reading import Source
        from ..scene.surveys import read_mixture

        data, placement = read_mixture(context, heads)
        pointed = [head for head in heads if members.only_points(head)]
        meshed = [head for head in heads if head not in pointed]
        self._groups = [members.identities(group) for group in ([meshed] * bool(meshed) + [[own] for own in pointed])]
        names = [name for each in data for name in each.names]
        if marked := [name for name in sealing_record(context).get("hard", ()) if name in names]:
            options.setdefault("hard", marked)
        return Source(data, placement, members.identities(heads), [], [])

    def note(self, source: "Source", verb: str, options: Mapping[str, Any]) -> None:
        data: Any = source.model
        first, *others = (members.still_there(group) for group in self._groups)
        made: history.History | None = history.of(first, data[0])
        for heads, survey in zip(others, data[1:], strict=True):
            files = history.as_files(heads[0], survey)
            made = history.extended(made, "add_files", files) if isinstance(files, dict) else None
        self._history = history.extended(made, verb, options)

    def show(self, context: Context, result: Any, prepared: Any) -> None:
        add_result(self, context, (history.without_lists(result), prepared), self.verb.suffix, "LAYER")

    @property
    def hides_source(self) -> bool:
        return self.interactive

    def hide_source(self, context: Context, *, but: Any = None) -> None:
        """The grids, whose ramps would show through. Points stay, to be compared with the model."""
        heads = [head for head in members.still_there(self._source.heads) if not members.only_points(head)]
        members.set_hidden(context, [obj for head in heads for obj in members.meshes_of(head)], True)


def gaps_of(context: Context) -> list[dict[str, Any]]:
    """Each horizon in each block in which it has no datum."""
    return [
        {**gap, "message": f"{gap['surface']} has no data in {gap['block']}"}
        for gap in last_report(context).get("blocks_without_data", ())
    ]


class STRATAMESH_OT_show_data_gap(ShowPlace, bpy.types.Operator):
    """Look at a part of a horizon that has no data of its own"""

    bl_idname = "stratamesh.show_data_gap"
    bl_label = "Show Block Without Data"
    entries = staticmethod(gaps_of)


CLASSES = (StratameshBuildSettings, STRATAMESH_OT_build, STRATAMESH_OT_show_data_gap)
