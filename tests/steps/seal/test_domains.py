"""Outlines, polygons, cavities, a faulted top and bottom, and the gap that is chosen among thin layers."""

import numpy as np
import pytest
import shapely
from body_shapes import PLACINGS, area_of, assert_meshes, body, by_name, placed, read_back, sealed_in_cube
from raw_shapes import box, join, level, sheet, upright

import stratamesh as sm
from stratamesh.meshing.proposal import default_domain

placings = pytest.mark.parametrize(("degrees", "shift"), PLACINGS)
ELL = np.array([[100, 100], [900, 100], [900, 400], [400, 400], [400, 900], [100, 900]], float)  # 390,000 m²


def layers(model):
    return model.regions.layer_volumes


def grid(name, z, defined, cells=20, span=(0, 1000)):
    """A horizon on the cells whose corners are all defined."""
    surface, points, triangles = level(name, z, span, span, cells=cells)
    return surface, points, triangles[defined(*points[:, :2].T)[triangles].all(axis=1)]


def footprint(part):
    return shapely.union_all(shapely.polygons(part[1][part[2]][:, :, :2]))


def disc(x, y):
    return np.hypot(x - 500, y - 500) < 480


def horseshoe(x, y):
    return disc(x, y) & ~((x > 400) & (np.abs(y - 500) < 120))


def wavy(depth):
    return lambda x, y: depth + 20 * np.sin(x / 200) * np.cos(y / 300)


def assert_upright(model, name="outline"):
    corners = model.points[model.triangles[model.rows(model.index(name))]]
    plan = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])[:, 2]
    assert np.abs(plan).sum() < 1e-3 * area_of(model, name)


@placings
@pytest.mark.parametrize("defined", [disc, horseshoe, lambda x, y: x + y > 120, lambda x, y: np.abs(x - 500) > 120])
def test_thin_layers_on_one_outline(defined, degrees, shift):
    parts = [grid(name, wavy(z), defined) for name, z in (("a", 500), ("b", 498), ("c", 495))]
    model = sm.seal(placed(join(*parts), degrees, shift)[0])
    plan = footprint(parts[0]).area
    assert [layers(model)[name] for name in "ab"] == pytest.approx([2 * plan, 3 * plan], rel=1e-4)
    assert (model.report["domain"]["source"], model.report["warnings"], len(layers(model))) == ("outline", [], 4)
    assert_upright(model)


@placings
def test_grids_with_different_outlines_give_what_they_share(degrees, shift):
    parts = (
        grid("a", 500.0, horseshoe),
        grid("b", 490.0, lambda x, y: x + y > 700, cells=13),
        grid("c", 470.0, disc, 17),
    )
    model = sm.seal(placed(join(*parts), degrees, shift)[0])
    plan = shapely.intersection_all([footprint(part) for part in parts]).area
    assert [layers(model)[name] for name in "ab"] == pytest.approx([10 * plan, 20 * plan], rel=1e-3)
    assert_meshes(model, rel=0.05)


def test_a_heave_and_a_pinch_out_do_not_shrink_the_outline():
    def thrown(depth):
        return lambda x, y: depth - 60 * (x > 500)

    parts = [
        grid(name, thrown(z), lambda x, y: disc(x, y) & (np.abs(x - 500) > 5), 50)
        for name, z in (("a", 600), ("b", 400))
    ]
    for index, (surface, points, triangles) in enumerate(parts):
        parts[index] = surface, points, triangles[np.ptp(points[triangles][:, :, 2], axis=1) == 0]
    wedge = grid("wedge", lambda x, y: 395 + (400 - x) / 4, lambda x, y: disc(x, y) & (x < 410), 50)
    model = sm.seal(join(*parts, wedge, upright("f", 500.0, z=(200, 800))))
    plan = footprint(grid("whole", 0.0, disc, 50)).area
    assert area_of(model, "box_top") == pytest.approx(plan, rel=0.01)
    assert layers(model)["a"] + layers(model)["wedge"] == pytest.approx(200 * plan, rel=0.01)


def test_a_dome_does_not_shrink_the_outline():
    dome = grid("salt", lambda x, y: 700 - ((x - 500) ** 2 + (y - 500) ** 2) / 100, disc, span=(200, 800))
    walls, entry = default_domain(join(grid("a", 800.0, disc), dome))
    assert area_of(walls, "box_top") == pytest.approx(footprint(grid("a", 800.0, disc)).area)
    assert entry["source"] == "outline"


def test_a_heave_across_a_corner_leaves_the_box():
    horizon = grid("a", 500.0, lambda x, y: np.abs(x - y) > 90, cells=50)
    fault = sheet("f", lambda u, v: (u + v, u - v, 500 + v / 10), (0, 1000), (-500, 500), kind="fault")
    assert default_domain(join(horizon, fault))[1]["source"] == "proposed"


def test_grids_with_nothing_in_common_are_refused():
    with pytest.raises(sm.OptionError, match="No part of the map is covered by all of 'a', 'b'"):
        sm.seal(join(level("a", 500.0, (0, 400)), level("b", 300.0, (600, 1000))))


