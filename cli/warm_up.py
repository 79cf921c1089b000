"""Compile all kernels now, on every core, so that no later step waits for that.

What is compiled already is kept. The folder is the one that STRATAMESH_CACHE names, or else the user's cache folder.
"""

import argparse
import time

from ..kernels.cache_folder import cache_root
from ..meshing.progress import Progress
from .outcome import Outcome


def add_arguments(parser: argparse.ArgumentParser) -> None:
    about = "Compile for any processor of this kind, as for a cluster whose machines share the folder"
    parser.add_argument("--portable", action="store_true", help=about)


def run(arguments: argparse.Namespace, progress: Progress) -> Outcome:
    from ..steps.warm_up.compiling import WarmUp

    started, warm_up = time.monotonic(), WarmUp(portable=arguments.portable)
    warm_up.finish(progress)
    seconds, folder = time.monotonic() - started, cache_root()
    report = {"ok": True, "folder": str(folder), "seconds": seconds, "processes": len(warm_up.workers)}
    return Outcome(report, f"The kernels are compiled, in {folder}. That took {seconds:.0f} s")
