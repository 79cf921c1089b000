"""Import, check, remesh, export and fill: from Python, and through Blender with and without its worker process."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from common import clock, peak_gigabytes, public, row, run, table

import stratamesh as sm

STEPS = ("Import", "Check", "Remesh", "Export", "Fill")
WAYS = ("python", "blender", "worker")
SIZES = {"small": (12_000, 3), "million": (50_000, 1)}  # sites, and runs to take the best of
SITES_FOR_A_MILLION = 495_000

Chain = Callable[[Path, int], Iterator[None]]  # it yields before the first step, and after each


def from_python(path: Path, sites: int) -> Iterator[None]:
    yield
    model = sm.read(path)
    yield
    assert sm.check(model).ok
    yield
    fine = sm.remesh(model, sites=sites)
    yield
    sm.write(fine, path.with_name("out.ml"))
    yield
    sm.mesh_volume(fine)
    yield


def through_blender(path: Path, sites: int) -> Iterator[None]:
    import bpy

    bpy.ops.wm.read_factory_settings(use_empty=True)
    sm.register()
    yield
    assert bpy.ops.stratamesh.import_model(filepath=str(path)) == {"FINISHED"}
    yield
    assert bpy.ops.stratamesh.check() == {"FINISHED"}
    yield
    assert bpy.ops.stratamesh.remesh(sites=sites) == {"FINISHED"}
    yield
    assert bpy.ops.stratamesh.export_model(filepath=str(path.with_name("out.ml"))) == {"FINISHED"}
    yield
    assert bpy.ops.stratamesh.mesh_volume() == {"FINISHED"}
    yield


def measure(way: str, folder: str, size: str) -> None:
    """Run in a process of its own. A first run on the small model loads the kernels."""
    chain: Chain = from_python if way == "python" else through_blender
    os.environ["STRATAMESH_WORKER"] = str(int(way == "worker"))
    list(chain(Path(folder, "small.ml"), SIZES["small"][0]))
    sites, runs = SIZES[size]
    marks = [[clock() for _ in chain(Path(folder, f"{size}.ml"), sites)] for _ in range(runs)]
    seconds = [min(each[step + 1] - each[step] for each in marks) for step in range(len(STEPS))]
    Path(folder, f"{way}.json").write_text(json.dumps([*seconds, sum(seconds), peak_gigabytes()]))


def prepare(folder: str, size: str) -> None:
    model = public("CloudSpin")
    model = sm.remesh(model, sites=SITES_FOR_A_MILLION) if size == "million" else model
    sm.write(model, Path(folder, f"{size}.ml"))


def columns(folder: str, size: str) -> list[list[str]]:
    """The seconds from Python, and the ratios of the other ways to them."""
    in_a_process("prepare", folder, size)
    for way in WAYS:
        in_a_process("measure", way, folder, size)
    python, *others = (json.loads(Path(folder, f"{way}.json").read_text()) for way in WAYS)
    ratios = [[own / one for one, own in zip(python, other, strict=True)] for other in others]
    return [[f"{value:.2f}" for value in column] for column in (python, *ratios)]


def in_a_process(*arguments: str) -> None:
    """This process stays small, since a child's peak memory starts from its parent's."""
    subprocess.run([sys.executable, __file__, *arguments], check=True, stdout=subprocess.DEVNULL)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        figures = [column for size in SIZES for column in columns(folder, size)]
    table("Step", "CloudSpin, s", "Script", "Worker", "Fine copy, s", "Script", "Worker")
    for cells in zip((*STEPS, "All", "Peak memory, GB"), *figures, strict=True):
        row(*cells)


if __name__ == "__main__":
    run(main, measure, prepare)
