"""`stratamesh picture`: read files into an empty scene, set them up as asked, and make a figure."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import bpy
from bpy.types import Object

from ..formats.pictures.block_diagram import caption
from ..meshing.progress import Progress, within
from ..model.errors import OptionError
from ..model.report import step_report
from ..scene import coloring, cutaway, layers, members, placement, records, viewport, volumes
from ..scene.figure import Style, make_figure
from ..scene.tasks.importing import read_any
from .child import serve
from .color_by import color, modes_for
from .import_model import add_read

_FLAT = 0.08  # height over the diagonal of the map: below it, layers are too thin on the page to be told apart
_STEEP = 70.0  # degrees of plunge, from which an upright cut would hardly be seen
_TALL = 0.25  # the same, as an exaggeration may make it


def run_picture(request: Mapping[str, Any], progress: Progress) -> dict[str, Any]:
    context, angles = bpy.context, (request["azimuth"], request["plunge"])
    bpy.data.batch_remove(list(bpy.data.objects))
    found = read_any([Path(name) for name in request["files"]], request["reading"], within(progress, 0, 0.4))
    roots = add_read(context, found, request["reading"])
    holders = [next((obj for obj in members.meshes_of(root) if volumes.CELLS in obj), root) for root in roots]
    _cut(holders, request)
    _hide(roots, request["hide"])
    _color([own for own in holders if not members.only_points(own)], request)
    factor = request["exaggeration"] or _exaggeration(roots)
    for root in roots:
        placement.set_exaggeration(root, factor)
    progress(0.5, "Rendering")
    style = Style(request["pixels"], *angles, request["edges"], request["see_through"], request["title"])
    diagram, warnings = make_figure(context, [Path(request["output"])], style)
    warned, assumed = (
        [text for own in found for text in own[0].report.get(key, ())] for key in ("warnings", "assumed")
    )
    facts = {
        **{"written": [request["output"]], "assumed": assumed, "caption": caption(diagram)[0]},
        **{"azimuth": diagram.projection.azimuth, "plunge": diagram.projection.plunge, "exaggeration": factor},
        **{"box": diagram.box.T.ravel().tolist(), "legend": [key.name for key in diagram.keys]},
        "color_bars": [{name: getattr(bar, name) for name in bar._fields if name != "ramp"} for bar in diagram.bars],
    }
    return dict(step_report("picture", f"Wrote {request['output']}", facts, warnings=[*warned, *warnings]))


def _facing(azimuth: float, plunge: float) -> dict[str, Any]:
    """The usual cut, on the side of the eye. A map shows the cells whole."""
    quarter, share = round(azimuth / 90) % 4, volumes.DEFAULT_CUT["position"] if abs(plunge) < _STEEP else 0.0
    return {"axis": "YX"[quarter % 2], "flip": quarter > 1, "position": 1 - share if quarter > 1 else share}


def _cut(holders: list[Object], request: Mapping[str, Any]) -> None:
    """Cells are cut open. A model of one layer loses its walls, which would hide all that it has."""
    cells = [own for own in holders if volumes.CELLS in own]
    changes = {"faults": request["faults"].upper()} if request["faults"] else {}
    if request["cut"]:
        changes |= dict(zip(("axis", "position", "flip"), (*request["cut"], request["flip"]), strict=True))
    if changes and not cells:
        raise OptionError("--cut and --faults are for cells. To look into a model, use --no-walls or --see-through")
    for obj in cells:
        is_lowered = records.load(obj, volumes.CUT)["axis"] == "Z"  # to set its faults free
        cutaway.show(obj, **({} if is_lowered else _facing(request["azimuth"], request["plunge"])) | changes)
    for root in (own for own in holders if own not in cells):
        surfaces = members.surfaces_of(root)
        walls = [obj for obj in surfaces if records.load(obj, records.SURFACE).get("kind") == "boundary"]
        usual = _is_layered(root) or request["see_through"] or walls == surfaces
        members.set_hidden(bpy.context, walls, not (usual if request["walls"] is None else request["walls"]))


def _is_layered(root: Object) -> bool:
    regions = records.load(root, records.QUALITY).get("regions", ())
    return members.is_sealed(root) and len({region["layer"] for region in regions}) > 1


def _hide(roots: list[Object], names: list[str]) -> None:
    objects, rocks = dict[str, list[Object]](), dict[str, list[Object]]()
    for obj in (obj for root in roots for obj in members.meshes_of(root)):
        regions = records.load(obj, volumes.CELLS).get("cells", {}).get("regions", ())
        for name in dict.fromkeys(name for own in regions for name in own[1::-1]):
            rocks.setdefault(name, []).append(obj)
        if not regions:
            objects.setdefault(members.model_name(obj), []).append(obj)
    for name in names:
        if name not in {*objects, *rocks}:
            raise OptionError(f"There is no {name!r} to hide. There are: {', '.join([*rocks, *objects])}")
        members.set_hidden(bpy.context, objects.get(name, ()), True)
        for obj in rocks.get(name, ()):
            layers.set_hidden(obj, name, True)


def _color(holders: list[Object], request: Mapping[str, Any]) -> None:
    """A property takes precedence over a mode of the same name."""
    word, (low, high) = request["color_by"], request["range"] or (None, None)
    changes = {"component": request["component"], "logarithmic": request["log"], "low": low, "high": high}
    changes = {name: value for name, value in changes.items() if value is not None}
    if (word or changes) and not holders:
        raise OptionError("These files have only points and lines, and colours lie on faces")
    for holder in holders:
        modes = {mode.lower().replace("_", "-"): mode for mode in modes_for(holder) if mode != "PROPERTY"}
        names, spelled = coloring.property_names(holder), (word or "").lower().replace("_", "-")
        if word in names:
            color(holder, "PROPERTY", {"name": word, **changes})
        elif word and spelled not in modes:
            raise OptionError(f"Cannot colour {holder.name!r} by {word!r}. Choose from: {', '.join([*names, *modes])}")
        else:
            color(holder, modes[spelled] if word else _usual_mode(holder), changes)


def _usual_mode(holder: Object) -> str:
    if volumes.CELLS in holder:
        return "LAYER" if coloring.mode_of(holder) == "REGION" else coloring.mode_of(holder)
    walls = [obj for obj in members.surfaces_of(holder) if records.load(obj, records.SURFACE).get("kind") == "boundary"]
    return "LAYER" if _is_layered(holder) and all(obj.visible_get() for obj in walls) else "SURFACE"


def _exaggeration(roots: list[Object]) -> float:
    """1, or a round factor that gives a flat model some height. Wells do not count, if there is rock."""
    bpy.context.view_layer.update()
    objects = [obj for root in roots for obj in members.meshes_of(root)]
    low, high = viewport.bounds_of([obj for obj in objects if len(obj.data.polygons)] or objects)
    across, height = (high - low).xy.length, high.z - low.z
    if not 0 < height < _FLAT * across:
        return 1.0
    return float(max(own for own in (2, 3, 5, 10, 20, 30, 50, 100) if own * height <= _TALL * across))


if __name__ == "__main__":
    serve(run_picture)
