"""Work on several threads that still tells how far it is, and so can be cancelled."""

from collections.abc import Callable
from threading import get_ident
from typing import TypeVar

from .threads import in_parallel

T = TypeVar("T")


def for_each(function: Callable[[int], T], count: int, tick: Callable[[float], object]) -> list[T]:
    """Map `function` over range(count). Only the calling thread ticks, with the share of the items that have begun."""
    caller = get_ident()

    def run(item: int) -> T:
        if get_ident() == caller:
            tick(item / count)
        return function(item)

    return in_parallel(run, list(range(count)))
