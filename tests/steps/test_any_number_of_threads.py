"""Steps that share out their work give the same arrays and the same report on one thread and on several."""

import numpy as np
import pytest

import stratamesh as sm
from stratamesh.steps.raw_example import raw_example


def beds():
    raw = raw_example()
    return sm.Model.from_surfaces((own, *raw.part(k)) for k, own in enumerate(raw.surfaces) if own.kind != "boundary")


def picks():
    x, y = np.random.default_rng(0).uniform(0, 1000, (2, 2500))
    return np.c_[x, y, 40 * np.sin(x / 150) * np.cos(y / 200)]


RUNS = {
    "seal": lambda: sm.seal(beds()),
    "build": lambda: sm.build(beds(), size=beds().diagonal / 40),
    "kriging": lambda: sm.fit_surface(picks()),
    "rbf": lambda: sm.fit_surface(picks(), method="rbf"),
    "voronoi": lambda: sm.mesh_volume(sm.seal(raw_example()), cells="voronoi", sites=1500),
    "layered": lambda: sm.mesh_volume(sm.seal(raw_example()), cells="layered", sites=5000),
}


def arrays(result):
    if isinstance(result, sm.Model):
        values = [held.values for surface in result.surfaces for held in surface.properties.values()]
        return [result.points, result.triangles, result.surface, *values]
    return [result.centres, result.volumes, *result.connections, *result.boundary]


@pytest.mark.parametrize("step", RUNS)
def test_the_result_is_the_same(step, monkeypatch):
    results = []
    for threads in "13":
        monkeypatch.setenv("STRATAMESH_THREADS", threads)
        results.append(RUNS[step]())
    np.testing.assert_equal(*map(arrays, results))
    np.testing.assert_equal(*(result.report for result in results))
