"""Where compiled kernels are kept, and how those of old versions are cleared. Imports nothing heavy.

Each source of kernels has a folder, named by a hash of all that its machine code depends on. Numba's own cache would
miss a change to a callee in another file. The same folders lie in a zip's `kernels/compiled`, which is only read.
"""

import hashlib
import json
import os
import re
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

_ROOT = Path(__file__).parent
SHIPPED = _ROOT / "compiled"
# These run as plain Python, so that a change to them changes no machine code.
_UNCOMPILED = ("cache.py", "cache_folder.py", "errors.py", "notices.py", "threads.py")
_IMPORT = re.compile(r"^from (\.+)([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_OURS = re.compile(r"(warm-)?[0-9a-f]{16}")  # the user may keep other things in the same folder
_OWNERS = "owners"  # a file for each installation that shares the cache, with the names that it uses

_host_folder: Path | None = None


def use_cache_folder(folder: Path | None) -> None:
    """Let a host such as Blender name the folder, before any kernel is imported. None undoes it."""
    global _host_folder
    _host_folder = folder


def cache_root() -> Path:
    """The folder for machine code: STRATAMESH_CACHE, or else the host's, or else the user's cache folder."""
    if chosen := os.environ.get("STRATAMESH_CACHE"):
        return Path(os.path.expanduser(chosen))
    if _host_folder:
        return _host_folder
    if sys.platform == "win32":
        import tempfile  # slow to import, and enabling the add-on must be quick

        return Path(os.environ.get("LOCALAPPDATA") or tempfile.gettempdir()) / "stratamesh"
    if sys.platform == "darwin":
        return _home() / "Library" / "Caches" / "stratamesh"
    return Path(os.environ.get("XDG_CACHE_HOME") or _home() / ".cache") / "stratamesh"


def _home() -> Path:
    """A user of a container may have none. Nothing can then be kept: others could put code into a public folder."""
    try:
        return Path.home()
    except RuntimeError:
        return Path(os.devnull)


def portable_name(architecture: str) -> str:
    """LLVM's name for the oldest processor of an architecture that Blender runs on."""
    return "x86-64-v2" if architecture.lower() in ("x86_64", "amd64") else "generic"


@cache
def folder_name(source: str, numba: str) -> str:
    """Of the kernels in one source, as this version of Numba compiles them."""
    sources, queue = set(), [os.path.normpath(source)]
    while queue:
        if (path := queue.pop()) not in sources:
            sources.add(path)
            queue += _read(path)[1]
    parts = [sys.implementation.cache_tag, numba, os.path.basename(source), *sorted(_read(path)[0] for path in sources)]
    return _digest(ascii(parts).encode())


def folder_names(numba: str) -> list[str]:
    return sorted({folder_name(source, numba) for source in _sources()})


def stamp_name(numba: str) -> str:
    """Of the empty file that says that all kernels have been compiled."""
    return f"warm-{_digest(ascii(folder_names(numba)).encode())}"


def clear_old(numba: str, numba_folder: str) -> None:
    """Say which kernels this installation uses, and delete those that no installation uses any more."""
    root, places = cache_root(), [os.path.realpath(_ROOT), os.path.realpath(numba_folder)]
    own = root / _OWNERS / f"{_digest(ascii(places).encode())}.json"
    with suppress(OSError):  # a folder that cannot be written does not grow either
        record = {"places": places, "uses": [stamp_name(numba), *folder_names(numba)]}
        if _record(own) == record:
            return
        put_whole(own, json.dumps(record).encode())
        used: set[str] = set()
        for owner in own.parent.glob("*.json"):
            if (held := _record(owner)) and all(map(os.path.exists, held["places"])):
                used.update(held["uses"])
            else:
                owner.unlink(missing_ok=True)
        for old in root.iterdir():
            if _OURS.fullmatch(old.name) and old.name not in used:
                _remove(old)


def put_whole(path: Path, content: bytes) -> None:
    """Other processes may be reading or writing the same file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f"{path.name}.{os.urandom(4).hex()}.tmp")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _record(owner: Path) -> dict[str, list[str]] | None:
    try:
        held = json.loads(owner.read_bytes())
        return {key: list(map(str, held[key])) for key in ("places", "uses")}
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _remove(old: Path) -> None:
    """Only a stamp, machine code, and folders that this leaves empty."""
    with suppress(OSError):
        if old.is_dir() and not old.is_symlink():
            for inner in old.iterdir():
                _remove(inner)
            old.rmdir()
        elif old.name.startswith("warm-") or {".nbc", ".nbi"} & set(old.suffixes):
            old.unlink()


@cache
def _sources() -> set[str]:
    """As text: every process goes through these, and paths as objects are slow."""
    found = [(folder, name) for folder, _, names in os.walk(_ROOT) for name in names if name.endswith(".py")]
    return {os.path.normpath(os.path.join(folder, name)) for folder, name in found if name not in _UNCOMPILED}


@cache
def _read(source: str) -> tuple[str, set[str]]:
    """A source's hash, and the sources of kernels that it imports."""
    with open(source, encoding="utf-8") as stream:
        text, found = stream.read(), set()
    for dots, module, names in _IMPORT.findall(text):
        base = os.path.normpath(os.path.join(source, *[os.pardir] * len(dots), *module.split(".")))
        found |= {f"{base}.py", *(f"{base}{os.sep}{name}.py" for name in re.findall(r"\w+", names))}
    return _digest(text.encode()), found & _sources()


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]
