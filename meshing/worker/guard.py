"""The program that ends a worker when its parent has gone, however it went: python guard.py PROCESS FOLDER.

The system closes the guard's input when the parent ends. The worker cannot watch for that itself, since libraries and
Numba's compiler hold Python's lock for long.
"""

import os
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress

_LAST_MOMENT = 0.5  # seconds for a worker to remove a file that it is writing. Any other ends at the first signal
_TRIES, _PAUSE = 20, 0.05  # to remove a folder: a second in all


def kill_tree(process: int, wait: Callable[[float], object] = time.sleep) -> None:
    """With those that it started, such as TetGen. A parent can give a `wait` that returns once it has ended."""
    with suppress(OSError):  # they have ended already
        if sys.platform == "win32":
            command = ["taskkill", "/F", "/T", "/PID", str(process)]
            subprocess.run(command, capture_output=True, creationflags=subprocess.CREATE_NO_WINDOW)
        else:
            os.killpg(process, signal.SIGTERM)
            with suppress(subprocess.TimeoutExpired):
                wait(_LAST_MOMENT)
            os.killpg(process, signal.SIGKILL)


def remove_folder(folder: "str | os.PathLike[str]") -> None:
    """A process that has been killed takes a moment to go, and on Windows its files cannot be deleted until then."""
    for _ in range(_TRIES):
        shutil.rmtree(folder, ignore_errors=True)
        if not os.path.exists(folder):
            return
        time.sleep(_PAUSE)


if __name__ == "__main__":
    sys.stdin.read()
    kill_tree(int(sys.argv[1]))
    remove_folder(sys.argv[2])
