"""`Model`, its topology, its regions and `check`."""

import dataclasses

import generated
import numpy as np
import pytest
from generated import cube_soup, from_soups, grid_soup, sphere_soup

import stratamesh as sm
from stratamesh.model.model import RegionLabels, RegionName

TRIANGLE = [[0, 0, 0], [1, 0, 0], [0, 1, 0.0]]


@pytest.mark.parametrize(
    ("points", "triangles", "message"),
    [
        ([[0, 0, 0], [1, 0, np.nan], [0, 1, 0]], [[0, 1, 2]], "Point 1 of 'top'.*NaN"),
        ([[0, 0, 0], [1, 0, 1e200], [0, 1, 0]], [[0, 1, 2]], "Point 1 of 'top'.*beyond"),
        (TRIANGLE, [[0, 1, 3]], "Triangle 0 of 'top' uses point 3"),
        (TRIANGLE, [[0, 1, -1]], "out of range"),
        (TRIANGLE, [[0, 1, 1.5]], "whole numbers"),
        (TRIANGLE, [], "'top' is empty"),
        ([[0, 0], [1, 0], [0, 1]], [[0, 1, 2]], r"not \(n, 3\)"),
    ],
)
def test_malformed_arrays_are_refused_with_the_place(points, triangles, message):
    with pytest.raises(sm.InvalidModelError, match=message):
        sm.Model.from_surfaces([(sm.Surface("top"), points, triangles)])


def test_derived_values_are_adopted_only_where_they_hold():
    model = generated.nested_spheres()
    regions, topology = model.regions, model.topology
    assert model.replace(report={"summary": "same"}).regions is regions
    renamed = model.replace(surfaces=[dataclasses.replace(own, name=own.name + "!") for own in model.surfaces])
    labelled, moved = model.replace(labels=regions.labels()), model.replace(points=2 * model.points)
    for other in (renamed, labelled, moved):
        other.adopt_derived(model)
        assert other.regions is not regions and (other.topology is topology) == (other is not moved)
    assert moved.regions.volumes == pytest.approx(8 * regions.volumes)


def test_only_equal_points_are_welded():
    near = [[-0.0, 0, 0], [1, 0, 5e-324], [0, -1, 0]]
    model = sm.Model.from_surfaces([(sm.Surface("a"), TRIANGLE, [[0, 1, 2]]), (sm.Surface("b"), near, [[0, 1, 2]])])
    assert model.triangles.tolist() == [[0, 1, 2], [0, 3, 4]]


def test_a_layer_cake_has_its_known_parts():
    model = generated.layer_cake(lambda u, v: [-400.0, -100.0], cells=3)
    assert model.topology.counts() == {"patches": 16, "lines": 28, "corners": 16}
    assert model.regions.names == ["above_h1_1", "h0_1", "h1_1"]
    assert model.regions.volumes == pytest.approx([8e7, 8e7, 2.4e8])
    assert model.regions.fault_blocks == {"block_1": [0, 1, 2]}


def test_nested_shells_are_taken_out_of_the_one_around_them():
    fracture = np.array([[[3.1, 3, 3], [3.9, 3, 3], [3.5, 3.9, 3.5]]])
    shells = [("outer", (0, 0, 0), (10, 10, 10)), ("middle", (1, 1, 1), (5, 5, 5)), ("inner", (2, 2, 2), (3, 3, 3))]
    shells += [("beside", (6, 6, 6), (8, 8, 8)), ("apart", (20, 0, 0), (23, 1, 1))]
    parts = [(name, "horizon", [cube_soup(low, high)]) for name, low, high in shells]
    model = from_soups([*parts, ("fracture", "fault", [fracture])])
    assert sorted(model.regions.volumes) == pytest.approx([1, 3, 8, 63, 928])
    assert model.regions.volumes[model.regions.sides[-1]] == pytest.approx([63, 63])


@pytest.mark.parametrize("name", generated.HARD)
def test_order_winding_and_map_coordinates_change_no_name_or_volume(name):
    model = generated.HARD[name]()
    other = generated.shuffled(model, shift=(5e6, 5e6, 0))
    assert sm.check(other).ok
    assert other.topology.counts() == model.topology.counts()
    assert (other.regions.names, other.regions.layer) == (model.regions.names, model.regions.layer)
    assert other.regions.volumes == pytest.approx(model.regions.volumes, rel=1e-7)


def test_layers_and_fault_blocks_are_derived_across_faults():
    from stratamesh.steps.example import example_model

    named = example_model()
    regions = named.replace(labels=None).regions
    assert sorted(map(len, regions.layers.values())) == [3] * 4
    assert sorted(map(len, regions.fault_blocks.values())) == [4] * 3
    pairs = {
        (regions.layer[new], named.regions.layer[old])
        for new, old in zip(regions.back, named.regions.back, strict=True)
    }
    assert ("Top Shale", "Shale") in pairs and len(pairs) == 4


