"""Whatever is done to a file, reading gives a result or a `ReadError`, with no warning."""

import io
import random
import warnings

import meshio
import numpy as np
import pytest
import tifffile
from format_helpers import HEIGHTS, TEXTS, irap_binary, mutated, saved, surfer_6, surfer_7
from PIL import Image

import stratamesh as sm


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    files = {name: text.encode() for name, text in TEXTS.items()}
    files |= {"a.gri": irap_binary(), "6.grd": surfer_6(), "7.grd": surfer_7()}
    files["survey.csv"] = b"well;md;inc;azi;x;y;z\nA;0;0;0;1,5;2;3\nA;50;10;20\nA;90;30;20\n"
    points, triangles = np.eye(4)[:, :3], np.array([[0, 1, 2], [0, 3, 1], [1, 3, 2], [2, 3, 0]], np.int32)
    heat = {"heat": sm.Property(np.ones((3, 3, 2)))}
    parts = [
        (sm.Surface("lid", age=1), points, triangles[:1]),
        (sm.Surface("cup", "boundary", None, heat), points, triangles[1:]),
    ]
    for suffix in ("ml", "obj", "vtu", "vtp", "ply", "dxf"):
        sm.write(sm.Model.from_surfaces(parts), folder / f"ours.{suffix}")
    for name, binary in (("text.vtu", False), ("zlib.vtu", True), ("binary.stl", True)):
        meshio.write(folder / name, meshio.Mesh(points, [("triangle", triangles)]), binary=binary)
    tags = {33550: (1.0, 1.0, 0.0), 33922: (0.0,) * 6}
    Image.fromarray(HEIGHTS.astype(np.float32)).save(folder / "lzw.tif", compression="tiff_lzw", tiffinfo=tags)
    tifffile.imwrite(plain := io.BytesIO(), HEIGHTS, extratags=[(code, "d", len(v), v) for code, v in tags.items()])
    return files | {path.name: path.read_bytes() for path in folder.iterdir()} | {"plain.tif": plain.getvalue()}


def reads_or_refuses(path):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        try:
            return bool(np.isfinite(sm.read(path).points).all())
        except sm.ReadError as error:
            return path.name in str(error)


@pytest.mark.parametrize("rounds", [60, pytest.param(4000, marks=pytest.mark.sweep)])
def test_mutations(samples, tmp_path, rounds):
    failures = {}
    for name, data in sorted(samples.items()):
        assert len(sm.read(saved(tmp_path, name, data)).points) >= 2
        for seed in range(rounds):
            try:
                assert reads_or_refuses(saved(tmp_path, name, mutated(data, random.Random(seed))))
            except Exception as error:
                failures.setdefault(f"{name}: {error!r}"[:90], seed)
    assert not failures


def test_found_by_mutation(tmp_path):
    """A last line that is continued once left the text with no line feed."""
    assert len(sm.read(saved(tmp_path, "a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3 \\\n")).triangles) == 1
