"""Series, unconformities, bodies and folds; and data that are few, odd or wrong."""

import re

import numpy as np
import pytest
from interpreted import BOX, Beds, Break, entry, gridded, layers_at, misplaced, probes, random_beds
from scipy.spatial import ConvexHull

import stratamesh as sm
from stratamesh.steps import automatic

COARSE = {"box": BOX, "size": 100}
WELLS = np.array([(400.0, 500.0), (2500.0, 700.0), (1200.0, 2000.0)])


def rough(x, y):
    return -400 + 60 * np.sin(x / 300) * np.cos(y / 400) + 8 * np.sin(x / 70 + y / 90)


def tops(name, height, places=WELLS):
    return sm.PointSet(name, np.c_[places, height(*places.T) + np.zeros(len(places))])


def points_of(model, name):
    return model.part(model.index(name))[0]


def test_horizons_with_a_few_well_tops_follow_a_grid_and_never_cross():
    thin, deep = tops("Thin", lambda x, y: rough(x, y) - 5), tops("Deep", lambda x, y: rough(x, y) - 200, WELLS[:1])
    model = sm.build(deep, gridded("Top", rough, 50), thin, box=BOX)
    for name, depth in (("Top", 0), ("Thin", 5), ("Deep", 200)):
        x, y, z = points_of(model, name).T
        assert z == pytest.approx(rough(x, y) - depth, abs=2.5)
    assert len(model.regions) == 4 and not model.report["warnings"]
    assert model.regions.layer_volumes["Top"] == pytest.approx(5 * 3000 * 2400, rel=0.15)
    assert entry(model, "data", "Thin")["misfit_max"] < 0.2


def test_boreholes_give_their_contacts():
    wells = [
        sm.Well(f"W{x}", [(x, y, 0), (x, y, -900)], intervals=[("Clay", 0, 200 + x / 10), ("Sand", 200 + x / 10, 900)])
        for x, y in WELLS
    ]
    x, _, z = points_of(sm.build(wells, **COARSE), "Sand").T
    assert z == pytest.approx(-200 - x / 10, abs=6)


def test_one_point_and_a_dip_give_a_plane():
    dip = sm.Orientations("", [(1000, 1000, -300)], [(0.2, 0, 1)])
    model = sm.build(sm.PointSet("H", [(1500, 1200, -600)]), dip, **COARSE)
    x, _, z = points_of(model, "H").T
    assert z == pytest.approx(-600 - 0.2 * (x - 1500), abs=20)
    assert entry(model, "data", "H")["dip_misfit"][0] < 0.5


def test_a_layer_that_pinches_out_keeps_its_volume():
    def wedge(x, y):
        return rough(x, y) + np.maximum(x - 1500, 0) / 20

    model = sm.build(gridded("Wedge", wedge), gridded("Floor", rough), Break("F", 1500, towards=90).sticks(), box=BOX)
    assert model.regions.layer_volumes["Wedge"] == pytest.approx(1500 * 75 / 2 * 2400, rel=0.02)
    assert points_of(model, "Wedge")[:, 0].min() > 1300 and not model.report["warnings"]
    assert sm.check(sm.mesh_volume(model, size=300)).ok


def tilted(x, y):
    return -200 - 0.25 * x


@pytest.mark.parametrize("source", ["picks", "merged grids"])
def test_an_unconformity_cuts_off_the_beds_and_the_faults_under_it(source):
    def old(x, y):
        return tilted(x, y) - 80 * (y > 1200)

    places = probes(300)[:, :2]
    beds = (
        tops("Old", old, places[old(*places.T) < -500])
        if source == "picks"
        else gridded("Old", lambda x, y: np.minimum(old(x, y), -500))
    )
    cover = gridded("Erosion", lambda x, y: -500.0, kind="unconformity"), tops("Cover", lambda x, y: -250.0)
    model = sm.build(beds, cover, Break("F", 1500, towards=90, dip=90).sticks(heights=(-1200, -520)), **COARSE)
    x, y, z = probes().T
    truth = np.select([z > -250, z > -500, z > old(x, y)], ["above_Cover", "Cover", "Erosion"], "Old")
    assert (layers_at(model, probes()) != truth).mean() < 0.002 and not model.report["warnings"]
    assert entry(model, "faults", "F")["under"] == "Erosion" and points_of(model, "F")[:, 2].max() == pytest.approx(
        -500
    )


