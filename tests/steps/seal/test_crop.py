"""`crop`: the part is sealed, has the right volumes, and keeps its names."""

import numpy as np
import pytest
from raw_shapes import box, faulted_layers, join, level, moved, volumes

import stratamesh as sm


@pytest.fixture(scope="module")
def model():
    return sm.seal(join(*faulted_layers()), gap=20)


def cropped(model, **options):
    result = sm.crop(model, **options)
    assert sm.check(result).ok
    return result


@pytest.mark.parametrize(
    ("bounds", "expected"),
    [
        ((400, 700, 100, 600, 200, 500), [0.005, 0.01, 0.01, 0.02]),
        ((-50, 250, -50, 2000, 100, 2000), [0.05, 0.175]),  # partly outside
        ((0, 500, 0, 1000, 0, 300), [0.15]),  # on the walls, the fault and the horizon
        ((100, 200, 100, 200, 500, 600), [0.001]),  # within one region
    ],
)
def test_volumes_and_names(model, bounds, expected):
    result = cropped(model, box=bounds)
    assert volumes(result) == pytest.approx(expected)
    assert set(result.regions.names) <= set(model.regions.names)


def test_a_box_around_everything_changes_nothing(model):
    for bounds in ((0, 1000, 0, 1000, 0, 1000), (-1, 1001, -1, 1001, -1, 1001)):
        result = cropped(model, box=bounds)
        assert result.names == model.names and volumes(result) == pytest.approx(volumes(model))


def test_a_box_that_matches_the_walls_but_for_rounding(model):
    turned = moved(moved(model, shift=-500), (0, 0, np.radians(30)), (5e5, 5e6, 0))
    result = cropped(turned, box=(5e5 - 500, 5e5 + 500, 5e6 - 500, 5e6 + 500, -500, 0), rotation=30)
    assert volumes(result) == pytest.approx([0.05, 0.1, 0.15, 0.2], rel=1e-4)


def test_a_mesh_as_the_domain(model):
    assert volumes(cropped(model, domain=join(box("part", (0, 100, 0, 100, 0, 400))))) == pytest.approx([0.001, 0.003])


def test_refusals(model):
    with pytest.raises(sm.OptionError, match="Nothing of"):
        sm.crop(model, box=(1000, 2000, 0, 1000, 0, 1000))
    with pytest.raises(sm.OptionError, match="Give a box"):
        sm.crop(model)
    with pytest.raises(sm.InvalidModelError, match="must be sealed"):
        sm.crop(join(box(), level("h", 5.0)), box=(0, 1, 0, 1, 0, 1))


def test_two_halves_of_a_real_model_add_up(data):
    model = sm.read(data / "sealed" / "CloudSpin.ml")
    (x0, y0, z0), (x1, y1, z1) = model.bounds + [[-10], [10]]
    total = 0.0
    for west, east in ((x0, x0 + 5000), (x0 + 5000, x1)):
        total += cropped(model, box=(west, east, y0, y1, z0, z1)).regions.volumes.sum()
    assert total == pytest.approx(model.regions.volumes.sum(), rel=1e-6)
