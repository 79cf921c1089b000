"""One declaration for each verb. Its function, command, recipe step, operator and reference all come from that.

Each `Verb` in a file of this folder is found. Nothing here imports NumPy or Blender.
"""

from importlib import import_module
from pkgutil import iter_modules

from .declaration import STAGES, Verb


def _declared() -> dict[str, Verb]:
    modules = [import_module(f".{found.name}", __name__) for found in iter_modules(__path__)]
    verbs = [value for module in modules for value in vars(module).values() if isinstance(value, Verb)]
    return {verb.name: verb for verb in sorted(verbs, key=lambda verb: STAGES.index(verb.stage))}


VERBS = _declared()  # in the order of the work
