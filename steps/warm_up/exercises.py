"""Run each step once on the built-in example, so that its kernels are compiled before the user needs them.

The process that hands out these steps imports this too, so it loads nothing heavy.
"""

import tempfile
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

from ...meshing.progress import Progress

_SITES = 1500  # few, but enough for prisms and pyramids

# A name, the name of its input, and a call with the package and that input. A free worker takes the first whose input
# has been made. Steps that share kernels follow each other, and the longest chain comes first, so that no core waits.
STEPS: tuple[tuple[str, str, Callable[[Any, Any], Any]], ...] = (
    ("Check", "raw", lambda sm, model: _checked(sm, model)),
    ("Import", "raw", lambda sm, model: _through_files(sm, model, "raw.ts")),
    ("Odd cases", "raw", lambda sm, model: _odd_cases()),
    ("Seal", "Check", lambda sm, model: sm.seal(model)),
    ("Remesh", "Seal", lambda sm, model: sm.remesh(model, sites=_SITES)),
    ("Example", "Check", lambda sm, model: _example()),
    ("Tetrahedra", "Example", lambda sm, model: sm.mesh_volume(model, keep_surfaces=True)),
    ("Merging", "Remesh", lambda sm, model: sm.mesh_volume(_result("Seal"), sites=_SITES)),  # kept ones are not merged
    ("Convexify", "Remesh", lambda sm, model: _convexified(sm, _result("raw"))),
    ("Surgery", "Remesh", lambda sm, model: _odd_surgery()),
    ("Mixed cells", "Remesh", lambda sm, model: sm.mesh_volume(model, cells="mixed")),
    ("Faults", "Example", lambda sm, model: sm.juxtapose(model, "West fault").diagram()),
    ("Fractions", "Example", lambda sm, model: sm.fractions(model, shape=(2, 2, 2))),
    ("Layered grids", "Example", lambda sm, model: sm.mesh_volume(model, cells="layered", sites=_SITES)),
    ("Properties", "Tetrahedra", lambda sm, cells: _valued(sm, cells)),
    ("Section", "Tetrahedra", lambda sm, cells: sm.section(cells)),
    ("Voronoi grids", "Remesh", lambda sm, model: sm.mesh_volume(model, cells="voronoi", sites=_SITES)),
    ("Edit", "Remesh", lambda sm, model: sm.perturb(model, amplitude={"West fault": 1.0}, correlation=500.0)),
    ("Wells", "Merging", lambda sm, cells: _drilled(sm, _result("Remesh"))),
    ("Improve", "Remesh", lambda sm, model: sm.improve(model, rounds=1)),
    ("Models", "Example", lambda sm, model: _through_files(sm, model, "model.ml")),
    ("Quality", "Example", lambda sm, model: _deviation(model)),
    ("Fill holes", "Check", lambda sm, model: sm.fill_holes(model)),
    ("Fit", "Check", lambda sm, model: sm.fit_surface(model.part(0)[0][::8])),
    ("Build", "Seal", lambda sm, model: _built(sm, _result("raw"))),
)

_made: dict[str, Any] = {}


def run_step(name: str, progress: Progress) -> None:
    from ...kernels.cache import require_kept

    _result(name)
    require_kept()


def _result(name: str) -> Any:
    """Made once in each process."""
    from ..raw_example import raw_example

    if name == "raw":
        return raw_example()
    if name not in _made:
        source, call = next(step[1:] for step in STEPS if step[0] == name)
        _made[name] = call(import_module("...", __package__), _result(source))
    return _made[name]


def _checked(sm: Any, model: Any) -> Any:
    sm.check(model), sm.quality(model), sm.check(_example())
    return model


def _example() -> Any:
    from ..example import example_model

    return example_model()


def _convexified(sm: Any, model: Any) -> Any:
    surface = model.part(model.index("Top"))
    return sm.convexify(surface, sweeps=1, smooth=1).to_convex(surface[0][:1])


def _drilled(sm: Any, model: Any) -> Any:
    low, high = model.bounds
    well = [(*(0.4 * low + 0.6 * high)[:2], z) for z in (high[2], (low[2] + high[2]) / 2)]
    return sm.mesh_volume(model, wells={"well": well}, order=2)


def _odd_cases() -> None:
    """Kernels that only large or awkward input reaches, called with arrays of the same types."""
    import numpy as np

    from ...kernels.cells.insertion import insert_nodes, new_space
    from ...kernels.intersection.spanning import span_loop
    from ...kernels.lzw import expand_lzw
    from ...kernels.overlay.averaging import average
    from ...kernels.overlay.overlaps import judge_overlaps

    nodes = np.arange(4)[None]
    insert_nodes(new_space(np.eye(4, 3), nodes, np.full((1, 4), -1), 1), nodes[0, :0], nodes[:0], False)
    span_loop(np.eye(3), np.zeros(3, bool))
    expand_lzw(b"\x80", 1)
    average(np.eye(3), 1.0, np.ones(3), np.arange(3), np.eye(3))
    judge_overlaps(np.arange(1), np.array([0, 3]), np.eye(3), np.zeros(1), np.zeros(1))


def _odd_surgery() -> None:
    """Likewise."""
    import numpy as np

    from ...kernels.surgery.chosen import flip_towards
    from ...kernels.surgery.surgeon import Complex, Surgeon

    triangle, lines = np.array([[0, 1, 2]]), np.array([[1, 2, 3]])
    surgeon = Surgeon(Complex(np.eye(3), triangle, np.zeros(1, np.int64), lines, np.ones(3, bool), 1, 4), 1.0)
    surgeon.merge(np.empty((0, 2), np.int64))
    flip_towards(surgeon.mesh, triangle[:, :2], np.zeros(1, bool))


def _deviation(model: Any) -> Any:
    from ...kernels.spatial.nearest import index_shapes, nearest
    from ...model.distance import deviation

    nearest(index_shapes(model.points, model.triangles[::2]), model.points[:1])  # a view is another type to Numba
    return deviation(model, model)


def _built(sm: Any, model: Any) -> Any:
    beds = [(own, *model.part(index)) for index, own in enumerate(model.surfaces) if own.kind != "boundary"]
    return sm.build(sm.Model.from_surfaces(beds), size=model.diagonal / 30)


def _valued(sm: Any, cells: Any) -> Any:
    model, (x, y, z) = cells.surface_model(), cells.centres[0]
    grid = sm.mesh_volume(model, cells="corner_point", sites=100).corner_point
    well = sm.Well("well", [(x, y, z), (x, y, z - 1)], logs={"log": sm.Log([0, 1], [1, 2])})
    heights = sm.Model.from_surfaces([(sm.Surface("map"), *model.part(0))])
    return sm.set_properties(cells, {"zone": grid, "log": well, "map": heights, "b": "burial"}, default=0, samples=1)


def _through_files(sm: Any, model: Any, name: str) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        sm.write(model, Path(folder) / name)
        (Path(folder) / "picks.csv").write_text('surface,x,y,z\n"Top",0,0,0\nTop,1,0,0\nTop,0,1,0\n')
        return sm.read(Path(folder) / name), sm.read(Path(folder) / "picks.csv")
