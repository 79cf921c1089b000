"""Where compiled kernels are kept. Imports nothing heavy."""

import os
import sys
from pathlib import Path

_host_folder: Path | None = None


def use_cache_folder(folder: Path | None) -> None:
    """Let a host such as Blender name the folder, before any kernel is imported. None undoes it."""
    global _host_folder
    _host_folder = folder


def cache_root() -> Path:
    """The folder for machine code: STRATAMESH_CACHE, or else the host's, or else the user's cache folder."""
    if chosen := os.environ.get("STRATAMESH_CACHE"):
        return Path(chosen)
    if _host_folder:
        return _host_folder
    if sys.platform == "win32":
        import tempfile  # slow to import, and enabling the add-on must be quick

        return Path(os.environ.get("LOCALAPPDATA") or tempfile.gettempdir()) / "stratamesh"
    if sys.platform == "darwin":
        return Path.home() / "Library" / "Caches" / "stratamesh"
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "stratamesh"
