"""Compile the kernels in the background after the first enable, unless they came compiled.

A step that is started meanwhile compiles for itself what is not there yet.
"""

from typing import TYPE_CHECKING

import bpy

from ..model.errors import StratameshError
from . import viewport

if TYPE_CHECKING:
    from ..steps.warm_up.compiling import WarmUp

_FIRST_TICK = 1.0  # seconds after enabling, so that Blender starts as fast as ever
_TICK = 0.2  # seconds between looks at the workers, which are idle for half of that after each step

_current: "WarmUp | None" = None
_failure = ""


def current() -> "WarmUp | None":
    """The one that is running."""
    return _current if _current and _current.running else None


def failure() -> str:
    return _failure


def start() -> "WarmUp | None":
    from ..steps.warm_up.compiling import WarmUp, is_needed

    global _current
    if not current() and is_needed():
        _current = WarmUp(low_priority=True)
    return current()


def _tick() -> float | None:
    global _failure
    try:
        if running := current() or start():
            running.advance()
    except StratameshError as error:
        _failure = str(error)
    viewport.redraw()
    return _TICK if current() else None


def register() -> None:
    """Only in a window: a script has no idle time in which to gain anything."""
    if not bpy.app.background:
        bpy.app.timers.register(_tick, first_interval=_FIRST_TICK, persistent=True)


def unregister() -> None:
    global _current, _failure
    if bpy.app.timers.is_registered(_tick):
        bpy.app.timers.unregister(_tick)
    if _current:
        _current.stop()
    _current, _failure = None, ""
