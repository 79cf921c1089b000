"""The stratigraphic column: which layer a region is in, what it is called, and that the names last."""

import numpy as np
import pytest
from basins import CUBE, Basin
from generated import shuffled, sphere_soup
from raw_shapes import box, halves, join, level, shares, sheet, upright

import stratamesh as sm
from stratamesh import cli
from stratamesh.meshing.locate import regions_at

POINTS = [(250, 500, 900), (250, 500, 500), (250, 500, 100)]


def cake():
    return join(level("a", 700.0), level("b", 300.0), upright("f", 500.0))


def layers_at(model, points=POINTS):
    return [model.regions.layer[region] for region in regions_at(model, points)]


def ball(name, radius, centre, kind="horizon"):
    corners = sphere_soup(radius, 200, centre=centre)
    return sm.Surface(name, kind), corners.reshape(-1, 3), np.arange(corners.size // 3).reshape(-1, 3)


@pytest.mark.parametrize(
    ("options", "names"),
    [
        ({}, ["above_a", "a", "b"]),
        ({"horizons": "bases"}, ["a", "b", "below_b"]),
        ({"column": ["Soil", "Sand", "Shale"]}, ["Soil", "Sand", "Shale"]),
        ({"column": ["Sand", "Shale"]}, ["above_a", "Sand", "Shale"]),
        ({"column": ["Soil", "Sand"], "horizons": "bases"}, ["Soil", "Sand", "below_b"]),
        ({"column": ["a", "b", "Basement"], "horizons": "bases"}, ["a", "b", "Basement"]),
        ({"column": ["a", "Sand", "f", "b"]}, ["above_a", "Sand", "b"]),
    ],
)
def test_units_are_named_by_tops_by_bases_or_by_the_user(options, names):
    model = sm.seal(cake(), box=CUBE, **options)
    assert layers_at(model) == names == list(model.report["layers"])
    assert model.column == ((names[0], None, "a"), (names[1], "a", "b"), (names[2], "b", None))


@pytest.mark.parametrize(
    ("column", "words"),
    [
        (["Sand"], "1 unit, and the horizons .a, b. part 3"),
        (["a", "Sand", "B"], "leaves out 'b'"),
        (["a", "Sand", "Silt", "b"], "no horizon between 'Sand' and 'Silt'"),
        (["a", "b", "a"], "'a' twice"),
        ("Sand", "must be a list of names"),
    ],
)
def test_a_column_that_does_not_fit_is_refused(column, words):
    with pytest.raises(sm.OptionError, match=words):
        sm.seal(cake(), box=CUBE, column=column)


def test_the_order_of_a_column_decides_which_horizon_gives_way():
    raw = join(level("flat", 500.0), level("tilted", lambda x, y: 300 + 0.4 * x))
    for young, old in (("flat", "tilted"), ("tilted", "flat")):
        trimmed = sm.seal(raw, box=CUBE, column=[young, old]).report["trimmed"]
        assert [piece["surface"] for piece in trimmed if piece["reason"] == "onlap"] == [young]


def slope(x, y):
    return 900 - 0.8 * x


@pytest.mark.parametrize(
    ("extra", "options", "wanted"),
    [
        ([], {"top": "a", "bottom": "b"}, {"Sand": 400}),
        ([], {"bottom": "b"}, {"Sand": 400}),
        ([level("topo", slope)], {"top": "topo"}, {"Soil": 25, "Sand": 200, "Shale": 275}),
        ([level("topo", slope)], {"top": "topo", "horizons": "bases"}, {"Soil": 25, "Sand": 200, "Shale": 275}),
        ([level("topo", 900.0)], {"top": "topo", "horizons": "bases"}, {"Soil": 200, "Sand": 400, "Shale": 300}),
    ],
)
def test_units_alone_name_the_rock_between_the_lids(extra, options, wanted):
    model = sm.seal(join(level("a", 700.0), level("b", 300.0), *extra), box=CUBE, column=list(wanted), **options)
    assert {name: model.report["layers"][name] / 1e6 for name in wanted} == pytest.approx(wanted)


def test_units_alone_follow_an_unconformity_that_cuts_through_the_beds():
    beds = level("a", 700.0, x=(-20, 255)), level("b", 300.0, x=(-20, 755))
    wanted = {"Cover": 500e6, "Soil": 25e6, "Sand": 200e6, "Shale": 275e6}
    model = sm.seal(join(level("u", slope, kind="unconformity"), *beds), box=CUBE, column=list(wanted))
    assert model.report["layers"] == pytest.approx(wanted)


def test_units_with_no_clear_places_are_refused():
    with pytest.raises(sm.OptionError, match="whether 'Soil' lies over or under 'a'"):
        sm.seal(cake(), box=CUBE, column=["Soil", "Sand"], bottom="b")
    pieces = level("west", 700.0, x=(-20, 510)), level("east", 600.0, x=(490, 1020))
    with pytest.raises(sm.OptionError, match="'west' and 'east' lie side by side"):
        sm.seal(join(*pieces, level("b", 300.0), upright("f", 500.0)), box=CUBE, column=["Soil", "Sand", "Shale"])


@pytest.mark.parametrize(
    ("heights", "column", "wanted"),
    [
        ((280, 330), ["Soil", "Sand", "Shale"], {"Soil": 300, "Sand": 370, "Shale": 280, "sill": 50}),
        ((280, 730), ["Soil", "Sand", "Shale"], {"Soil": 270, "Shale": 280, "sill": 450}),
        ((280, 730), None, {"above_a": 270, "b": 280, "sill": 450}),
    ],
)
def test_rock_keeps_its_layer_where_a_body_takes_its_horizons(heights, column, wanted):
    sill = box("sill", (-50, 1050, -50, 1050, *heights), "body")
    model = sm.seal(join(level("a", 700.0), level("b", 300.0), sill), box=CUBE, column=column)
    assert {name: volume / 1e6 for name, volume in model.report["layers"].items()} == pytest.approx(wanted)


def test_a_column_renames_a_sealed_model():
    model = sm.rename(sm.seal(cake(), box=CUBE), layers={"a": "Old name"}, regions={"Well": POINTS[1]})
    again = sm.seal(model, column=["Soil", "Sand", "Shale"])
    assert layers_at(again) == ["Soil", "Sand", "Shale"] and {"Well", "Sand_1", "Soil_2"} < set(again.regions.names)


@pytest.mark.parametrize("lid", ["box", "unconformity", "ground"])
def test_a_block_whose_top_is_gone_keeps_its_layer(lid):
    parts = [halves("a", 850.0, 1100.0, 2), halves("b", 600.0, 750.0, 3), upright("f", 500.0, z=(-20, 1200))]
    cover = {"unconformity": level("u", 950.0, kind="unconformity", age=1), "ground": level("ground", 950.0, age=1)}
    model = sm.seal(join(*parts, *[cover[lid]] if lid in cover else []), box=CUBE, top=lid if lid == "ground" else None)
    assert layers_at(model, [(250, 500, 700), (750, 500, 900)]) == ["a", "a"]


def test_a_horizon_that_cuts_into_older_ones_need_not_be_called_an_unconformity():
    arch = level("old", lambda x, y: np.minimum(300 + x, 700), (-20, 400)), level("cover", 700.0)
    model = sm.seal(join(*arch), box=CUBE, gap=5)
    assert layers_at(model, [(50, 500, 600), (900, 500, 600)]) == ["cover", "old"]


@pytest.mark.parametrize("column", [None, ["a", "b"]])
def test_an_overturned_limb_changes_no_layer(column):
    def s_fold(name, lift):
        xs, zs = [-20, 650, 350, 1020], [200, 300, 400, 500]
        return sheet(
            name,
            lambda u, v: (np.interp(u, range(4), xs), v, np.interp(u, range(4), zs) + lift),
            (0, 3),
            (-20, 1020),
            3,
        )

    model = sm.seal(
        join(s_fold("a", 400), s_fold("b", 0), upright("f", 450.0), upright("g", 550.0)), box=CUBE, column=column
    )
    assert layers_at(model, [(500, 500, z) for z in (100, 320, 380, 500, 720, 780, 900)]) == [
        *("b", "a", "b", "a", "above_a", "a", "above_a")
    ]
    assert not model.report["warnings"]


@pytest.mark.parametrize("ages", [(None, None), (2, 1)])
def test_upright_beds_are_layers(ages):
    parts = [upright(name, x, kind="horizon", age=age) for name, x, age in zip("we", (300.0, 700.0), ages, strict=True)]
    found = layers_at(sm.seal(join(*parts), box=CUBE), [(100, 500, 500), (500, 500, 500), (900, 500, 500)])
    assert found == (["w", "e", "above_e"] if ages[0] else ["above_w", "w", "e"])


def test_a_closed_horizon_renames_nothing_around_it():
    plain = sm.rename(sm.seal(cake(), box=CUBE), layers={"a": "Sand"})
    model = sm.add_surface(plain, join(ball("salt", 230, (250, 500, 510))))
    assert layers_at(model, [(250, 500, 500), (250, 50, 500), (250, 50, 900)]) == ["salt", "Sand", "above_a"]
    assert set(plain.regions.names) < set(model.regions.names)


def test_names_depend_on_neither_order_nor_winding():
    model = Basin("eroded", 3).sealed()
    other = shuffled(model, 1).replace(labels=None)
    assert other.regions.names == model.regions.names and other.regions.volumes == pytest.approx(model.regions.volumes)


def test_a_cavity_in_the_domain_is_no_region():
    model = join(box(), box("cave", (400, 600) * 3))
    assert model.regions.volumes == pytest.approx([0.992e9]) and regions_at(model, [(500, 500, 500)]) == -1


@pytest.fixture(scope="module")
def named():
    return sm.rename(
        sm.seal(cake(), box=CUBE),
        layers={"a": "Sand & gravel", "above_a": "Soil"},
        regions={"Reservoir": POINTS[1]},
        assign={"Granite": [(750, 500, 100)]},
    )


def test_rename(named):
    assert named.regions.names == ["Granite_2", "Reservoir", "Sand & gravel_2", "Soil_1", "Soil_2", "b_1"]
    assert shares(named) == pytest.approx({"Soil": 0.3, "Sand & gravel": 0.4, "b": 0.15, "Granite": 0.15})
    merged = sm.rename(named, layers={"Soil": "b"})
    assert shares(merged)["b"] == pytest.approx(0.45) and len(set(merged.regions.names)) == 6


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"layers": {"Clay": "x"}}, "no layer 'Clay'. The model has: Soil"),
        ({"regions": {"x": (0, 0, -500)}}, r"\(0, 0, -500\) is in no region"),
        ({"regions": {"x": (1, 2)}}, "must be x, y and z"),
        ({"regions": {"x": POINTS[0], "y": POINTS[0]}}, "both pick"),
        ({"regions": {"Reservoir": POINTS[0]}}, "Two regions would be named"),
    ],
)
def test_a_wrong_name_or_place_is_refused(named, options, words):
    with pytest.raises(sm.OptionError, match=words):
        sm.rename(named, **options)


