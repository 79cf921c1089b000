"""The decorators that make kernels.

`kernel` marks a function that Python calls, `inner` one that only other kernels call, and `leaf` a
small inner function that is always inlined. By default none of them may allocate or return an
array: without reference counting, passing a bundle of arrays costs next to nothing. Ask for
`allocates=True` where that does not matter.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast, overload

import numba
from numba.core import types

from .cache import keep_on_disk

F = TypeVar("F", bound=Callable[..., Any])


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
    return keep_on_disk(_compile(function, _nrt=allocates, nogil=True))


def _compile(function: Callable[..., Any], **options: bool) -> Any:
    dispatcher: Any = numba.njit(error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    if numba.config.DISABLE_JIT:
        return dispatcher
    # Numba compiles a callee anew for each constant that it is called with. One version is enough.
    resolve = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kws: resolve(tuple(map(types.unliteral, args)), kws)
    return dispatcher
