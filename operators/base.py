"""What operators share: errors as messages, options passed on exactly, and long work in the worker process."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import bpy
from bpy.types import Context, Event, Object

from ..model.errors import Cancelled, StratameshError
from ..model.report import Report
from ..scene import history, jobs, members, viewport
from ..scene.exact_box import as_typed
from ..scene.names import printable

if TYPE_CHECKING:
    from ..scene.reading import Source

# Blender wants shared behaviour in plain mix-ins, listed before `bpy.types.Operator`.
Mixin: Any = bpy.types.Operator if TYPE_CHECKING else object

_TICK = 0.1  # seconds between looks at the worker
_PATIENCE = 60.0  # seconds for which quitting waits for an export: enough for millions of cells, and yet no hang
# While one of these runs, the user has hold of mesh data, and the scene must not change.
_GESTURES = ("TRANSFORM_OT", "MESH_OT", "SCULPT_OT", "PAINT_OT")


class Action(Mixin):
    """An operator that does its work in `run`, and reports a StratameshError as a message."""

    bl_options = {"UNDO"}
    needs_selection = True

    @classmethod
    def poll(cls, context: Context) -> bool:
        if cls.needs_selection and not members.selected_heads(context):
            cls.poll_message_set("Select a model, or any mesh objects")
            return False
        return True

    def run(self, context: Context) -> None:
        raise NotImplementedError

    def execute(self, context: Context) -> set[Any]:
        return self.attempt(lambda: self.run(context))

    def attempt(self, action: Callable[[], object]) -> set[Any]:
        try:
            action()
        except Cancelled:
            self.report({"WARNING"}, f"{self.bl_label} was cancelled. Nothing has changed")
        except StratameshError as error:
            self.report({"ERROR"}, "\n".join(map(printable, str(error).splitlines())))
        except MemoryError:
            self.report({"ERROR"}, f"{self.bl_label} ran out of memory. Nothing has changed")
        else:
            return {"FINISHED"}
        return {"CANCELLED"}

    def say(self, text: str, level: Any = "INFO") -> None:
        self.report({level}, printable(text))

    def tell(self, report: Report, fell_short: bool = False) -> None:
        """Blender's status bar keeps the last line, and its Info editor all."""
        for warning in report["warnings"]:
            self.say(warning, "WARNING")
        self.say(report["summary"], "WARNING" if fell_short else "INFO")

    def given(self, *names: str) -> dict[str, Any]:
        """Those of these options that the caller set. For the others, the step's own defaults hold."""
        values = {name: getattr(self, name) for name in names if self.properties.is_property_set(name, ghost=False)}
        return {name: as_typed(value) if isinstance(value, float) else value for name, value in values.items()}


