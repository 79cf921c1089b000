"""Kinds from shape and company, for surfaces whose names say nothing."""

from dataclasses import replace

import pytest
from body_shapes import CUBE, PLACINGS, body, by_name, cylinder, pit, placed, plane, read_back
from raw_shapes import box, join, level, sheet

import stratamesh as sm

INNER = (300, 600, 300, 600, 200, 450)
DOME = sheet("a", lambda x, y: (x, y, 900 - ((x - 500) ** 2 + (y - 500) ** 2) / 300))


def kinds(model):
    return {surface.name: surface.kind for surface in model.surfaces}


@pytest.mark.parametrize(
    ("parts", "wanted"),
    [
        ([plane("a", 60)], "fault"),
        ([plane("a", 85), plane("b", 88, (300, 500, 500))], "fault fault"),
        ([plane("a", 35)], "horizon"),
        ([plane("a", 35), level("b", 500.0)], "fault horizon"),
        ([plane("a", 60), plane("b", 62, (300, 500, 500))], "horizon horizon"),
        ([plane("a", 80), plane("Top Sand", 80, (300, 500, 500))], "horizon horizon"),
        ([plane("a", 40), level("topo", 700.0)], "horizon horizon"),
        ([plane("a", 35, size=300), level("topo", 700.0)], "fault horizon"),
        ([DOME], "horizon"),
        ([body("a", CUBE), level("b", 500.0)], "boundary horizon"),
        ([body("a", INNER), level("b", 500.0)], "body horizon"),
        ([cylinder("a", (500, 500, 500), 50, 400), level("b", 500.0)], "body horizon"),
        ([body("a", INNER), body("b", CUBE)], "body boundary"),
        ([body("a", INNER), body("b", (600, 900, 300, 600, 200, 450))], "body body"),
        ([body("domain_3", INNER), body("box", CUBE), level("b", 400.0)], "body boundary horizon"),
        ([body("a", INNER), level("b", 400.0)], "boundary horizon"),
        ([body("granite", INNER), level("b", 400.0)], "body horizon"),
        ([pit("pit_2", INNER), pit("basin", CUBE)], "body horizon"),
    ],
)
def test_shape_and_company_decide(parts, wanted, tmp_path):
    assert list(kinds(read_back(tmp_path, *parts)).values()) == wanted.split()


def test_a_closed_surface_alone_is_the_domain_unless_another_is_given(tmp_path):
    raw = read_back(tmp_path, body("a", INNER))
    assert kinds(sm.seal(raw)) == {"a": "boundary"}
    assert by_name(sm.seal(raw, box=CUBE))["a"] == pytest.approx(22.5e6)
    added = sm.add_surface(sm.seal(join(box(), level("h", 400.0))), raw)
    assert by_name(added) == pytest.approx({"a": 22.5e6, "h_1": 382e6, "above_h_1": 595.5e6})


def test_a_kind_that_was_set_is_not_guessed_again(tmp_path):
    raw = read_back(tmp_path, plane("a", 60, size=2000), body("b", (700, 800, 300, 600, 200, 300)))
    assert kinds(sm.seal(sm.set_geology(raw, kinds={"a": "horizon"}), box=CUBE))["a"] == "horizon"
    changed = raw.replace(surfaces=(raw.surfaces[0], replace(raw.surfaces[1], kind="horizon")))
    assert kinds(sm.seal(changed, box=CUBE))["b"] == "horizon"


def test_a_steep_sheet_may_be_named_as_the_top(tmp_path):
    model = sm.seal(read_back(tmp_path, plane("a", 60, size=2000)), box=CUBE, top="a")
    assert (kinds(model)["a"], model.regions.volumes.sum()) == ("horizon", pytest.approx(5e8))


def test_guesses_are_listed_and_named_in_errors(tmp_path):
    raw = read_back(tmp_path, plane("a", 70), level("H1", 500.0))
    listed = sm.seal(sm.set_geology(raw, kinds={"H1": "horizon"}), box=CUBE).report["guessed_kinds"]
    assert [(entry["surface"], entry["kind"]) for entry in listed] == [("a", "fault")]
    with pytest.raises(sm.LeakError, match="'b' was taken for a horizon"):
        sm.seal(read_back(tmp_path, plane("b", 15, size=300)), box=CUBE)


def test_patterns():
    raw = join(*(level(name, 100.0 * k) for k, name in enumerate(["F[1]", "F1", "F*", "topo"])))
    for given, wanted in (
        ({"topo": "unconformity", "*": "fault"}, "fault fault fault unconformity"),
        ({"F[1]": "fault"}, "fault horizon horizon horizon"),
        ({"F*": "fault"}, "horizon horizon fault horizon"),
        ({"*": "body", "F?": "fault"}, "body fault fault body"),
    ):
        assert list(kinds(sm.set_geology(raw, kinds=given)).values()) == wanted.split()
    with pytest.raises(sm.OptionError, match="no surface 'G\\*'"):
        sm.set_geology(raw, kinds={"G*": "fault"})


@pytest.mark.parametrize(("degrees", "shift"), PLACINGS[:1])
def test_bay_area(data, degrees, shift):
    raw = sm.read(*sorted((data / "faults/bay_area").iterdir()))
    raw, where = placed(raw, degrees, shift, (-100000, 250000, 3950000, 4350000, -100000, 0))
    model = sm.seal(raw, **where)
    assert [name for name, kind in kinds(model).items() if kind == "fault"] == raw.names
    assert (len(model.report["guessed_kinds"]), model.regions.volumes.sum()) == (7, pytest.approx(1.4e16))


def test_a_sealed_model_without_names_keeps_its_faults_and_its_sides(tmp_path):
    sealed = sm.seal(join(level("h", 400.0), plane("f", 62, size=1600, kind="fault")), box=CUBE)
    parts = [(sm.Surface(f"s{index}"), *sealed.part(index)) for index in range(len(sealed.surfaces))]
    model = sm.seal(read_back(tmp_path, *parts))
    found = dict(zip(sealed.names, kinds(model).values(), strict=True))
    assert (found["h"], found["f"], found["box_west"]) == ("horizon", "fault", "boundary")
    assert sorted(model.regions.volumes) == pytest.approx(sorted(sealed.regions.volumes))
    assert not model.report["warnings"]
