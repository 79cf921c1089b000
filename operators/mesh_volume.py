"""Fill the selected model with cells."""

import json
from pathlib import Path
from typing import Any

import bpy
from bpy.types import Context, Event

from .. import formats
from ..meshing.progress import Progress, within
from ..model.errors import OptionError
from ..scene import history, viewport, volumes
from ..scene.jobs import Work
from .base import LongAction
from .volume_options import OPTIONS, option

_PLACES = ("wells", "receivers", "refine_at")  # the options that name an object or a file


class STRATAMESH_OT_mesh_volume(LongAction, bpy.types.Operator):
    """Fill every region of a sealed model with cells, and show them cut open"""

    bl_idname = "stratamesh.mesh_volume"
    bl_label = "Fill with Cells"

    hide_input: option("hide_input")

    def invoke(self, context: Context, event: Event) -> set[Any]:
        if not self.given(*OPTIONS):
            for name, value in context.scene.stratamesh_volume.as_options().items():
                setattr(self, name, value)
        self.hide_by_default()
        return self.execute(context)

    def prepare(self, context: Context) -> Work:
        from ..scene.reading import read_source

        source, options = read_source(context), self._options(context)
        self._source = source
        places = {name: _spelled(context, getattr(self, name), name, options, source.model.unit) for name in _PLACES}
        self.note(source, "mesh_volume", options | places)

        def work(progress: Progress) -> Any:
            from ..steps.mesh_volume import mesh_volume

            mesh = mesh_volume(source.model, **options, progress=within(progress, 0.0, 0.97))
            return mesh, volumes.prepared(mesh)

        return work

    def finish(self, context: Context, result: Any) -> None:
        added = volumes.add_volume(context, self._source.placement, self._source.heads, *result)
        history.keep(added, self._history, result[0])
        if self.hide_input:
            self.hide_source(context, but=added)
        viewport.show_colors(edges=True)
        for warning in result[0].report["warnings"]:
            self.say(warning, "WARNING")
        self.say(result[0].report["summary"])

    def _options(self, context: Context) -> dict[str, Any]:
        """The keyword arguments for the step, with texts parsed and objects read."""
        from ..steps.mesh_volume.spelling import layering, named_lengths

        options = {name: value for name, value in self.given(*OPTIONS).items() if value != ""}
        options["region_sizes"] = named_lengths(options.get("region_sizes", "").split(";"))
        texts = (
            options.pop(name, "").split(";") for name in ("prisms", "no_prisms", "layer_sublayers", "region_sites")
        )
        layered = layering(*texts)
        if "sublayers" in layered:
            layered["sublayers"] = {"*": options.get("sublayers", 1)} | layered["sublayers"]
        options |= layered
        if faults := [name.strip() for name in options.pop("faults", "").split(";") if name.strip()]:
            options["split_faults"] = faults
        try:
            options["properties"] = json.loads(options.pop("cell_properties", "{}"))
        except (ValueError, RecursionError) as error:
            raise OptionError(f"Properties is no JSON: {error}") from error
        return options | {
            name: _survey(context, options[name], name == "receivers") for name in _PLACES if name in options
        }


def _survey(context: Context, name: str, receivers: bool) -> Any:
    """The points and wells of an object, or else of a file."""
    if name in context.scene.objects:
        from ..scene.surveys import read_survey

        return read_survey(context, [context.scene.objects[name]])[0]
    if not (path := Path(bpy.path.abspath(name))).is_file():
        raise OptionError(f"{name!r} is neither an object nor a file")
    from ..formats.cells.receivers import read_receivers

    return read_receivers(path) if receivers else formats.read_survey(path)


def _spelled(context: Context, text: str, name: str, options: dict[str, Any], unit: str) -> Any:
    """One of `_PLACES` for a recipe: the path of its file, or else its object's coordinates."""
    from ..steps.mesh_volume.options import named_points, well_paths

    if text not in context.scene.objects:
        return str(Path(bpy.path.abspath(text)).absolute()) if text else None
    return well_paths(options[name], unit) if name == "wells" else named_points(options[name], unit, name)


STRATAMESH_OT_mesh_volume.__annotations__.update(option.all())

CLASSES = (STRATAMESH_OT_mesh_volume,)
