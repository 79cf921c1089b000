"""Work for a worker process, which finds it here by name."""

import ctypes
import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

from stratamesh import Cancelled
from stratamesh.kernels.notices import announce_compile


def until(holds, seconds=60):
    deadline = time.monotonic() + seconds
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def is_running(process):
    """A process that has ended and waits for its parent to notice does not count."""
    try:
        return Path(f"/proc/{process}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False


def process_number(progress):
    return os.getpid()


def surroundings(progress):
    return os.getcwd(), os.environ.get("STRATAMESH_THREADS")


def _say_that_it_compiles():
    with suppress(Cancelled):  # a test may cancel as soon as it reads this
        announce_compile("clip_cells")


def wait_for(go, error, progress):
    progress(0.25, "Relaxing")
    _say_that_it_compiles()
    until(go.exists)
    progress(0.9, "Polishing")
    if error:
        raise error
    return os.getpid()


def hold_the_lock(note, _, progress):
    """As a library in C may, with a child of its own as TetGen is. The note gets the child's number."""
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"], stdin=subprocess.DEVNULL)
    Path(note).write_text(str(child.pid))
    _say_that_it_compiles()
    ctypes.PyDLL(None).sleep(600)


def write_for_ever(path, progress):
    from stratamesh.formats.output import replacing

    with replacing(path):
        progress(0.5, "Writing")
        time.sleep(600)


def write_slowly(path, _, progress):
    _say_that_it_compiles()
    time.sleep(0.5)
    progress(0.9, "Writing")
    path.touch()


def encoding_of_paths(progress):
    return sys.getfilesystemencoding()


def crash(progress):
    print("last words", file=sys.stderr, flush=True)
    os.abort()


def give_a_closure(progress):
    return lambda: None
