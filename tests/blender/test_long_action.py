"""The base of long operators, driven by synthetic events: the bpy wheel runs no modal operator."""

import threading
import time
from types import SimpleNamespace
from unittest.mock import MagicMock

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scene_helpers import ops

import stratamesh as sm
from stratamesh.kernels.notices import announce_compile
from stratamesh.operators.base import LongAction
from stratamesh.scene import jobs
from stratamesh.scene.exact_box import as_typed

TIMER, ESC, CLICK = (SimpleNamespace(type=kind, value="PRESS") for kind in ("TIMER", "ESC", "LEFTMOUSE"))


class Slow(LongAction):
    bl_idname, bl_label, interactive, shows_result = "stratamesh.slow", "Slow", True, False

    def __init__(self, error=None):
        self.error, self.messages, self.results = error, [], []
        self.started, self.go = threading.Event(), threading.Event()
        self.context = MagicMock()
        self.context.window.modal_operators = []
        assert self.execute(self.context) == {"RUNNING_MODAL"}
        assert self.started.wait(10)
        self.job = jobs.current()

    def report(self, level, text):
        self.messages.append((*level, text))

    def prepare(self, context):
        def work(progress):
            progress(0.25, "Relaxing")
            announce_compile("clip_cells")
            self.started.set()
            self.go.wait(10)
            progress(0.9, "Polishing")
            if self.error:
                raise self.error
            return threading.current_thread()

        return work

    def finish(self, context, result):
        self.results.append(result)

    def send(self, event):
        return self.modal(self.context, event)

    def let_end(self):
        self.go.set()
        for _ in range(1000):
            if self.job.done:
                return
            time.sleep(0.01)


def test_it_works_on_a_thread_shows_progress_and_lets_events_through():
    slow = Slow()
    assert slow.send(CLICK) == slow.send(TIMER) == {"PASS_THROUGH"}
    slow.context.workspace.status_text_set.assert_called_with(
        "Slow: 25%, Compiling 'clip cells' (first use only). Esc cancels"
    )
    with pytest.raises(RuntimeError, match="Slow is still running"):
        ops.load_example()
    slow.let_end()
    slow.context.window.modal_operators = [SimpleNamespace(bl_idname="TRANSFORM_OT_translate")]
    assert slow.send(TIMER) == {"PASS_THROUGH"}
    slow.context.window.modal_operators = []
    assert slow.send(TIMER) == {"FINISHED"}
    assert slow.results[0] is not threading.current_thread()
    assert jobs.current() is None
    slow.context.window_manager.event_timer_remove.assert_called_once()
    slow.context.workspace.status_text_set.assert_called_with(None)


@pytest.mark.parametrize("by_button", [False, True])
def test_cancelling_returns_at_once_and_stops_the_work(by_button):
    slow = Slow()
    if by_button:
        ops.cancel()
    assert slow.send(TIMER if by_button else ESC) == {"CANCELLED"}
    assert jobs.current() is None
    slow.let_end()
    with pytest.raises(sm.Cancelled):
        slow.job.result()
    assert not slow.results


def test_work_that_cannot_be_abandoned_is_waited_for():
    slow = Slow()
    slow.can_abandon = False
    assert slow.send(ESC) == {"RUNNING_MODAL"}
    slow.let_end()
    assert slow.send(TIMER) == {"CANCELLED"}


def test_an_error_on_the_thread_becomes_a_message():
    slow = Slow(sm.InvalidModelError("'h1' leaks"))
    slow.let_end()
    assert slow.send(TIMER) == {"CANCELLED"}
    assert slow.messages == [("ERROR", "'h1' leaks")]


def test_a_bug_on_the_thread_is_raised_and_frees_the_sidebar():
    slow = Slow(ZeroDivisionError())
    slow.let_end()
    with pytest.raises(ZeroDivisionError):
        slow.send(TIMER)
    assert jobs.current() is None


@settings(suppress_health_check=list(HealthCheck))
@given(st.integers(-999_999, 999_999), st.integers(-20, 20))
def test_six_digits_pass_through_float32(digits, exponent):
    typed = float(f"{digits}e{exponent}")
    assert as_typed(float(np.float32(typed))) == typed