@pytest.mark.parametrize("ring", [ELL, ELL[::-1], np.r_[ELL, ELL[:1]], np.c_[ELL, ELL[:, 0]].tolist()])
def test_a_polygon_is_a_domain(ring):
    model = sm.seal(join(level("a", 500.0), level("b", 400.0)), domain=ring)
    assert layers(model)["a"] == pytest.approx(39e6)
    assert model.report["domain"]["source"] == "polygon"
    assert_upright(model)


def test_a_polygon_from_a_file_with_a_hole(tmp_path):
    hole = [[200, 200], [300, 200], [300, 300], [200, 300]]
    rows = [
        f"{x} {y} {z}"
        for ring in (ELL.tolist(), hole)
        for x, y, z in [*([*xy, 0] for xy in [*ring, ring[0]]), [999.0] * 3]
    ]
    (tmp_path / "outline.pol").write_text("\n".join(rows) + "\n")
    model = sm.seal(
        join(level("a", 500.0), level("b", 400.0)), domain=sm.read(tmp_path / "outline.pol"), top="a", bottom="b"
    )
    assert by_name(model) == pytest.approx({"a_1": 38e6})
    assert_meshes(model)


def test_a_box_gives_a_polygon_its_heights_and_clips_it():
    model = sm.seal(join(level("a", 500.0)), domain=ELL, box=(0, 400, 0, 1000, 100, 600))
    assert by_name(model) == pytest.approx({"above_a_1": 24e6, "a_1": 96e6})


def test_crop_and_extend_take_a_polygon():
    assert by_name(sm.crop(sealed_in_cube(level("a", 400.0)), domain=ELL)) == pytest.approx(
        {"above_a_1": 234e6, "a_1": 156e6}
    )
    wide = sm.extend(join(level("a", 400.0, (300, 600), (300, 600))), domain=ELL)
    assert area_of(sm.seal(wide, domain=ELL), "a") == pytest.approx(39e4)


@pytest.mark.parametrize(
    ("domain", "message"),
    [
        ([[0, 0], [900, 900], [900, 0], [0, 800]], "crosses or touches itself near"),
        ([[0, 0], [1, 1], [2, 2]], "encloses no area"),
        ([[0, 0], [1, np.nan], [2, 0]], "finite"),
        ("outline.pol", "domain"),
        (ELL + 5000, "Nothing of 'model' is within the domain: it spans"),
    ],
)
def test_wrong_polygons(domain, message):
    with pytest.raises(sm.OptionError, match=message) as error:
        sm.seal(join(level("a", 500.0)), domain=domain)
    assert "z points" not in str(error.value)


def test_z_is_blamed_only_where_its_sign_would_explain_it():
    for bounds, blamed in (((0, 1000, 0, 1000, -900, -100), True), ((0, 1000, 0, 1000, 600, 900), False)):
        with pytest.raises(sm.OptionError, match="Nothing of") as error:
            sm.seal(join(level("a", 500.0)), box=bounds)
        assert ("z points up" in str(error.value)) == blamed


def thrown(throw, lean):
    """Three horizons 50 apart, and a fault between x = 500 - lean * 500 and 500 + lean * 500."""
    parts = []
    for name, z in (("top", 600), ("middle", 550), ("base", 500)):
        surface, west, triangles = level(name, float(z), (-20, 495 + lean * (z - 500)))
        east = level(name, float(z - throw), (505 + lean * (z - throw - 500), 1020))[1]
        parts.append((surface, np.r_[west, east], np.r_[triangles, triangles + len(west)]))
    return *parts, upright("f", lambda y, z: 500 + lean * (z - 500))


@placings
@pytest.mark.parametrize("lean", [-0.8, 0, 0.8])
@pytest.mark.parametrize("throw", [30, 250])
def test_top_and_bottom_across_a_fault(throw, lean, degrees, shift):
    model = sealed_in_cube(*thrown(throw, lean), top="top", bottom="base", placing=(degrees, shift))
    each = 50 * 1000 * (1000 + lean * throw)
    assert layers(model) == pytest.approx({"top": each, "middle": each}, rel=1e-3)
    assert (len(model.regions), model.report["warnings"]) == (4, [])
    assert (model.regions.sides.max(axis=1) >= 0).all()


def test_a_faulted_top_in_the_middle_of_the_stack_meshes():
    model = sealed_in_cube(*thrown(120, -0.5), top="middle")
    assert layers(model).keys() == {"middle", "base"}
    assert_meshes(model)


def test_a_chosen_gap_closes_no_border_across_a_layer():
    parts = level("a", 500.0, (-20, 960)), level("b", 490.0, (-20, 700)), level("c", 480.0)
    with pytest.raises(sm.LeakError, match="'b' ends 300 from 'box_east'"):
        sealed_in_cube(*parts)


def test_thin_layers_reach_a_far_wall_whole():
    parts = [level(name, z, (-20, x)) for name, z, x in (("a", 500.0, 940), ("b", 497.0, 970), ("c", 495.0, 950))]
    model = sm.seal(join(*parts), box=(0, 1000, 0, 1000, 490, 505))
    assert layers(model) == pytest.approx({"above_a": 5e6, "a": 3e6, "b": 2e6, "c": 5e6})


