"""Set up .venv if need be, and run the demo, the tests, the linters or the build in it. Needs only Python itself.

python3 tools/run.py demo [-o DIR]
python3 tools/run.py test [PYTEST OPTIONS]
python3 tools/run.py bounds [PYTEST OPTIONS]
python3 tools/run.py lint
python3 tools/run.py setup
python3 tools/run.py zips [OPTIONS OF tools/build_zips.py]
"""

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
VERSIONS = ("3.11", "3.13")  # those that bpy is built for
ON_EVERY_CORE = ("--numprocesses=auto", "--maxprocesses=4", "--dist=loadfile")  # each takes up to 3 GB
MODFLOW = "modflow6=6.8.1"
# What bpy links to, even with no window, by the name of Debian's and Ubuntu's package.
LIBRARIES = {
    "libgl1": "libGL.so.1",
    "libice6": "libICE.so.6",
    "libopengl0": "libOpenGL.so.0",
    "libsm6": "libSM.so.6",
    "libx11-6": "libX11.so.6",
    "libxext6": "libXext.so.6",
    "libxfixes3": "libXfixes.so.3",
    "libxi6": "libXi.so.6",
    "libxkbcommon0": "libxkbcommon.so.0",
    "libxrender1": "libXrender.so.1",
    "libxt6": "libXt.so.6",
}
# What Gmsh links to, likewise. Only the tests use it.
GMSH_LIBRARIES = {
    "libfontconfig1": "libfontconfig.so.1",
    "libglu1-mesa": "libGLU.so.1",
    "libgomp1": "libgomp.so.1",
    "libxcursor1": "libXcursor.so.1",
    "libxft2": "libXft.so.2",
    "libxinerama1": "libXinerama.so.1",
}


def main(task="", *arguments):
    if task not in ("demo", "test", "bounds", "lint", "zips", "setup"):
        sys.exit(__doc__)
    install_libraries()
    install_packages("run.txt" if task in ("demo", "zips") else "test.txt")
    if task == "setup":
        return 0
    if task == "demo":
        return subprocess.call([PYTHON, "-m", "stratamesh", "demo", *(arguments or ("-o", "demo"))])
    if task == "zips":
        return subprocess.call([PYTHON, ROOT / "tools" / "build_zips.py", *arguments])
    if task == "bounds":
        checked = {**os.environ, "NUMBA_BOUNDSCHECK": "1"}
        return subprocess.call([PYTHON, "-m", "pytest", "-m", "bounds", *arguments], cwd=ROOT, env=checked)
    if task == "test":
        install_solvers()
        install_modflow()
        if not arguments:  # portable, since the test of the zip then finds its kernels compiled
            run(PYTHON, "-m", "stratamesh", "warm-up", "--portable")
        return subprocess.call([PYTHON, "-m", "pytest", *(arguments or ON_EVERY_CORE)], cwd=ROOT)
    return subprocess.call(["bash", ROOT / "tools" / "lint"], env={**os.environ, "PYTHON": str(PYTHON)})


def run(*command):
    print("+", *command, file=sys.stderr, flush=True)
    if subprocess.call(command):
        sys.exit("The set-up failed at the command above.")


def succeeds(*command):
    try:
        return not subprocess.run(command, capture_output=True).returncode
    except OSError:
        return False


def install_libraries():
    if sys.platform != "linux":
        return
    missing = not_loadable(LIBRARIES)
    if missing and not shutil.which("apt-get"):
        sys.exit(
            f"Blender needs {', '.join(LIBRARIES[package] for package in missing)}. Install them, and run this again."
        )
    if missing:
        apt_install(*missing)


def install_solvers():
    """Without apt, the tests of Gmsh and CalculiX skip, unless they are installed already."""
    if shutil.which("apt-get") and (
        missing := not_loadable(GMSH_LIBRARIES) + ["calculix-ccx"] * (not shutil.which("ccx"))
    ):
        apt_install(*missing)


def install_modflow():
    """From conda-forge, into .venv. Without micromamba its tests skip, unless mf6 is on the PATH already."""
    link, prefix = PYTHON.with_name("mf6"), VENV / "modflow"
    if os.name == "nt" or link.exists() or shutil.which("mf6") or not shutil.which("micromamba"):
        return
    run("micromamba", "create", "--quiet", "--yes", "--prefix", prefix, "--channel", "conda-forge", MODFLOW)
    link.unlink(missing_ok=True)
    link.symlink_to(prefix / "bin" / "mf6")


def not_loadable(libraries):
    load = "import ctypes, sys; ctypes.CDLL(sys.argv[1])"
    return [package for package, library in libraries.items() if not succeeds(sys.executable, "-c", load, library)]


def apt_install(*packages):
    sudo = ["sudo"] if os.geteuid() else []
    run(*sudo, "apt-get", "update", "-qq")
    run(*sudo, "apt-get", "install", "-y", "-qq", "--no-install-recommends", *packages)


def install_packages(requirements):
    """Once for each state of the lists."""
    lists = [ROOT / "pyproject.toml", *sorted((ROOT / "requirements").glob("*.txt"))]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in lists) + bytes(ROOT)).hexdigest()
    stamp = VENV / f"installed-{requirements}"
    if not succeeds(PYTHON, "-m", "pip", "--version"):
        make_environment()
    if not stamp.exists() or stamp.read_text() != digest:
        pip = [PYTHON, "-m", "pip", "install", "--disable-pip-version-check", "--no-compile", "--quiet"]
        run(*pip, "-r", ROOT / "requirements" / requirements, "--editable", ROOT)
        stamp.write_text(digest)


def make_environment():
    """With a Python that bpy is built for: one on this machine, or else one that uv fetches."""
    candidates = [[sys.executable]] + [way for each in VERSIONS for way in ([f"python{each}"], ["py", f"-{each}"])]
    fits = f"import sys; sys.exit('%d.%d' % sys.version_info[:2] not in {VERSIONS})"
    python = next((command for command in candidates if succeeds(*command, "-c", fits)), None)
    if not succeeds(*(python or [sys.executable]), "-c", "import ensurepip") and shutil.which("apt-get"):
        apt_install("python3-venv")
    if python:
        run(*python, "-m", "venv", "--clear", VENV)
        return
    helper = ROOT / ".venv-uv"
    run(sys.executable, "-m", "venv", "--clear", helper)
    run(helper / PYTHON.relative_to(VENV), "-m", "pip", "install", "--quiet", "uv")
    run(helper / PYTHON.relative_to(VENV), "-m", "uv", "venv", "--clear", "--seed", "--python", VERSIONS[0], VENV)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
