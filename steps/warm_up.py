"""Run each step once on the built-in example, so that its kernels are compiled before the user needs them.

The process that hands out these steps imports this too, so it loads nothing heavy.
"""

import tempfile
from collections.abc import Callable
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from ..meshing.progress import Progress

_SITES = 1500  # few, but enough for prisms and pyramids

# In the order of the work: a name, the name of its input, and a call with the package and that input.
STEPS: tuple[tuple[str, str, Callable[[Any, Any], Any]], ...] = (
    ("Import", "raw", lambda sm, model: _through_a_file(sm, model)),
    ("Check", "raw", lambda sm, model: (sm.check(model), sm.quality(model))),
    ("Seal", "raw", lambda sm, model: sm.seal(model)),
    ("Remesh", "Seal", lambda sm, model: sm.remesh(model, sites=_SITES)),
    ("Quality", "Remesh", lambda sm, model: _deviation(model)),
    ("Mixed cells", "Remesh", lambda sm, model: sm.mesh_volume(model, cells="mixed")),
    ("Tetrahedra", "Remesh", lambda sm, model: sm.mesh_volume(model)),
    ("Merging", "Seal", lambda sm, model: sm.mesh_volume(model, sites=_SITES)),  # kept surfaces are not merged
    ("Fill holes", "raw", lambda sm, model: sm.fill_holes(model)),
    ("Fit", "raw", lambda sm, model: sm.fit_surface(model.part(0)[0][::8])),
    ("Build", "raw", lambda sm, model: _built(sm, model)),
    ("Improve", "Remesh", lambda sm, model: sm.improve(model, rounds=1)),
    ("Edit", "Remesh", lambda sm, model: sm.perturb(model, amplitude={"West fault": 1.0}, correlation=500.0)),
    ("Voronoi grids", "Remesh", lambda sm, model: sm.mesh_volume(model, cells="voronoi", sites=_SITES)),
    ("Layered grids", "Remesh", lambda sm, model: sm.mesh_volume(model, cells="layered", sites=_SITES)),
    ("Properties", "Tetrahedra", lambda sm, cells: _valued(sm, cells)),
    ("Fractions", "Remesh", lambda sm, model: sm.fractions(model, shape=(2, 2, 2))),
    ("Faults", "Remesh", lambda sm, model: sm.juxtapose(model, "West fault").diagram()),
    ("Section", "Tetrahedra", lambda sm, cells: sm.section(cells)),
    ("Convexify", "raw", lambda sm, model: sm.convexify(model.part(model.index("Top")), sweeps=1)),
)


def run_step(name: str, progress: Progress) -> None:
    _result(name)


@cache
def _result(name: str) -> Any:
    from .raw_example import raw_example

    if name == "raw":
        return raw_example()
    source, call = next(step[1:] for step in STEPS if step[0] == name)
    return call(import_module("..", __package__), _result(source))


def _deviation(model: Any) -> Any:
    from ..model.distance import deviation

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


def _through_a_file(sm: Any, model: Any) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        sm.write(model, Path(folder) / "raw.ts")
        return sm.read(Path(folder) / "raw.ts")
