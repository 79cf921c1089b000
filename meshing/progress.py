"""How a step tells how far it is, and how it is cancelled."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..kernels.notices import compile_notices
from ..model.errors import Cancelled

# Called with the fraction done and the stage's name. To cancel, return False or raise `Cancelled`.
Progress = Callable[[float, str], object]


def silent(fraction: float, stage: str) -> None:
    """The callback that shows nothing and never cancels."""


def within(progress: Progress, start: float, end: float) -> Progress:
    """A callback whose 0 to 1 is the stretch from `start` to `end` of another."""
    return lambda fraction, stage: progress(start + fraction * (end - start), stage)


@contextmanager
def reporting(progress: Progress | None) -> Iterator[Progress]:
    """Wrap a user's callback for the length of a step.

    The wrapper raises `Cancelled` when the callback returns False, never runs backwards, and also
    tells the callback when a kernel is being compiled.
    """
    if progress is None or progress is silent:
        yield silent
        return
    reached = 0.0

    def report(fraction: float, stage: str) -> None:
        nonlocal reached
        reached = min(1.0, max(reached, fraction))
        if progress(reached, stage) is False:
            raise Cancelled

    with compile_notices(lambda text: report(reached, text)):
        yield report
