"""Build the extension's zips, with their wheels, and let Blender's validator judge each. Needs pip and bpy.

There is a zip for each platform and Python: Blender 4.2.0 picks the wrong wheels from a mixed one. Those for this
platform hold compiled kernels, which takes their Python, or uv to fetch it.
"""

import argparse
import json
import os
import platform as this_machine
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]


class Blenders(NamedTuple):
    """Those that one set of wheels suits."""

    python: str
    first: str
    beyond: str  # the first that has another Python, or is not out yet


BLENDERS = {"4.5": Blenders("3.11", "4.2.0", "5.1.0"), "5.2": Blenders("3.13", "5.1.0", "5.4.0")}
# Linux distributions build Blender on their own Python: Debian 13 has Blender 4.3 on 3.13.
ON_REQUEST = {"debian": Blenders("3.13", "4.2.0", "5.1.0")}
HOSTS = {("linux", "x86_64"): "linux-x64", ("win32", "AMD64"): "windows-x64", ("darwin", "arm64"): "macos-arm64"}
# By Blender's name for a platform, the tags of wheels for it. Numba has none for Intel Macs.
PLATFORMS = {
    "linux-x64": ["manylinux_2_28_x86_64", "manylinux_2_27_x86_64", "manylinux_2_24_x86_64", "manylinux2014_x86_64"],
    "windows-x64": ["win_amd64"],
    "macos-arm64": ["macosx_12_0_arm64", "macosx_14_0_arm64"],  # the second only for pyproj, which has no other
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-o", "--output", type=Path, default=ROOT / "dist", metavar="DIR", help="default: dist")
    parser.add_argument("--blender", nargs="+", choices=BLENDERS | ON_REQUEST, default=list(BLENDERS))
    parser.add_argument("--platform", nargs="+", choices=PLATFORMS, default=list(PLATFORMS), help="default: all")
    parser.add_argument("--no-kernels", action="store_true", help="leave the kernels to be compiled at first use")
    options = parser.parse_args()
    options.output.mkdir(parents=True, exist_ok=True)
    for blender in options.blender:
        for platform in options.platform:
            compiled = platform == HOSTS.get((sys.platform, this_machine.machine())) and not options.no_kernels
            archive = build(blender, platform, compiled, options.output)
            kernels = "holds compiled kernels" if compiled else "compiles its kernels at first use"
            print(f"{archive} ({archive.stat().st_size / 1e6:.0f} MB) is valid, and {kernels}", flush=True)


def build(blender, platform, compiled, folder):
    suited, manifest = (BLENDERS | ON_REQUEST)[blender], (ROOT / "blender_manifest.toml").read_text(encoding="utf-8")
    name = f"stratamesh-{tomllib.loads(manifest)['version']}-blender-{blender}-{platform}.zip"
    with tempfile.TemporaryDirectory() as scratch:
        source, archive = Path(scratch) / "stratamesh", Path(scratch) / name
        copy_source(source)
        fetch_wheels(suited.python, platform, source / "wheels")
        if compiled:
            compile_kernels(source, find_python(suited.python))
        for wheel in source.glob("wheels/numpy-*.whl"):  # Blender has its own
            wheel.unlink()
        wheels = sorted(f"./wheels/{wheel.name}" for wheel in source.glob("wheels/*.whl"))
        added = (
            f'blender_version_min = "{suited.first}"\nblender_version_max = "{suited.beyond}"\n'
            f"platforms = {json.dumps([platform])}\nwheels = {json.dumps(wheels, indent=4)}"
        )
        (source / "blender_manifest.toml").write_text(
            re.sub("blender_version_min.*", added, manifest), encoding="utf-8"
        )
        run(sys.executable, extension_tool(), "build", "--source-dir", source, "--output-filepath", archive)
        run(sys.executable, extension_tool(), "validate", archive)
        return Path(shutil.move(archive, folder / name))


def compile_kernels(source, python):
    """With the zip's own wheels and nothing else, as in Blender. What the user's cache holds is not compiled again."""
    libraries = source.with_name("libraries")
    for wheel in source.glob("wheels/*.whl"):
        with zipfile.ZipFile(wheel) as archive:
            archive.extractall(libraries)
    start = f"import sys; sys.path[:0] = {ascii([str(source.parent), str(libraries)])}"
    run(
        python, "-I", "-S", "-c", f"{start}; from stratamesh.steps.warm_up.shipping import ship_kernels; ship_kernels()"
    )


def find_python(version):
    if version == "{}.{}".format(*sys.version_info):
        return sys.executable
    ask = ["-c", "import sys; print(sys.executable)"]
    uv = ["uv", "run", "--no-project", "--python", version, "python"]
    for command in ([f"python{version}"], ["py", f"-{version}"], uv):
        if shutil.which(command[0]):
            pyenv = os.environ | {"PYENV_VERSION": version}  # pyenv runs only the version that is chosen
            if not (done := subprocess.run([*command, *ask], capture_output=True, text=True, env=pyenv)).returncode:
                return done.stdout.strip()
    sys.exit(f"Compiling the kernels needs Python {version}. Install it, or give --no-kernels.")


def copy_source(target):
    """What a wheel of the package holds, and so nothing else that lies in the checkout."""
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    for pattern in ("__init__.py", "LICENSE", *settings["tool"]["setuptools"]["package-data"]["stratamesh"]):
        for path in ROOT.glob(pattern):
            (target / path.relative_to(ROOT)).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, target / path.relative_to(ROOT))


def fetch_wheels(python, platform, folder):
    """pip follows the dependencies, so that none can be forgotten."""
    tags = [f"--platform={tag}" for tag in PLATFORMS[platform]]
    pip = ["-m", "pip", "download", "--only-binary=:all:", f"--python-version={python}", *tags, "--dest", folder]
    run(sys.executable, *pip, *pins(python))


def pins(python):
    """pip would judge `python_version` by the Python that runs it."""
    for name in ("run.txt", "wheels.txt"):
        for line in (ROOT / "requirements" / name).read_text(encoding="utf-8").splitlines():
            pin, _, marker = (part.strip() for part in line.partition("#")[0].partition(";"))
            if pin and not pin.startswith("bpy=") and (not marker or applies(marker, python)):
                yield pin


def applies(marker, python):
    if not (found := re.fullmatch(r'python_version (<|>=) "3\.(\d+)"', marker)):
        sys.exit(f"This marker is not understood: {marker}")
    return (int(python.split(".")[1]) < int(found[2])) == (found[1] == "<")


def extension_tool():
    """The program behind `blender --command extension`, which bpy ships."""
    if not (spec := find_spec("bpy")):
        sys.exit("This needs the bpy package. `python3 tools/run.py zips` installs it.")
    return next(Path(spec.origin).parent.glob("*/scripts/addons_core/bl_pkg/cli/blender_ext.py"))


def run(*command):
    done = subprocess.run(list(map(str, command)), capture_output=True, errors="replace")
    if done.returncode:
        sys.exit(f"{done.stdout}{done.stderr}This failed: {' '.join(map(str, command))}")


if __name__ == "__main__":
    main()
