"""Compile the kernels in the background after the first enable.

Compiling holds Python's lock, so a thread would make Blender stutter, and could not be stopped. A child process
fills the cache on disk instead. A step that is started meanwhile compiles for itself what is not there yet.
"""

import hashlib
import json
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from threading import Thread

import bpy

from ..kernels.cache_folder import cache_root
from . import viewport

_PACKAGE = __name__.rsplit(".", 2)[0]
_ROOT = Path(__file__).parents[1]
_TICK = 1.0  # seconds between looks at the child, and before the first


class WarmUp:
    def __init__(self, stamp: Path) -> None:
        self.fraction, self.stage = 0.0, "Starting"
        self.error = ""  # once it has failed
        self._stamp, self._last_words = stamp, ""
        import tempfile  # slow to import, and enabling the add-on must be quick

        self._scratch = tempfile.TemporaryDirectory(prefix="stratamesh-", ignore_cleanup_errors=True)
        # Its temporary files go where they can be removed after a kill.
        places = {"STRATAMESH_CACHE": str(cache_root()), "TMPDIR": self._scratch.name}
        self.process = subprocess.Popen(
            [sys.executable, "-I", "-S", str(Path(__file__).with_name("warm_up_child.py"))],
            env=os.environ | places | {"STRATAMESH_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            errors="replace",
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0)
            | getattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0),
        )
        orders = json.dumps([[os.path.abspath(entry) for entry in sys.path], _PACKAGE, str(_ROOT)])
        self._reader = Thread(target=self._follow, args=(orders,), name="stratamesh warm-up", daemon=True)
        self._reader.start()

    @property
    def running(self) -> bool:
        return self._reader.is_alive()

    def stop(self) -> None:
        self.process.kill()  # Numba puts each file of its cache in place whole
        self._reader.join()

    def _follow(self, orders: str) -> None:
        with suppress(OSError), self.process as child:  # a child that has died shows in its status
            assert child.stdin and child.stdout
            print(orders, file=child.stdin, flush=True)
            for line in child.stdout:
                if line.startswith('["progress"') and line.endswith("]\n"):
                    _, self.fraction, self.stage = json.loads(line)
                else:
                    self._last_words = line.strip() or self._last_words
        self._scratch.cleanup()
        if status := self.process.wait():
            self.error = self._last_words or f"It ended with status {status}"
            return
        try:
            self._stamp.touch()
        except OSError as error:
            self.error = f"Cannot write to {self._stamp.parent}: {error.strerror}"


_current: WarmUp | None = None
_refusal = ""  # why none could be started


def current() -> WarmUp | None:
    """The one that is running."""
    return _current if _current and _current.running else None


def failure() -> str:
    return _current.error if _current else _refusal


def start() -> WarmUp | None:
    """Start, unless these kernels have been compiled for this Python before."""
    global _current, _refusal
    if not current() and not (stamp := _stamp()).exists():
        try:
            _current = WarmUp(stamp)
        except OSError as error:
            _refusal = f"Cannot start {sys.executable}: {error.strerror}"
    return current()


def _stamp() -> Path:
    """Numba too goes by a source's place, size and time."""
    sources = [(str(path), path.stat().st_size, path.stat().st_mtime) for path in (_ROOT / "kernels").rglob("*.py")]
    digest = hashlib.sha256(ascii([_PACKAGE, sys.version, sorted(sources)]).encode())
    return cache_root() / f"warm-{digest.hexdigest()[:16]}"


def _tick() -> float | None:
    if not _current:
        start()
    running = current()  # before the redraw, so that the last one shows the end
    viewport.redraw()
    return _TICK if running else None


def register() -> None:
    """Only in a window: a script has no idle time in which to gain anything."""
    if not bpy.app.background:
        bpy.app.timers.register(_tick, first_interval=_TICK, persistent=True)


def unregister() -> None:
    global _current, _refusal
    if bpy.app.timers.is_registered(_tick):
        bpy.app.timers.unregister(_tick)
    if _current:
        _current.stop()
    _current, _refusal = None, ""
