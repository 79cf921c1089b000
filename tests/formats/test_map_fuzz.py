"""Whatever is done to a map or a 3D grid, reading gives a result or a `ReadError`, with no warning."""

import gzip
import io
import random
import warnings
import zipfile

import meshio
import numpy as np
import pyproj
import pytest
import resfo
import roffio
import tifffile
from format_helpers import ESRI, HEIGHTS, mutated, saved
from map_helpers import HOLE, MAP_TEXTS, RINGS, ROFF, SQUARE, geojson, shapefile_parts, write_netcdf

import stratamesh as sm


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    """By name, the files that are read together. The last is the one to damage."""
    folder, files = tmp_path_factory.mktemp("samples"), {name: text.encode() for name, text in MAP_TEXTS.items()}
    axes = {axis: (np.arange(3.0) * 900, {"units": "m"}) for axis in "zyx"}
    for name in ("classic.nc", "hdf5.nc"):
        write_netcdf(folder / name, axes, {"vs": (tuple(axes), np.ones((3, 3, 3)), {})}, name == "classic.nc")
    meshio.vtk.write(folder / "binary.vtk", meshio.Mesh(RINGS[0], [("quad", [[0, 1, 2, 3]])], {"heat": np.ones(5)}))
    roffio.write(folder / "binary.roff", roffio.read(io.StringIO(ROFF)))
    pillars = np.array([[x, y, z] for y in (0, 9) for x in (0, 9) for z in (0, 5)], "f4").ravel()
    arrays = {
        "FILEHEAD": [3],
        "GRIDHEAD": [1, 1, 1, 1],
        "COORD": pillars,
        "ZCORN": np.repeat([1.0, 4], 4),
        "ENDGRID": [0],
    }
    for name, form in (("a.egrid", resfo.Format.UNFORMATTED), ("a.fegrid", resfo.Format.FORMATTED)):
        resfo.write(
            folder / name,
            [(key.ljust(8), np.array(own, "f4" if key[1] in "OC" else "i4")) for key, own in arrays.items()],
            form,
        )
    keys = (1, 1, 0, 5, 2048, 0, 1, 4326, 3075, 0, 1, 1, 3076, 0, 1, 9001, 3080, 34736, 1, 0, 4096, 0, 1, 5715)
    tags = [(33550, "d", 3, (9, 9, 0)), (33922, "d", 6, (0,) * 6), (34735, "H", 24, keys), (34736, "d", 2, (3, 0))]
    tifffile.imwrite(folder / "keys.tif", HEIGHTS, extratags=tags)
    with zipfile.ZipFile(folder / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.asc", ESRI)
    files |= {path.name: path.read_bytes() for path in folder.iterdir()} | {
        "a.gz": gzip.compress(ESRI.encode(), mtime=0)
    }
    files["points.geojson"] = geojson(*(("Point", place, {"surface": "A"}) for place in RINGS[0])).encode()
    parts = shapefile_parts("polyz", [[np.c_[ring, np.ones(len(ring))] for ring in (SQUARE, HOLE)]], NAME=["A"], n=[1])
    prj = pyproj.CRS("EPSG:32631").to_wkt("WKT1_ESRI").encode()
    return {name: {name: data} for name, data in files.items()} | {
        "a.shp": {"a.shp": parts["shp"]},
        "b.shp": {"b.shp": parts["shp"], "b.dbf": parts["dbf"]},
        "c.asc": {"c.asc": ESRI.encode(), "c.prj": prj},
    }


def reads_or_refuses(path):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        try:
            return bool(np.isfinite(sm.read(path).bounds).all())
        except sm.ReadError as error:
            return path.stem in str(error)


@pytest.mark.parametrize("rounds", [25, pytest.param(1500, marks=pytest.mark.sweep)])
def test_mutations_of_maps(samples, tmp_path, rounds):
    failures = {}
    for name, files in sorted(samples.items()):
        *_, (damaged, data) = files.items()
        paths = [saved(tmp_path, *file) for file in files.items()]
        assert np.ptp(sm.read(paths[0]).bounds) > 0
        for seed in range(rounds // 10 if damaged.endswith("prj") else rounds):  # PROJ takes long to name a system
            saved(tmp_path, damaged, mutated(data, random.Random(seed)))
            try:
                assert reads_or_refuses(paths[0])
            except Exception as error:
                failures.setdefault(f"{name}: {error!r}"[:120], seed)
    assert not failures
