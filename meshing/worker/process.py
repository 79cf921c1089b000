"""A worker process, as its parent sees it. Nothing here waits for the work, and nothing starts a thread."""

import json
import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from ...kernels.cache_folder import cache_root
from ...model.errors import StratameshError
from .guard import kill_tree, remove_folder
from .order import Order, Work, put, take
from .serving import SETTINGS

_PACKAGE = __name__.rsplit(".", 3)[0]
_HERE = Path(__file__).parent
_LOW_PRIORITY = 10  # as `nice` counts: the user's own work comes first
# Blender spells paths in UTF-8 whatever the locale, and its worker must find the same files.
_ISOLATED = "-I", "-S", "-X", f"utf8={sys.flags.utf8_mode}"


class WorkerError(StratameshError):
    """The worker could not be started, or it ended before its work did."""


class Worker:
    """It stays until `close`, or until this process ends."""

    def __init__(self, environment: Mapping[str, str] | None = None, *, low_priority: bool = False) -> None:
        self._environment, self._orders = dict(environment or {}), 0
        try:
            with ExitStack() as stack:
                self._folder = Path(tempfile.mkdtemp(prefix="stratamesh-"))
                stack.callback(remove_folder, self._folder)
                self.process = self._start(stack, low_priority, "child.py")
                stack.callback(kill_tree, self.process.pid, self.process.wait)
                self._start(stack, False, "guard.py", str(self.process.pid), str(self._folder))
                self._cleanup = stack.pop_all()
        except OSError as error:
            raise WorkerError(f"Cannot start a worker process with {sys.executable}: {error}") from error
        paths = [os.path.abspath(entry) for entry in sys.path]
        self._send([paths, _PACKAGE, str(_HERE.parents[1]), _LOW_PRIORITY * low_priority])

    @property
    def alive(self) -> bool:
        """It cannot work without its folder, which a system may clear away in a long session."""
        return self.process.poll() is None and self._folder.exists()

    def begin(self, work: Work) -> Order:
        """It starts once earlier orders have ended."""
        self._orders += 1
        order = Order(self._folder / str(self._orders))
        try:
            order.folder.mkdir()
            put(order.task, work)
        except OSError as error:
            order.discard()  # half a task may be what fills the disk
            raise WorkerError(f"Cannot hand over the work through {self._folder}: {error.strerror}") from error
        settings = {
            name: value for name, value in (os.environ | self._environment).items() if name.startswith(SETTINGS)
        }
        self._send([str(order.folder), self._working_folder(), settings | {"STRATAMESH_CACHE": str(cache_root())}])
        return order

    def has_ended(self, order: Order) -> bool:
        return order.outcome.exists() or not order.folder.exists() or not self.alive

    def result(self, order: Order) -> Any:
        """Of an order that has ended: return or raise what its work did."""
        if not order.outcome.exists():
            raise WorkerError(self._cause_of_death())
        result, error = take(order.outcome)
        order.discard()
        if error:
            raise error
        return result

    def close(self) -> None:
        """At once, whatever it is doing."""
        self._cleanup.close()

    def _start(self, stack: ExitStack, low_priority: bool, program: str, *arguments: str) -> "subprocess.Popen[bytes]":
        """In a group of its own, which can be killed whole, and with its temporary files where they can be removed."""
        flags = ["CREATE_NO_WINDOW", "CREATE_NEW_PROCESS_GROUP", *["BELOW_NORMAL_PRIORITY_CLASS"] * low_priority]
        with open(self._folder / "log.txt", "ab") as log:
            process = subprocess.Popen(
                [sys.executable, *_ISOLATED, str(_HERE / program), *arguments],
                env=os.environ | self._environment | {"TMPDIR": str(self._folder)},
                stdin=subprocess.PIPE,
                stdout=log if program == "child.py" else subprocess.DEVNULL,  # the guard must be able to remove it
                stderr=subprocess.STDOUT,
                start_new_session=True,
                creationflags=sum(getattr(subprocess, flag, 0) for flag in flags),
            )
        stack.callback(_end, process)
        return process

    def _send(self, message: object) -> None:
        assert self.process.stdin
        with suppress(OSError):  # `result` tells of a worker that has died
            self.process.stdin.write(json.dumps(message).encode() + b"\n")
            self.process.stdin.flush()

    def _working_folder(self) -> str:
        """Its own, if ours has been deleted or is closed to this user, as it can be under sudo."""
        with suppress(OSError):
            if os.access(folder := os.getcwd(), os.X_OK):
                return folder
        return str(self._folder)

    def _cause_of_death(self) -> str:
        status, lines = self.process.returncode, []
        if status is None:
            return f"The worker process has lost its files in {self._folder}"
        with suppress(OSError):
            lines = (self._folder / "log.txt").read_text(errors="replace").strip().splitlines()
        if status == -getattr(signal, "SIGKILL", 9):
            return "The worker process was killed, perhaps by the system for lack of memory"
        cause = signal.strsignal(-status) if status < 0 else f"status {status}"
        return f"The worker process ended unexpectedly ({cause})" + (f": {lines[-1].strip()[:200]}" if lines else "")


def _end(process: "subprocess.Popen[bytes]") -> None:
    process.kill()
    process.wait()
    assert process.stdin
    with suppress(OSError):
        process.stdin.close()
