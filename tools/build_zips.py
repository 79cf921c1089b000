"""Build the extension's zips, with their wheels, and let Blender's validator judge each. Needs pip and bpy.

There is a zip for each platform and Python: Blender 4.2.0 picks the wrong wheels from a mixed one.
"""

import argparse
import json
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
from importlib.util import find_spec
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PYTHONS = {"4.5": "3.11", "5.2": "3.13"}  # by the version of Blender
# By Blender's name for a platform, the tags of wheels for it. Numba has none for Intel Macs.
PLATFORMS = {
    "linux-x64": ["manylinux_2_28_x86_64", "manylinux_2_27_x86_64", "manylinux_2_24_x86_64", "manylinux2014_x86_64"],
    "windows-x64": ["win_amd64"],
    "macos-arm64": ["macosx_12_0_arm64", "macosx_14_0_arm64"],  # the second only for pyproj, which has no other
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-o", "--output", type=Path, default=ROOT / "dist", metavar="DIR", help="default: dist")
    parser.add_argument("--blender", nargs="+", choices=PYTHONS, default=list(PYTHONS), help="default: all")
    parser.add_argument("--platform", nargs="+", choices=PLATFORMS, default=list(PLATFORMS), help="default: all")
    options = parser.parse_args()
    options.output.mkdir(parents=True, exist_ok=True)
    for blender in options.blender:
        for platform in options.platform:
            archive = build(blender, platform, options.output)
            print(f"{archive} ({archive.stat().st_size / 1e6:.0f} MB) is valid", flush=True)


def build(blender, platform, folder):
    manifest = (ROOT / "blender_manifest.toml").read_text(encoding="utf-8")
    name = f"stratamesh-{tomllib.loads(manifest)['version']}-blender-{blender}-{platform}.zip"
    with tempfile.TemporaryDirectory() as scratch:
        source, archive = Path(scratch) / "source", Path(scratch) / name
        copy_source(source)
        wheels = fetch_wheels(PYTHONS[blender], platform, source / "wheels")
        added = f"platforms = {json.dumps([platform])}\nwheels = {json.dumps(wheels, indent=4)}\n"
        (source / "blender_manifest.toml").write_text(manifest.replace("\n[", f"{added}\n[", 1), encoding="utf-8")
        run(extension_tool(), "build", "--source-dir", source, "--output-filepath", archive)
        run(extension_tool(), "validate", archive)
        return Path(shutil.move(archive, folder / name))


def copy_source(target):
    """What a wheel of the package holds, and so nothing else that lies in the checkout."""
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    for pattern in ("__init__.py", "LICENSE", *settings["tool"]["setuptools"]["package-data"]["stratamesh"]):
        for path in ROOT.glob(pattern):
            (target / path.relative_to(ROOT)).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, target / path.relative_to(ROOT))


def fetch_wheels(python, platform, folder):
    """pip follows the dependencies, so that none can be forgotten. Blender has its own NumPy."""
    tags = [f"--platform={tag}" for tag in PLATFORMS[platform]]
    pip = ["-m", "pip", "download", "--only-binary=:all:", f"--python-version={python}", *tags, "--dest", folder]
    run(*pip, *pins(python))
    for wheel in folder.glob("numpy-*.whl"):
        wheel.unlink()
    return sorted(f"./wheels/{wheel.name}" for wheel in folder.glob("*.whl"))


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


def run(*arguments):
    done = subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{done.stdout}{done.stderr}This failed: python {' '.join(map(str, arguments))}")


if __name__ == "__main__":
    main()
