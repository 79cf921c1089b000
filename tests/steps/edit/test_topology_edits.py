"""`add_surface`, `remove_surface` and `reseal`: which regions come and go, and which keep their names."""

import numpy as np
import pytest
from edit_helpers import assert_sealed_like, block, faulted
from generated import onlap
from raw_shapes import box, join, level, sheet, upright
from references import crossing_pairs

import stratamesh as sm
from stratamesh.steps.example import example_model


def volumes(model):
    assert sm.check(model).ok and not crossing_pairs(model.points, model.triangles)
    return dict(zip(model.regions.names, model.regions.volumes.tolist(), strict=True))


def untouched(before, after):
    return [name for name, volume in before.items() if after.get(name) == pytest.approx(volume, rel=1e-6)]


def test_a_new_horizon_cuts_two_regions_and_goes_again():
    before = volumes(block())
    added = sm.add_surface(block(), join(level("middle", 420.0, (10, 990))), gap=20)
    after = volumes(added)
    assert len(after) == 8 and len(untouched(before, after)) == 4 and not added.report["lost_regions"]
    assert sorted(after[name] for name in added.report["new_regions"]) == pytest.approx([3.6e7, 8.4e7])
    assert volumes(sm.remove_surface(added, "middle")) == pytest.approx(before)


def test_a_new_fault_under_another_name():
    added = sm.add_surface(block(), join(upright("low", 200.0, kind="horizon")), name="west", kind="fault")
    after = volumes(added)
    assert len(after) == 9 and len(untouched(volumes(block()), after)) == 3
    assert len(set(added.regions.fault_block)) == 3 and len(set(added.regions.layer)) == 3


def test_removing_a_horizon_merges_its_layers():
    model = example_model()
    before, removed = volumes(model), sm.remove_surface(model, "Top Sandstone")
    after = volumes(removed)
    assert len(untouched(before, after)) == 6 and "Top Sandstone" not in removed.names
    assert after["Shale west"] == pytest.approx(before["Shale west"] + before["Sandstone west"])


def test_a_removed_body_leaves_its_host_the_name():
    bowl = sheet("salt", lambda u, v: (u, v, 150 + ((u - 350) ** 2 + (v - 500) ** 2) / 300), (50, 650), (200, 800), 12)
    before = volumes(block())
    added = sm.add_surface(block(), join(bowl), gap=150)
    assert len(volumes(added)) > len(before)
    assert volumes(sm.remove_surface(added, "salt")).keys() == before.keys()


def test_a_surface_that_just_clips_a_corner_is_warned_of():
    corner = upright("corner", lambda y, z: 5 - y)
    assert "next to no volume" in sm.add_surface(block(), join(corner), gap=0.1).report["warnings"][-1]


def test_removing_a_fault_leaves_its_throw_as_a_step_in_the_horizon():
    removed = sm.remove_surface(faulted(), "major")
    assert len(volumes(removed)) == 2 and removed.regions.volumes.sum() == pytest.approx(1e9)
    (step,) = removed.report["inherited"]
    assert step["surface"] == "h" and step["area"] == pytest.approx(100 * 1000 * np.hypot(1, 0.3), rel=0.02)


def test_a_horizon_that_ended_on_the_removed_one_is_closed():
    model = onlap()
    removed = sm.remove_surface(model, "h0")
    assert sum(volumes(removed).values()) == pytest.approx(model.regions.volumes.sum()) and removed.report["inherited"]


def test_truncated_beds_take_the_part_of_the_unconformity_over_their_own_layer():
    beds = [level(name, lambda x, y, z=z: z + 0.6 * x, age=age) for name, z, age in (("a", 450, 3), ("b", 200, 4))]
    eroded = level("eroded", 700.0, kind="unconformity", age=1), upright("fault", 300.0, age=2)
    model = sm.seal(join(box(), *beds, *eroded))
    before, after = volumes(model), volumes(sm.remove_surface(model, "eroded"))
    below = [name for name, layer in zip(model.regions.names, model.regions.layer, strict=True) if layer in "ab"]
    assert len(below) == 4 and untouched(before, after) == below and len(after) == 5


def test_reseal_closes_a_surface_that_was_moved_alone():
    model = example_model()
    model = model.replace(labels=model.regions.labels())
    points, triangles = model.part(index := model.index("Top Shale"))
    apart = model.triangles.copy()
    apart[model.rows(index)] = triangles + len(model.points)
    broken = model.replace(points=np.r_[model.points, points + (0, 0, 20)], triangles=apart)
    assert not sm.check(broken).ok
    sealed = sm.reseal(broken)
    assert_sealed_like(sealed, model)
    shale = [k for k, name in enumerate(model.regions.names) if name.startswith("Shale")]
    assert (sealed.regions.volumes - model.regions.volumes)[shale].sum() == pytest.approx(20 * 6000 * 4000, rel=0.05)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sm.add_surface(block(), join(level("low", 420.0))), "has a surface 'low' already"),
        (lambda: sm.add_surface(block(), join(level("deep", -420.0))), "deep"),
        (lambda: sm.add_surface(block(), join(level("short", 420.0, (-20, 400))), gap=20), "short"),
        (lambda: sm.add_surface(block(), join(level("new", 420.0)), kind="lava"), "lava"),
        (lambda: sm.remove_surface(block(), "chalk"), "no surface 'chalk'"),
        (lambda: sm.remove_surface(block(), "box"), "boundary"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(sm.StratameshError, match=message):
        call()


@pytest.mark.sweep
@pytest.mark.parametrize("name", ["modelA2", "modelA4", "CloudSpin"])
def test_each_surface_of_a_public_model_can_be_removed(data, name):
    model = sm.read(data / "sealed" / f"{name}.ml")
    before, sides = volumes(model), model.regions.sides
    for index, surface in enumerate(model.surfaces):
        if surface.kind != "boundary" and (sides[model.rows(index)] >= 0).all():
            after = volumes(sm.remove_surface(model, surface.name))
            beside = {model.regions.names[region] for region in np.unique(sides[model.rows(index)])}
            assert set(before) - beside <= set(untouched(before, after))
            assert sum(after.values()) == pytest.approx(sum(before.values()))
