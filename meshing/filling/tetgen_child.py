"""The program that runs TetGen, in a process of its own. It imports nothing of the package.

Its first line of input is the parent's `sys.path`, which in Blender holds the bundled wheels. Its
second line, the options, says that the input is in the working folder. It ends by itself after
its time limit, so that it cannot run on without its parent.
"""

import json
import os
import sys


def main() -> None:
    sys.path[:] = json.loads(sys.stdin.readline())
    import numpy as np
    from tetgen._tetgen import PyTetgen

    line = sys.stdin.readline()
    if not line:
        return
    seconds, options = json.loads(line)
    _end_after(seconds)
    mesher = PyTetgen()
    facets = np.load("facets.npy")
    mesher.load_mesh(np.load("points.npy"), facets)
    mesher.load_facet_markers(np.arange(1, len(facets) + 1, dtype=np.int32))
    mesher.tetrahedralize(**options)
    np.save("nodes.npy", mesher.return_nodes())
    np.save("tetrahedra.npy", mesher.return_tets())
    np.save("faces.npy", np.column_stack([mesher.return_trifaces(), mesher.return_triface_markers() - 1]))
    os._exit(0)  # freeing TetGen's pools takes time, and can itself crash


def _end_after(seconds: float) -> None:
    """A watchdog that needs no GIL, in case the parent is killed while TetGen hangs."""
    import faulthandler

    faulthandler.dump_traceback_later(seconds, exit=True)


if __name__ == "__main__":
    main()
