"""Remesh beside MeshLab's isotropic remesher; on one thread and on two; at ten times the size; in a new process.

STRATAMESH_TEST_DATA=DIR python benchmarks/remesh.py [peer] [threads] [scale] [compile]
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from unittest import mock

import numpy as np

import stratamesh as sm

MODELS = ("modelA1", "modelA2", "modelA4", "CloudSpin")
SITES = 12_000


def public(name: str) -> sm.Model:
    return sm.read(Path(os.environ["STRATAMESH_TEST_DATA"]) / "sealed" / f"{name}.ml")


def best_time(work: Callable[[], object], runs: int) -> float:
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def meshlab(model: sm.Model, triangles: int) -> int:
    """Run with its defaults, at the edge length that gives this many triangles. Returns how many it gave."""
    import pymeshlab

    meshes = pymeshlab.MeshSet()
    meshes.add_mesh(pymeshlab.Mesh(model.points - model.points.mean(axis=0), model.triangles))
    length = np.sqrt(4 * model.areas.sum() / (np.sqrt(3) * triangles))
    meshes.meshing_isotropic_explicit_remeshing(targetlen=pymeshlab.PureValue(length))
    return meshes.current_mesh().face_number()


def peer() -> None:
    print("| Model | Triangles | MeshLab's | Mean Q | Angles under 30° | Seconds | MeshLab's | Ratio |")
    for name in MODELS:
        model = public(name)
        figures = sm.remesh(model, sites=SITES).report["after"]
        count = figures["triangles"]
        # `replace` drops the cached topology, so that each run checks its input anew.
        ours = best_time(lambda model=model: sm.remesh(model.replace(), sites=SITES), 3)
        start = time.perf_counter()
        their_count = meshlab(model, count)
        theirs = time.perf_counter() - start
        print(
            f"| {name} | {count:,} | {their_count:,} | {figures['q_mean']:.3f} | "
            f"{figures['angles_under_30_pct']:.2f}% | {ours:.2f} | {theirs:.2f} | {theirs / ours:.1f} |"
        )


def threads() -> None:
    """Wall time, so the machine must be quiet. The two settings take turns."""
    print("| Model | One thread, seconds | Two | Ratio |")
    for name in MODELS:
        model, times = public(name), {"1": [], "2": []}
        for count in "12" * 8:
            with mock.patch.dict(os.environ, STRATAMESH_THREADS=count):
                times[count].append(best_time(lambda model=model: sm.remesh(model.replace(), sites=SITES), 1))
        one, two = map(min, times.values())
        print(f"| {name} | {one:.2f} | {two:.2f} | {one / two:.2f} |")


def scale() -> None:
    """Each size runs in a process of its own."""
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for factor in (1, 10):
            path = Path(folder) / f"{factor}.npz"
            model = sm.remesh(public("CloudSpin"), sites=15_000 * factor)
            np.savez(path, points=model.points, triangles=model.triangles, surface=model.surface)
            command = [sys.executable, __file__, "--measure", str(path), str(SITES * factor)]
            rows.append([float(word) for word in subprocess.check_output(command).split()])
            print(f"{len(model.triangles):,} triangles: {rows[-1][0]:.2f} s, {rows[-1][1]:.0f} MB")
    print(f"Ten times the size: {rows[1][0] / rows[0][0]:.1f} times the time, {rows[1][1] / rows[0][1]:.1f} the memory")


def measure(path: str, sites: str) -> None:
    import tracemalloc

    surfaces = public("CloudSpin").surfaces
    model = sm.Model(**np.load(path), surfaces=surfaces)
    sm.remesh(model, sites=500)
    seconds = best_time(lambda: sm.remesh(model.replace(), sites=int(sites)), 2)
    tracemalloc.start()  # every array of a remesh is NumPy's, so this sees them all
    sm.remesh(model.replace(), sites=int(sites))
    print(seconds, tracemalloc.get_traced_memory()[1] / 1e6)


def compile_() -> None:
    code = "import sys, stratamesh as sm; sm.remesh(sm.read(sys.argv[1]), sites=12000)"
    path = Path(os.environ["STRATAMESH_TEST_DATA"]) / "sealed" / "CloudSpin.ml"
    with tempfile.TemporaryDirectory() as cache:
        for label in ("empty", "filled"):
            start, environment = time.perf_counter(), os.environ | {"STRATAMESH_CACHE": cache}
            subprocess.run([sys.executable, "-c", code, path], env=environment, check=True, capture_output=True)
            print(f"A new process, with the cache {label}: {time.perf_counter() - start:.1f} s")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--measure"]:
        measure(*sys.argv[2:])
    else:
        for part in sys.argv[1:] or ("peer", "threads", "scale", "compile"):
            {"peer": peer, "threads": threads, "scale": scale, "compile": compile_}[part]()
