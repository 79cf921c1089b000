"""The rounding of map coordinates makes no pieces."""

import numpy as np
import pytest
from fault_helpers import assert_sound, grid, moved, on_the_map, sheet, wave

import stratamesh as sm

FLAT = wave(0, 1)


@pytest.mark.parametrize("size", [10, 1000])
@pytest.mark.parametrize("gap", [0, 0.01, 2])
def test_pieces_are_the_same_as_near_the_origin(size, gap):
    local = sheet(FLAT, 12), moved(sheet(FLAT, 9), (1 / 3, 0, gap))
    a, b = (on_the_map(side, size) for side in local)
    overlay, wanted = sm.corefine(a, b), sm.corefine(*local)
    assert set(zip(overlay.face_a, overlay.face_b, strict=True)) == set(zip(wanted.face_a, wanted.face_b, strict=True))
    assert overlay.transfer(np.ones(288), whole=True).sum() == pytest.approx(192, rel=1e-12)
    assert np.isfinite(overlay.transfer(np.ones(288), density=True)).sum() == 108
    assert_sound(overlay, a, b, 300)


@pytest.mark.parametrize("size", [10, 1000])
def test_sides_that_only_abut_do_not_face_each_other(size):
    quads = on_the_map(sheet(FLAT, 9), size).points, grid(9)[1]
    overlay = sm.corefine(quads, on_the_map(moved(sheet(FLAT, 7), (1, 0, 0)), size))
    assert len(overlay) == 0 and "do not face each other" in overlay.message


def test_an_overlap_of_a_micrometre_is_no_rounding():
    a, b = on_the_map(sheet(FLAT, 9), 1000), on_the_map(moved(sheet(FLAT, 7), (1 - 1e-9, 0, 0)), 1000)
    assert sm.corefine(a, b).area_a.sum() == pytest.approx(1e-3, rel=0.01)
