"""Worker processes: what reaches them, what comes back, and that none is left behind."""

import json
import os
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest
import worker_tasks
from worker_tasks import is_running, until

import stratamesh as sm
from stratamesh.meshing.worker.process import Worker, WorkerError
from stratamesh.scene.tasks.preload import preload

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="It looks for processes in /proc")


@pytest.fixture
def worker():
    started = Worker()
    yield started
    started.close()


def run(worker, work):
    order = worker.begin(work)
    until(lambda: worker.has_ended(order))
    return worker.result(order)


def test_each_order_has_the_working_folder_and_the_settings_of_its_time(worker, tmp_path, monkeypatch):
    monkeypatch.setenv("STRATAMESH_THREADS", "5")
    assert run(worker, worker_tasks.surroundings) == (os.getcwd(), "5")
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("STRATAMESH_THREADS")
    assert run(worker, worker_tasks.surroundings) == (str(tmp_path), None)


def test_a_crash_is_told_with_its_last_words(worker):
    with pytest.raises(WorkerError, match=r"ended unexpectedly \(Aborted\): last words"):
        run(worker, worker_tasks.crash)


def test_a_result_that_cannot_come_back_is_an_error_and_the_worker_goes_on(worker):
    with pytest.raises(Exception, match="local object"):
        run(worker, worker_tasks.give_a_closure)
    assert run(worker, worker_tasks.process_number) == worker.process.pid


def test_preloading_gives_way_to_real_work(worker):
    loading = worker.begin(preload)
    loading.cancel()
    assert run(worker, worker_tasks.process_number) == worker.process.pid
    with pytest.raises(sm.Cancelled):
        worker.result(loading)


def test_closing_ends_its_children_and_removes_its_files(worker, tmp_path):
    order = worker.begin(partial(worker_tasks.hold_the_lock, tmp_path / "child", None))
    until(lambda: order.told()[1].startswith("Compiling"))
    worker.close()
    until(lambda: not is_running(int((tmp_path / "child").read_text())))
    assert not worker.alive and not order.folder.parent.exists()


def test_closing_leaves_no_half_file_in_the_users_folder(worker, tmp_path):
    order = worker.begin(partial(worker_tasks.write_for_ever, tmp_path / "model.vtu"))
    until(lambda: order.told()[1] == "Writing")
    assert list(tmp_path.iterdir())
    worker.close()
    assert not list(tmp_path.iterdir())


def test_paths_are_spelled_as_in_blender_whatever_the_locale():
    script = f"""
import sys
sys.path.append({str(Path(worker_tasks.__file__).parent)!r})
import worker_tasks
from stratamesh.meshing.worker.process import Worker
worker = Worker()
order = worker.begin(worker_tasks.encoding_of_paths)
worker_tasks.until(lambda: worker.has_ended(order))
assert worker.result(order) == sys.getfilesystemencoding()
worker.close()
"""
    for mode in "01":
        subprocess.run(
            [sys.executable, "-X", f"utf8={mode}", "-c", script], env=os.environ | {"LC_ALL": "C"}, check=True
        )


def test_a_working_folder_that_is_closed_to_the_user_stops_nothing(worker, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "getcwd", lambda: str(tmp_path / "out of reach"))
    assert run(worker, worker_tasks.process_number) == worker.process.pid


def test_no_process_outlives_a_parent_that_is_killed(tmp_path):
    script = f"""
import json, sys
from functools import partial
sys.path.append({str(Path(worker_tasks.__file__).parent)!r})
import worker_tasks
from stratamesh.meshing.worker.process import Worker
worker = Worker()
order = worker.begin(partial(worker_tasks.hold_the_lock, {str(tmp_path / "child")!r}, None))
worker_tasks.until(lambda: order.told()[1].startswith("Compiling"))
print(json.dumps(str(order.folder.parent)), flush=True)
sys.stdin.read()
"""
    with subprocess.Popen([sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as parent:
        folder = Path(json.loads(parent.stdout.readline()))
        started = [*children(parent.pid), int((tmp_path / "child").read_text())]
        assert len(started) == 3 and all(map(is_running, started)) and folder.is_dir()
        parent.kill()
    until(lambda: not any(map(is_running, started)))
    assert not folder.exists()


def children(parent):
    for status in Path("/proc").glob("[0-9]*/stat"):
        try:
            if int(status.read_text().rpartition(") ")[2].split()[1]) == parent:
                yield int(status.parent.name)
        except OSError:
            continue
