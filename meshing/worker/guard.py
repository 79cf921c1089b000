"""The program that ends a worker when its parent has gone, however it went: python guard.py PROCESS FOLDER.

The system closes the guard's input when the parent ends. The worker cannot watch for that itself, since libraries and
Numba's compiler hold Python's lock for long.
"""

import os
import signal
import subprocess
import sys
from contextlib import suppress


def kill_tree(process: int) -> None:
    """With those that it started, such as TetGen."""
    with suppress(OSError):  # they have ended already
        if sys.platform == "win32":
            command = ["taskkill", "/F", "/T", "/PID", str(process)]
            subprocess.run(command, capture_output=True, creationflags=subprocess.CREATE_NO_WINDOW)
        else:
            os.killpg(process, signal.SIGKILL)


if __name__ == "__main__":
    import shutil

    sys.stdin.read()
    kill_tree(int(sys.argv[1]))
    shutil.rmtree(sys.argv[2], ignore_errors=True)
