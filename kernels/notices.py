"""Where to say that a kernel is being compiled. Imports nothing heavy."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar


def _to_terminal(text: str) -> None:
    print(f"Stratamesh: {text}", file=sys.stderr, flush=True)


_listener: ContextVar[Callable[[str], object]] = ContextVar("compile_listener", default=_to_terminal)


@contextmanager
def compile_notices(listener: Callable[[str], object]) -> Iterator[None]:
    """Send the notices of this thread, and of the kernels that it starts, to `listener`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def announce_compile(kernel_name: str) -> None:
    _listener.get()(f"Compiling '{kernel_name.strip('_').replace('_', ' ')}' (first use only)")


def announce_unkept(folder: object, cause: object) -> None:
    """Not as progress, which the next stage wipes away, and which a log does not show."""
    _to_terminal(
        f"Cannot keep compiled kernels in {folder} ({cause}), so they will be compiled again next time. "
        "Set STRATAMESH_CACHE to a folder that can be written"
    )
