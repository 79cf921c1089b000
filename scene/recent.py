"""The model that was last written to the scene or read from it.

A script keeps its `Model`, and with it the topology and the regions. An operator reads a new one each
time, and would work them out again.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..model.model import Model

_last: "Model | None" = None
forgetters: list[Callable[[], None]] = []  # they empty the other caches of large results


def recall(model: "Model") -> None:
    """Give a model all that was derived from the last one, if their points and triangles are equal."""
    if _last is not None:
        model.adopt_derived(_last)


def remember(model: "Model") -> None:
    """Keep this model in place of the last."""
    global _last
    recall(model)
    _last = model


@contextmanager
def undisturbed() -> Iterator[None]:
    """For a look at other models, which no step will follow."""
    global _last
    kept = _last
    try:
        yield
    finally:
        _last = kept


def forget() -> None:
    global _last
    _last = None
    for forgetter in forgetters:
        forgetter()
