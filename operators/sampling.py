"""Put the selected model's geology onto points or a grid, and write the result if a file is named."""

from functools import partial
from pathlib import Path
from typing import Any

import bpy
from bpy.props import StringProperty
from bpy.types import Context

from .. import formats
from ..scene import volumes
from ..scene.tasks import sampling
from ..verbs.declaration import Option
from ..verbs.sampling import FRACTIONS, LOCATE
from ..verbs.values import Text
from .sidebar import Settings, remembers
from .verb import HIDE_INPUT, VerbAction, runs

TABLE = Option("file", Text("FILE"), "A .csv to write, with the region of each point", label="Write To")
GRID = TABLE._replace(help="A .csv, .vtu or .grdecl to write, with every share of every cell")


@remembers("locate", TABLE)
class StratameshLocateSettings(Settings, bpy.types.PropertyGroup):
    file: StringProperty(name=TABLE.label, description=TABLE.help, subtype="FILE_PATH")


@remembers("fractions", GRID)
class StratameshFractionsSettings(Settings, bpy.types.PropertyGroup):
    file: StringProperty(name=GRID.label, description=GRID.help, subtype="FILE_PATH")


class Sampling(VerbAction):
    def target(self) -> Path | None:
        """The file to write. A wrong suffix or folder is refused before the work."""
        if not self.file:
            return None
        path = Path(bpy.path.abspath(self.file)).absolute()
        formats.writer_for(path, self.verb.gives[0])
        return path


@runs(LOCATE, TABLE)
class STRATAMESH_OT_locate(Sampling, bpy.types.Operator):
    @property
    def prepared(self) -> Any:  # type: ignore[override]
        return partial(sampling.located, self.target())

    def show(self, context: Context, result: Any, prepared: Any) -> None:
        from ..scene.sampled import add_located

        add_located(context, self._source, result)


@runs(FRACTIONS, GRID, HIDE_INPUT)
class STRATAMESH_OT_fractions(Sampling, bpy.types.Operator):
    @property
    def prepared(self) -> Any:  # type: ignore[override]
        return partial(sampling.shared, self.target())

    def load(self, context: Context, option: Option, name: str) -> tuple[Any, Any]:
        if (obj := context.scene.objects.get(name)) and volumes.CELLS in obj:
            return (cells := volumes.read_volume(obj)), cells
        return super().load(context, option, name)

    def show(self, context: Context, result: Any, prepared: Any) -> None:
        from ..scene.sampled import add_fractions

        added = add_fractions(context, self._source, result, prepared)
        if self.hide_input:
            self.hide_source(context, but=added)


CLASSES = (StratameshLocateSettings, StratameshFractionsSettings, STRATAMESH_OT_locate, STRATAMESH_OT_fractions)
