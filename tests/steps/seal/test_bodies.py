"""Bodies, and patches in faults."""

import numpy as np
import pytest
from body_shapes import (
    CUBE,
    ON_THE_MAP,
    PLACINGS,
    area_of,
    assert_meshes,
    body,
    by_name,
    cylinder,
    pit,
    placed,
    plane,
    polygon_area,
    sealed_in_cube,
)
from generated import shuffled
from raw_shapes import join, level, sheet, upright

import stratamesh as sm
from stratamesh.meshing.locate import regions_at
from stratamesh.model.arrays import area_vectors, unit_vectors
from stratamesh.steps.example import example_model

placings = pytest.mark.parametrize(("degrees", "shift"), PLACINGS)
WEST, EAST = (200, 500, 300, 600, 300, 600), (400, 800, 300, 600, 300, 500)  # they share two planes, and 6e6 m³
SWOLLEN = 2e-5  # of the volume: what sharing the walls of turned bodies may change


def layers(model):
    return model.regions.layer_volumes


@placings
def test_a_body_takes_its_name_and_the_rock_keeps_its_own(degrees, shift):
    parts = level("Sand", 700.0), level("Shale", 400.0), body("salt", (300, 500, 300, 500, 200, 800))
    model = sealed_in_cube(*parts, placing=(degrees, shift))
    wanted = {"above_Sand_1": 296e6, "Sand_1": 288e6, "Shale_1": 392e6, "salt": 24e6}
    assert by_name(model) == pytest.approx(wanted)
    assert model.report["warnings"] == []
    assert_meshes(model)


@placings
@pytest.mark.parametrize(
    ("parts", "west", "east"),
    [
        ((body("west", WEST), body("east", EAST)), 21e6, 24e6),
        ((body("east", EAST), body("west", WEST)), 27e6, 18e6),
        ((body("west", WEST, age=1), body("east", EAST, age=2)), 27e6, 18e6),
    ],
)
def test_where_bodies_overlap_the_younger_or_the_later_wins(parts, west, east, degrees, shift):
    model = sealed_in_cube(*parts, placing=(degrees, shift))
    assert by_name(model) == pytest.approx({"west": west, "east": east, "region_1": 955e6}, rel=SWOLLEN)
    assert model.report["warnings"] == []


@placings
@pytest.mark.parametrize(
    "other", [(500, 700, 300, 600, 300, 600), (500, 700, 400, 900, 450, 570), (500, 700, 600, 900, 300, 600)]
)
def test_bodies_share_a_wall_or_a_part_of_one_or_an_edge(other, degrees, shift):
    model = sealed_in_cube(body("a", WEST), body("b", other), placing=(degrees, shift))
    size = np.diff(other)[::2].prod()
    assert by_name(model) == pytest.approx({"a": 27e6, "b": size, "region_1": 973e6 - size}, rel=SWOLLEN)
    assert_meshes(model)


@pytest.mark.parametrize("seed", [1, 2, 5, 13, 22, 23, 39, 47, 68, 72, 104])
def test_boxes_on_a_lattice_against_counted_cubes(seed):
    """They share walls with each other, a horizon, a fault and the box. Turned, those miss by rounding."""
    rng, ticks = np.random.default_rng(seed), np.arange(0, 1001, 200) if seed % 2 else np.arange(100, 901, 100)
    boxes = [np.sort([rng.choice(ticks, 2, replace=False) for _ in range(3)]) for _ in range(rng.integers(2, 6))]
    centres = np.stack(np.meshgrid(*[np.arange(50, 1000, 100)] * 3), axis=-1).reshape(-1, 3)
    wanted = np.full(1000, -1)
    for index, bounds in enumerate(boxes):
        wanted[((centres > bounds[:, 0]) & (centres < bounds[:, 1])).all(axis=1)] = index
    parts = [body(f"b{index}", bounds.ravel(), age=9 - index) for index, bounds in enumerate(boxes)]
    raw, where = placed(join(*parts, level("h", 400.0), upright("f", 600.0)), 23.0 * (seed % 3), ON_THE_MAP)
    model = sm.seal(raw.replace(points=raw.points.round(3)), **where)
    found = {name: volume for name, volume in layers(model).items() if name.startswith("b")}
    counted = {f"b{index}": 1e6 * (wanted == index).sum() for index in np.unique(wanted[wanted >= 0])}
    assert found == pytest.approx(counted, rel=2e-3)
    # No slit is left between two walls.
    rows = np.flatnonzero(model.areas > 100)
    corners = model.points[model.triangles[rows]]
    normals = unit_vectors(area_vectors(corners))
    for step in (-0.2, 0.2):
        beside = corners.mean(axis=1) + step * normals
        assert (regions_at(model, beside) == model.regions.sides[rows, int(step < 0)]).all()


