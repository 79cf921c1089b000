"""Ensembles on Dask clusters that the tests start on loopback."""

import socket
import sys
from types import FunctionType, ModuleType

import psutil
import pytest
from dask_tasks import act

import stratamesh as sm
from stratamesh.meshing.progress import silent
from stratamesh.recipes import cluster


def test_a_dead_worker_costs_only_its_own_task_and_all_listens_on_loopback():
    with cluster.connected(2, None, 6) as client:
        family = [psutil.Process(), *psutil.Process().children(recursive=True)]
        open_ends = [each for process in family for each in process.net_connections() if each.status == "LISTEN"]
        assert {each.laddr.ip for each in open_ends} == {"127.0.0.1"}
        assert not client.cluster.scheduler.http_application.applications  # no dashboard
        outcomes = cluster.run_all(client, act, [(each,) for each in ("a", "die", "b", "raise", "c", "d")], silent)
    assert [type(each) for each in outcomes[1:4:2]] == [cluster.WorkerDied, ZeroDivisionError]
    assert [outcomes[k] for k in (0, 2, 4, 5)] == list("abcd")


def test_a_worker_that_lacks_a_package_says_so_and_lives_on(monkeypatch):
    with cluster.connected(1, None, 1) as client:
        here = ModuleType("only_on_the_client")
        here.act = FunctionType(act.__code__, vars(here))
        monkeypatch.setitem(sys.modules, here.__name__, here)
        workers = client.nthreads()
        (outcome,) = cluster.run_all(client, here.act, [("a",)], silent)
        assert "only_on_the_client" in str(outcome) and "Install Stratamesh" in str(outcome)
        assert cluster.run_all(client, act, [("b",)], silent) == ["b"] and client.nthreads() == workers


def test_a_scheduler_with_no_worker_or_none_at_all_is_reported(monkeypatch):
    monkeypatch.setattr(cluster, "PATIENCE_SECONDS", 0.3)
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 1.0)
    with cluster._local_cluster(0) as idle, cluster.connected(None, idle.scheduler_address, 1) as client:
        assert "no workers" in str(cluster.run_all(client, act, [("a",)], silent)[0])
    with socket.socket() as closed:  # ours, and not listening
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(sm.OptionError, match="Cannot reach"), cluster.connected(None, address, 1):
            pass


def test_without_dask_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(sm.OptionError, match=r"dask\[distributed\]"), cluster.connected(None, None, 1):
        pass
