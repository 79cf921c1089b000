"""Load what steps need before the first of them is asked for."""

from importlib import import_module

from ...meshing.progress import Progress
from ...verbs import VERBS


def preload(progress: Progress) -> None:
    """Compiles nothing. It gives way to real work at each call of `progress`."""
    for verb in VERBS.values():
        progress(0.0, "Loading the steps")
        import_module(f"...{verb.module}", __package__)
    from ...kernels.cache import KERNELS, kept_signatures

    for kernel in KERNELS:
        for signature in kept_signatures(kernel):
            progress(0.5, "Loading the kernels")
            kernel.compile(signature)
