"""One piece of work for a worker, as files in a private folder.

Files need no socket, and no thread to keep a pipe from filling. The parent writes `task` and perhaps `cancel`. The
worker adds lines to `progress`, and at last puts `outcome` in place, whole.
"""

import json
import pickle
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..progress import Progress

Work = Callable[[Progress], Any]  # must pickle, and must not need Blender


class Order:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.task, self.outcome = folder / "task", folder / "outcome"
        self._progress, self._cancel = folder / "progress", folder / "cancel"

    def cancel(self) -> None:
        """The work stops when it next reports progress."""
        with suppress(OSError):
            self._cancel.touch()

    @property
    def cancelled(self) -> bool:
        return self._cancel.exists()

    def discard(self) -> None:
        import shutil  # slow to import, and enabling the add-on must be quick

        shutil.rmtree(self.folder, ignore_errors=True)

    def tell(self, fraction: float, stage: str) -> None:
        """A full disk does not stop the work."""
        with suppress(OSError), self._progress.open("a", encoding="ascii") as stream:
            stream.write(json.dumps([fraction, stage]) + "\n")

    def told(self) -> tuple[float, str]:
        """The last progress. A line without its end is still being written."""
        with suppress(OSError, IndexError, ValueError):
            fraction, stage = json.loads(self._progress.read_bytes().split(b"\n")[-2])
            return fraction, stage
        return 0.0, "Starting"


def put(path: Path, value: Any) -> None:
    """Arrays go straight to the file, without a copy in memory."""
    partial = path.with_suffix(".tmp")
    with partial.open("wb") as stream:
        pickle.dump(value, stream, pickle.HIGHEST_PROTOCOL)
    partial.replace(path)


def take(path: Path) -> Any:
    with path.open("rb") as stream:
        value = pickle.load(stream)
    with suppress(OSError):  # on Windows a virus scanner may have it open. It goes with its folder
        path.unlink()
    return value
