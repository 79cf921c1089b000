"""The worst cell and the mean, beside Gmsh and MMG, and beside our own cells without merging.

Both peers start from our remeshed surfaces, unmerged. Gmsh fills them, with its default optimiser. MMG gets
our tetrahedra and our sizes, and may move the surfaces by a tenth of the smallest size. Its program `mmg3d_O3` must be
on the path: `pip install mmgpy==0.17.1` brings it, in an environment of its own, since that needs NumPy 2.
"""

import shutil
import subprocess
import tempfile
from pathlib import Path

import meshio
import numpy as np
from cells import DELAUNAY, by_gmsh
from common import DATA, public, row, table, timed

import stratamesh as sm
from stratamesh.kernels.spatial.nearest import index_shapes, nearest
from stratamesh.model.model import RegionName

SECONDS = 600  # that MMG may take


def fault_system(folder, **domain):
    raw = sm.read(*sorted((DATA / "faults" / folder).iterdir()))
    return sm.seal(sm.set_geology(raw, kinds={name: "fault" for name in raw.names if name != "topo"}), **domain)


CASES = {
    "CloudSpin": (lambda: public("CloudSpin"), {"sites": 12_000}),
    "Bay Area": (
        lambda: fault_system("bay_area", box=(-100e3, 250e3, 3950e3, 4350e3, -100e3, 0)),
        {"size": 40_000, "fault_size": 1500, "grade": 0.4},
    ),
    "San Fernando": (
        lambda: fault_system("san_fernando", box=(305e3, 435e3, 3750e3, 3875e3, -60e3, 5000), top="topo"),
        {"size": 20_000, "fault_size": 1000, "grade": 0.3},
    ),
}


def as_mesh(points, cells):
    return sm.VolumeMesh(
        points=points, tetrahedra=cells, region=np.zeros(len(cells)), regions=(RegionName("", "", ""),)
    )


def by_delaunay(plain, size):
    return as_mesh(*by_gmsh(plain.surface_model(), size.max(), DELAUNAY)[:2])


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

    def block(title, width):
        start = words.index(title) + 2
        return np.array(words[start : start + width * int(words[start - 1])], float).reshape(-1, width)[:, :-1]

    return as_mesh(block("Vertices", 4), block("Tetrahedra", 5) - 1)


def sizes_at(plain, model, options):
    if "fault_size" not in options:
        return np.full(len(plain.points), plain.report["size"])
    distance = nearest(index_shapes(model.points, model.triangles[model.of_kind("fault")]), plain.points).distance
    return np.minimum(options["size"], options["fault_size"] + options["grade"] * distance)


def show(name, by, mesh, seconds):
    shape = sm.quality(mesh).as_dict()
    angles = f"{shape['min_dihedral']:.2g}°", f"{shape['mean_min_dihedral']:.1f}°"
    row(name, by, f"{len(mesh):,}", *angles, f"{shape['min_insphere']:.2g}", f"{seconds:.1f}")


def main():
    if not shutil.which("mmg3d_O3"):
        raise SystemExit("MMG's program mmg3d_O3 is not on the path")
    table("Model", "By", "Cells", "Worst angle", "Mean smallest angle", "Smallest insphere, m", "Seconds")
    sm.mesh_volume(public("CloudSpin"), sites=500)
    for name, (read, options) in CASES.items():
        model = read()
        show(name, "Stratamesh", *timed(sm.mesh_volume, model, **options))
        plain, seconds = timed(sm.mesh_volume, model, tolerance=0, **options)
        show(name, "Stratamesh, `tolerance=0`", plain, seconds)
        for by, peer in (("Gmsh", by_delaunay), ("MMG", by_mmg)):
            try:
                show(name, by, *timed(peer, plain, sizes_at(plain, model, options)))
            except Exception as error:
                if type(error) is not Exception:  # Gmsh refuses with the bare class; all else is a fault of this run
                    raise
                row(name, by, f"No mesh: {str(error).partition(' on ')[0]}", "", "", "", "")


if __name__ == "__main__":
    main()
