"""`seal` on degenerate, frayed and real input: a valid model or a clear error, whatever the order and the origin."""

import numpy as np
import pytest
from generated import dying_fault, nested_spheres, onlap, shuffled, thin_layers
from hypothesis import given, settings
from hypothesis import strategies as st
from raw_shapes import box, fracture_network, join, lattice_soup, level, moved, on_one_grid, sheet, upright

import stratamesh as sm

FAR = (5e6, 5e6, 0)


def tangent(rng):
    """Two horizons that touch, or all but, at a point, along a line, over a half or everywhere."""
    lift, bend = rng.choice([0, 1e-12, -1e-12, 1e-7, -1e-7, 1e-3, -1e-3]), rng.choice([1e-3, 1e-5, 1e-8])
    shape = (
        lambda x, y: ((x - 500) ** 2 + (y - 500) ** 2) / 2,
        lambda x, y: (x - 500) ** 2,
        lambda x, y: np.maximum(x - 500, 0) ** 2,
        lambda x, y: 0 * x,
    )[rng.integers(4)]
    upper = level("b", lambda x, y: 500 + lift + bend * shape(x, y), cells=2 * rng.integers(1, 7))
    faults = [upright("f", rng.choice([0, 500, 1000]) + lift, cells=3)] * rng.integers(2)
    return join(box(), level("a", 500.0, cells=rng.integers(1, 9)), upper, *faults)


def on_a_lattice(rng):
    soup = lattice_soup(rng.integers(10**6), 10)
    return join(box(bounds=(0, 3) * 3), *[(surface, *soup.part(k)) for k, surface in enumerate(soup.surfaces)])


def frayed(rng):
    """Two horizons across a wavy fault whose throw changes along it. Every border is off by up to 15."""
    lean, wave, phase, throws = rng.uniform(-0.5, 0.5), rng.uniform(0, 30), rng.uniform(0, 6), rng.uniform(-60, 60, 2)

    def fault_x(y, z):
        return 500 + lean * (z - 500) + wave * np.sin(y / 200 + phase)

    def fray(u, v, span):
        return u + 15 / span * np.sin(v * rng.uniform(3, 25) + rng.uniform(0, 6)) * (1.0 * (u == 1) - (u == 0))

    def fault(u, v):
        y, z = 1000 * fray(u, v, 1000), 1000 * fray(v, u, 1000)
        return fault_x(y, z), y, z

    def horizon(name, height):
        def half(side):
            def place(u, v):
                y = 1000 * fray(v, u, 1000)
                z = height + 20 * np.sin(y / 300 + phase) + side * np.interp(y, (0, 1000), throws)
                return fault_x(y, z) + (1000 * side - fault_x(y, z)) * fray(u, v, 500), y, z

            return sheet(name, place, (0, 1), (0, 1), cells=rng.integers(8, 16, 2))

        (surface, west, one), (_, east, other) = half(0), half(1)
        return surface, np.r_[west, east], np.r_[one, other + len(west)]

    plane = sheet("f", fault, (0, 1), (0, 1), cells=rng.integers(10, 20), kind="fault")
    return join(box(), plane, horizon("h0", 300), horizon("h1", rng.choice([310, 400, 650])))


def topology(model):
    return model.topology.counts() | {"regions": len(model.regions)}


def assert_unchanged_by_sealing(model, **options):
    again = sm.seal(model, **options)
    assert np.array_equal(again.points[again.triangles], model.points[model.triangles])
    assert again.names == model.names and not again.report["closed"] and not again.report["trimmed"]


def sealed_tight(raw, gap):
    """Valid, the box's whole volume, and no horizon with one region on both sides."""
    result = sm.seal(raw, gap=gap)
    assert sm.check(result).ok and not any("both sides" in sentence for sentence in result.report["warnings"])
    assert result.regions.volumes.sum() == pytest.approx(
        sm.intersect(join((raw.surfaces[0], *raw.part(0)))).regions.volumes.sum(), rel=1e-4
    )
    return result


