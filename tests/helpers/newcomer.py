"""A user who has nothing else: no checkout, no caches, no preferences and no network."""

import os
import shutil
import subprocess
import sys
from importlib import metadata

from packaging.requirements import Requirement


def home_alone(home):
    """The environment's variables."""
    (home / "tmp").mkdir(exist_ok=True)
    return {"PATH": os.defpath, "HOME": home, "TMPDIR": home / "tmp", "BLENDER_USER_RESOURCES": home / "user"}


def environment(folder, *requirements):
    """The Python of a new environment with links to only these packages, and to those that they need."""
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder], check=True)
    (packages,), waiting = folder.glob("lib/*/site-packages"), list(requirements)
    while waiting:
        needed = Requirement(waiting.pop())
        if not needed.marker or needed.marker.evaluate({"extra": ""}):
            found = metadata.distribution(needed.name)
            waiting += found.requires or ()
            for top in {path.parts[0] for path in found.files} - {"..", "__pycache__", *os.listdir(packages)}:
                (packages / top).symlink_to(found.locate_file(top))
    return folder / "bin" / "python"


def offline():
    """The prefix that takes a command's network away, where the system allows that."""
    prefix = ["unshare", "-n" if os.geteuid() == 0 else "-rn"]
    return prefix if shutil.which("unshare") and not subprocess.run([*prefix, "true"]).returncode else []
