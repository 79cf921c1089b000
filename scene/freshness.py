"""Whether a stored result still describes the objects that it came from.

Blender's update events also fire for changes that alter nothing, such as entering edit mode. So they
only raise a doubt, and the selection is read again once the user pauses.
"""

import time
from collections.abc import Sequence
from typing import Any

import bpy
from bpy.app.handlers import persistent
from bpy.types import Collection, Object

from ..model.errors import StratameshError
from . import members, recent, viewport

_PAUSE = 0.4  # seconds without a change before reading: never in the middle of a drag

_known: dict[tuple[int, ...], str] = {}  # heads -> their fingerprint when last read
_trusted: set[tuple[int, ...]] = set()  # those for which nothing has changed since
_changed_at = 0.0
_reasons: dict[int, str] = {}  # results -> why they were out of date when last inspected
_inspected: set[int] = set()  # those for which nothing has changed since
_asked: set[int] = set()


def is_stale(heads: Sequence[Object], fingerprint: str) -> bool:
    """For drawing: answers at once from what is known, and redraws if that turns out wrong."""
    key = tuple(members.identities(heads))
    if key not in _trusted and not bpy.app.timers.is_registered(refresh):
        bpy.app.timers.register(refresh, first_interval=_PAUSE)
    return _known.get(key, fingerprint) != fingerprint


def refresh() -> float | None:
    """Read the selection again. As a timer, it returns how long to wait if the user is still at work."""
    from .reading import read_model
    from .tasks.measuring import fingerprint

    if not bpy.app.background and time.monotonic() - _changed_at < _PAUSE:
        return _PAUSE
    heads = members.selected_heads(bpy.context)
    key = tuple(members.identities(heads))
    try:
        _known[key] = fingerprint(read_model(bpy.context, heads))
    except StratameshError:
        _known[key] = "unreadable"
    _trusted.add(key)
    viewport.redraw()
    return None


def why_stale(holder: Object) -> str:
    """For drawing: what has changed since a model or cells were made, or nothing. It answers as `is_stale` does."""
    if holder.session_uid not in _inspected:
        _asked.add(holder.session_uid)
        if not bpy.app.timers.is_registered(inspect):
            bpy.app.timers.register(inspect, first_interval=_PAUSE)
    return _reasons.get(holder.session_uid, "")


def inspect() -> float | None:
    """Answer what `why_stale` was asked. It is a timer, like `refresh`."""
    from .changes import Inspector

    if not bpy.app.background and time.monotonic() - _changed_at < _PAUSE:
        return _PAUSE
    inspector = Inspector(bpy.context)
    found = {obj.session_uid: inspector.why_stale(obj) for obj in members.still_there(sorted(_asked))}
    news = any(_reasons.get(handle, "") != why for handle, why in found.items())
    _reasons.update(found)
    _inspected.update(_asked)
    _asked.clear()
    if news:
        viewport.redraw(view=True)
    return None


def doubt() -> None:
    global _changed_at
    _inspected.clear()
    _trusted.clear()
    _changed_at = time.monotonic()


def forget() -> None:
    """After a new result: what was known is older than it."""
    _known.clear()
    _reasons.clear()
    doubt()


@persistent
def _on_update(scene: Any, depsgraph: Any) -> None:
    if any(map(_may_reshape, depsgraph.updates)):
        doubt()


def _may_reshape(update: Any) -> bool:
    sculpted = getattr(update.id.original, "mode", "") == "SCULPT"  # a stroke is announced as a change of shading
    return sculpted or update.is_updated_geometry or update.is_updated_transform or isinstance(update.id, Collection)


@persistent
def _on_restore(*_: Any) -> None:
    forget()
    recent.forget()


def _handlers() -> list[tuple[Any, Any]]:
    events = bpy.app.handlers
    restores = (events.undo_post, events.redo_post, events.load_post)
    return [(events.depsgraph_update_post, _on_update), *((event, _on_restore) for event in restores)]


def register() -> None:
    for event, handler in _handlers():
        event.append(handler)


def unregister() -> None:
    for event, handler in _handlers():
        if handler in event:
            event.remove(handler)
    for timer in filter(bpy.app.timers.is_registered, (refresh, inspect)):
        bpy.app.timers.unregister(timer)
    _on_restore()
