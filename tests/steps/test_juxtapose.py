"""Juxtaposition against layers of known thickness, and the files and commands of the fault steps."""

import csv
import json

import meshio
import numpy as np
import pytest
from fault_helpers import moved, sheet, wave

import stratamesh as sm
from stratamesh.cli import main
from stratamesh.model.model import RegionLabels, RegionName
from stratamesh.model.transfer import turned_over
from stratamesh.steps.example import example_model

LEVELS = (0.0, 30.0, 70.0, 100.0)
LAYERS = ("low", "=middle", "high")
SLOPE = np.sqrt(2)  # length down the fault for each unit of height


def blocks():
    """Three level layers, 50 long, cut by a fault that dips 45 degrees to the east and has no throw yet."""
    parts = {}

    def quad(name, kind, *corners):
        parts.setdefault((name, kind), []).append(corners)

    def x(k, z):
        return (-200.0, 100.0 - z, 200.0)[k]

    for low, high in zip(LEVELS, LEVELS[1:], strict=False):
        for k in range(3):
            ring = [(x(k, z), y, z) for y, z in ((0, low), (50, low), (50, high), (0, high))]
            quad(*(("F", "fault") if k == 1 else ("box", "boundary")), *ring)
        for k, y in np.ndindex(2, 2):
            quad("box", "boundary", *((x(k + j, z), 50 * y, z) for j, z in ((0, low), (1, low), (1, high), (0, high))))
    for z in LEVELS:
        for k in range(2):
            ring = [(x(k + j, z), y, z) for j, y in ((0, 0), (1, 0), (1, 50), (0, 50))]
            quad(*((f"h{z:.0f}", "horizon") if 0 < z < 100 else ("box", "boundary")), *ring)
    model = sm.Model.from_surfaces(
        (
            sm.Surface(*key),
            np.array(rings)[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3),
            np.arange(6 * len(rings)).reshape(-1, 3),
        )
        for key, rings in parts.items()
    )
    centres, sides, names = model.points[model.triangles].mean(axis=1), model.regions.sides, []
    for region in range(6):
        east, _, z = centres[(sides == region).any(axis=1)].mean(axis=0)
        layer = LAYERS[np.searchsorted(LEVELS, z) - 1]
        names.append(RegionName(f"{layer} {'east' if east > 100 - z else 'west'}", layer))
    return model.replace(labels=RegionLabels(tuple(names), sides), unit="m")


def table(result):
    assert all(row.footwall_region.endswith("west") for row in result.connections)
    return {(row.footwall_layer, row.hanging_wall_layer): row.area / (50 * SLOPE) for row in result.connections}


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_areas_follow_from_the_throw_however_the_fault_is_wound(seed):
    model = blocks()
    model = turned_over(model, np.random.default_rng(seed).random(len(model.areas)) < seed / 2)
    low, middle, high = LAYERS
    assert table(sm.juxtapose(model)) == pytest.approx({(low, low): 30, (middle, middle): 40, (high, high): 30})
    normal = {(low, low): 20, (low, middle): 10, (middle, middle): 30, (middle, high): 10, (high, high): 20}
    assert table(sm.juxtapose(model, slip=10 * SLOPE)) == pytest.approx(normal)
    assert table(sm.juxtapose(model, "F", slip=(10, 0, -10))) == pytest.approx(normal)
    reverse = sm.juxtapose(model, slip=10 * SLOPE, rake=90)
    assert table(reverse) == pytest.approx({pair[::-1]: height for pair, height in normal.items()})
    assert reverse.report["unmatched_footwall"] == pytest.approx(10 * SLOPE * 50)
    assert sm.juxtapose(model, slip=5, rake=0).slip == pytest.approx((0, 5, 0))  # seen from the west, to the left


@pytest.mark.parametrize("slip", [0, 7, 13])
def test_strike_slip_at_map_coordinates_joins_no_different_layers(slip):
    model, (cos, sin) = blocks(), (np.cos(0.54), np.sin(0.54))
    model = model.replace(points=model.points @ [[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]] + (512345.6, 6712345.7, 0))
    assert set(table(sm.juxtapose(model, slip=slip, rake=0))) == {(layer, layer) for layer in LAYERS}


def test_undoing_the_throw_of_a_curved_fault_rejoins_the_layers():
    def mismatch(result):
        return sum(row.area for row in result.connections if row.footwall_layer != row.hanging_wall_layer)

    model = example_model()
    now, restored = sm.juxtapose(model, "West fault"), sm.juxtapose(model, "West fault", slip=-200)
    assert now.report["area"] == pytest.approx(model.areas[model.rows(model.index("West fault"))].sum(), rel=1e-12)
    assert mismatch(restored) < 0.3 * mismatch(now)
    assert {row.hanging_wall_region.split()[-1] for row in now.connections} == {"graben"}


