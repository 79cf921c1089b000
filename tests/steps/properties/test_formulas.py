"""Formulas give what Python's arithmetic gives, and nothing else can be written in them."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stratamesh import OptionError
from stratamesh.meshing.properties.formula import parse_formula

VALUES = {"a": np.array([2.0, 3.0]), "lambda": np.array([4.0, 9.0]), "net to gross": np.array([0.5, np.nan])}


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("-a^2", [-4, -9]),
        ("2 ** a ** 2 / 2^-1", [32, 1024]),
        ("a - 1 - 1 + 12 / a / 2", [3, 3]),
        (" sqrt(lambda) * 1e-1 + .5 ", [0.7, 0.8]),
        ("where(a > 2 and lambda != 1 or 0, max(a, 1, 7), clip(a, 0, 1))", [1, 7]),
        ("'net to gross' > 0", [1, np.nan]),
        ("log10(100) + ln(exp(a))", [4, 5]),
    ],
)
def test_a_formula_has_its_usual_meaning(text, wanted):
    assert parse_formula(text)(VALUES) == pytest.approx(wanted, nan_ok=True)


TERMS = st.recursive(
    st.sampled_from(["a", "1.5", "7.", "3e-1"]),
    lambda inner: st.one_of(
        st.builds("{}{}{}".format, inner, st.sampled_from(["+", " - ", "*", "/"]), inner),
        st.builds("({})".format, inner),
        st.builds("-{}".format, inner),
        st.builds("abs({})**2".format, inner),
    ),
    max_leaves=8,
)


@settings(max_examples=100)
@given(TERMS)
def test_arithmetic_agrees_with_python(text):
    try:
        wanted = eval(text, {"a": 2.25})
    except ZeroDivisionError:
        return
    assert parse_formula(text)({"a": 2.25}) == pytest.approx(wanted)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("__import__('os')", "no function '__import__'"),
        ("a.real", r"at '\.', letter 2"),
        ("a[0]", "an operator should come"),
        ("2 a", "at 'a', letter 3"),
        ("0,25", "at ',', letter 2"),
        ("(a + 1", r"at its end: '\)' should come"),
        ("", "at its end"),
        ("1 < a < 3", "join two comparisons"),
        ("min(a)", "two or more"),
        ("exp(a, a)", "takes 1"),
        pytest.param("(" * 5000 + "a", "nested", id="deep"),
    ],
)
def test_what_is_no_formula_is_refused_with_its_place(text, message):
    with pytest.raises(OptionError, match=message):
        parse_formula(text)


def test_a_long_sum_and_a_tower_of_powers_end():
    assert parse_formula("+".join(["1"] * 5000))({}) == 5000
    assert parse_formula("9^9^9^9")({}) == np.inf


TENSOR = {"k": np.array([[4.0, 1, 0], [1, 3, 0], [0, 0, 2]])[..., None].repeat(2, axis=2), "a": VALUES["a"]}


def test_a_number_beside_a_tensor_holds_in_all_directions():
    k = TENSOR["k"][..., 0]
    assert np.array_equal(parse_formula("1 - -k * a / 2 + k")(TENSOR)[..., 0], np.eye(3) + 2 * k)
    assert np.array_equal(parse_formula("where(a > 2, k, 5)")(TENSOR), np.dstack([5 * np.eye(3), k]))


@pytest.mark.parametrize("text", ["1 / k", "k * k", "k^2", "sqrt(k)", "max(k, 1)", "k > 1", "where(k, 1, 2)"])
def test_what_would_depend_on_the_axes_of_a_tensor_is_refused(text):
    with pytest.raises(OptionError, match="does more with a tensor"):
        parse_formula(text)(TENSOR)
