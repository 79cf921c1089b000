"""Work on several threads keeps its order, its errors and its caller's context."""

import threading

import pytest

from stratamesh.kernels.notices import announce_compile, compile_notices
from stratamesh.kernels.threads import in_parallel, together
from stratamesh.kernels.ticking import for_each


@pytest.fixture(autouse=True)
def two_threads(monkeypatch):
    monkeypatch.setenv("STRATAMESH_THREADS", "2")


def test_nested_calls_keep_their_order():
    rows = in_parallel(lambda row: in_parallel(lambda column: (row, column), list(range(20))), list(range(20)))
    assert rows == [[(row, column) for column in range(20)] for row in range(20)]


def test_the_caller_runs_the_first_task_and_then_helps_with_the_second():
    meeting = threading.Barrier(2, timeout=30)  # it opens only for two threads at once

    def first():
        meeting.wait()
        return threading.current_thread()

    def second():
        meeting.wait()
        return together(meeting.wait, meeting.wait)

    thread, places = together(first, second)
    assert thread is threading.current_thread() and sorted(places) == [0, 1]


def test_the_first_items_error_is_raised_and_no_more_start():
    started, failed = [], threading.Event()

    def fail(item):
        started.append(item)
        if item == 0:
            failed.wait(30)
        failed.set()
        raise ValueError(item)

    with pytest.raises(ValueError, match="0"):
        in_parallel(fail, list(range(9)))
    assert sorted(started) == [0, 1]


def test_notices_reach_the_callers_listener():
    heard = []
    with compile_notices(heard.append):
        in_parallel(announce_compile, ["a", "b", "c"])
    assert len(heard) == 3


def test_only_the_caller_ticks_and_a_tick_can_cancel():
    tickers, done = set(), []
    assert for_each(lambda item: item**2, 50, lambda share: tickers.add(threading.get_ident()))[-2:] == [48**2, 49**2]
    assert tickers == {threading.get_ident()}

    def cancel(share):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        for_each(done.append, 50, cancel)
    assert 0 not in done
