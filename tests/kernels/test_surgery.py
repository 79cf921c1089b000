"""Whatever is asked of guarded surgery, the mesh stays valid and keeps its topology."""

import generated
import numpy as np
import pytest
import references
from hypothesis import given, settings
from hypothesis import strategies as st

from stratamesh.kernels.surgery.surgeon import Surgeon
from stratamesh.meshing.original import Draft, Original, wound

MODELS = {
    "thin": lambda: generated.thin_layers(cells=6),
    "onlap": lambda: generated.onlap(cells=7),
    "fault": lambda: generated.dying_fault(cells=8),
    "cube": generated.cube,
}


@given(st.integers(0, 2**32), st.sampled_from(list(MODELS)))
@settings(max_examples=24)
def test_random_edits_break_nothing(seed, name):
    rng, model = np.random.default_rng(seed), wound(MODELS[name]())
    original = Original(model, model.diagonal / 10, 45.0)
    surgeon, edits = Surgeon(original.features, original.size), 0
    for _ in range(3):
        ends, _ = surgeon.long_edges(0.0)
        ends = rng.permutation(ends)[:60]
        shake = rng.normal(size=(len(ends), 3)) * 0.02 * model.diagonal
        edits += (surgeon.split(ends, surgeon.middles(ends) + shake) >= 0).sum()
        movers = rng.permutation(np.flatnonzero(surgeon.movable))[:80]
        places = surgeon.points[movers] + rng.normal(size=(len(movers), 3)) * 0.05 * model.diagonal
        edits += surgeon.move(movers, places, floor=0.0).sum() + surgeon.flip()
        edits += surgeon.remove(rng.permutation(len(surgeon.points))[:80], floor=0.0)
    mesh = surgeon.current()
    assert edits > 30
    assert references.crossing_pairs(mesh.points, mesh.triangles) == []
    assert original.flaw(Draft(*mesh[:3])) is None
    assert (mesh.points[: len(model.points)] == model.points)[original.features.pinned].all()


@pytest.mark.parametrize("watchful", [True, False])
def test_blocks_give_one_result_on_any_number_of_threads(monkeypatch, watchful):
    model, results = wound(generated.thin_layers(cells=70)), []
    original = Original(model, model.diagonal / 100, 45.0)
    for threads in "1", "2", "5":
        monkeypatch.setenv("STRATAMESH_THREADS", threads)
        rng, surgeon = np.random.default_rng(0), Surgeon(original.features, 1.0, watchful=watchful, threaded=True)
        for _ in range(2):
            movers = rng.permutation(np.flatnonzero(surgeon.movable))
            places = surgeon.points[movers] + rng.normal(size=(len(movers), 3)) * 0.003 * model.diagonal
            assert len(movers) > 8000 and surgeon.move(movers, places, floor=0.0).sum() > 1000
            assert surgeon.flip() > 100 and surgeon.remove(movers[::8], floor=0.0) > 100
        mesh = surgeon.current()
        results.append(mesh.points.tobytes() + mesh.triangles.tobytes())
    assert results[0] == results[1] == results[2]
    assert (original.flaw(Draft(*mesh[:3])) is None) == watchful


def test_witnesses_bound_the_distance():
    model = generated.terrain(cells=30)
    original = Original(model, 100.0, 45.0)
    surgeon = Surgeon(original.features, 100.0, original.witnesses(10.0, 2.0))
    while surgeon.remove(np.arange(len(model.points)), floor=0.0):
        surgeon.flip()
    result = original.bare(Draft(*surgeon.current()[:3]))
    assert len(result.points) < 0.6 * len(model.points)
    assert 1.0 < references.hausdorff_by_name(result, model) < 2.5


def test_a_sheet_does_not_pass_over_a_small_fracture():
    sheet = generated.grid_soup(np.array([[[x, y, 0.0] for y in (-9, 0, 9)] for x in (-9, 0, 9)]))
    fracture = np.array([[[1, 1, 0.5], [1.2, 1, 0.5], [1, 1.2, 0.6]]])
    model = generated.from_soups([("sheet", "fault", [sheet]), ("fracture", "fault", [fracture])])
    surgeon = Surgeon(Original(model, 9.0, 45.0).features, 9.0)
    middle = np.flatnonzero((model.points == 0).all(axis=1))
    assert not surgeon.move(middle, np.array([[0, 0, 2.0]]), floor=0.0)[0]
    assert surgeon.move(middle, np.array([[0, 0, -2.0]]), floor=0.0)[0]