@pytest.mark.parametrize(
    "step",
    [
        sm.seal,
        lambda model: sm.remesh(model, sites=500),
        lambda model: sm.crop(model, box=(100, 900, 100, 900, 50, 950)),
        lambda model: sm.move(model, "a", at=(250, 500, 700), by=(0, 0, 20)),
    ],
    ids=["seal", "remesh", "crop", "move"],
)
def test_names_survive_later_steps(named, step):
    after = step(named).regions
    assert (after.names, after.layer) == (named.regions.names, named.regions.layer)


@pytest.mark.parametrize("suffix", ["ml", "vtu", "ts", "obj", "ply"])
def test_names_survive_files(named, suffix, tmp_path):
    sm.write(named, tmp_path / f"model.{suffix}")
    again = sm.read(tmp_path / f"model.{suffix}")
    assert layers_at(again) == ["Soil", "Sand & gravel", "b"]
    assert suffix not in ("ml", "vtu") or again.regions.labels().names == named.regions.labels().names


def test_cells_take_the_names(named):
    assert set(sm.mesh_volume(named, size=300).layers) == set(named.regions.layer)


def test_the_commands(tmp_path, capsys):
    raw, sealed, renamed = (str(tmp_path / name) for name in ("raw.ts", "sealed.ml", "named.ml"))
    sm.write(cake(), raw)
    assert cli.main(["seal", raw, "--box", *map(str, CUBE), "--column", "Soil", "Sand", "Shale", "-o", sealed]) == 0
    assert "Soil 3e+08, Sand 4e+08, Shale 3e+08" in capsys.readouterr().out
    flags = ["--layer", "Sand=Chalk", "--region", "Top", "250", "500", "900", "--assign", "Salt", "250", "500", "100"]
    assert cli.main(["rename", sealed, *flags, "-o", renamed]) == 0
    assert layers_at(sm.read(renamed)) == ["Soil", "Chalk", "Salt"] and "Top" in sm.read(renamed).regions.names
