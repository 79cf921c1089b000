"""Keep each section up with its handle, with what it cuts, and with the colours of that."""

from typing import Any

import bpy
from bpy.app.handlers import persistent
from bpy.types import Depsgraph, Object

from ..model.errors import StratameshError
from . import coloring, members, records, volumes
from .section_links import cells_of, covering, handle_of, is_section, sources_of

_PAUSE = 0.4  # seconds after surfaces last changed: reading them again would slow down a drag of one

_busy = False  # drawing a section is a change of the scene too
_outdated: set[int] = set()  # the identities of sections whose surfaces have changed


def follow(section: Object, depsgraph: Depsgraph, *, anyway: bool = True) -> None:
    """Cut again: `anyway`, or only if something has moved. What goes wrong is kept for the sidebar to show."""
    global _busy
    from . import sections

    if _busy or section.mode != "OBJECT" or not is_section(section):
        return
    _busy = True
    try:
        records.amend(section, records.VIEW, objects=len(covering(section)))
        record, cells = records.load(section, records.VIEW), cells_of(section)
        placed, digest = sections.place(section, depsgraph), cells and records.load(cells, volumes.CELLS).get("digest")
        if anyway or record.get("trouble") or (placed, digest) != (record.get("place"), record.get("digest")):
            sections.redraw(section, placed)
            records.amend(section, records.VIEW, digest=digest)
    except StratameshError as error:
        sections.blank(section, str(error))
    finally:
        _busy = False


def catch_up() -> None:
    """Cut the sections whose surfaces have changed."""
    for section in members.still_there(list(_outdated)):
        follow(section, bpy.context.evaluated_depsgraph_get())
    _outdated.clear()


@persistent
def _on_update(scene: Any, depsgraph: Any) -> None:
    if _busy or not (sections := list(filter(is_section, scene.objects))):
        return
    changed = {own.id.original for own in depsgraph.updates if own.is_updated_geometry or own.is_updated_transform}
    for section in sections:
        cut = covering(section)
        # An object that is deleted is in no update.
        lost = len(cut) != records.peek(section, records.VIEW).get("objects")
        if lost or not (cells_of(section) or changed.isdisjoint(cut)):
            _put_off(section)
        if not changed.isdisjoint([handle_of(section), members.root_of(section), cells_of(section)]):
            follow(section, depsgraph, anyway=False)
    if _outdated and bpy.app.background:  # there are no timers
        catch_up()


def _put_off(section: Object) -> None:
    from .sections import forget_surfaces

    forget_surfaces(sources_of(section))
    _outdated.add(section.session_uid)
    _stop_timer()
    bpy.app.timers.register(catch_up, first_interval=_PAUSE)


@persistent
def _on_frame(scene: Any, depsgraph: Any) -> None:
    """An animated handle moves with no update."""
    for section in filter(is_section, list(scene.objects)):
        follow(section, depsgraph, anyway=False)


def _on_colors(holder: Object) -> None:
    for section in filter(is_section, list(bpy.context.scene.objects)):
        if holder in sources_of(section):
            follow(section, bpy.context.evaluated_depsgraph_get())


def _stop_timer() -> None:
    if bpy.app.timers.is_registered(catch_up):
        bpy.app.timers.unregister(catch_up)


def _listeners() -> list[tuple[Any, Any]]:
    events = bpy.app.handlers
    return [
        (events.depsgraph_update_post, _on_update),
        (events.frame_change_post, _on_frame),
        (coloring.listeners, _on_colors),
    ]


def register() -> None:
    for event, listener in _listeners():
        event.append(listener)


def unregister() -> None:
    for event, listener in _listeners():
        if listener in event:
            event.remove(listener)
    _stop_timer()
    _outdated.clear()
