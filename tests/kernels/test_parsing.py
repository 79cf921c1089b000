"""The number kernel against Python's own `float`, bit for bit."""

from decimal import Decimal

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from stratamesh.kernels.parsing import find_runs, parse_table


def parsed(words):
    text, table = np.frombuffer("".join(f"v {word}\n" for word in words).encode(), np.uint8), np.empty((len(words), 1))
    parse_table(text, np.array([[0, len(text) - 1]]), 1, table)
    return table[:, 0]


def assert_exact_or_left(words):
    values = parsed(words)
    taken = ~np.isnan(values)
    assert values[taken].tobytes() == np.array([float(word) for word in np.array(words)[taken]]).tobytes()
    return taken.mean()


def test_coordinates_are_rounded_correctly_and_nearly_all_taken():
    rng = np.random.default_rng(0)
    values = (rng.normal(size=50_000) * 10.0 ** rng.integers(-2, 8, 50_000)).tolist()
    for form in ("{!r}", "{:.17g}", "{:.8f}", "{:.16E}"):
        assert assert_exact_or_left([form.format(value) for value in values]) > 0.98


def test_numbers_at_and_near_a_tie():
    values = np.random.default_rng(1).uniform(1, 2, 3000) * 2.0 ** np.tile(np.arange(60), 50)
    ties = [(Decimal(value) + Decimal(np.nextafter(value, np.inf))) / 2 for value in values]
    for digits in (17, 18, 19, 25):
        assert assert_exact_or_left([f"{tie:.{digits}g}" for tie in ties] + ["1"]) > 0


@given(st.lists(st.text("0123456789+-.eE", min_size=1, max_size=30) | st.floats().map(repr), min_size=1))
def test_nothing_is_taken_that_python_reads_otherwise(words):
    assert_exact_or_left(words)


def test_runs():
    text = np.frombuffer(b"VRTX 1\n  pvrtx 2\n\nVRTX 3\nVRTXES\nTRGL\n", np.uint8)
    runs = find_runs(text, {"VRTX": 0, "PVRTX": 0, "TRGL": 1})
    assert runs.tolist() == [[0, 16, 0, 2], [18, 24, 0, 1], [25, 31, -1, 1], [32, 36, 1, 1]]