def test_a_body_within_another_is_kept_unless_it_is_given_as_older():
    core, shell = (400, 500) * 3, (300, 600) * 3
    model = sealed_in_cube(body("core", core), body("shell", shell))
    assert by_name(model) == pytest.approx({"core": 1e6, "shell": 26e6, "region_1": 973e6})
    model = sealed_in_cube(body("core", core, age=2), body("shell", shell, age=1))
    assert by_name(model) == pytest.approx({"shell": 27e6, "region_1": 973e6})
    assert "Nothing is left of 'core'" in model.report["warnings"][0]


@placings
def test_units_that_fill_the_box_keep_their_names_without_walls_of_their_own(degrees, shift):
    units = body("Sand", (0, 1000, 0, 1000, 600, 1000)), body("Shale", (0, 1000, 0, 1000, 0, 600))
    model = sealed_in_cube(*units, placing=(degrees, shift))
    assert by_name(model) == pytest.approx({"Sand": 4e8, "Shale": 6e8}, rel=SWOLLEN)
    assert model.report["warnings"] == []
    assert by_name(sealed_in_cube(body("all", CUBE))) == pytest.approx({"all": 1e9})


def test_units_that_hold_the_other_surfaces_are_the_domain():
    units = body("Sand", (0, 1000, 0, 1000, 600, 1000)), body("Shale", (0, 1000, 0, 1000, 0, 600))
    model = sm.seal(join(*units, upright("f", 250.0)))
    assert by_name(model) == pytest.approx({"Sand_1": 1e8, "Sand_2": 3e8, "Shale_1": 1.5e8, "Shale_2": 4.5e8})


def test_a_fault_cuts_a_body_unless_it_is_older():
    model = sealed_in_cube(upright("f", 300.0), body("ore", WEST))
    assert {name: by_name(model)[name] for name in ("ore_1", "ore_2")} == pytest.approx({"ore_1": 9e6, "ore_2": 18e6})
    model = sealed_in_cube(upright("f", 300.0, age=2), body("ore", WEST, age=1))
    assert by_name(model)["ore"] == pytest.approx(27e6)
    assert area_of(model, "f") == pytest.approx(1e6 - 9e4)


@pytest.mark.parametrize(("ages", "left"), [((None, None), 27e6), ((1, None), 27e6), ((1, 2), 27e6), ((2, 1), 18e6)])
def test_only_an_unconformity_that_is_given_as_younger_erodes_a_body(ages, left):
    model = sealed_in_cube(body("ore", WEST, ages[0]), level("u", 500.0, kind="unconformity", age=ages[1]))
    assert by_name(model)["ore"] == pytest.approx(left)
    assert len(model.regions) == 3


def test_a_thin_body_is_no_bubble_however_wide_the_gap():
    parts = level("h", 500.0, (30, 970), (30, 970)), upright("f", 400.0), cylinder("drive", (500, 500, 500), 2, 300)
    model = sealed_in_cube(*parts, gap=100)
    assert layers(model)["drive"] == pytest.approx(300 * polygon_area(2), rel=0.005)


