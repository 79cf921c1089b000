"""`improve`."""

import generated
import numpy as np
import pytest
import references
from references import assert_faithful

import stratamesh as sm


@pytest.mark.parametrize("name", generated.HARD)
def test_a_sealed_model_gets_better_and_stays_sealed(name):
    model = generated.HARD[name]()
    result = sm.improve(model)
    assert_faithful(result, model)
    assert sm.quality(result).radius_ratio.mean() > max(0.75, sm.quality(model).radius_ratio.mean())
    assert references.hausdorff_by_name(result, model) < 0.01 * model.diagonal


@pytest.mark.parametrize(
    ("operation", "count", "keeps_points"),
    [("swap", 0, True), ("smooth", 0, False), ("collapse", -1, True), ("split", 1, False)],
)
def test_each_operation_alone(operation, count, keeps_points):
    model = generated.layer_cake(lambda u, v: [generated.fold(u, v) - 250 + 200 * u**3], cells=12, slivers=True)
    result = sm.improve(model, operations=[operation], rounds=2)
    assert_faithful(result, model)
    assert result.report["operations"][operation] > 0 and list(result.report["operations"]) == [operation]
    assert np.sign(len(result.points) - len(model.points)) == count
    assert (set(map(tuple, result.points)) <= set(map(tuple, model.points))) == keeps_points


def test_triangles_outside_the_selection_stay_as_they_are():
    model = generated.sliver_layers()
    west = model.points[model.triangles].mean(axis=1)[:, 0] < 500
    result = sm.improve(model, selection=west, surfaces=["h0", "south"])
    assert_faithful(result, model)
    chosen = west & np.isin(model.surface, [model.index("h0"), model.index("south")])
    after = references.corner_sets(result)
    assert references.corner_sets(model, ~chosen) <= after
    assert len(references.corner_sets(model, chosen) - after) > 0.5 * chosen.sum()


def test_size_and_tolerance_on_open_surfaces():
    model = generated.terrain()
    result = sm.improve(model, size=60.0, tolerance=1.5)
    assert 35 < np.median(references.edge_lengths(result)) < 75
    assert references.hausdorff_by_name(result, model) < 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"operations": ["melt"]}, "must be one or more"),
        ({"operations": []}, "must be one or more"),
        ({"surfaces": ["top"]}, "no surface 'top'"),
        ({"selection": [99]}, "from 0 to 11"),
        ({"selection": []}, "No triangle"),
        ({"rounds": 0}, "rounds is 0"),
        ({"size": 1e-9}, "limit"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(sm.OptionError, match=message):
        sm.improve(generated.cube(), **options)
