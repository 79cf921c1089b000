"""Run kernels on several threads.

Kernels release the GIL, so a plain thread pool works beside Blender's main thread, where Numba's
`prange` does not. Work is cut into chunks by its size alone, so that results, sums included, do not
depend on the number of threads.
"""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextvars import copy_context
from functools import cache
from typing import Any, TypeVar

T = TypeVar("T")

MAX_CHUNKS = 32  # enough to balance the threads of a workstation


def thread_count() -> int:
    """STRATAMESH_THREADS, or else the cores that this process may use."""
    chosen = os.environ.get("STRATAMESH_THREADS", "")
    if chosen.isdecimal() and int(chosen) > 0:
        return int(chosen)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def chunk_bounds(count: int, grain: int = 2048) -> list[tuple[int, int]]:
    """Cut range(count) into at most MAX_CHUNKS (start, stop) stretches of about `grain` or more."""
    chunks = max(1, min(MAX_CHUNKS, count // grain))
    return [(count * k // chunks, count * (k + 1) // chunks) for k in range(chunks)]


def in_chunks(function: Callable[..., T], count: int, *arguments: Any, grain: int = 2048) -> list[T]:
    """Call function(*arguments, start, stop) over range(count). Results come in the order of the chunks."""
    return in_parallel(lambda bounds: function(*arguments, *bounds), chunk_bounds(count, grain))


def in_parallel(function: Callable[[Any], T], items: list[Any]) -> list[T]:
    """Map `function` over `items`. The calling thread takes part, so that calls can nest."""
    results: list[Any] = [None] * len(items)
    tickets = iter(range(len(items)))

    def work() -> None:
        for index in tickets:
            results[index] = function(items[index])

    spare = thread_count() - 1
    helpers = [_pool(spare, os.getpid()).submit(copy_context().run, work) for _ in range(min(spare, len(items) - 1))]
    try:
        work()
    finally:
        for _ in tickets:  # after an error, leave nothing for the others to start
            pass
        started = [helper for helper in helpers if not helper.cancel()]
        wait(started)
    for helper in started:
        helper.result()
    return results


@cache
def _pool(workers: int, process: int) -> ThreadPoolExecutor:
    """One pool a process: a forked child inherits its parent's pool without the threads."""
    return ThreadPoolExecutor(workers, thread_name_prefix="stratamesh")
