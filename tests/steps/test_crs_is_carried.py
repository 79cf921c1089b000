"""Every step hands its input's coordinate system on."""

import numpy as np
from raw_shapes import join, level, upright
from step_runs import BOX, raw
from survey_shapes import cut, disc, folded, model_of, sheet

import stratamesh as sm

NOTES = {"crs": "EPSG:32631"}


def results():
    surfaces = raw().replace(notes=NOTES)
    x, y = np.random.default_rng(0).uniform(0, 1000, (2, 30))
    yield "fit_surface", sm.fit_surface(sm.Survey([sm.PointSet("a", np.c_[x, y, folded(x, y)])], notes=NOTES), size=200)
    yield "fill_holes", sm.fill_holes(cut(model_of(sheet(nodes=13)), disc(650, 650, 130)).replace(notes=NOTES))
    yield "extend", sm.extend(join(level("a", 300.0, x=(0, 300), cells=2)).replace(notes=NOTES), box=BOX)
    yield "convexify", sm.convexify(model_of(sheet(nodes=6)).replace(notes=NOTES))
    yield "intersect", sm.intersect(surfaces)
    yield "guess_ages", sm.guess_ages(surfaces)
    yield "seal", (model := sm.seal(surfaces, gap=20))
    yield "crop", sm.crop(model, box=(100, 900, 100, 900, 100, 900))
    yield "move", sm.move(model, "low", (300, 500, 300), (0, 0, 20), 400)
    yield "fit_to_points", sm.fit_to_points(model, [[300, 500, 310]], "low", radius=300)
    yield "perturb", sm.perturb(model, amplitude={"low": 2}, correlation=900)
    yield "add_surface", sm.add_surface(model, join(upright("new", 300.0, cells=2)))
    yield "remove_surface", sm.remove_surface(model, "high")
    yield "reseal", sm.reseal(model)
    yield "remesh", sm.remesh(model, size=300)
    yield "improve", sm.improve(model)
    yield "mixed", (mixed := sm.mesh_volume(model, cells="mixed", size=400))
    yield "as_tetrahedra", sm.as_tetrahedra(mixed)
    yield "voronoi", sm.mesh_volume(model, cells="voronoi", size=400)


def test_every_step_keeps_the_system():
    assert [step for step, result in results() if result.crs != NOTES["crs"]] == []
