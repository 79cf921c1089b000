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


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Let every run sample every sweep: by a case that is not marked, by the test that it names, or by its first."""
    cases = {}
    for item in items:
        cases.setdefault((item.path, item.originalname), []).append(item)
    for first, *others in cases.values():
        marks = [item.get_closest_marker("sweep") for item in (first, *others)]
        if not all(marks):
            continue
        if sample := marks[0].kwargs.get("sample"):
            assert hasattr(first.module, sample), f"{first.nodeid} names {sample} as its sample, which is not there"
        elif others and marks[0] in first.own_markers:
            first.own_markers.remove(marks[0])


@pytest.fixture(scope="session")
def data() -> Path:
    """The folder of public models. Without it a test skips, except in CI, where it fails."""
    folder = os.environ.get("STRATAMESH_TEST_DATA")
    if folder and Path(folder).is_dir():
        return Path(folder).resolve()
    if folder or os.environ.get("CI"):
        pytest.fail(f"STRATAMESH_TEST_DATA must name the folder of public models; it is {folder!r}")
    pytest.skip("STRATAMESH_TEST_DATA is not set")