@pytest.mark.parametrize("name", ["modelA2", "modelA4", "CloudSpin"])
def test_every_fault_of_a_real_model(data, name):
    model = sm.read(data / "sealed" / f"{name}.ml")
    faults = [k for k, surface in enumerate(model.surfaces) if surface.kind == "fault"]
    assert faults
    for index in faults[:4]:
        area = model.areas[model.rows(index)].sum()
        report = sm.juxtapose(model, model.names[index], slip=0.02 * np.sqrt(area)).report
        assert 0.85 * area < report["area"] <= area - report["unmatched_footwall"] + 1e-9 * area
        assert not report["warnings"]


def test_bad_input_is_refused():
    model = blocks()
    for source, options, words in (
        (model, {"fault": "h30"}, "no fault 'h30'"),
        (example_model(), {}, "West fault, East fault"),
        (model, {"slip": (1, 2)}, "slip must be"),
        (model, {"slip": np.nan}, "slip must be"),
        (model, {"slip": (1, 2, 3), "rake": 0}, "rake only"),
        (sheet(wave(0, 1), 2), {"slip": 1}, "level"),
        (sheet(wave(0, 1), 2), {}, "must be sealed"),
    ):
        with pytest.raises(sm.StratameshError, match=words):
            sm.juxtapose(source, **options)
    assert "No layers face each other" in sm.juxtapose(model, slip=500).report["message"]


def run(capsys, *arguments):
    status = main([*map(str, arguments), "--json"])
    return status, json.loads(capsys.readouterr().out)


def cell_table(path):
    """Each cell's area and arrays, as meshio reads them."""
    mesh = meshio.read(path)
    rings = [mesh.points[block.data] - mesh.points[block.data[:, :1]] for block in mesh.cells]
    areas = [np.linalg.norm(np.cross(ring, np.roll(ring, -1, axis=1)).sum(axis=1), axis=1) / 2 for ring in rings]
    return np.concatenate(areas), {name: np.concatenate(blocks) for name, blocks in mesh.cell_data.items()}


def test_the_corefine_command(tmp_path, capsys):
    a, b = sheet(wave(0.05, 1), 6, 1), moved(sheet(wave(0.05, 1), 9, 2), (0.2, 0.1, 0.05))
    for name, model in (("a", a), ("b", b), ("far", moved(b, (3, 0, 0)))):
        sm.write(model, tmp_path / f"{name}.ts")
    overlay, files = sm.corefine(a, b), (tmp_path / "a.ts", tmp_path / "b.ts")
    status, report = run(capsys, "corefine", *files, "-o", tmp_path / "out.vtu")
    assert (status, report["pieces"]) == (0, len(overlay))
    area, cells = cell_table(tmp_path / "out.vtu")
    for side, (model, face, wanted) in enumerate(((a, "face_a", overlay.area_a), (b, "face_b", overlay.area_b))):
        own = cells["side"] == side
        np.testing.assert_allclose(np.bincount(cells[face][own], area[own]), model.areas, rtol=1e-9)
        np.testing.assert_allclose(np.bincount(cells["piece"][own] + 1, area[own])[1:], wanted, atol=1e-14)
    np.testing.assert_array_equal(np.isnan(cells["gap"]), np.minimum(cells["face_a"], cells["face_b"]) < 0)

    assert run(capsys, "corefine", *files, "-o", tmp_path / "out.csv")[0] == 0
    np.testing.assert_array_equal(
        np.genfromtxt(tmp_path / "out.csv", delimiter=",", names=True)["area_b"], overlay.area_b
    )
    status, report = run(capsys, "corefine", files[0], tmp_path / "far.ts", "-o", tmp_path / "none.vtu")
    assert status == 1 and "do not face each other" in report["error"] and not (tmp_path / "none.vtu").exists()
    assert run(capsys, "corefine", files[0], "-o", tmp_path / "none.vtu")[0] == 2


def test_the_juxtapose_command(tmp_path, capsys):
    sm.write(blocks(), tmp_path / "model.ml")
    for suffix in ("csv", "vtu"):
        output = tmp_path / f"out.{suffix}"
        status, report = run(capsys, "juxtapose", tmp_path / "model.ml", "--slip-vector", 10, 0, -10, "-o", output)
        assert status == 0
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))
    assert [float(row["area"]) for row in rows] == [row["area"] for row in report["connections"]]
    assert {row["footwall_layer"] for row in rows} == {"low", "'=middle", "high"}
    area, cells = cell_table(tmp_path / "out.vtu")
    np.testing.assert_allclose(np.bincount(cells["connection"] + 1, area)[1:], [float(row["area"]) for row in rows])
    status, report = run(capsys, "juxtapose", tmp_path / "model.ml", "--slip", 500, "-o", tmp_path / "none.csv")
    assert status == 1 and "No layers face" in report["error"] and not (tmp_path / "none.csv").exists()


def test_the_convexify_command(tmp_path, capsys):
    model = sheet(wave(0.1, 2), 12, 1)
    sm.write(model, tmp_path / "wave.ts")
    status, report = run(capsys, "convexify", tmp_path / "wave.ts", "--side", "back", "-o", tmp_path / "out.ts")
    assert (status, report["concave_edges"]) == (0, 0)
    assert sm.read(tmp_path / "out.ts").areas.sum() == pytest.approx(sm.convexify(model, side="back").areas.sum())
