"""The cache of machine code, on a copy of the package's machinery with two small kernels of its own."""

import os
import platform
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path
from unittest.mock import Mock

import pytest

import stratamesh as sm
from stratamesh.kernels import cache_folder, errors, notices

ROOT = Path(cache_folder.__file__).parents[1]
CALLEE = "from .jit import inner\n\n@inner\ndef scale(x):\n    return {} * x\n"
CALLER = """
from typing import NamedTuple
from .callee import (
    scale,
)
from .jit import kernel

class Pair(NamedTuple):
    a: float
    b: float

@kernel
def total(pair):
    return scale(pair.a + pair.b)
"""


def install(folder, name="first", factor=2):
    (kernels := folder / name / "kernels").mkdir(parents=True, exist_ok=True)
    for source in ("__init__", "cache", "cache_folder", "errors", "jit", "notices"):
        shutil.copy(ROOT / "kernels" / f"{source}.py", kernels)
    (kernels / "callee.py").write_text(CALLEE.format(factor))
    (kernels / "caller.py").write_text(CALLER)
    return kernels


def call(kernels, cache, **environment):
    """The kernel's answer, and what was said meanwhile."""
    script = f"from {kernels.parent.name}.kernels.caller import *; print(total(Pair(1.0, 2.0)))"
    env = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA")}
    env |= {"STRATAMESH_CACHE": str(cache), "PYTHONDONTWRITEBYTECODE": "1", **environment}
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=kernels.parents[1], env=env, capture_output=True, text=True, check=True
    )
    return float(done.stdout), done.stderr


def test_a_damaged_file_is_compiled_again_and_replaced(tmp_path):
    kernels, cache = install(tmp_path), tmp_path / "cache"
    assert call(kernels, cache) == (6.0, "Stratamesh: Compiling 'total' (first use only)\n")
    (file,) = cache.rglob("*.nbc")
    content = bytearray(file.read_bytes())
    content[len(content) // 4] ^= 1  # in the machine code, where unpickling would not notice
    file.write_bytes(content)
    next(cache.glob("owners/*")).write_text("[1")
    assert "Compiling" in call(kernels, cache)[1]
    assert call(kernels, cache) == (6.0, "")


@pytest.mark.parametrize("content", [b"", b"short", bytes(4096)])
def test_a_cut_or_zeroed_file_counts_as_missing(tmp_path, content):
    from stratamesh.kernels.cache import _read

    (tmp_path / "a.nbc").write_bytes(content)
    assert _read(tmp_path / "a.nbc") is None


def test_a_folder_that_cannot_be_written_is_named_and_nothing_lands_in_the_package(tmp_path):
    kernels = install(tmp_path)
    (tmp_path / "file").touch()
    before = set(tmp_path.rglob("*"))
    answer, said = call(kernels, tmp_path / "file" / "cache")
    assert answer == 6.0 and f"Cannot keep compiled kernels in {tmp_path / 'file' / 'cache'}" in said
    assert set(tmp_path.rglob("*")) == before


def test_a_warm_up_fails_if_its_kernels_could_not_be_kept(tmp_path, monkeypatch):
    from stratamesh.kernels import cache
    from stratamesh.steps.warm_up import exercises

    monkeypatch.setenv("STRATAMESH_CACHE", str(tmp_path))
    monkeypatch.setattr(cache, "_packed", Mock(side_effect=OSError(28, "No space left on device")))
    compiled = Mock(**{"library.has_dynamic_globals": False, "codegen.magic_tuple.return_value": ("", "", "")})
    monkeypatch.setattr(exercises, "_result", lambda _: cache.KernelCache(install).save_overload((), compiled))
    with pytest.raises(sm.StratameshError, match="No space left on device"):
        exercises.run_step("Check", None)


def test_that_is_said_on_standard_error_and_not_as_passing_progress(capsys):
    stages = []
    with notices.compile_notices(stages.append):
        notices.announce_unkept("/cache", "Permission denied")
    assert "Cannot keep compiled kernels in /cache" in capsys.readouterr().err and not stages


@pytest.mark.skipif(sys.platform == "win32", reason="The home folder is not asked for")
def test_a_user_without_a_home_gets_a_folder_that_cannot_be_written(monkeypatch):
    for name in ("STRATAMESH_CACHE", "XDG_CACHE_HOME"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(cache_folder, "_host_folder", None)
    monkeypatch.setattr(Path, "home", Mock(side_effect=RuntimeError))
    with pytest.raises(NotADirectoryError):
        cache_folder.put_whole(cache_folder.cache_root() / "a.nbc", b"")


def test_an_update_clears_its_old_kernels_and_spares_all_else(tmp_path):
    cache, one, other = tmp_path / "cache", install(tmp_path), install(tmp_path, "second", factor=5)
    (released := cache / "0123456789abcdef" / "spatial_12ab").mkdir(parents=True)
    (theirs := cache / "fedcba9876543210").mkdir()
    for path in (released / "tree.fit-1.py311.nbi", cache / "warm-0123456789abcdef", theirs / "a.txt", cache / "b.nbc"):
        path.touch()
    assert call(other, cache)[0] == 15.0
    kept = set(cache.glob("*/*.nbc"))
    assert call(one, cache)[0] == 6.0
    (old,) = set(cache.glob("*/*.nbc")) - kept
    assert call(install(tmp_path, factor=3), cache)[0] == 9.0  # only the callee has changed
    assert not old.parent.exists() and not released.parent.exists() and not list(cache.glob("warm-*"))
    assert all(path.exists() for path in (*kept, theirs / "a.txt", cache / "b.nbc"))


def test_shipped_kernels_serve_under_another_name_unless_they_do_not_fit(tmp_path):
    portable = {"NUMBA_CPU_NAME": cache_folder.portable_name(platform.machine()), "NUMBA_CPU_FEATURES": ""}
    call(install(tmp_path), tmp_path / "built", **portable)
    kernels = install(tmp_path, "renamed")
    shutil.copytree(tmp_path / "built", kernels / "compiled")
    assert call(kernels, tmp_path / "empty") == (6.0, "")
    assert "Compiling" in call(kernels, tmp_path / "empty", NUMBA_BOUNDSCHECK="1")[1]


def test_the_imports_that_are_hashed_are_those_that_python_sees():
    import ast

    for source in (ROOT / "kernels").rglob("*.py"):
        nodes = [node for node in ast.walk(ast.parse(source.read_bytes())) if getattr(node, "level", 0)]
        assert len(cache_folder._IMPORT.findall(source.read_text(encoding="utf-8"))) == len(nodes), source


@pytest.mark.parametrize(("library", "version"), [("numba", "0.69.0rc1"), ("numba", "0.59.1"), ("tetgen", "0.10")])
def test_a_library_that_has_not_been_tried_is_refused_by_name(library, version):
    with pytest.raises(sm.StratameshError, match=f"needs {library} .* and {re.escape(version)} is installed"):
        errors.require_version(library, version)


def test_pip_is_given_the_same_bounds():
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    assert {f"{name}>={first},<{beyond}" for name, (first, beyond) in errors.SUITABLE.items()} <= set(declared)
