"""How a step tells how far it is, and how it is cancelled."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import TypeVar

from ..kernels.notices import compile_notices
from ..model.errors import Cancelled

# Called with the fraction done and the stage's name. To cancel, return False or raise `Cancelled`.
Progress = Callable[[float, str], object]
Tick = Callable[[float], object]  # the same within one stage
T = TypeVar("T")


def silent(fraction: float, stage: str) -> None:
    """The callback that shows nothing and never cancels."""


def within(progress: Progress, start: float, end: float) -> Progress:
    """A callback whose 0 to 1 is the stretch from `start` to `end` of another."""
    return lambda fraction, stage: progress(start + fraction * (end - start), stage)


def in_turn(progress: Progress, items: Collection[T]) -> Iterator[tuple[T, Progress]]:
    """Each item, with a callback for its equal share of the work."""
    for done, item in enumerate(items):
        yield item, within(progress, done / len(items), (done + 1) / len(items))


def begun(progress: Progress, stage: str) -> Tick:
    """Announce a stage, and return the callback that tells how far it is."""
    progress(0.0, stage)
    return lambda fraction: progress(fraction, stage)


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
