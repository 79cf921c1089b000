"""Import, check, remesh and export, from Python and through Blender's operators: the time of each, and the memory.

STRATAMESH_TEST_DATA=DIR python benchmarks/scale.py [small] [million] [--cpu]

With --cpu, times are processor seconds, for a machine that is not quiet.
"""

import json
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from remesh import public

import stratamesh as sm

STEPS = ("import", "check", "remesh", "export")
SIZES = {"small": (12_000, 5), "million": (100_000, 2)}  # sites, and runs to take the best of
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
    sm.unregister()


def measure(way: str, folder: str, size: str) -> None:
    """Run in a process of its own. A first run on the small model loads the kernels."""
    chain: Chain = {"python": from_python, "blender": through_blender}[way]
    clock = time.process_time if "--cpu" in sys.argv else time.perf_counter
    list(chain(Path(folder, "small.ml"), SIZES["small"][0]))
    sites, runs = SIZES[size]
    marks = [[clock() for _ in chain(Path(folder, f"{size}.ml"), sites)] for _ in range(runs)]
    seconds = [min(run[step + 1] - run[step] for run in marks) for step in range(len(STEPS))]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    Path(folder, f"{way}.json").write_text(json.dumps([seconds, peak / 1e9]))


def prepare(folder: str, size: str) -> None:
    model = public("CloudSpin")
    model = sm.remesh(model, sites=SITES_FOR_A_MILLION) if size == "million" else model
    sm.write(model, Path(folder, f"{size}.ml"))
    print(f"{len(model.triangles):,} triangles, to be remeshed at {SIZES[size][0]:,} sites")


def compare(folder: str, size: str) -> None:
    for way in ("python", "blender"):
        _in_a_process("--measure", way, folder, size, *{"--cpu"} & {*sys.argv}, stdout=subprocess.DEVNULL)
    (ours, peak), (blender, blender_peak) = (
        json.loads(Path(folder, f"{way}.json").read_text()) for way in ("python", "blender")
    )
    print("| Step | Python, seconds | Blender | Added |")
    for step, one, other in [*zip(STEPS, ours, blender, strict=True), ("all", sum(ours), sum(blender))]:
        print(f"| {step} | {one:.2f} | {other:.2f} | {other / one - 1:.0%} |")
    print(f"| Peak memory, GB | {peak:.2f} | {blender_peak:.2f} | |")


def _in_a_process(*arguments: str, stdout: int | None = None) -> None:
    """This process stays small, since a child's peak memory starts from its parent's."""
    subprocess.run([sys.executable, __file__, *arguments], check=True, stdout=stdout)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--measure"]:
        measure(*sys.argv[2:5])
    elif sys.argv[1:2] == ["--prepare"]:
        prepare(*sys.argv[2:4])
    else:
        with tempfile.TemporaryDirectory() as scratch:
            for name in SIZES:
                wanted = name in sys.argv or not SIZES.keys() & sys.argv
                if wanted or name == "small":
                    _in_a_process("--prepare", scratch, name, stdout=None if wanted else subprocess.DEVNULL)
                if wanted:
                    compare(scratch, name)
