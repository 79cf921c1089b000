"""A small scene with all that Stratamesh stores, and a description of what can be read back from it.

    python tests/blender/stored_scene.py

writes it to stored/format-N.blend, and its description beside it. Run that once for each new format, with the
oldest bpy, whose files the newer ones open. Never write an existing file again: users have files like it.
stored/cells-2.blend is this scene with a layered and a corner-point grid too, when cells were stored in version 2.
"""

import dataclasses
import hashlib
import json
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path

import bpy
import numpy as np

import stratamesh as sm
from stratamesh.scene import members, records, volumes
from stratamesh.scene.reading import read_model
from stratamesh.scene.surveys import add_survey, is_survey, read_survey
from stratamesh.scene.writing import add_model

FOLDER = Path(__file__).with_name("stored")
CORNER = np.array([460000.1, 5900000.2, -1500.3])  # no float32 holds these
ops = bpy.ops.stratamesh


def sheet(surface, corner, across, along):
    u, v = np.mgrid[0:1:4j, 0:1:4j].reshape(2, -1, 1)
    first = np.arange(16).reshape(4, 4)[:-1, :-1].reshape(-1, 1, 1)
    return surface, CORNER + corner + u * across + v * along, (first + [[0, 4, 5], [0, 5, 1]]).reshape(-1, 3)


def raw_model():
    porosity = {"porosity": sm.Property(np.linspace(0.1, 0.3, 54).reshape(18, 3, 1), "fraction")}
    east, north = (1200, 0, 30), (0, 1200, 0)
    parts = [
        sheet(sm.Surface("Tøp", "horizon", 1, porosity, {"picked": "2019"}), (-100, -100, 300), east, north),
        sheet(sm.Surface("Base", "horizon", 2), (-100, -100, 280), east, north),
        sheet(sm.Surface("F1", "fault"), (400, -100, -100), (200, 0, 800), north),
    ]
    return sm.Model.from_surfaces(parts, name="Field", unit="m", z_positive="depth", notes={"datum": "ED50"})


def survey():
    points = CORNER + np.linspace((10, 20, 30), (900, 700, 500), 4)
    picks = sm.PointSet("F2", points, "fault", 3, np.arange(4).reshape(2, 2), {"dip": sm.Property(points[:, :1] / 7)})
    return sm.Survey([picks], [sm.Well("W 1", points[::-1], markers={"Tøp": 210.5})], name="Wells", unit="m")


def build():
    """In an empty scene, through the operators."""
    add_survey(bpy.context, survey())
    add_model(bpy.context, raw_model()).stratamesh.exaggeration = 2.5
    ops.toggle_hard(name="Base")
    ops.seal(gap=5, box=(460000, 461000, 5900000, 5901000, -1500, -900))
    ops.juxtapose(fault="F1", slip=10)
    ops.show_model(name="Field sealed")
    ops.remesh(sites=200)
    ops.check()
    for operator, options in (
        (ops.voronoi_cells, {"sites": 40}),
        (ops.mesh_volume, {"cells": "voronoi", "sites": 60}),
        (ops.mesh_volume, {"cells": "mixed", "sites": 200, "cell_properties": '{"k": {"*": 0.1}}'}),
    ):
        ops.show_model(name="Field sealed")
        operator(**options)
    ops.cut_cells(axis="X", position=0.75, color_by="CELL_TYPE")
    scene = bpy.context.scene
    scene.stratamesh_seal.box, scene.stratamesh_seal.domain_from = (0, 1, 2, 3, 4, 5), "box"
    scene.stratamesh_remesh.target, scene.stratamesh_volume.cells = "tolerance", "mixed"


def described(value):
    """In JSON's types, with a digest for an array."""
    if isinstance(value, np.ndarray):
        wide = value.astype("<f8" if value.dtype.kind == "f" else "<i8")
        return f"{list(value.shape)} {hashlib.sha256(wide.tobytes()).hexdigest()[:16]}"
    if dataclasses.is_dataclass(value):
        value = {
            field.name: getattr(value, field.name) for field in dataclasses.fields(value) if field.name != "report"
        }
    elif hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, Mapping):
        return {key: described(each) for key, each in value.items()}
    return [described(each) for each in value] if isinstance(value, list | tuple) else value


def contents():
    """What each model, survey and mesh of cells in the scene reads as, by its object's name."""
    found = {}
    for root in members.roots(bpy.context):
        data = read_survey(bpy.context, [root])[0] if is_survey([root]) else read_model(bpy.context, [root])
        found[root.name] = described(data)
    return found | {obj.name: described(volumes.read_volume(obj)) for obj in bpy.data.objects if volumes.CELLS in obj}


def main():
    path = FOLDER / f"format-{records.FORMAT}.blend"
    if path.exists():
        sys.exit(f"{path} exists, and stays as it is")
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    sm.register()
    build()
    with tempfile.TemporaryDirectory() as scratch:  # a .blend holds the path that it was saved to
        bpy.ops.wm.save_as_mainfile(filepath=f"{scratch}/{path.name}", compress=True)
        path.write_bytes(Path(scratch, path.name).read_bytes())
    rows = [f"{json.dumps(name)}: {json.dumps(own)}" for name, own in contents().items()]
    path.with_suffix(".json").write_text("{\n" + ",\n".join(rows) + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    main()