def test_a_younger_fault_offsets_the_unconformity_and_younger_beds_lap_onto_it():
    def floor(x, y):
        return -300 - 0.15 * x - 80 * (y > 1200)

    places = probes(200)[:, :2]
    cover = tops("Cover", lambda x, y: -500.0 - 80 * (y > 1200), places[places[:, 0] > 1500])
    fault = Break("F", 1500, towards=90, dip=90).sticks()
    model = sm.build(tops("Floor", floor, places), cover, fault, kinds={"Fl*": "unconformity"}, **COARSE)
    assert points_of(model, "Cover")[:, 0].min() == pytest.approx(200 / 0.15, abs=15)
    assert len(model.regions) == 6 and entry(model, "faults", "F")["under"] is None


def test_the_ground_ends_the_model_and_does_not_shape_the_beds():
    places = probes(60)[:, :2]
    beds = tops("Bed", tilted, places[tilted(*places.T) < rough(*places.T)])
    model = sm.build(gridded("Ground", rough), beds, Break("F", 1500, throw=0).sticks(), top="Ground", **COARSE)
    x, _, z = points_of(model, "Bed").T
    assert z == pytest.approx(tilted(x, 0), abs=2) and model.bounds[1, 2] < -330
    assert len(model.regions.fault_blocks) == 2 and not model.report["warnings"]


def test_of_two_unconformities_the_younger_cuts_off_the_older_in_whatever_order_they_come():
    old, young = gridded("Old", tilted, 300, "unconformity"), gridded("Young", lambda x, y: -500.0, 300, "unconformity")
    model = sm.build(old, young, ages={"Young": 1, "Old": 2}, **COARSE)
    assert (
        points_of(model, "Old")[:, 2].max() == pytest.approx(-500) and np.ptp(points_of(model, "Young")[:, 0]) == 3000
    )


def test_faulted_horizons_can_be_the_top_and_the_bottom_and_a_polygon_the_domain():
    beds = Beds({"A": -400.0, "B": -500.0, "C": -650.0}, [Break("F", 1500, dip=90, throw=60)], relief=20)
    outline = [(100, 100), (2900, 100), (1500, 2300)]
    model = sm.build(beds.grids(), beds.sticks(), domain=outline, top="A", bottom="C", size=100)
    assert model.regions.layer_volumes == pytest.approx({"A": 100 * 3.08e6, "B": 150 * 3.08e6}, rel=0.02)


def test_a_body_takes_the_place_of_the_beds_and_the_column_names_the_rest():
    ball = np.random.default_rng(0).normal(size=(300, 3))
    ball = 250 * ball / np.linalg.norm(ball, axis=1)[:, None] + (700, 1200, -500)
    salt = sm.Model.single(sm.Surface("Salt", "body"), ball, (hull := ConvexHull(ball)).simplices)
    beds = Beds({"A": -400.0, "B": -600.0}, [Break("F", 2000)])
    model = sm.build(beds.picks(30), beds.sticks(), salt, column=["Cover", "Sand", "Shale"], **COARSE)
    assert model.regions.layer_volumes.keys() == {"Cover", "Sand", "Shale", "Salt"}
    assert model.regions.layer_volumes["Salt"] == pytest.approx(hull.volume, rel=0.01) and not model.report["warnings"]


@pytest.mark.parametrize("with_dips", [True, pytest.param(False, marks=pytest.mark.sweep)])
def test_a_recumbent_fold_is_built_and_faulted(with_dips):
    def nose(points):
        return points[:, 0] + (points[:, 2] + 600 + 60 * (points[:, 1] > 1200)) ** 2 / 120

    y, z = np.random.default_rng(0).uniform((0, -1100), (2400, -100), (150, 2)).T
    limbs = {name: np.c_[x - nose(np.c_[0 * y, y, z]), y, z] for name, x in (("Outer", 2600), ("Inner", 1700))}
    picks = [sm.PointSet(name, points[points[:, 0] > 0]) for name, points in limbs.items()]
    dips = [sm.Orientations("Outer", [(1850, 600, -600 + rise)], [(1, 0, rise / 60)]) for rise in (300, -300)]
    fault = Break("F", 1500, towards=90, dip=90).sticks()
    model = sm.build(picks, dips * with_dips, fault, column=["Outer", "Inner"], box=BOX, size=70)
    truth = np.array(["Inner", "Outer", "above_Outer"])[np.digitize(nose(probes()), [1700, 2600])]
    assert (layers_at(model, probes()) != truth).mean() < 0.02 and len(model.regions) == 6


