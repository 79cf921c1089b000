"""`perturb` and the table of volumes."""

import csv

import numpy as np
import pytest
from edit_helpers import assert_sealed_like, block, drift, faulted
from generated import HARD

import stratamesh as sm


def lifts(model, name, level):
    return model.part(model.index(name))[0][:, 2] - level


def test_a_seed_gives_one_realisation_and_amplitudes_go_by_surface():
    one, again, other = (sm.perturb(block(), seed, amplitude={"high": 10}) for seed in (1, 1, 2))
    assert_sealed_like(one, block())
    assert one.points.tobytes() == again.points.tobytes() != other.points.tobytes()
    assert drift(block(), one, "low") < 1e-12 and drift(block(), one, "fault") < 5e-4 < drift(block(), one, "high")


def test_the_field_has_the_amplitude_and_the_correlation_that_were_asked_for():
    pairs = []
    for seed in range(8):
        model = sm.perturb(block(), seed, amplitude={"high": 5}, correlation=200)
        points = model.part(model.index("high"))[0]
        apart = np.linalg.norm(points[:, None, :2] - points[:, :2], axis=2)
        pairs.append(points[np.argwhere(np.abs(apart - 200) < 15), 2] - 600)
    near, far = np.concatenate(pairs).T
    assert np.sqrt(np.mean(near**2)) == pytest.approx(5, rel=0.2)
    assert np.corrcoef(near, far)[0, 1] == pytest.approx(np.exp(-1), abs=0.15)


def test_faults_and_horizons_together():
    realisation = sm.perturb(faulted(), 3, amplitude={"*": 12, "major": 20})
    assert_sealed_like(realisation, faulted())
    rows = {row["surface"]: row for row in realisation.report["perturbed"]}
    assert all(0.5 * row["amplitude"] < row["moved_rms"] < 1.6 * row["amplitude"] for row in rows.values())
    assert list(rows) == ["major", "h"]


def test_an_amplitude_without_room_is_damped_and_reported():
    realisation = sm.perturb(block(), 0, amplitude={"low": 400}, correlation=400)
    assert_sealed_like(realisation, block())
    assert realisation.report["warnings"] and np.abs(lifts(realisation, "low", 300)).max() > 150


@pytest.mark.sweep
@pytest.mark.parametrize("name", [*HARD, "modelA2", "modelA4", "CloudSpin"])
def test_realisations_of_hard_and_public_models_are_valid(name, request):
    model = HARD[name]() if name in HARD else sm.read(request.getfixturevalue("data") / "sealed" / f"{name}.ml")
    for seed in range(2):
        realisation = sm.perturb(model, seed)
        assert_sealed_like(realisation, model)
        assert all(drift(model, realisation, each.name) < 5e-4 for each in model.surfaces if each.kind == "boundary")
        assert np.median([row["moved_rms"] / row["amplitude"] for row in realisation.report["perturbed"]]) > 0.3


def test_the_table_has_each_realisation_s_volumes(tmp_path):
    table = sm.perturbed_volumes(block(), 3, 7, amplitude={"high": 10})
    sm.write(table, tmp_path / "volumes.csv")
    header, *rows = csv.reader((tmp_path / "volumes.csv").read_text(encoding="utf-8-sig").splitlines())
    volumes = np.array([row[1:7] for row in rows], float)
    assert header[1:7] == block().regions.names and [row[0] for row in rows] == ["7", "8", "9"]
    assert volumes[1] == pytest.approx(sm.perturb(block(), 8, amplitude={"high": 10}).regions.volumes)
    assert volumes.sum(axis=1) == pytest.approx(1e9)
    assert [row["sd"] for row in table.report["statistics"]] == pytest.approx(volumes.std(axis=0, ddof=1), abs=1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"amplitude": {"chalk": 1}}, "no surface 'chalk'"),
        ({"amplitude": {"box": 1}}, "boundary"),
        ({"amplitude": -1}, "amplitude"),
        ({"correlation": 0.1}, "correlation"),
        ({"seed": 1.5}, "seed"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(sm.OptionError, match=message):
        sm.perturb(block(), **options)