class LongAction(Action):
    """`prepare` reads the scene and returns the work, and `finish` writes its result into the scene.

    From a button or a menu the work runs in the worker process, with progress, until it ends or Esc is pressed.
    A script waits for it. Meanwhile the user may undo or delete anything, so keep no Blender
    data between the two: keep the `Source`.
    """

    # False for work with an effect outside the scene, where only its end tells whether Esc came in time.
    can_abandon = True
    # False for work that draws nothing, and so leaves the selection and the mode alone.
    shows_result = True
    # False for work that also takes picks and wells.
    needs_faces = True

    _history: history.History | None = None
    _origins: Any = None  # an `Origins`: Blender evaluates annotations, and that class loads NumPy
    _stale: Sequence[str] = ()
    _group = ""  # the vertex group that was read with the source

    @classmethod
    def poll(cls, context: Context) -> bool:
        if job := jobs.current():
            cls.poll_message_set(f"{job.title} is still running. Wait, or press Esc")
            return False
        if cls.needs_selection and cls.needs_faces and members.only_points(*members.selected_heads(context)):
            cls.poll_message_set("The selection has only points. Use Fit to Points first, in the Data panel")
            return False
        return super().poll(context)

    def note(self, source: "Source", verb: str, options: Mapping[str, Any]) -> None:
        """In `prepare`: say which step of a recipe this is. `history.keep` then stores `_history` on the result."""
        self._history = history.extended(
            history.of(members.still_there(source.heads), source.model, self._group), verb, options
        )

    def keep_making(self, context: Context, holder: Object, result: Any, *, in_place: bool = False) -> None:
        """In `finish`: store what `_origins` noted on a result, so that it can be told out of date, and updated."""
        if self._origins:
            for text in self._origins.keep(context, holder, result, in_place):
                self.say(text)

    def warn_if_stale(self, context: Context, holders: Sequence[Object]) -> None:
        """In `prepare`. The warning comes last, since Blender's status bar keeps only the last line."""
        from ..scene.changes import Inspector

        self._stale = Inspector(context).warnings(holders)

    @property
    def hides_source(self) -> bool:
        """It would show through the result. Without the option `hide_input`, only a script leaves it."""
        return bool(getattr(self, "hide_input", self.interactive))

    def hide_source(self, context: Context, *, but: Any = None) -> None:
        shown = [obj for head in members.still_there(self._source.heads) for obj in members.meshes_of(head)]
        members.set_hidden(context, [obj for obj in shown if obj != but], True)

    def prepare(self, context: Context) -> jobs.Work:
        raise NotImplementedError

    def finish(self, context: Context, result: Any) -> None:
        raise NotImplementedError

    def run(self, context: Context) -> None:
        self._conclude(context, jobs.run(type(self).bl_idname, self.bl_label, self.prepare(context)))

    def execute(self, context: Context) -> set[Any]:
        if not self.interactive:
            return super().execute(context)
        outcome = self.attempt(lambda: self._start(context))
        return {"RUNNING_MODAL"} if "FINISHED" in outcome else outcome

    def invoke(self, context: Context, event: Event) -> set[Any]:
        return self.execute(context)

    @property
    def from_button(self) -> bool:
        """Or from a menu, and not from a script."""
        return bool(self.options.is_invoke)

    @property
    def interactive(self) -> bool:
        return self.from_button and not bpy.app.background

    def modal(self, context: Context, event: Event) -> set[Any]:
        job = self._job
        escaped = event.type == "ESC" and event.value == "PRESS"
        if escaped:
            job.cancel()
        elif event.type != "TIMER":
            return {"PASS_THROUGH"}
        abandoned = job.cancelled and self.can_abandon
        if abandoned or (job.done and not _in_gesture(context)):
            self.cancel(context)
            return self.attempt(_raise_cancelled if abandoned else lambda: self._deliver(context))
        _show_progress(context, job)
        return {"RUNNING_MODAL"} if escaped else {"PASS_THROUGH"}

    def cancel(self, context: Context) -> None:
        """Also called by Blender: when it quits or loads a file, and when a file browser is dismissed."""
        if hasattr(self, "_job"):
            if not self.can_abandon:
                self._job.wait(_PATIENCE)
            jobs.release(self._job)
            context.window_manager.event_timer_remove(self._timer)
            if context.workspace:
                context.workspace.status_text_set(None)
            viewport.redraw()

    def _conclude(self, context: Context, result: Any) -> None:
        self.finish(context, result)
        for warning in self._stale:
            self.say(warning, "WARNING")

    def _deliver(self, context: Context) -> None:
        self._conclude(context, self._job.result())
        if self.shows_result:
            members.select_heads_only(context)

    def _start(self, context: Context) -> None:
        self._job = jobs.start(type(self).bl_idname, self.bl_label, self.prepare(context))
        self._timer = context.window_manager.event_timer_add(_TICK, window=context.window)
        context.window_manager.modal_handler_add(self)
        _show_progress(context, self._job)


def _show_progress(context: Context, job: jobs.Job) -> None:
    context.workspace.status_text_set(printable(f"{job.title}: {job.fraction:.0%}, {job.stage}. Esc cancels"))
    viewport.redraw()


def _in_gesture(context: Context) -> bool:
    return any(running.bl_idname.startswith(_GESTURES) for running in context.window.modal_operators if running)


def _raise_cancelled() -> None:
    raise Cancelled