@placings
@pytest.mark.parametrize("kind", ["body", "horizon"])
def test_the_stages_of_a_pit_end_at_the_ground(kind, degrees, shift):
    stages = pit("first", (400, 600, 400, 600, 700, 840), kind), pit("final", (300, 700, 300, 700, 600, 840), kind)
    model = sealed_in_cube(*stages, level("ground", 800.0), top="ground", placing=(degrees, shift))
    assert sorted(layers(model).values()) == pytest.approx([4e6, 28e6, 768e6])
    if kind == "body":
        assert layers(model) == pytest.approx({"first": 4e6, "final": 28e6, "ground": 768e6})


def test_an_open_body_ends_on_one_horizon_and_displaces_another():
    model = sealed_in_cube(pit("pit", (300, 700, 300, 700, 600, 810)), level("ground", 800.0), level("rock", 700.0))
    assert layers(model) == pytest.approx({"above_ground": 2e8, "ground": 84e6, "rock": 684e6, "pit": 32e6})


@pytest.fixture(scope="module")
def mine():
    return sealed_in_cube(level("h", 450.0), body("west", WEST), body("east", EAST))


@pytest.mark.parametrize("suffix", [".ml", ".ts", ".obj", ".vtu", ".vtp", ".ply", ".dxf"])
def test_bodies_survive_files(mine, suffix, tmp_path):
    sm.write(mine, tmp_path / f"mine{suffix}")
    again = sm.read(tmp_path / f"mine{suffix}")
    assert {own.name: own.kind for own in again.surfaces} == {own.name: own.kind for own in mine.surfaces}
    assert by_name(again) == pytest.approx(by_name(mine))
    assert by_name(sm.seal(again, box=CUBE)) == pytest.approx(by_name(mine))


def test_bodies_survive_later_steps(mine):
    assert by_name(sm.remesh(mine, sites=600)) == pytest.approx(by_name(mine), rel=0.01)
    assert by_name(sm.reseal(shuffled(mine))) == pytest.approx(by_name(mine))
    assert layers(sm.add_surface(mine, join(level("new", 350.0))))["west"] == pytest.approx(21e6)
    assert layers(sm.crop(mine, box=(0, 600, 0, 1000, 0, 1000)))["east"] == pytest.approx(12e6)
    assert set(sm.remove_surface(sealed_in_cube(body("a", WEST)), "a").regions.names) == {"region_1"}
    for cells in ("mixed", "voronoi"):
        assert [own.name for own in sm.mesh_volume(mine, cells=cells, sites=400).regions] == mine.regions.names


@pytest.mark.parametrize("kind", ["body", "horizon"])
def test_a_tunnel_added_to_the_example_renames_no_rock(kind):
    before = example_model()
    after = sm.add_surface(before, join(cylinder("tunnel", (515000, 6781000, -1400), 80, 4000, kind)))
    old, new = by_name(before), by_name(after)
    tunnel = 4000 * polygon_area(80)
    assert {name: new[name] for name in old} == pytest.approx(old, abs=tunnel)
    assert layers(after)["tunnel"] == pytest.approx(tunnel, rel=2e-3)
    assert layers(after).keys() == {*layers(before), "tunnel"}
    assert_meshes(after, rel=0.15, sites=1500)


def curved(name, y, z, cells):
    return sheet(name, lambda u, v: (500 + 60 * np.sin(u / 300) + 0.3 * (v - 500), u, v), y, z, cells, "fault")


