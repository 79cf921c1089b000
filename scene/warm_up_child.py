"""The program that compiles the kernels, in a process of its own. It imports no Blender.

Its line of input gives the parent's `sys.path`, which in Blender holds the bundled wheels, and the package's
name and folder. It prints a line for each step, and ends at the next one if its parent has gone.
"""

import json
import os
import sys
from importlib import import_module
from importlib.util import module_from_spec, spec_from_file_location
from types import ModuleType


def main() -> None:
    if hasattr(os, "nice"):
        os.nice(10)
    sys.path[:], package, folder = json.loads(sys.stdin.readline())
    _load(package, folder)
    reached = [0.0, ""]

    def tell(*now: object) -> None:
        reached[: len(now)] = now
        print(json.dumps(["progress", *reached]), flush=True)

    with import_module(f"{package}.kernels.notices").compile_notices(lambda text: tell()):
        import_module(f"{package}.steps.warm_up").warm_up(tell)


def _load(package: str, folder: str) -> None:
    """Under the name that it has in Blender, such as bl_ext.user_default.stratamesh: machine code is kept by it."""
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
