"""The model that was last written to the scene or read from it.

A script keeps its `Model`, and with it the topology and the regions. An operator reads a new one each
time, and would work them out again.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..model.model import Model

_last: "Model | None" = None


def remember(model: "Model") -> None:
    """Keep this model in place of the last, with all that was derived from that one and still holds."""
    global _last
    if _last is not None:
        model.adopt_derived(_last)
    _last = model


def forget() -> None:
    global _last
    _last = None