@placings
@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("parts", "size"),
    [
        ((plane("f", 60, size=800, kind="fault"), plane("patch", 60, size=130, cells=3, kind="fault")), 130**2),
        ((plane("f", 60, size=800, kind="fault"), plane("patch", 60, (500, 800, 500), 200, kind="fault")), 200**2),
        ((curved("f", (-20, 1020), (-20, 1020), 14), curved("patch", (300, 500), (350, 650), 5)), 6.27e4),
    ],
    ids=["within", "at the border", "curved"],
)
def test_a_patch_is_imprinted_in_its_fault(parts, size, order, degrees, shift):
    others = level("h", 480.0), *parts[::order]
    model, plain = (sealed_in_cube(*own, placing=(degrees, shift)) for own in (others, (others[0], parts[0])))
    assert area_of(model, "patch") == pytest.approx(size, rel=0.005)
    assert area_of(model, "patch") + area_of(model, "f") == pytest.approx(area_of(plain, "f"))
    assert by_name(model) == pytest.approx(by_name(plain))
    assert [(entry["surface"], entry["in"]) for entry in model.report["imprinted"]] == [("patch", "f")]


def test_a_fracture_beside_a_fault_is_no_patch():
    model = sealed_in_cube(upright("f", 500.0), upright("beside", 502.0, (400, 600), (400, 600)), gap=0.1)
    assert (model.report["imprinted"], area_of(model, "f")) == ([], pytest.approx(1e6))


def read_folder(folder, order=1):
    return sm.read(*sorted(folder.iterdir())[::order])


@placings
@pytest.mark.parametrize("order", [1, -1])
def test_mine(data, order, degrees, shift):
    raw = sm.set_geology(read_folder(data / "cases/bodies/mine", order), ages={"*": 1, "ore*": 2})
    raw, where = placed(sm.set_geology(raw, ages={"fault1": 0}), degrees, shift, (-150, 150, -150, 150, -430, -150))
    model = sm.seal(raw, **where)
    found = layers(model)
    assert found.keys() == {"ore1", "ore2", "stope1", "stope2", "drive", "crosscut", "region"}
    assert found["stope2"] == pytest.approx(7200, abs=2400 * 1e-3 if degrees else 1e-6)  # its area times a millimetre
    assert found["stope1"] == pytest.approx(7200, rel=4e-4 if order == 1 else 0.02)  # the crosscut runs into it
    beside = {frozenset(np.take([*model.regions.layer, ""], pair)) for pair in np.unique(model.regions.sides, axis=0)}
    assert {frozenset(("drive", "crosscut")), frozenset(("stope1", "stope2"))} <= beside
    assert model.report["warnings"] == []


@placings
def test_pit(data, degrees, shift):
    raw, where = placed(read_folder(data / "cases/bodies/pit"), degrees, shift, (-900, 900, -900, 900, -600, 300))
    model = sm.seal(raw, top="ground", **where)
    wanted = {"pit_stage1": 1.86657e6, "pit_final": 7.32327e6, "ground": 2.06336e9}  # by summing heights on a grid
    assert layers(model) == pytest.approx(wanted, rel=2e-4)


@placings
def test_patch(data, degrees, shift):
    bounds = (-45000, 45000, -36000, 36000, -42000, 0)
    raw, where = placed(read_folder(data / "cases/bodies/patch"), degrees, shift, bounds)
    model = sm.seal(raw, **where)
    assert [area_of(model, name) for name in ("fault_nucl", "fault")] == pytest.approx([9e6, 441e6])
    assert_meshes(model)


def test_stacked_units(data):
    model = sm.seal(sm.read(data / "cases/bodies/stacked_closed_units.obj"))
    assert by_name(model) == pytest.approx({"Sandstone": 4e8, "Shale": 3e8, "Granite": 3e8})
    assert_meshes(model)


def test_granite(data):
    model = sm.seal(sm.read(data / "cases/bodies/closed_granite_body_and_horizon.obj"))
    assert by_name(model).keys() == {"Granite", "Sandstone_1", "above_Sandstone_1"}
    assert by_name(model)["Granite"] == pytest.approx(4.8e7)


def test_ore_shell(data):
    model = sm.seal(sm.read(data / "bodies/dom1.vtp"), box=(-200, 400, -200, 400, -150, 250))
    assert by_name(model) == pytest.approx({"dom1": 5.16e5, "region_1": 1.44e8 - 5.16e5}, rel=1e-3)
    assert model.report["mended"]
