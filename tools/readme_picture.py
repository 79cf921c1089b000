"""Render the README's picture. Needs bpy: python tools/readme_picture.py CloudSpin.ml docs/images/cloudspin.png"""

import sys
from pathlib import Path

import bpy

import stratamesh
from stratamesh.scene import members, picture, records, volumes


def main(source, target):
    stratamesh.register()
    ops = bpy.ops.stratamesh
    ops.import_model(filepath=source)
    ops.remesh(sites=12_000)
    (root,) = members.selected_heads(bpy.context)
    surfaces, now = members.surfaces_of(root), records.load(root, records.QUALITY)["now"]
    ops.quality(color_by="SURFACE")
    inner = [obj for obj in surfaces if obj.stratamesh.kind != "boundary"]
    note = f"{now['triangles']:,} triangles of mean quality {now['q_mean']:.2f}"
    left = picture.snapshot(root, inner, inner, "Horizons and faults, remeshed", note)
    ops.mesh_volume()
    ops.cut_cells(color_by="REGION")
    cells = volumes.selected(bpy.context)
    mesh = volumes.read_volume(cells)
    note = f"Tetrahedra in {len(mesh.regions)} sealed regions"
    right = picture.snapshot(cells, surfaces, [cells], "Cells, cut open", note)
    picture.render([[view._replace(legend=[]) for view in (left, right)]], Path(target).resolve())


if __name__ == "__main__":
    main(*sys.argv[1:])
