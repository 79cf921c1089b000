"""Run independent tasks on Dask, so that one that fails or kills its worker costs no other."""

import logging
import pickle
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from threading import Event
from typing import Any

from ..kernels.threads import thread_count
from ..meshing.progress import Progress
from ..model.errors import OptionError, StratameshError

CONNECT_SECONDS = 15.0
PATIENCE_SECONDS = 600.0  # with no worker at all: a batch queue may take minutes to grant one
_POLL_SECONDS = 0.5  # how soon a cancel is noticed
_LOCAL = {
    "distributed.scheduler.allowed-failures": 0,  # `run_all` does the retrying
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
}


class WorkerDied(StratameshError):
    """A task's worker ended, or the cluster did."""


@contextmanager
def connected(workers: int | None, scheduler: str | None, tasks: int) -> Iterator[Any]:
    """A client of that scheduler, or else of a new cluster that listens on loopback only."""
    if workers is not None and scheduler is not None:
        raise OptionError("Give workers or scheduler, not both: a scheduler has its own workers")
    if workers is not None and (type(workers) is not int or workers < 1):
        raise OptionError(f"workers is {workers!r}; it must be a whole number above zero")
    if scheduler is not None and not (isinstance(scheduler, str) and scheduler.strip()):
        raise OptionError(f"scheduler is {scheduler!r}; it must be an address, such as tcp://HOST:8786")
    try:
        import dask
        from distributed import Client
    except ImportError as error:
        raise OptionError("An ensemble needs Dask. Install it with: pip install 'dask[distributed]'") from error
    with ExitStack() as stack:
        stack.enter_context(dask.config.set({"distributed.admin.large-graph-warning-threshold": "1TB"}))
        try:
            if scheduler is None:
                stack.enter_context(dask.config.set(_LOCAL))
            address = scheduler or stack.enter_context(_local_cluster(min(workers or thread_count(), tasks)))
            client = stack.enter_context(Client(address, timeout=CONNECT_SECONDS, set_as_default=False))
        except (OSError, ValueError, RuntimeError) as error:
            if scheduler:
                raise OptionError(f"Cannot reach a Dask scheduler at {scheduler}: {error}") from error
            advice = "A script must call run_recipe under `if __name__ == '__main__':`"
            raise StratameshError(f"Dask's workers did not start ({error}). {advice}") from error
        yield client


def _local_cluster(workers: int) -> Any:
    from distributed import LocalCluster

    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},  # its bare HTTP server remains
        memory_limit=0,  # an even share would stop a large model that fits
        silence_logs=logging.CRITICAL,
        env={"STRATAMESH_THREADS": str(max(1, thread_count() // max(1, workers)))},
    )


def run_all(client: Any, function: Callable[..., Any], tasks: Sequence[tuple], progress: Progress) -> list[Any]:
    """For each task, what `function` returned or raised.

    Dask blames a worker's death on all that was sent to it, so each of those gets one more try, alone.
    """
    outcomes: dict[int, Any] = {}

    def tell(stage: str = "") -> None:
        progress(len(outcomes) / len(tasks), stage or f"{len(outcomes):,} of {len(tasks):,} realisations")

    _run(client, function, tasks, deque(range(len(tasks))), outcomes, tell, alone=False)
    suspects = deque(index for index, outcome in outcomes.items() if isinstance(outcome, WorkerDied))
    _run(client, function, tasks, suspects, outcomes, tell, alone=True)
    lost = WorkerDied("It was not run: the cluster had no workers left, or the scheduler was gone")
    return [outcomes.get(index, lost) for index in range(len(tasks))]


def _run(
    client: Any,
    function: Callable[..., Any],
    tasks: Sequence[tuple],
    waiting: deque[int],
    outcomes: dict[int, Any],
    tell: Callable[..., None],
    alone: bool,
) -> None:
    """Send no more than there are threads for. Ends early if the cluster does."""
    running: dict[Any, int] = {}
    staffed, ended = time.monotonic(), Event()
    while (waiting or running) and time.monotonic() - staffed < PATIENCE_SECONDS:
        if (threads := _threads(client)) is None:
            break
        staffed = time.monotonic() if threads else staffed
        tell("" if threads else "Waiting for a worker")
        while waiting and len(running) < (1 if alone else max(1, threads)):
            index = waiting.popleft()
            future = client.submit(pickle.loads, pickle.dumps(_Call(function, tasks[index])), pure=False)
            future.add_done_callback(lambda _: ended.set())
            running[future] = index
        ended.wait(_POLL_SECONDS)
        ended.clear()
        for future in [each for each in running if each.done()]:
            outcomes[running.pop(future)] = _outcome(future)
    for future in running:
        future.release()


class _Call:
    """A call that is made when it is unpickled, so that Dask carries only bytes.

    Dask takes some tuples and strings for tasks and keys, and a worker that cannot import a task shuts down.
    """

    def __init__(self, function: Callable[..., Any], arguments: tuple) -> None:
        self.function, self.arguments = function, arguments

    def __reduce__(self) -> tuple[Callable[..., Any], tuple]:
        return self.function, self.arguments


def _threads(client: Any) -> int | None:
    """None if the scheduler is gone."""
    with suppress(OSError):
        if client.status == "running":
            return int(sum(client.nthreads().values()))
    return None


def _outcome(future: Any) -> Any:
    from distributed import KilledWorker

    try:
        return future.result()
    except KilledWorker:
        return WorkerDied("Its worker died. It may have run out of memory")
    except CancelledError:
        return WorkerDied("The scheduler dropped it")
    except ModuleNotFoundError as error:
        return StratameshError(f"Its worker lacks a package ({error}). Install Stratamesh where the workers run")
    except Exception as error:
        return error
