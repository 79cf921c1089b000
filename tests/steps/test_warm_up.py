"""The steps that compile the kernels."""

import json
import subprocess
import sys

import pytest

from stratamesh.cli import main
from stratamesh.steps.warm_up.exercises import STEPS

ALL_STEPS = """
import json, pickle, pkgutil, importlib
from stratamesh import kernels
from stratamesh.kernels.cache import KERNELS
from stratamesh.steps.warm_up import exercises
for name, *_ in exercises.STEPS:
    exercises.run_step(name, None)
assert exercises._result("Merging").report["moved"] > 0
for module in pkgutil.walk_packages(kernels.__path__, "stratamesh.kernels."):
    importlib.import_module(module.name)
missed = [kernel.__name__ for kernel in KERNELS if not kernel.signatures]
files = [path for kernel in KERNELS for path in kernel._cache.cache_path.glob("*.nbc")]
bound = [path.name for path in files if pickle.loads(path.read_bytes()[32:])]
print(json.dumps([len(KERNELS), missed, bound]))
"""


def test_the_steps_reach_every_kernel_and_none_is_bound_to_the_name_of_the_package():
    done = subprocess.run([sys.executable, "-c", ALL_STEPS], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    count, missed, bound = json.loads(done.stdout)
    assert count > 50 and not missed and not bound


def test_each_step_comes_after_its_input():
    names = ["raw", *(name for name, *_ in STEPS)]
    assert len(set(names)) == len(names)
    assert all(names.index(source) < names.index(name) for name, source, _ in STEPS)


@pytest.mark.sweep(sample="test_the_command_refuses_at_once_a_folder_that_cannot_be_written")
def test_the_command_fills_an_empty_cache_on_several_workers(tmp_path, monkeypatch, capsys):
    from stratamesh.steps.warm_up.compiling import is_needed

    monkeypatch.setenv("STRATAMESH_CACHE", str(tmp_path))
    monkeypatch.setenv("STRATAMESH_THREADS", "2")
    assert is_needed() and main(["warm-up", "--json"]) == 0 and not is_needed()
    assert json.loads(capsys.readouterr().out)["processes"] == 2
    again = subprocess.run([sys.executable, "-c", ALL_STEPS], capture_output=True, text=True, check=True)
    assert "Compiling" not in again.stderr


def test_the_command_refuses_at_once_a_folder_that_cannot_be_written(tmp_path, monkeypatch, capsys):
    (tmp_path / "file").touch()
    monkeypatch.setenv("STRATAMESH_CACHE", str(tmp_path / "file" / "cache"))
    assert main(["warm-up"]) == 1
    assert f"Cannot write to {tmp_path / 'file' / 'cache'}" in capsys.readouterr().err
