"""What a newcomer waits for: compiling from source, the first steps from a zip, and the speed of portable code."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from common import anew, best_time, drogon_grids, processor_time, public, row, run, table

import stratamesh as sm

ROOT = Path(__file__).resolve().parents[1]
BLENDER = "4.5" if sys.version_info < (3, 13) else "5.2"
STEPS = ("`seal`", "`remesh`", "tetrahedra", "Voronoi cells")
# For a Python that has only bpy. It prints the seconds of the first time in its process, and of the second.
CLICKS = """
import sys, time, bpy
if sys.argv[1:]:
    bpy.ops.extensions.package_install_files(filepath=sys.argv[1], repo="user_default", enable_on_install=True)
else:
    bpy.ops.preferences.addon_enable(module="bl_ext.user_default.stratamesh")
for _ in range(2):
    start = time.perf_counter()
    bpy.ops.stratamesh.load_example(raw=True)
    bpy.ops.stratamesh.mesh_everything()
    print("Seconds:", time.perf_counter() - start)
"""


def main():
    table("Figure", "Seconds", "Against", "Seconds", "Ratio")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        os.environ["STRATAMESH_CACHE"] = str(folder / "portable")
        compare("All kernels from source, wall time", "Processor time", *compiling())
        cold, warm, again = clicks(folder)
        compare("Load Example and Mesh Everything, from a new zip", "In the next Blender", cold, warm)
        compare("The same", "A second time in one Blender", cold, again)
        portable = speeds(os.environ)
        native = speeds(os.environ | {"STRATAMESH_CACHE": str(folder / "native")})
        for name, *seconds in zip(STEPS, portable, native, strict=True):
            compare(f"Portable code: {name}", "Code for this processor", *seconds)


def compare(figure, against, seconds, other):
    row(figure, f"{seconds:.3g}", against, f"{other:.3g}", f"{seconds / other:.2f}")


def compiling():
    started, used = time.perf_counter(), processor_time()
    output(sys.executable, "-m", "stratamesh", "warm-up", "--portable")
    return time.perf_counter() - started, processor_time() - used


def clicks(folder):
    sys.path.append(str(ROOT / "tests" / "helpers"))
    from newcomer import environment, home_alone, offline

    output(sys.executable, ROOT / "tools/build_zips.py", "-o", folder, "--blender", BLENDER, "--platform", "linux-x64")
    command = *offline(), environment(folder / "env", "bpy"), "-c", CLICKS
    lines = "".join(output(*command, *given, env=home_alone(folder)) for given in (folder.glob("*.zip"), ()))
    cold, _, warm, again = (float(line.split()[1]) for line in lines.splitlines() if line.startswith("Seconds:"))
    return cold, warm, again


def speeds(environment):
    return json.loads(output(sys.executable, __file__, "time_steps", env=environment))


def time_steps():
    """The first of the runs compiles, unless the cache has the kernels."""
    model = public("CloudSpin")
    fine = sm.remesh(model, sites=12_000)
    steps = (
        anew(sm.seal, drogon_grids()),
        anew(sm.remesh, model, sites=12_000),
        anew(sm.mesh_volume, fine),
        anew(sm.mesh_volume, fine, cells="voronoi"),
    )
    print(json.dumps([best_time(step, 3) for step in steps]))


def output(*command, env=None):
    return subprocess.run(list(map(str, command)), env=env, check=True, stdout=subprocess.PIPE, text=True).stdout


if __name__ == "__main__":
    run(main, time_steps)