def test_no_leak_advises_a_gap_that_would_be_refused():
    with pytest.raises(sm.LeakError) as error:
        sealed_in_cube(level("h", 500.0, (450, 550), (450, 550)))
    assert "a gap of" not in str(error.value)
    assert "extend" in str(error.value)
    assert error.value.report["leaks"][0]["gap"] is None


CAVE = (400, 600) * 3


@pytest.fixture(scope="module")
def hollow():
    return sm.seal(join(level("h", 500.0), upright("f", 450.0)), domain=join(box("cube"), box("cave", CAVE, "body")))


def test_a_cavity_is_empty_and_its_walls_keep_their_name(hollow):
    assert layers(hollow) == pytest.approx({"above_h": 496e6, "h": 496e6})
    assert [area_of(hollow, name) for name in ("cave", "h", "f")] == pytest.approx([24e4, 96e4, 96e4])
    assert hollow.report["warnings"] == []


@pytest.mark.parametrize("cells", ["tet", "mixed", "voronoi"])
def test_a_cavity_stays_empty_in_cells(hollow, cells):
    assert sm.mesh_volume(hollow, cells=cells, sites=500).volumes.sum() == pytest.approx(992e6, rel=1e-3)


def test_a_cavity_stays_empty_through_later_steps(hollow, tmp_path):
    sm.write(hollow, tmp_path / "hollow.ml")
    sm.write(hollow, tmp_path / "hollow.obj")
    later = [sm.remesh(hollow, sites=500), sm.remesh(hollow, sites=500, simplify=5), sm.reseal(hollow)]
    later += [sm.read(tmp_path / name) for name in ("hollow.ml", "hollow.obj")]
    later += [sm.add_surface(hollow, join(level("new", 550.0))), sm.move(hollow, "h", (200, 200, 500), (0, 0, 20))]
    later += [sm.crop(hollow, box=(-1, 1001) * 3), sm.add_surface(hollow, join(body("ore", (550, 700) * 3)))]
    assert [model.regions.volumes.sum() for model in later] == pytest.approx([992e6] * len(later), rel=1e-3)


def test_a_cavity_that_touches_nothing_or_is_one_surface_with_the_outside(tmp_path):
    (surface, outer, faces), (_, inner, _) = box("block"), box(bounds=CAVE)
    block = join((surface, np.r_[outer, inner], np.r_[faces, np.array(faces) + 8]))
    model = sm.seal(join(level("h", 200.0)), domain=block)
    assert layers(model) == pytest.approx({"above_h": 792e6, "h": 2e8})
    assert_meshes(model, rel=1e-3)
    among = read_back(tmp_path, (surface, block.points, block.triangles), level("h", 500.0))
    assert layers(sm.seal(among)) == pytest.approx({"above_h": 496e6, "h": 496e6})
    assert sm.crop(sealed_in_cube(level("h", 200.0)), domain=block).regions.volumes.sum() == pytest.approx(992e6)


def test_a_body_in_a_sealed_model_is_no_cavity_of_it():
    model = sm.seal(join(level("h", 500.0)), domain=sealed_in_cube(body("ore", CAVE)))
    assert model.regions.volumes.sum() == pytest.approx(1e9)


def test_reek(data):
    model = sm.seal(sm.read(*sorted((data / "reek").glob("*.gri")), z="depth"))
    found = [layers(model)[name] for name in ("reek_01_top", "reek_02_mid", "reek_03_low")]
    assert found == pytest.approx([1.443e9, 1.028e9, 5.631e8], rel=0.01)
    assert (len(model.regions), model.report["warnings"]) == (5, [])


def test_catchment(data):
    polygon = sm.read(data / "catchment/catchment.pol")
    model = sm.seal(sm.read(data / "catchment/dem.asc"), domain=polygon, top="dem")
    plan = shapely.Polygon(polygon.points[:, :2]).area
    assert [area_of(model, name) for name in ("dem", "box_bottom")] == pytest.approx([plan, plan], rel=1e-3)
    assert (model.regions.names, model.report["warnings"]) == (["dem_1"], [])
    assert_upright(model)


def test_drogon_lens_between_its_top_and_its_base(data):
    raw, bounds = sm.read(data / "drogon/lens.ts"), (462000, 463600, 5932850, 5933900, -1850, -1500)
    model, whole = sm.seal(raw, box=bounds, top="TopVolantis", bottom="BaseVolantis"), sm.seal(raw, box=bounds)
    wanted = {name: layers(whole)[name] for name in ("TopVolantis", "TopTherys", "TopVolon")}
    assert layers(model) == pytest.approx(wanted, rel=1e-3)


def test_a_small_grid_that_shrinks_the_outline_is_named():
    raw = join(level("wide", 700.0), level("small", 300.0, x=(100, 500), y=(100, 500)))
    (warning,) = sm.seal(raw).report["warnings"]
    assert "only 15% of 'wide': 'small' covers less" in warning
    cube = (0, 1000) * 3
    assert sm.seal(sm.extend(raw, box=cube), box=cube).report["layers"]["wide"] == pytest.approx(400e6)
