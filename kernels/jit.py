"""The decorators that make kernels, and their cache on disk.

`kernel` marks a function that Python calls, `inner` one that only other kernels call, and `leaf` a
small inner function that is always inlined. By default none of them may allocate or return an
array: without reference counting, passing a bundle of arrays costs next to nothing. Ask for
`allocates=True` where that does not matter.
"""

import ast
import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast, overload

import numba
from numba.core import event, types

from .cache_folder import cache_root
from .notices import announce_compile

F = TypeVar("F", bound=Callable[..., Any])

_ROOT = Path(__file__).parent
_PACKAGE = __name__.rpartition(".")[0]
_entry_points: set[Any] = set()


@overload
def kernel(function: F, /) -> F: ...
@overload
def kernel(*, allocates: bool) -> Callable[[F], F]: ...
def kernel(function: Any = None, /, *, allocates: bool = False) -> Any:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    if function is None:
        return lambda later: _entry_point(later, allocates)
    return _entry_point(function, allocates)


@overload
def inner(function: F, /) -> F: ...
@overload
def inner(*, allocates: bool) -> Callable[[F], F]: ...
def inner(function: Any = None, /, *, allocates: bool = False) -> Any:
    """Compile a function that only kernels call. It has no Python wrapper, which is slow to compile."""
    if function is None:
        return lambda later: _compile(later, _nrt=allocates, no_cpython_wrapper=True)
    return _compile(function, _nrt=allocates, no_cpython_wrapper=True)


def leaf(function: F) -> F:
    """An inner function of a few lines, which LLVM always inlines."""
    return cast(F, _compile(function, _nrt=False, no_cpython_wrapper=True, forceinline=True))


def _entry_point(function: Callable[..., Any], allocates: bool) -> Any:
    # Numba's own cache goes stale when a callee in another file changes, and fails when two package
    # names share it. A folder named after the package and every source involved cures both.
    usual = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(cache_root() / _fingerprint(Path(function.__code__.co_filename)))
    try:
        dispatcher = _compile(function, _nrt=allocates, nogil=True, cache=True)
    finally:
        numba.config.CACHE_DIR = usual
    _entry_points.add(dispatcher)
    return dispatcher


def _compile(function: Callable[..., Any], **options: bool) -> Any:
    dispatcher: Any = numba.njit(error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    if numba.config.DISABLE_JIT:
        return dispatcher
    # Numba compiles a callee anew for each constant that it is called with. One version is enough.
    resolve = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kws: resolve(tuple(map(types.unliteral, args)), kws)
    return dispatcher


@cache
def _fingerprint(source: Path) -> str:
    sources, queue = set(), [source]
    while queue:
        path = queue.pop()
        if path not in sources:
            sources.add(path)
            queue += _imported_kernels(path)
    digest = hashlib.sha256(_PACKAGE.encode())
    for path in sorted(sources):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


@cache
def _imported_kernels(source: Path) -> list[Path]:
    found = []
    for node in ast.parse(source.read_bytes()).body:
        if isinstance(node, ast.ImportFrom) and node.level:
            base = source.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            found += [path.with_suffix(".py") for path in (base, *(base / name.name for name in node.names))]
    return [path for path in found if path.is_file() and path.is_relative_to(_ROOT)]


class _Announcer(event.Listener):
    def on_start(self, started: event.Event) -> None:
        if started.data["dispatcher"] in _entry_points:
            announce_compile(started.data["dispatcher"].__name__)

    def on_end(self, ended: event.Event) -> None:
        pass


event.register("numba:compile", _Announcer())
