"""The zips, the wheel and the git URL, each installed outside the checkout. Building them needs pip's index."""

import json
import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import zipfile
from pathlib import Path

import pytest
from newcomer import environment, home_alone, offline

import stratamesh as sm

ROOT = Path(__file__).resolve().parents[1]
BLENDER = "4.5" if sys.version_info < (3, 13) else "5.2"

pytestmark = pytest.mark.skipif(sysconfig.get_platform() != "linux-x86_64", reason="It runs the Linux zip")


def run(*command, home=None):
    env = home_alone(home) if home else None
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, env=env, cwd=home, timeout=1800)
    assert done.returncode == 0 and "Traceback" not in done.stderr, done.stdout + done.stderr
    return done.stdout


def build(folder, *options):
    run(sys.executable, ROOT / "tools" / "build_zips.py", "-o", folder, *options)
    return sorted(folder.glob("*.zip"))


@pytest.mark.parametrize("task", ["sample", pytest.param("chain", marks=pytest.mark.sweep)])
def test_the_linux_zip_works_with_only_bpy(tmp_path, task):
    (archive,) = build(tmp_path, "--blender", BLENDER, "--platform", "linux-x64")
    assert archive.name == f"stratamesh-{sm.__version__}-blender-{BLENDER}-linux-x64.zip"
    assert not [name for name in zipfile.ZipFile(archive).namelist() if name.startswith((".", "tests", "wheels/numpy"))]
    python, user = environment(tmp_path / "env", "bpy"), ROOT / "tests" / "blender" / "extension_user.py"
    printed = run(*offline(), python, user, archive, tmp_path, task, home=tmp_path)
    cells = sm.read(tmp_path / "cells.vtu")
    assert sm.check(cells).ok and len(cells.wedges) and len(cells.regions) == 12
    compiled = [path for path in tmp_path.rglob("*.nbc") if "compiled" not in path.parts]
    assert not compiled and not (tmp_path / ".cache/stratamesh").exists()
    if task == "chain":
        assert offline() and "eth" not in printed.partition("Interfaces:")[2].partition("\n")[0]


@pytest.mark.sweep(sample="test_the_linux_zip_works_with_only_bpy")
def test_every_zip_is_valid_and_has_the_same_pinned_packages(tmp_path):
    archives = build(tmp_path)
    pinned = "".join((ROOT / "requirements" / name).read_text() for name in ("run.txt", "wheels.txt"))
    assert len(archives) == 6
    for archive in map(zipfile.ZipFile, archives):
        manifest = tomllib.loads(archive.read("blender_manifest.toml").decode())
        assert archive.filename.endswith(f"{manifest['platforms'][0]}.zip")
        admitted = manifest["blender_version_min"], manifest["blender_version_max"]
        python = {("4.2.0", "5.1.0"): "cp311", ("5.1.0", "5.4.0"): "cp313"}[admitted]
        assert [wheel for wheel in manifest["wheels"] if "/numba-" in wheel and python in wheel]
        assert any(name.endswith(".nbc") for name in archive.namelist()) == (manifest["platforms"] == ["linux-x64"])
        bundled = {Path(wheel).name.split("-")[0].replace("_", "-") for wheel in manifest["wheels"]}
        assert bundled == set(re.findall(r"^([\w-]+)==", pinned, re.M)) - {"bpy", "numpy"}
        for wheel in manifest["wheels"]:
            name, version = Path(wheel).name.split("-")[:2]
            assert f"{name.replace('_', '-')}=={version}" in pinned and wheel[2:] in archive.namelist()


def installed(folder, source):
    """The command, in an environment with bpy and only what the package declares."""
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    python = environment(folder / "env", "bpy", *declared)
    if source == "wheel":  # from a copy, since setuptools leaves a build folder that the next wheel would inherit
        shutil.copytree(ROOT, folder / "copy", ignore=shutil.ignore_patterns(".*", "build", "dist", "*.egg-info"))
        run(sys.executable, "-m", "pip", "wheel", "--no-deps", "-w", folder, folder / "copy")
        shutil.rmtree(folder / "copy")
    package = next(folder.glob("*.whl")) if source == "wheel" else f"git+{ROOT.as_uri()}"
    run(sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", "--no-compile", "-I", package)
    return python.with_name("stratamesh")


def test_the_wheel_gives_a_command_that_runs_a_recipe(tmp_path):
    steps = '[[step]]\ndo = "example"\nraw = true\n[[step]]\ndo = "write"\nfile = "raw.obj"\n'
    (tmp_path / "a.toml").write_text(f"format = 1\n{steps}")
    run(installed(tmp_path, "wheel"), "run", "a.toml", home=tmp_path)
    assert len(sm.read(tmp_path / "raw.obj").surfaces) == 11


@pytest.mark.sweep(sample="test_the_wheel_gives_a_command_that_runs_a_recipe")
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_demo_runs_outside_the_checkout(tmp_path, source):
    report = json.loads(run(installed(tmp_path, source), "demo", "-o", "demo", "--json", home=tmp_path))
    assert report["ok"] and all(Path(file).stat().st_size for file in report["files"])
    assert len(sm.read(tmp_path / "demo" / "cells.vtu").wedges)
