"""What is drawn around a render is true for its view, measured on the page itself."""

import itertools

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.spatial.transform import Rotation

from stratamesh.formats.pictures.block_diagram import Diagram, Key, caption, draw_diagram, write_diagram
from stratamesh.formats.pictures.box_axes import rulers
from stratamesh.formats.pictures.projection import Projection

BOX = np.array([(512_000.0, 6_780_000.0, -2400.0), (518_000.0, 6_784_000.0, 100.0)])
CORNERS = np.array(list(itertools.product(*BOX.T)))
VIEWS = [(0, 90, 1), (30, 30, 1), (0, 0, 3), (0, 25, 2), (115, 0, 1), (200, 60, 5), (294, -20, 1), (90, 45, 1)]


def diagram_of(azimuth, plunge, exaggeration, **more):
    projection = Projection(azimuth, plunge, exaggeration, tuple(BOX.mean(axis=0)))
    seen = projection(CORNERS)[:, :2]
    parts = {"keys": [], "bars": [], "names": [], "unit": "m"} | more
    return Diagram(projection, np.array([seen.min(axis=0), seen.max(axis=0)]), BOX, **parts)


def seen_by_a_camera(way, azimuth, plunge):
    """A camera that looks down, is raised, and is then turned clockwise."""
    return Rotation.from_euler("xz", (90 - plunge, -azimuth), degrees=True).inv().apply(way)[..., :2]


@pytest.mark.parametrize("view", VIEWS)
def test_the_scale_bar_and_the_north_arrow_are_true(view):
    diagram = diagram_of(*view)
    size = np.ptp(diagram.window, axis=0)
    draw_diagram(figure := Figure(figsize=7 * size / size.max()), diagram, np.zeros((2, 2, 4)))
    page, metres = figure.axes[0], size.max() / 7
    stated = next(text.get_text() for text in page.texts if text.get_text().endswith((" km", " m")))
    drawn = sum(patch.get_width() for patch in page.patches if patch.get_gid() == "scale")
    assert drawn * metres == pytest.approx(float(stated.split()[0]) * (1000 if "km" in stated else 1))
    north = seen_by_a_camera((0, 1, 0), *view[:2])
    if halves := [patch.get_xy() for patch in page.patches if hasattr(patch, "get_closed")]:
        arrow = halves[0][0] - halves[0][2]
        assert arrow / np.linalg.norm(arrow) == pytest.approx(north / np.linalg.norm(north))
    else:
        assert np.linalg.norm(north) < 1e-9 and "Looking north" in caption(diagram)[0]
    assert (f"Vertical exaggeration {view[2]}" if view[2] > 1 else "No vertical") in caption(diagram)[0]


@pytest.mark.parametrize("view", VIEWS)
def test_each_tick_lies_on_the_box_at_its_coordinate(view):
    projection = diagram_of(*view).projection
    found = rulers(BOX, lambda points: projection(points) / 1000, (1, 1, -1))
    assert len(found) == (2 if view[1] == 90 or view[:2] == (0, 0) else 3)
    for ruler in found:
        assert len(ruler.texts) >= 2
        for text, place in zip(ruler.texts, ruler.places, strict=True):
            candidates = CORNERS.copy()
            candidates[:, ruler.axis] = float(text) * (-1 if ruler.axis == 2 else 1)
            shown = seen_by_a_camera((candidates - BOX.mean(axis=0)) * (1, 1, view[2]), *view[:2]) / 1000
            assert np.linalg.norm(shown - place, axis=1).min() < 1e-9


def test_names_stay_text(tmp_path):
    names = ["$\\frac{a$", "_hidden <b> & Tøp"]
    keys = [Key(names[1], (1, 0, 0)), Key("F", (0, 0, 1), "line")]
    diagram = diagram_of(30, 30, 1, keys=keys, names=[(names[0], BOX[1])], title="50% $x^2$")
    assert not write_diagram(tmp_path / "a.svg", diagram, np.zeros((30, 40, 4)))
    written = (tmp_path / "a.svg").read_text(encoding="utf-8")
    assert all(f">{own}</text>" in written for own in (names[0], "_hidden &lt;b&gt; &amp; Tøp", "50% $x^2$", "514000"))