def test_the_result_is_the_same_again_and_far_from_the_origin():
    beds, shift = random_beds("branching", 2), np.array([512345.0, 6789012.0, -1000.0])
    survey = sm.Survey(beds.picks(50) + beds.sticks())
    first, again = (sm.build(survey, **COARSE) for _ in range(2))
    assert np.array_equal(first.points, again.points)
    far = sm.build(survey.moved(lambda points: points + shift), box=np.add(BOX, shift.repeat(2)), size=100)
    assert far.regions.layer_volumes == pytest.approx(first.regions.layer_volumes, rel=1e-3)


def test_units_are_converted_and_properties_are_carried():
    grid = gridded("H", lambda x, y: -500.0)
    porosity = {"porosity": sm.Property(grid.points[grid.triangles][..., :1] / 1e4)}
    grid = grid.replace(surfaces=[sm.Surface("H", properties=porosity)], unit="m", notes={"crs": "EPSG:32631"})
    feet = sm.Survey([sm.PointSet("Deep", np.array([(900, 900, -800)]) / 0.3048)], unit="ft")
    model = sm.build(grid, feet, **COARSE)
    assert (model.unit, model.notes["crs"]) == ("m", "EPSG:32631") and points_of(model, "Deep")[:, 2] == pytest.approx(
        -800, abs=0.1
    )
    own = model.surfaces[model.index("H")].properties["porosity"].values
    assert own[..., 0] == pytest.approx(model.points[model.triangles[model.rows(model.index("H"))], 0] / 1e4)


@pytest.mark.parametrize(
    ("more", "options", "message"),
    [
        (sm.PointSet("A", [(400, 500, -100)]), {}, r"'A' misses .* \(400, 500"),
        (sm.PointSet("A", [(460, 530, -50)]), {}, r"'A' (misses|near)"),
        (sm.PointSet("B", [(*WELLS[0], -600), (*WELLS[1], -250), (*WELLS[2], -600)]), {}, r"\(2500, 700"),
        (tops("B", lambda x, y: -700.0), {"column": ["B", "A"]}, "their order"),
    ],
)
def test_data_that_contradict_each_other_give_a_valid_model_and_say_where(more, options, message):
    model = sm.build(tops("A", lambda x, y: -400.0), more, **COARSE, **options)
    assert sm.check(model).ok and any(re.search(message, text) for text in model.report["warnings"])


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        ([], {}, "needs data"),
        (["a.csv"], {}, "Read the file first"),
        ([sm.Well("W", [(0, 0, 0), (0, 0, -9)])], {}, "nothing to build"),
        ([tops("A", rough)], {"through": ["F"]}, "There is no fault 'F'"),
        ([tops("A", rough)], {"top": "B"}, "There is no horizon 'B'. The data have: A"),
        ([tops("A", rough)], {"size": 0.01}, "the limit"),
        ([tops("A", lambda x, y: 5000.0)], {"box": BOX}, "z points up"),
        ([sm.PointSet("A", [(0, 0, 0)])], {}, "Give a box"),
    ],
)
def test_what_cannot_be_built_is_refused_with_its_cause(data, options, message):
    with pytest.raises(sm.StratameshError, match=message):
        sm.build(*data, **options)


def test_a_fault_of_one_point_is_left_out_and_stops_nothing():
    model = sm.build(tops("A", rough), sm.PointSet("F", [(900, 900, -500)], "fault"), **COARSE)
    assert len(model.regions) == 2 and "'F' was left out" in model.report["warnings"][0]


def test_building_can_be_cancelled():
    with pytest.raises(sm.Cancelled):
        sm.build(tops("A", rough), progress=lambda fraction, stage: fraction < 0.3)


def test_the_automatic_chain_builds_surfaces_with_ramps_and_only_seals_those_without():
    beds = Beds({"A": -400.0, "B": -500.0}, [Break("F", 1500, throw=150)])
    fault = sm.fit_surface(beds.sticks()[0], size=200)
    ramped = sm.Model.from_surfaces((each.surfaces[0], *each.part(0)) for each in (*beds.grids(), fault))
    assert automatic.calls_for_building(ramped)
    model = sm.build(ramped, **COARSE)
    assert misplaced(model, beds) < 0.001
    cut = sm.Model.from_surfaces((model.surfaces[model.index(name)], *model.part(model.index(name))) for name in "ABF")
    assert not automatic.calls_for_building(cut) and not automatic.calls_for_building(model)
