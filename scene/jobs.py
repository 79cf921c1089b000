"""One long computation at a time, on a thread beside Blender's."""

from collections.abc import Callable
from threading import Thread
from typing import Any

from ..meshing.progress import Progress, reporting

# Runs away from the main thread, so it must not touch Blender's data.
Work = Callable[[Progress], Any]

_current: "Job | None" = None


class Job:
    def __init__(self, operator: str, title: str, work: Work) -> None:
        self.operator = operator  # such as "stratamesh.remesh"
        self.title = title
        self.fraction = 0.0
        self.stage = "Starting"
        self.cancelled = False
        self._result: Any = None
        self._error: BaseException | None = None
        # A daemon, so that quitting Blender need not wait for a kernel to compile.
        self._thread = Thread(target=self._run, args=(work,), name="stratamesh job", daemon=True)

    @property
    def done(self) -> bool:
        return not self._thread.is_alive()

    def cancel(self) -> None:
        """The work stops when it next reports progress."""
        self.cancelled = True

    def result(self) -> Any:
        """Wait for the work, and return or raise what it did."""
        self._thread.join()
        if self._error:
            raise self._error
        return self._result

    def _run(self, work: Work) -> None:
        try:
            with reporting(self._report) as progress:
                self._result = work(progress)
        except BaseException as error:  # `result` raises it on the main thread
            self._error = error

    def _report(self, fraction: float, stage: str) -> bool:
        self.fraction, self.stage = fraction, stage
        return not self.cancelled


def start(operator: str, title: str, work: Work) -> Job:
    global _current
    _current = Job(operator, title, work)
    _current._thread.start()
    return _current


def current() -> Job | None:
    return _current


def release(job: Job) -> None:
    """Make room for the next job. If this one still runs, it winds down unseen."""
    global _current
    job.cancel()
    if _current is job:
        _current = None
