"""Tables of fractures, however they were saved."""

import numpy as np
import pytest

import stratamesh as sm

CLEAN = "0,0,0,1,2.5,1\n0.5,0,0,0.5,2.5,0,0.5,2.5,1,0.5,0,1\n0.1,1,0.25,0.9,1,0.25,0.5,2,0.75\n"
SAVED = {
    "crlf and a mark": ("\ufeff" + CLEAN.replace("\n", "\r\n")).encode(),
    "utf-16": CLEAN.encode("utf-16"),
    "semicolons": CLEAN.replace(",", ";").replace(".", ",").encode(),
    "tabs": CLEAN.replace(",", "\t").encode(),
    "spaces": CLEAN.replace(",", ", ").encode(),
    "title and blanks": ("My network\n\n" + CLEAN.replace("\n", "\n\n# next\n")).encode(),
    "padded": CLEAN.replace("2.5,1\n", "2.5,1,,,,,,\n").encode(),
    "fortran": CLEAN.replace("2.5", "0.25D+01").encode(),
}


def read(tmp_path, content):
    (tmp_path / "network.csv").write_bytes(content)
    return sm.read(tmp_path / "network.csv")


def test_the_box_and_the_polygons(tmp_path):
    model = read(tmp_path, CLEAN.encode())
    assert [surface.kind for surface in model.surfaces] == ["fault"] * 2 + ["boundary"] * 6
    assert model.bounds.tolist() == [[0, 0, 0], [1, 2.5, 1]]
    assert sm.seal(model).regions.volumes == pytest.approx([1.25, 1.25])


@pytest.mark.parametrize("way", SAVED)
def test_it_reads_as_the_clean_file(tmp_path, way):
    clean, saved = read(tmp_path, CLEAN.encode()), read(tmp_path, SAVED[way])
    assert np.array_equal(clean.points[clean.triangles], saved.points[saved.triangles])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN + "1,2,3,4\n", "line 4: 4 numbers"),
        (CLEAN + "0,0,0,1,1,x,2,2,2\n", "line 4: 'x'"),
        (CLEAN + "0,0,0,1,1,1e99,2,2,2\n", "line 4: a coordinate"),
        (CLEAN.replace("0,0,0,1,", "2,0,0,1,", 1), "line 1: the first row must be a box"),
    ],
)
def test_errors_name_the_line(tmp_path, content, message):
    with pytest.raises(sm.ReadError, match=message):
        read(tmp_path, content.encode())