def test_a_given_name_goes_to_the_largest_part_of_its_region():
    model = generated.layer_cake(lambda u, v: [-400.0], cells=2)
    labels = RegionLabels((RegionName("Rock", "Granite"),), np.where(model.regions.sides >= 0, 0, -1))
    regions = model.replace(labels=labels).regions
    assert dict(zip(regions.names, regions.volumes.round(), strict=True)) == {"Granite_1": 8e7, "Rock": 3.2e8}


def _sheet(*rows):
    """A strip along y through these (x, z) points."""
    return grid_soup(np.array([[[x, y, z] for y in (0.0, 1.0)] for x, z in rows]))


def test_only_faults_may_have_free_borders():
    assert sm.check(from_soups([("f", "fault", [_sheet((0, 0), (1, 0))])])).ok
    (finding,) = sm.check(from_soups([("h", "horizon", [_sheet((0, 0), (1, 0))])])).findings
    assert (finding.kind, finding.surfaces) == ("free_border", ("h",))
    assert "4 long" in finding.message


@pytest.mark.parametrize(
    ("far_end", "kind", "crosses"), [(1, "horizon", True), (-1, "horizon", False), (1, "fault", False)]
)
def test_horizons_may_touch_but_not_pass_through_each_other(far_end, kind, crosses):
    flat, steep = _sheet((-1, 0), (0, 0), (1, 0)), _sheet((-1, -1), (0, 0), (1, far_end))
    counts = sm.check(from_soups([("flat", "horizon", [flat]), ("steep", kind, [steep])])).counts
    assert (counts["crossing"], counts["crossing_horizons"]) == (0, int(crosses))


def test_findings_name_the_surfaces_and_the_place():
    apart = [("a", "boundary", [sphere_soup(1, 80)]), ("b", "boundary", [sphere_soup(1, 80, 1, (1.5, 0, 0))])]
    (finding,) = sm.check(from_soups(apart)).findings
    assert (finding.kind, finding.surfaces) == ("crossing", ("a", "b"))
    assert finding.place[0] == pytest.approx(0.75, abs=0.3)


def test_degenerate_and_duplicate_triangles_are_found():
    points = [*TRIANGLE, [2, 0, 0], [5, 5, 5], [6, 5, 5], [5, 6, 5]]
    model = sm.Model.single(sm.Surface("f", "fault"), points, [[0, 1, 2], [0, 1, 3], [4, 5, 6], [6, 5, 4], [2, 2, 1]])
    found = {finding.kind: finding.triangles.tolist() for finding in sm.check(model).findings}
    assert found == {"degenerate": [1, 4], "duplicate": [2, 3]}


def test_quality_of_known_triangles():
    points = [*TRIANGLE, [0.5, 3**0.5 / 2, 0], [2, 0, 0]]
    shape = sm.quality(sm.Model.single(sm.Surface("f"), points, [[0, 1, 3], [0, 1, 2], [0, 1, 4]]))
    assert shape.quality == pytest.approx([1, 3**0.5 / (1 + 2**0.5), 0])
    assert shape.min_angle == pytest.approx([60, 45, 0])
    assert shape.radius_ratio == pytest.approx([1, 2 * (2**0.5 - 1), 0])


@pytest.mark.parametrize(
    ("name", "patches", "regions", "layers"),
    [
        ("modelA1", 21, 4, 4),
        ("modelA2", 37, 12, 4),
        ("modelA4", 55, 8, 4),
        ("CloudSpin", 115, 7, 4),
        ("split_cube", 3, 2, 2),
    ],
)
def test_public_models_are_valid(data, name, patches, regions, layers):
    model = sm.read(data / "sealed" / f"{name}.ml")
    assert sm.check(model).ok
    assert (model.topology.patch_count, len(model.regions), len(model.regions.layers)) == (patches, regions, layers)


def test_public_defects_are_counted(data):
    assert sm.check(sm.read(*(data / "faults" / "ridgecrest").glob("*.ts"))).counts["crossing"] == 1748
    assert sm.check(sm.read(*(data / "faults").glob("*.ts"))).counts["crossing"] == 159
    for name in ("not_sealed_cube", "non_split_cube"):
        assert {finding.kind for finding in sm.check(sm.read(data / "sealed" / f"{name}.ml")).findings} == {
            "free_border"
        }


@pytest.mark.parametrize("side", [1, -1])
def test_a_lens_is_a_layer_of_its_own(side):
    def heights(u, v):
        bulge = side * np.maximum(0, 50 - 900 * ((u - 0.5) ** 2 + (v - 0.5) ** 2))
        return [np.minimum(bulge, 0) - 250, np.maximum(bulge, 0) - 250]

    assert len(set(generated.layer_cake(heights).regions.layer)) == 3


def test_a_body_is_not_in_the_layer_around_it():
    parts = [("box", "boundary", [cube_soup((-2, -2, -2), (2, 2, 2))]), ("salt", "horizon", [sphere_soup(1.5, 60)])]
    regions = from_soups(parts).regions
    assert regions.layer[regions.volumes.argmin()] == "salt" != regions.layer[regions.volumes.argmax()]
