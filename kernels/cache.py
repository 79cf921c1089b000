"""Machine code on disk, in place of Numba's own cache, which trusts its files and may write beside the source.

One file holds a kernel for one signature and one processor, behind a checksum. There is no index for processes to
race over. A file that is damaged counts as missing. Files do not depend on the package's place or on its name, which
in Blender is that of the repository that it was installed from.
"""

import hashlib
import io
import os
import pickle
import platform
import sys
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.runtime import rtsys

from . import cache_folder
from .errors import require_version, unwritable
from .notices import announce_compile, announce_unkept

require_version("numba", numba.__version__)

_PACKAGE = __name__.rpartition(".")[0]
_ARCHITECTURE = platform.machine()
_CHECKSUM = 32  # bytes

KERNELS: list[Any] = []  # all that have been imported
_unwritable: dict[Path, str | None] = {}  # with the cause


def keep_on_disk(dispatcher: Any) -> Any:
    if not numba.config.DISABLE_JIT:
        dispatcher._cache = KernelCache(dispatcher.py_func)
        KERNELS.append(dispatcher)
    return dispatcher


def kept_signatures(kernel: Any) -> list[Any]:
    """Those with which a kernel can be loaded without compiling."""
    return list(kernel._cache.signatures(kernel.targetctx))


def require_kept() -> None:
    """For work whose whole purpose is to fill the cache."""
    if (root := cache_folder.cache_root()) in _unwritable:
        raise unwritable(root, _unwritable[root])


class KernelCache:
    """Has the methods that Numba's dispatcher calls on its `_cache`."""

    def __init__(self, function: Any) -> None:
        self._name = function.__name__
        # Now, since by its first call the source may have been replaced by that of another version.
        self._folder = cache_folder.folder_name(function.__code__.co_filename, numba.__version__)

    @property
    def cache_path(self) -> Path:
        return cache_folder.cache_root() / self._folder

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Prefers code for this very processor. Numba compiles if this gives None."""
        # Numba's own cache loads all that compiling needs here, which would be a third of a first step's time.
        rtsys.initialize(context)
        _clear_old(cache_folder.cache_root())
        for path in self._candidates(f"{self._name}-{_digest(signature)}", context):
            if (parts := _read(path)) and parts[3].args == tuple(signature):
                return numba.core.compiler.CompileResult._rebuild(context, *parts)
        announce_compile(self._name)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:
            raise TypeError(f"The kernel {self._name} holds an address, and so cannot be kept on disk")
        path = self.cache_path / f"{self._name}-{_digest(signature)}-{_endings(compiled.codegen)[0]}.nbc"
        try:
            cache_folder.put_whole(path, _packed(compiled._reduce()))
        except OSError as error:
            # On Windows, a file that another process has just written and is reading cannot be replaced.
            if not _read(path) and (root := cache_folder.cache_root()) not in _unwritable:
                _unwritable[root] = error.strerror
                announce_unkept(root, error.strerror)

    def signatures(self, context: Any) -> list[Any]:
        return [parts[3].args for path in self._candidates(f"{self._name}-*", context) if (parts := _read(path))]

    def flush(self) -> None:
        """Nothing that is kept can be stale."""

    def _candidates(self, stem: str, context: Any) -> list[Path]:
        folders = self.cache_path, cache_folder.SHIPPED / self._folder
        names = [f"{stem}-{ending}.nbc" for ending in _endings(context.codegen())]
        return [path for name in names for folder in folders for path in _matching(folder, name)]


def portable_ending() -> str:
    """Of the names of files for any processor of this system and architecture."""
    return f"portable-{_digest((sys.platform, _ARCHITECTURE, bool(numba.config.BOUNDSCHECK)))}"


def _endings(codegen: Any) -> list[str]:
    """Of the names of files that can run here: first for the processor that Numba compiles for."""
    _, name, features = codegen.magic_tuple()
    if (name, features) == (cache_folder.portable_name(_ARCHITECTURE), ""):
        return [portable_ending()]
    return [_digest((portable_ending(), name, features)), portable_ending()]


def _matching(folder: Path, name: str) -> list[Path]:
    try:
        return sorted(folder.glob(name)) if "*" in name else [folder / name]
    except OSError:
        return []


@cache
def _clear_old(root: Path) -> None:
    cache_folder.clear_old(numba.__version__, os.path.dirname(numba.__file__))


class _Packer(pickle.Pickler):
    def persistent_id(self, value: Any) -> str | None:
        """Modules are named without the package."""
        return value[len(_PACKAGE) :] if type(value) is str and value.startswith(f"{_PACKAGE}.") else None


class _Unpacker(pickle.Unpickler):
    def persistent_load(self, module: str) -> str:
        return _PACKAGE + module


def _packed(parts: tuple[Any, ...]) -> bytes:
    """A kernel that returns a NamedTuple has the package's name in its machine code, and serves no other."""
    stream, (_, _, (machine_code, _)) = io.BytesIO(), parts[0]
    packer = _Packer(stream, pickle.HIGHEST_PROTOCOL)
    packer.dump(_PACKAGE if f"{_PACKAGE}.".encode() in machine_code else None)
    packer.dump(parts)
    return hashlib.sha256(stream.getbuffer()).digest() + stream.getvalue()


def _read(path: Path) -> tuple[Any, ...] | None:
    try:
        content = path.read_bytes()
    except OSError:
        return None
    if hashlib.sha256(memoryview(content)[_CHECKSUM:]).digest() != content[:_CHECKSUM]:
        return None
    unpacker = _Unpacker(io.BytesIO(content[_CHECKSUM:]))
    return unpacker.load() if unpacker.load() in (None, _PACKAGE) else None


def _digest(value: Any) -> str:
    return hashlib.sha256(str(value).encode()).hexdigest()[:12]
