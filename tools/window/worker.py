"""The worker process: Esc, killing it, and loading another file while it works."""

import os
import signal
import time

import bpy

from .hands import clear_scene, click, jobs, models, open_sidebar, ops, press, run, shoot, until, view


def begin_long_step():
    assert click(ops.remesh, sites=600_000) == {"RUNNING_MODAL"}
    yield from until(lambda: jobs.current().fraction > 0)
    return jobs.current().worker


def escape():
    clear_scene()
    yield from run(ops.load_example)
    yield from begin_long_step()
    pressed = time.monotonic()
    for value in ("PRESS", "RELEASE"):
        view()["window"].event_simulate("ESC", value, x=300, y=400)
    while jobs.current():
        yield 0.01
    print(f"Esc: {time.monotonic() - pressed:.2f} s", flush=True)
    assert models() == ["Graben"]


def kill_the_worker():
    worker = yield from begin_long_step()
    os.kill(worker.process.pid, getattr(signal, "SIGKILL", signal.SIGTERM))
    yield from until(lambda: not jobs.current())
    yield from shoot("worker_killed")
    yield from press("ESC")  # the error's popup
    assert models() == ["Graben"]
    yield from run(ops.remesh, sites=2000)
    assert models() == ["Graben", "Graben remeshed"]


def load_another_file():
    yield from begin_long_step()
    bpy.ops.wm.read_homefile()
    yield 1.0
    assert not jobs.current() and not models()
    yield from open_sidebar()
    yield from run(ops.load_example)
    assert models() == ["Graben"]


STEPS = (escape, kill_the_worker, load_another_file)