def degenerate_case(make, seed):
    raw = make(np.random.default_rng(seed))
    gap = raw.diagonal / 70 if seed % 2 else None
    result = sealed_tight(raw, gap)
    assert_unchanged_by_sealing(result, gap=gap)
    assert topology(sm.seal(shuffled(raw, seed), gap=gap)) == topology(result)
    sealed_tight(moved(raw, (0, 0, 0.7), FAR), gap)


def frayed_case(seed):
    raw = frayed(np.random.default_rng(seed))
    result = sealed_tight(raw, 25)
    assert len(result.regions) == 6
    assert topology(sm.seal(shuffled(raw, seed, FAR), gap=25)) == topology(result)


@pytest.mark.parametrize("make", [on_one_grid, tangent, on_a_lattice])
@settings(max_examples=5)
@given(seed=st.integers(0, 10**6))
def test_degenerate_input(make, seed):
    degenerate_case(make, seed)


@settings(max_examples=5)
@given(st.integers(0, 10**6))
def test_frayed_input(seed):
    frayed_case(seed)


@pytest.mark.sweep
@pytest.mark.parametrize("seed", range(100))
@pytest.mark.parametrize("make", [on_one_grid, tangent, on_a_lattice, frayed])
def test_sweep(make, seed):
    frayed_case(seed) if make is frayed else degenerate_case(make, seed)


@pytest.mark.parametrize("make", [thin_layers, onlap, dying_fault, nested_spheres])
def test_a_generated_sealed_model_is_left_alone(make):
    assert_unchanged_by_sealing(make())
    assert_unchanged_by_sealing(make(), gap=10)


@pytest.mark.parametrize("name", ["modelA1", "modelA2", "modelA4", "CloudSpin"])
def test_a_real_sealed_model_is_left_alone(data, name):
    assert_unchanged_by_sealing(sm.read(data / "sealed" / f"{name}.ml"), gap=30)


def test_a_real_model_with_its_borders_moved(data):
    """Each surface of CloudSpin is shifted by itself, so that no contact is left."""
    model, rng = sm.read(data / "sealed" / "CloudSpin.ml"), np.random.default_rng(0)
    parts = [(surface, *model.part(index)) for index, surface in enumerate(model.surfaces)]
    raw = join(
        *[(own, points + (own.kind != "boundary") * rng.uniform(-5, 5, 3), faces) for own, points, faces in parts]
    )
    result = sm.seal(raw, gap=30)
    assert sorted(result.regions.volumes) == pytest.approx(sorted(model.regions.volumes), rel=0.02)


@pytest.mark.parametrize(("name", "regions"), [("case_2", 22), ("case_3", 1)])
def test_the_fracture_benchmarks(data, name, regions):
    raw = sm.read(data / "fractures" / f"{name}.csv")
    result = sm.seal(raw)
    assert len(result.regions) == regions
    assert result.areas.sum() == pytest.approx(raw.areas.sum())
    assert (
        topology(sm.seal(shuffled(raw, 1, FAR))) == topology(sm.seal(moved(raw, (0.3, 0.5, 0.7)))) == topology(result)
    )
    assert sm.check(sm.remesh(result, sites=1000)).ok


def test_two_hundred_fractures():
    result = sm.seal(fracture_network(0), box=(0, 1) * 3)
    assert result.regions.volumes.sum() == pytest.approx(1)
    assert topology(sm.remesh(result, sites=3000)) == topology(result)


@pytest.mark.parametrize("pattern", ["ridgecrest/*.ts", "*Santa_Monica*.ts"])
def test_real_faults(data, pattern):
    raw = sm.read(*sorted((data / "faults").glob(pattern)))
    result = sm.seal(raw)
    assert result.areas[result.of_kind("fault")].sum() == pytest.approx(raw.areas.sum(), rel=1e-3)
    assert sm.check(sm.remesh(result, sites=3000)).ok


def test_a_cube_with_gaps_between_its_sides(data):
    assert len(sm.seal(sm.read(data / "sealed" / "not_sealed_cube.ml")).regions) == 1
