"""What all pictures share."""

import xml.etree.ElementTree as ET

import numpy as np
import pytest

from stratamesh.formats.pictures.canvas import add_color_bar, add_legend, write_figure
from stratamesh.formats.pictures.coloring import VALUE_RAMP, Scale, dealt_downwards
from stratamesh.formats.pictures.palette import NO_DATA, distinct
from stratamesh.model.errors import WriteError

NAMES = ["$a^2$", "<b> & </text>", "_hidden", "砂岩", "Юра", r"\frac{"]


def texts(path):
    return ["".join(each.itertext()) for each in ET.parse(path).iter("{http://www.w3.org/2000/svg}text")]


def legend_of(names):
    return lambda figure: add_legend(figure.add_subplot(), [(name, distinct(k)) for k, name in enumerate(names)])


def test_names_stay_text(tmp_path):
    assert write_figure(tmp_path / "a.svg", legend_of([*NAMES, "a\x00b"]), (3, 2)) == []
    assert {*NAMES, "a b"} <= set(texts(tmp_path / "a.svg"))


def test_a_png_says_which_letters_it_lacks(tmp_path):
    (warning,) = write_figure(tmp_path / "a.png", legend_of(["Юра", "x\U0010fffd"]), (3, 2), dpi=40)
    assert "'x" in warning and "Юра" not in warning


def test_a_failure_leaves_the_old_picture(tmp_path):
    def draw(figure):
        figure.text(0, 0, "a").draw = lambda renderer: 1 / 0

    (tmp_path / "a.svg").write_text("old")
    with pytest.raises(ZeroDivisionError):
        write_figure(tmp_path / "a.svg", draw, (3, 2))
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
    with pytest.raises(WriteError, match=r"\.svg or \.png"):
        write_figure(tmp_path / "a.pdf", draw, (3, 2))


@pytest.mark.parametrize(("values", "tick"), [([1e-18, 1e-12], "1e-15"), ([0, 0.4], "0.2"), ([7.5, 7.5], "7.5")])
def test_a_colour_bar_has_plain_numbers(tmp_path, values, tick):
    scale = Scale.over("$k$", np.array(values))
    write_figure(tmp_path / "a.svg", lambda figure: add_color_bar(figure.add_axes((0, 0, 0.1, 1)), scale), (3, 4))
    assert {"$k$", tick} <= set(texts(tmp_path / "a.svg"))


def test_a_wide_range_is_logarithmic():
    values = np.array([1e-18, 1e-15, 1e-12, np.nan])
    assert np.allclose(Scale.over("k", values).colors(values), [*VALUE_RAMP[::2], NO_DATA])


def test_a_few_tight_cells_leave_porosity_linear():
    assert not Scale.over("porosity", np.r_[1e-4, np.linspace(0.1, 0.3, 99)]).logarithmic


def test_colours_are_dealt_from_the_top_down():
    dealt = dealt_downwards(["low", "high", "low", "own"], [0, 9, 1, -5], {"own": (1, 0, 0)})
    assert list(dealt.items()) == [("high", distinct(0)), ("low", distinct(1)), ("own", (1, 0, 0))]
