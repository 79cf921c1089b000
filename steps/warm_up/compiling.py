"""Compile the kernels on every core: each worker runs steps on the built-in example, and so fills the cache on disk."""

import platform
import time
from functools import partial
from importlib import metadata
from pathlib import Path

from ...kernels import cache_folder
from ...kernels.errors import unwritable
from ...kernels.threads import thread_count
from ...meshing.memory import memory_bytes
from ...meshing.progress import Progress
from ...meshing.worker.order import Order
from ...meshing.worker.process import Worker
from ...model.errors import StratameshError
from .exercises import STEPS, run_step

_POLL = 0.02  # seconds between looks at the workers, for one who waits
_BYTES_A_WORKER = 1.5e9  # twice the peak of compiling, which leaves the user half of the memory


class WarmUp:
    """Call `advance` until it is no longer `running`, or `finish`."""

    def __init__(self, *, portable: bool = False, low_priority: bool = False) -> None:
        self.workers: list[Worker] = []
        self._waiting = {name: source for name, source, _ in STEPS}
        self._busy: dict[Worker, tuple[str, Order]] = {}
        self._most = max(1, min(thread_count(), int(memory_bytes() / _BYTES_A_WORKER)))
        environment = {"STRATAMESH_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
        if portable:
            environment |= {"NUMBA_CPU_NAME": cache_folder.portable_name(platform.machine()), "NUMBA_CPU_FEATURES": ""}
        self._new_worker = partial(Worker, environment, low_priority=low_priority)

    @property
    def running(self) -> bool:
        return bool(self._waiting or self._busy)

    @property
    def fraction(self) -> float:
        return 1 - (len(self._waiting) + len(self._busy)) / len(STEPS)

    @property
    def stage(self) -> str:
        return ", ".join(name for name, _ in self._busy.values()) or "Starting"

    def advance(self) -> None:
        """Give work to those that have none. An error stops all of it."""
        try:
            if not self.workers:
                _touch("writable").unlink(missing_ok=True)  # or minutes of work would be for nothing
            self._collect()
            self._hand_out()
            if not self.running:
                _touch(_stamp_name())
                self.stop()
        except BaseException:
            self.stop()
            raise

    def finish(self, progress: Progress) -> None:
        try:
            while self.running:
                self.advance()
                progress(self.fraction, f"Compiling: {self.stage}")
                time.sleep(_POLL)
        finally:
            self.stop()

    def stop(self) -> None:
        """What has been compiled so far is kept."""
        self._waiting.clear()
        self._busy.clear()
        for worker in self.workers:
            worker.close()

    def _collect(self) -> None:
        for worker, (_, order) in list(self._busy.items()):
            if worker.has_ended(order):
                worker.result(order)
                del self._busy[worker]
                # It is the first to be asked next, as it has that step's result and the parts of its kernels.
                self.workers.sort(key=lambda other: other is not worker)

    def _hand_out(self) -> None:
        """A step waits for the one that makes its input, or both would compile the same kernels."""
        unfinished = {*self._waiting, *(name for name, _ in self._busy.values())}
        ready = [name for name, source in self._waiting.items() if source not in unfinished]
        for name in ready[: self._most - len(self._busy)]:
            if len(self._busy) == len(self.workers):
                self.workers.append(self._new_worker())
            worker = next(worker for worker in self.workers if worker not in self._busy)
            self._busy[worker] = name, worker.begin(partial(run_step, name))
            del self._waiting[name]


def is_needed() -> bool:
    """Whether these kernels have neither come compiled nor been compiled here."""
    name = _stamp_name()
    return not any((folder / name).exists() for folder in (cache_folder.SHIPPED, cache_folder.cache_root()))


def _stamp_name() -> str:
    try:
        return cache_folder.stamp_name(metadata.version("numba"))  # importing Numba itself would stall the window
    except metadata.PackageNotFoundError as error:
        raise StratameshError("Stratamesh needs the Python package `numba`, which is not installed") from error


def _touch(name: str) -> Path:
    path = cache_folder.cache_root() / name
    try:
        cache_folder.put_whole(path, b"")
        return path
    except OSError as error:
        raise unwritable(path.parent, error.strerror) from error
