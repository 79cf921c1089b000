"""The loop of a worker process: carry out orders, one after another."""

import json
import os
import pickle
import traceback
from collections.abc import Iterable
from pathlib import Path

from ...model.errors import StratameshError
from ..progress import reporting
from .order import Order, put, take

SETTINGS = "STRATAMESH_"  # the variables that begin so are sent with each order, since a script may change them


def serve(lines: Iterable[str]) -> None:
    for line in lines:
        folder, working_folder, settings = json.loads(line)
        for name in [name for name in os.environ if name.startswith(SETTINGS)]:
            del os.environ[name]
        os.environ.update(settings)
        _carry_out(Order(Path(folder)), working_folder)


def _carry_out(order: Order, working_folder: str) -> None:
    told = None

    def report(fraction: float, stage: str) -> bool:
        nonlocal told
        if told != (now := (round(fraction, 2), stage)):
            order.tell(*(told := now))
        return not order.cancelled

    try:
        os.chdir(working_folder)
        with reporting(report) as progress:
            result = take(order.task)(progress)
        try:
            put(order.outcome, (result, None))
        except OSError as error:
            raise StratameshError(f"Cannot hand over the result through {order.folder}: {error.strerror}") from error
    except Exception as error:
        put(order.outcome, (None, _sendable(error)))
    finally:
        os.chdir(order.folder.parent)  # on Windows, a working folder cannot be moved or deleted


def _sendable(error: Exception) -> Exception:
    """A bug keeps its traceback, as a note."""
    trace = "In the worker process:\n" + "".join(traceback.format_exception(error))
    try:
        copy: Exception = pickle.loads(pickle.dumps(error))
    except Exception:
        return StratameshError(str(error)) if isinstance(error, StratameshError) else RuntimeError(trace)
    if not isinstance(error, StratameshError):
        copy.add_note(trace)
    return copy
