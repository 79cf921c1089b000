"""From four real grids to a sealed model, and holes cut in one of them."""

import numpy as np
import pytest
from survey_shapes import CORNER, cut, disc

import stratamesh as sm
from stratamesh.model.distance import deviation

VOLUMES = [1.225e9, 0.902e9, 1.089e9]  # of the three layers, from the top down


def test_grids_to_a_sealed_and_remeshed_model(data):
    sealed = sm.seal(sm.read(*sorted((data / "horizons").glob("*.gri")), z="depth"))
    fine = sm.remesh(sealed, sites=12_000)
    for model in (sealed, fine):
        assert sm.check(model).ok
        layers = {name: model.regions.volumes[own].sum() for name, own in model.regions.layers.items()}
        assert [layers[name] for name in model.names[:3]] == pytest.approx(VOLUMES, rel=0.01)
    assert (fine.topology.counts(), len(fine.regions)) == (sealed.topology.counts(), len(sealed.regions))


def test_holes_are_refilled_far_better_than_flat(data):
    horizon = sm.read(data / "horizons" / "01_topvolantis.gri", z="depth")
    holed, centre = horizon, horizon.points.mean(axis=0) - CORNER
    for offset in np.mgrid[-1:2, -1:2].reshape(2, -1).T * 1800:
        holed = cut(holed, disc(*(centre[:2] + offset), 350))
    filled = sm.fill_holes(holed)
    assert len(filled.report["filled"]) == 9
    flat = filled.points.copy()
    for line in sorted(holed.topology.lines, key=len)[:9]:
        rim = holed.points[line] - holed.points[line].mean(axis=0)
        offsets = flat - holed.points[line].mean(axis=0)
        own = (np.hypot(*offsets[:, :2].T) < 450) & (np.arange(len(flat)) >= len(holed.points))
        flat[own, 2] += offsets[own, :2] @ np.linalg.lstsq(rim[:, :2], rim[:, 2], rcond=None)[0] - offsets[own, 2]
    ours, plane = (np.linalg.norm(deviation(model, horizon)) for model in (filled, filled.replace(points=flat)))
    assert ours <= plane / 2
