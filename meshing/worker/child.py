"""The program of a worker process.

Its first line of input gives the parent's `sys.path`, which in Blender holds the bundled wheels, the package's name and
folder, and how much to lower its priority.
"""

import json
import os
import sys
from importlib import import_module
from importlib.util import module_from_spec, spec_from_file_location
from types import ModuleType


def main() -> None:
    sys.path[:], package, folder, niceness = json.loads(sys.stdin.readline())
    if hasattr(os, "nice"):
        os.nice(niceness)
    sys.modules.update(dict.fromkeys(("bpy", "mathutils"), None))  # type: ignore[arg-type]  # as under a real Blender
    _load(package, folder)
    import_module(f"{package}.meshing.worker.serving").serve(sys.stdin)


def _load(package: str, folder: str) -> None:
    """Under the name that it has in the parent, such as bl_ext.user_default.stratamesh, which pickles use."""
    words = package.split(".")
    for count in range(1, len(words)):
        parent = sys.modules[".".join(words[:count])] = ModuleType(".".join(words[:count]))
        parent.__path__ = []
    spec = spec_from_file_location(package, os.path.join(folder, "__init__.py"))
    assert spec and spec.loader
    sys.modules[package] = module_from_spec(spec)
    spec.loader.exec_module(sys.modules[package])


if __name__ == "__main__":
    main()
