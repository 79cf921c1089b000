"""Run kernels on several threads.

Kernels release the GIL, so plain threads serve. Numba's `prange` can abort
Blender. Work is cut into chunks by its size alone, so that results, sums included, do not
depend on the number of threads.
"""

import os
from collections.abc import Callable
from contextlib import closing
from contextvars import ContextVar, copy_context
from functools import cache
from threading import Condition, Thread
from typing import Any, TypeVar

T = TypeVar("T")

MAX_CHUNKS = 32  # enough to balance the threads of a workstation

_kept = True


def keep_threads(kept: bool) -> None:
    """Whether idle threads wait for more work. If not, each ends with the call that started it."""
    global _kept
    _kept = kept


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


def together(*tasks: Callable[[], Any]) -> list[Any]:
    """Run independent tasks side by side. The first runs on the calling thread, so it alone may report progress."""
    return in_parallel(lambda task: task(), list(tasks))


def in_parallel(function: Callable[[Any], T], items: list[Any]) -> list[T]:
    """Map `function` over `items`. Calls can nest. Of several errors, the first item's is raised."""
    if len(items) < 2 or thread_count() == 1:
        return [function(item) for item in items]
    batch = _Batch(function, items)
    if batch.enclosing or _kept:
        (batch.enclosing[0].crew if batch.enclosing else _crew(thread_count() - 1, os.getpid())).finish(batch)
    else:
        with closing(_Crew(thread_count() - 1)) as crew:
            crew.finish(batch)
    if batch.errors:
        raise batch.errors[min(batch.errors)]
    return batch.results


_enclosing: ContextVar[tuple["_Batch", ...]] = ContextVar("enclosing_batches", default=())


class _Batch:
    """One call of `in_parallel`. Its items start in order, and none starts after an error."""

    crew: "_Crew"

    def __init__(self, function: Callable[[Any], Any], items: list[Any]) -> None:
        self._function, self._items, self._context = function, items, copy_context()
        self.enclosing = _enclosing.get()
        self.results: list[Any] = [None] * len(items)
        self.errors: dict[int, BaseException] = {}
        self.started = self.ended = 0

    @property
    def has_work(self) -> bool:
        return self.started < len(self._items) and not self.errors

    def run(self, index: int) -> None:
        context = self._context.copy()
        context.run(_enclosing.set, (*self.enclosing, self))
        try:
            self.results[index] = context.run(self._function, self._items[index])
        except BaseException as error:
            self.errors[index] = error


class _Crew:
    """Threads that take items from the oldest batch that has any.

    A caller that waits for its batch helps with those nested in it, and with no others: they might
    need a lock that it holds.
    """

    def __init__(self, helpers: int) -> None:
        self._changed = Condition()
        self._batches: list[_Batch] = []
        self._closed = False
        self._threads = [Thread(target=self._help, name="stratamesh", daemon=True) for _ in range(helpers)]
        for thread in self._threads:
            thread.start()

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify_all()
        for thread in self._threads:
            thread.join()

    def finish(self, own: _Batch) -> None:
        own.crew = self
        with self._changed:
            self._batches.append(own)
            self._changed.notify_all()
            try:
                while own.has_work or own.ended < own.started:
                    self._work_or_wait(own)
            finally:
                self._batches.remove(own)

    def _help(self) -> None:
        with self._changed:
            while not self._closed:
                self._work_or_wait(None)

    def _work_or_wait(self, own: _Batch | None) -> None:
        """Call it with the lock held."""
        batch = next((b for b in self._batches if b.has_work and own in (None, b, *b.enclosing)), None)
        if batch is None:
            self._changed.wait()
            return
        index, batch.started = batch.started, batch.started + 1
        self._changed.release()
        try:
            batch.run(index)
        finally:
            self._changed.acquire()
            batch.ended += 1
            if batch.ended == batch.started and not batch.has_work:
                self._changed.notify_all()


@cache
def _crew(helpers: int, process: int) -> _Crew:
    """One crew a process: a forked child inherits its parent's without the threads."""
    return _Crew(helpers)
