"""Import the checkout as `stratamesh`, whatever its folder is called, and find the public data."""

import hashlib
import os
import sys
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

pytest.register_assert_rewrite("edit_helpers", "fault_helpers", "format_helpers", "references")

ROOT = Path(__file__).resolve().parents[1]


def _importable_parent() -> Path:
    """A folder in which the checkout is called `stratamesh`."""
    if ROOT.name == "stratamesh":
        return ROOT.parent
    # The same folder every time: Numba keeps its machine code by the path of the source.
    caches = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    folder = caches / "stratamesh" / "checkouts" / hashlib.sha256(bytes(ROOT)).hexdigest()[:16]
    folder.mkdir(parents=True, exist_ok=True)
    with suppress(FileExistsError):
        (folder / "stratamesh").symlink_to(ROOT, target_is_directory=True)
    return folder


_parent = str(_importable_parent())
sys.path.insert(0, _parent)
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [_parent, os.environ.get("PYTHONPATH")]))  # for child processes

settings.register_profile(
    "repeatable", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("repeatable")


@pytest.fixture(scope="session")
def data() -> Path:
    """The folder of public models. Without it a test skips, except in CI, where it fails."""
    folder = os.environ.get("STRATAMESH_TEST_DATA")
    if folder and Path(folder).is_dir():
        return Path(folder).resolve()
    if folder or os.environ.get("CI"):
        pytest.fail(f"STRATAMESH_TEST_DATA must name the folder of public models; it is {folder!r}")
    pytest.skip("STRATAMESH_TEST_DATA is not set")
