"""Every public step, run once on tiny input that fills the lists of its report."""

import tempfile
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from raw_shapes import box, join, level, upright
from survey_shapes import cut, disc, folded, model_of, sheet

import stratamesh as sm

BOX = (0, 1000, 0, 1000, 0, 1000)


def raw():
    """Horizon low falls short of the box, and all else passes through it."""
    horizons = level("low", 300.0, x=(8, 1020), cells=3), level("high", 600.0, cells=3)
    return join(box(), *horizons, upright("fault", 700.0, cells=3))


def reading_and_writing(model, cells):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        yield "write", sm.write(model, folder / "model.obj")
        yield "write", sm.write(cells, folder / "cells.vtu", solver="ogs")
        yield "read", sm.read(folder / "cells.vtu").report
        yield "read", (read := sm.read(folder / "model.obj")).report
        yield "read_model", sm.read_model(folder / "model.obj").report
        yield "read_survey", sm.read_survey(folder / "model.obj").report
    yield "set_geology", sm.set_geology(read, ages={"low": 2}).report
    yield "guess_ages", sm.guess_ages(read).report


def surveying():
    x, y = np.random.default_rng(0).uniform(0, 1000, (2, 30))
    yield "fit_surface", sm.fit_surface(np.c_[x, y, folded(x, y)], size=200).report
    sticks = sm.PointSet("F", [(500, y, z) for y in (0, 1000) for z in (-500, 500)], "fault")
    picks, box = np.c_[x, y, folded(x, y) - 50 * (x > 500)], (*BOX[:4], -500, 500)
    yield "build", sm.build(sm.PointSet("H", picks), sticks, box=box, size=200).report
    holed = cut(cut(model_of(sheet(nodes=13)), disc(250, 250, 50)), disc(650, 650, 130))
    yield "fill_holes", sm.fill_holes(holed, max_width=300).report
    upper, lower = (lambda x, y: 600 - 0.2 * x), (lambda x, y: 300 + 0.4 * x)
    converging = level("upper", upper, cells=2), level("lower", lower, x=(0, 300), cells=2)
    yield "extend", sm.extend(join(*converging), box=BOX, method="rbf").report


def sealing(model):
    yield "intersect", sm.intersect(raw()).report
    yield "seal", model.report
    yield "seal", sm.seal(join(level("low", 300.0, cells=2)), box=BOX).report
    with pytest.raises(sm.LeakError) as leak:
        sm.seal(raw(), gap=1)
    yield "seal", leak.value.report
    yield "rename", sm.rename(model, layers={"low": "Sand"}).report
    yield "crop", sm.crop(model, box=(100, 900, 100, 900, 100, 900)).report


def editing(model):
    yield "move", sm.move(model, "low", (300, 500, 300), (0, 0, 400), 400).report
    yield "fit_to_points", sm.fit_to_points(model, [[300, 500, 310]], "low", radius=300).report
    yield "perturb", sm.perturb(model, amplitude={"low": 2}, correlation=900).report
    yield "perturbed_volumes", sm.perturbed_volumes(model, 2, amplitude={"low": 2}, correlation=900).report
    yield "add_surface", sm.add_surface(model, join(level("new", 800.0, x=(8, 1020), cells=2)), gap=20).report
    yield "remove_surface", sm.remove_surface(model, "high").report
    yield "reseal", sm.reseal(model).report


def faulting(model):
    walls = join(upright("a", 0.0, cells=2)), join(upright("b", 5.0, cells=3))
    yield "corefine", sm.corefine(*walls).report
    yield "juxtapose", sm.juxtapose(model, slip=50).report
    yield "convexify", sm.convexify(model_of(sheet(nodes=6))).report


def meshing(model, cells):
    yield "remesh", sm.remesh(model, size=300).report
    yield "improve", sm.improve(model).report
    yield "mesh_volume", cells.report
    yield "set_properties", sm.set_properties(cells, {"t": {"low": "burial"}}, default=0).report
    yield "mesh_volume", sm.mesh_volume(model, size=400, order=2, omit="low").report
    yield "locate", sm.locate(model, cells.centres).report
    yield "fractions", sm.fractions(model, cells).report
    yield "section", sm.section(cells).report
    yield "mesh_volume", sm.mesh_volume(model, cells="mixed", size=400).report
    yield "mesh_volume", sm.mesh_volume(model, cells="voronoi", size=400).report
    yield "mesh_volume", sm.mesh_volume(model, cells="layered", size=200).report
    yield "mesh_volume", sm.mesh_volume(model, cells="corner_point", size=200).report


@cache
def reports():
    """Pairs of a public function's name and a report of it."""
    model = sm.seal(raw(), gap=20)
    cells = sm.mesh_volume(model, size=400)
    groups = sealing(model), editing(model), faulting(model), meshing(model, cells), reading_and_writing(model, cells)
    return [pair for group in (*groups, surveying()) for pair in group]
