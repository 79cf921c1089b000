"""The base of long operators, driven by synthetic events: the bpy wheel runs no modal operator."""

import os
import signal
import threading
from functools import partial
from types import SimpleNamespace
from unittest.mock import MagicMock

import bpy
import numpy as np
import pytest
import worker_tasks
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scene_helpers import ops
from worker_tasks import is_running, until

import stratamesh as sm
from stratamesh.operators.base import LongAction
from stratamesh.scene import jobs, members, volumes
from stratamesh.scene.exact_box import as_typed

TIMER, ESC, CLICK = (SimpleNamespace(type=kind, value="PRESS") for kind in ("TIMER", "ESC", "LEFTMOUSE"))


class Slow(LongAction):
    bl_idname, bl_label, interactive, shows_result = "stratamesh.slow", "Slow", True, False

    def __init__(self, folder, error=None, task=worker_tasks.wait_for):
        self.go, self.messages, self.results = folder / "go", [], []
        self.work = partial(task, self.go, error)
        self.context = MagicMock()
        self.context.window.modal_operators = []
        assert self.execute(self.context) == {"RUNNING_MODAL"}
        self.job = jobs.current()
        until(lambda: self.job.stage.startswith("Compiling"))

    def report(self, level, text):
        self.messages.append((*level, text))

    def prepare(self, context):
        return self.work

    def finish(self, context, result):
        self.results.append(result)

    def send(self, event):
        return self.modal(self.context, event)

    def let_end(self):
        self.go.touch()
        assert self.job.wait(60)


@pytest.fixture(autouse=True, scope="module")
def no_worker_is_left():
    yield
    jobs.stop_worker()


def test_it_works_in_another_process_shows_progress_and_lets_events_through(tmp_path):
    threads = threading.active_count()
    slow = Slow(tmp_path)
    assert threading.active_count() == threads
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
    assert slow.results == [slow.job.worker.process.pid] != [os.getpid()]
    assert jobs.current() is None
    slow.context.window_manager.event_timer_remove.assert_called_once()
    slow.context.workspace.status_text_set.assert_called_with(None)
    assert jobs.start("next", "Next", worker_tasks.process_number).result() == slow.results[0]  # it is kept warm
    jobs.release(jobs.current())


@pytest.mark.parametrize("by_button", [False, True])
def test_cancelling_stops_work_that_never_looks_up(tmp_path, by_button):
    slow = Slow(tmp_path, task=worker_tasks.hold_the_lock)
    if by_button:
        ops.cancel()
    assert slow.send(TIMER if by_button else ESC) == {"CANCELLED"}
    assert jobs.current() is None and not slow.results
    assert not is_running(slow.job.worker.process.pid)


def test_quitting_or_loading_a_file_lets_an_export_end(tmp_path):
    slow = Slow(tmp_path, task=worker_tasks.write_slowly)
    slow.can_abandon = False
    slow.cancel(slow.context)
    assert slow.go.exists() and jobs.current() is None


def test_work_that_cannot_be_abandoned_is_waited_for(tmp_path):
    slow = Slow(tmp_path)
    slow.can_abandon = False
    assert slow.send(ESC) == {"RUNNING_MODAL"}
    slow.let_end()
    assert slow.send(TIMER) == {"CANCELLED"}
    assert slow.job.worker.alive


@pytest.mark.parametrize(
    ("error", "message"),
    [
        (sm.InvalidModelError("'h1' leaks"), "'h1' leaks"),
        (MemoryError(), "Slow ran out of memory. Nothing has changed"),
    ],
)
def test_an_error_in_the_worker_becomes_a_message(tmp_path, error, message):
    slow = Slow(tmp_path, error)
    slow.let_end()
    assert slow.send(TIMER) == {"CANCELLED"}
    assert slow.messages == [("ERROR", message)]


def test_a_bug_in_the_worker_is_raised_with_its_traceback_and_frees_the_sidebar(tmp_path):
    slow = Slow(tmp_path, ZeroDivisionError())
    slow.let_end()
    with pytest.raises(ZeroDivisionError, match="in wait_for"):
        slow.send(TIMER)
    assert jobs.current() is None


def test_killing_the_worker_gives_an_error_and_leaves_the_scene_and_the_next_step_runs(monkeypatch):
    ops.load_example(raw=True)
    before, begin = {obj.name: obj.visible_get() for obj in bpy.data.objects}, jobs.start

    def begin_and_kill(*arguments):
        job = begin(*arguments)
        os.kill(job.worker.process.pid, signal.SIGKILL)
        return job

    monkeypatch.setenv("STRATAMESH_WORKER", "1")
    monkeypatch.setattr(jobs, "start", begin_and_kill)
    with pytest.raises(RuntimeError, match="worker process was killed.*The scene is as it was"):
        ops.seal()
    assert {obj.name: obj.visible_get() for obj in bpy.data.objects} == before
    monkeypatch.setattr(jobs, "start", begin)
    assert ops.seal() == {"FINISHED"} and len(members.roots(bpy.context)) == 2


def test_results_are_the_same_in_the_worker_and_on_any_number_of_threads(monkeypatch):
    def digest(worker, threads):
        monkeypatch.setenv("STRATAMESH_WORKER", worker)
        monkeypatch.setenv("STRATAMESH_THREADS", threads)
        ops.load_example(raw=True)
        ops.seal()
        ops.mesh_volume(cells="mixed", sites=1500)
        assert {own.name for own in threading.enumerate()} <= others  # none of ours outlives an operator
        cells = volumes.read_volume(volumes.selected(bpy.context))
        return [own.tobytes() for own in (cells.points, cells.nodes, cells.region, cells.faces)]

    others = {own.name for own in threading.enumerate()}
    assert digest("0", "3") == digest("1", "1")


@settings(suppress_health_check=list(HealthCheck))
@given(st.integers(-999_999, 999_999), st.integers(-20, 20))
def test_six_digits_pass_through_float32(digits, exponent):
    typed = float(f"{digits}e{exponent}")
    assert as_typed(float(np.float32(typed))) == typed
