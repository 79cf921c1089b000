"""Run TetGen (Si 2015) in a child process, so that a crash or a hang becomes an error."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from functools import cache
from importlib import metadata
from pathlib import Path

import numpy as np

from ...kernels.errors import require_version
from ...model.arrays import Floats, Ints
from ...model.errors import StratameshError
from ..progress import Progress

PROGRAM = Path(__file__).with_name("tetgen_child.py")
_POLL_SECONDS = 0.1  # how soon a cancel is noticed
_GRACE_SECONDS = 10.0  # after which the child ends itself, if its parent has not


class TetGenError(StratameshError):
    """TetGen crashed, hung or gave up. `place` is where, if that is known."""

    def __init__(self, message: str, place: Floats | None = None) -> None:
        super().__init__(message)
        self.place = place


class TetGenTimeout(TetGenError):
    """TetGen was stopped at its time limit."""


@cache
def _require_tetgen() -> None:
    try:
        require_version("tetgen", metadata.version("tetgen"))
    except metadata.PackageNotFoundError as error:
        raise StratameshError("Filling a model needs the Python package `tetgen`, which is not installed") from error


class TetGenProcess:
    """One run. The process starts at once, so that it loads while the caller prepares its input."""

    def __init__(self) -> None:
        _require_tetgen()
        try:
            with ExitStack() as stack:
                self._folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="stratamesh-")))
                log = stack.enter_context(open(self._folder / "log.txt", "wb"))
                self._process = subprocess.Popen(
                    [sys.executable, "-I", "-S", str(PROGRAM)],
                    cwd=self._folder,
                    env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # its threads only delay the start
                    stdin=subprocess.PIPE,
                    stdout=log,
                    stderr=log,
                    creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
                )
                stack.callback(self._stop)
                self._send([os.path.abspath(entry) for entry in sys.path])
                self._cleanup = stack.pop_all()
        except OSError as error:
            raise StratameshError(f"Cannot start TetGen with {sys.executable}: {error}") from error

    def __enter__(self) -> "TetGenProcess":
        return self

    def __exit__(self, *exception: object) -> None:
        self._cleanup.close()

    def run(
        self,
        points: Floats,
        facets: Ints,
        options: Mapping[str, float],
        seconds: float,
        progress: Progress,
        meanwhile: Callable[[], object] = lambda: None,
    ) -> tuple[Floats, Ints, Ints]:
        """The nodes, the tetrahedra, and the faces on facets as three nodes and a facet. Raises `TetGenError`."""
        if facets.min() < 0 or facets.max() >= len(points):
            raise ValueError("A facet's index is out of range")  # TetGen would silently lose a region
        try:
            np.save(self._folder / "points.npy", points)
            np.save(self._folder / "facets.npy", facets.astype(np.int32))
        except OSError as error:
            raise StratameshError(f"Cannot write TetGen's input to {self._folder}: {error}") from error
        self._send([seconds + _GRACE_SECONDS, dict(options)])
        meanwhile()
        self._wait(seconds, progress)
        try:
            nodes, cells, faces = (np.load(self._folder / f"{name}.npy") for name in ("nodes", "tetrahedra", "faces"))
        except (OSError, ValueError, EOFError) as error:
            raise TetGenError(f"TetGen left no result{self._last_words()}") from error
        indices = (cells, len(nodes)), (faces[:, :3], len(nodes)), (faces[:, 3], len(facets))
        if not all(array.size and 0 <= array.min() <= array.max() < count for array, count in indices):
            raise TetGenError(f"TetGen made no usable cells{self._last_words()}")
        return nodes, cells.astype(np.int64), faces.astype(np.int64)

    def refused_facet(self, count: int) -> int | None:
        """After a failure, a facet that TetGen took to cross another. It lists those in a file, with their markers."""
        for path in self._folder.glob("*_skipped.face"):
            with suppress(OSError, ValueError, IndexError):
                if 0 <= (facet := int(path.read_text().splitlines()[1].split()[4]) - 1) < count:
                    return facet
        return None

    def _send(self, message: object) -> None:
        assert self._process.stdin is not None
        with suppress(OSError):  # a child that has died is reported by `_wait`
            self._process.stdin.write(json.dumps(message).encode() + b"\n")
            self._process.stdin.flush()

    def _wait(self, seconds: float, progress: Progress) -> None:
        started, waiter = time.monotonic(), threading.Thread(target=self._process.wait, daemon=True)
        waiter.start()
        while waiter.is_alive():
            elapsed = time.monotonic() - started
            if elapsed > seconds:
                raise TetGenTimeout(f"TetGen did not finish in {seconds:.3g} s and was stopped")
            progress(elapsed / seconds, "Recovering the surfaces with TetGen")
            waiter.join(_POLL_SECONDS)
        if code := self._process.returncode:
            cause = signal.strsignal(-code) if code < 0 else f"exit code {code}"
            raise TetGenError(f"TetGen {'failed' if code == 1 else 'crashed'} ({cause}){self._last_words()}")

    def _last_words(self) -> str:
        lines = (self._folder / "log.txt").read_text(errors="replace").strip().splitlines()
        return f": {lines[-1].strip()[:200]}" if lines else ""

    def _stop(self) -> None:
        self._process.kill()
        self._process.wait()
        assert self._process.stdin is not None
        with suppress(OSError):
            self._process.stdin.close()
