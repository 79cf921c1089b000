"""The worst cell and the mean, beside Gmsh and MMG, and beside our own cells without merging.

STRATAMESH_TEST_DATA=DIR python benchmarks/worst_cell.py [MODEL...]

Both peers start from our remeshed surfaces, unmerged. Gmsh fills them, with its default optimiser. MMG gets
our tetrahedra and our sizes, and may move the surfaces by a tenth of the smallest size. Its program `mmg3d_O3` must be
on the path: `pip install mmgpy==0.17.1` brings it, in an environment of its own, since that needs NumPy 2.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import meshio
import numpy as np
from cells import public, timed

import stratamesh as sm
from stratamesh.kernels.spatial.nearest import index_shapes, nearest
from stratamesh.model.model import RegionName

DATA = Path(os.environ["STRATAMESH_TEST_DATA"])
SECONDS = 600  # that MMG may take


def fault_system(folder, **domain):
    raw = sm.read(*sorted((DATA / "faults" / folder).iterdir()))
    return sm.seal(sm.set_geology(raw, kinds={name: "fault" for name in raw.names if name != "topo"}), **domain)


CASES = {
    "CloudSpin": (lambda: public("CloudSpin"), {"sites": 12_000}),
    "bay_area": (
        lambda: fault_system("bay_area", box=(-100e3, 250e3, 3950e3, 4350e3, -100e3, 0)),
        {"size": 40_000, "fault_size": 1500, "grade": 0.4},
    ),
    "san_fernando": (
        lambda: fault_system("san_fernando", box=(305e3, 435e3, 3750e3, 3875e3, -60e3, 5000), top="topo"),
        {"size": 20_000, "fault_size": 1000, "grade": 0.3},
    ),
}


def as_mesh(points, cells):
    return sm.VolumeMesh(
        points=points, tetrahedra=cells, region=np.zeros(len(cells)), regions=(RegionName("", "", ""),)
    )


def by_gmsh(plain, size):
    """One volume within the outer faces, with the inner ones embedded. Sizes spread from the faces."""
    import gmsh

    model = plain.surface_model()
    gmsh.initialize()
    try:
        options = {"General.Terminal": 0, "Mesh.MeshSizeMax": size.max()}
        for name, value in options.items():
            gmsh.option.setNumber(name, value)
        outer = (model.regions.sides < 0).any(axis=1)
        shell, inner = (gmsh.model.addDiscreteEntity(2) for _ in range(2))
        gmsh.model.mesh.addNodes(2, shell, 1 + np.arange(len(model.points)), (model.points - model.bounds[0]).ravel())
        for entity, rows in ((shell, outer), (inner, ~outer)):
            gmsh.model.mesh.addElementsByType(entity, 2, [], 1 + model.triangles[rows].ravel())
        volume = gmsh.model.geo.addVolume([gmsh.model.geo.addSurfaceLoop([shell])])
        gmsh.model.geo.synchronize()
        gmsh.model.mesh.embed(2, [inner], 3, volume)
        gmsh.model.mesh.generate(3)
        tags, points, _ = gmsh.model.mesh.getNodes()
        order, cells = np.argsort(tags), gmsh.model.mesh.getElementsByType(4)[1].reshape(-1, 4)
        return as_mesh(points.reshape(-1, 3)[order], np.searchsorted(tags[order], cells))
    finally:
        gmsh.finalize()


def by_mmg(plain, size):
    cells = [("tetra", plain.tetrahedra), ("triangle", plain.faces[:, :3])]
    labels = {"medit:ref": [plain.region + 1, plain.face_surface + 1]}
    with tempfile.TemporaryDirectory() as folder:
        meshio.write(f"{folder}/in.mesh", meshio.Mesh(plain.points - plain.points.min(axis=0), cells, cell_data=labels))
        header = f"MeshVersionFormatted 2\nDimension 3\nSolAtVertices\n{len(size)}\n1 1"
        np.savetxt(f"{folder}/in.sol", size, header=header, footer="End", comments="")
        command = ["mmg3d_O3", "in.mesh", "out.mesh", "-opnbdy", "-hgrad", "-1", "-hausd", str(size.min() / 10)]
        subprocess.run(command, cwd=folder, check=True, capture_output=True, timeout=SECONDS)
        words = Path(folder, "out.mesh").read_text().split()

    def table(title, width):
        start = words.index(title) + 2
        return np.array(words[start : start + width * int(words[start - 1])], float).reshape(-1, width)[:, :-1]

    return as_mesh(table("Vertices", 4), table("Tetrahedra", 5) - 1)


def sizes_at(plain, model, options):
    if "fault_size" not in options:
        return np.full(len(plain.points), plain.report["size"])
    distance = nearest(index_shapes(model.points, model.triangles[model.of_kind("fault")]), plain.points).distance
    return np.minimum(options["size"], options["fault_size"] + options["grade"] * distance)


def show(name, by, mesh, seconds):
    shape = sm.quality(mesh).as_dict()
    angles = f"{shape['min_dihedral']:.2g}° | {shape['mean_min_dihedral']:.1f}°"
    print(f"| {name} | {by} | {len(mesh):,} | {angles} | {shape['min_insphere']:.2g} | {seconds:.1f} |", flush=True)


def main(names):
    print("| Model | By | Cells | Worst angle | Mean smallest angle | Smallest insphere | Processor seconds |")
    sm.mesh_volume(public("CloudSpin"), sites=500)
    for name in names:
        read, options = CASES[name]
        model = read()
        show(name, "Stratamesh", *timed(sm.mesh_volume, model, **options)[::2])
        plain, _, seconds = timed(sm.mesh_volume, model, tolerance=0, **options)
        show(name, "Stratamesh, `tolerance=0`", plain, seconds)
        for by, peer in (("Gmsh", by_gmsh), ("MMG", by_mmg)):
            try:
                show(name, by, *timed(peer, plain, sizes_at(plain, model, options))[::2])
            except Exception as error:  # Gmsh raises the bare class
                print(f"| {name} | {by} | failed: {str(error)[:80]} | | | | |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:] or CASES)
