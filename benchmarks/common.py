"""What the benchmarks share: the public data, the clock, and Markdown tables on standard output."""

import os
import resource
import sys
import time
from pathlib import Path

import stratamesh as sm

DATA = Path(os.environ.get("STRATAMESH_TEST_DATA", "."))
MODELS = ("A1", "A2", "A4", "CloudSpin")
SITES = 12_000


def public(name):
    name = f"model{name}" if name in MODELS[:3] else name
    return sm.read(DATA / "sealed" / f"{name}.ml")


def drogon_grids():
    return sm.read(*sorted((DATA / "horizons").glob("*.gri")), z="depth")


def processor_time():
    """Of this process and of its children that have ended."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


clock = processor_time if os.environ.get("BENCHMARK_CLOCK") == "processor" else time.perf_counter


def timed(work, *arguments, **options):
    """The result and its seconds."""
    start = clock()
    result = work(*arguments, **options)
    return result, clock() - start


def best_time(work, runs):
    return min(timed(work)[1] for _ in range(runs))


def anew(step, model, **options):
    """A run of a step on a copy of the model that has no cached topology, so that it checks its input too."""
    return lambda: step(model.replace(), **options)


def peak_gigabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9


def table(*headings):
    row(*headings)
    print("|---" * len(headings) + "|")


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def run(*parts):
    """Call the function that the command line names, or else the first, with the arguments that follow."""
    name, *arguments = sys.argv[1:] or [parts[0].__name__]
    {part.__name__: part for part in parts}[name](*arguments)
