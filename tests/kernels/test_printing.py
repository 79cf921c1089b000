"""Numbers are written as Python spells them, and so read back exactly."""

import io

import numpy as np

from stratamesh.formats.output import put_rows


def written(*blocks, keyword="", **options):
    stream = io.BytesIO()
    put_rows(stream, keyword, *blocks, **options)
    return stream.getvalue().decode()


def test_floats_read_back_exactly_and_are_short():
    rng = np.random.default_rng(0)
    spread = rng.normal(size=60_000) * 10.0 ** rng.integers(-7, 18, 60_000)
    edges = np.r_[10.0 ** np.arange(-6, 18), 2.0 ** np.arange(-20, 60)]
    values = np.r_[
        spread, spread.round(3), spread.astype("f4"), edges, np.nextafter(edges, 0), np.nextafter(edges, 1e99)
    ]
    words = written(values).split()
    assert list(map(float, words)) == values.tolist()
    assert sum(map(len, words)) <= 1.0001 * sum(len(repr(value)) for value in values.tolist())


def test_a_row_has_its_keyword_and_keeps_integers_whole():
    floats = np.array([[0.0, -0.0, 0.1], [np.nan, -np.inf, 1e-300], [120.0, -0.00125, 6780000.123]])
    assert written(np.array([0, -12, 2**62 + 1]), floats, keyword="V", separator=", ").splitlines() == [
        "V, 0, 0.0, -0.0, 0.1",
        "V, -12, nan, -inf, 1e-300",
        f"V, {2**62 + 1}, 120.0, -0.00125, 6780000.123",
    ]
