"""One long computation at a time, in a worker process that is kept warm between them."""

import os
import time
from typing import TYPE_CHECKING, Any

import bpy

from ..meshing.progress import silent
from ..meshing.worker.order import Work as Work
from ..model.errors import Cancelled, StratameshError

if TYPE_CHECKING:
    from ..meshing.worker.order import Order
    from ..meshing.worker.process import Worker

_POLL = 0.002  # seconds between looks at the worker, for one who waits: it adds that little to a step
_GRACE = 0.15  # seconds in which cancelled work can stop by itself and so keep its worker warm; too few to notice

_current: "Job | None" = None
_worker: "Worker | None" = None
_last_order: "Order | None" = None


class Job:
    def __init__(self, operator: str, title: str, work: Work) -> None:
        self.operator = operator  # such as "stratamesh.remesh"
        self.title = title
        self.cancelled = False
        self.worker, self._order = _begin(work)

    @property
    def fraction(self) -> float:
        return self._order.told()[0]

    @property
    def stage(self) -> str:
        return self._order.told()[1]

    @property
    def done(self) -> bool:
        return self.worker.has_ended(self._order)

    def cancel(self) -> None:
        """The work stops when it next reports progress."""
        self.cancelled = True
        self._order.cancel()

    def wait(self, seconds: float = float("inf")) -> bool:
        deadline = time.monotonic() + seconds
        while not self.done and time.monotonic() < deadline:
            time.sleep(_POLL)
        return self.done

    def result(self) -> Any:
        """Wait for the work, and return or raise what it did."""
        from ..meshing.worker.process import WorkerError

        self.wait()
        try:
            return self.worker.result(self._order)
        except WorkerError as error:
            stop_worker()  # and whatever it had started
            raise Cancelled if self.cancelled else WorkerError(f"{error}. The scene is as it was") from error


def start(operator: str, title: str, work: Work) -> Job:
    global _current
    _current = Job(operator, title, work)
    return _current


def current() -> Job | None:
    return _current


def release(job: Job) -> None:
    """Make room for the next job. If this one still runs, it is stopped."""
    global _current
    if _current is job:
        _current = None
    if not job.done:
        job.cancel()
        if not job.wait(_GRACE):
            stop_worker()


def run(operator: str, title: str, work: Work) -> Any:
    """For a script, which waits. Without a window there is no unsaved work to guard, and no worker unless asked for."""
    if os.environ.get("STRATAMESH_WORKER", "0" if bpy.app.background else "1") == "0":
        return work(silent)
    job = start(operator, title, work)
    try:
        return job.result()
    finally:
        release(job)


def keep_warm() -> None:
    """Start a worker, unless there is one. The sidebar calls this, so that Blender has none until it is opened."""
    if not _worker and not bpy.app.background:
        from .tasks.preload import preload

        try:
            _begin(preload)
        except StratameshError:  # the next job meets the same, and reports it
            return


def stop_worker() -> None:
    global _worker, _last_order
    if _worker:
        _worker.close()
    _worker = _last_order = None


def _begin(work: Work) -> tuple["Worker", "Order"]:
    """Preloading gives way, and a result that nobody took is dropped."""
    global _last_order
    worker = _living_worker()
    if _last_order and worker.has_ended(_last_order):
        _last_order.discard()
    elif _last_order:
        _last_order.cancel()
    _last_order = worker.begin(work)
    return worker, _last_order


def _living_worker() -> "Worker":
    from ..meshing.worker.process import Worker

    global _worker
    if _worker and not _worker.alive:
        stop_worker()
    _worker = _worker or Worker()
    return _worker


def register() -> None:
    from ..kernels.threads import keep_threads

    keep_threads(False)  # Blender does not support threads that outlive an operator


def unregister() -> None:
    from ..kernels.threads import keep_threads

    if _current:
        release(_current)
    stop_worker()
    keep_threads(True)
