"""Surfaces through picks: against PyKrige, SciPy and known shapes."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.interpolate import RBFInterpolator
from survey_shapes import CORNER, errors, folded, only_free_borders, plan_area

import stratamesh as sm
from stratamesh.kernels.fitting.variogram import MODELS, Variogram, fit_variogram
from stratamesh.model.distance import deviation


def picks(count, noise=0.0):
    rng = np.random.default_rng(count)
    x, y = rng.uniform(0, 1000, (2, count))
    return np.c_[x, y, folded(x, y) + noise * rng.normal(size=count)] + CORNER


def variance_of(model):
    values = np.zeros(len(model.points))
    values[model.triangles] = model.surfaces[0].properties["variance"].values[..., 0]
    return values


@pytest.mark.parametrize(("name", "noise"), [("exponential", 0), ("spherical", 0), ("gaussian", 3), ("matern32", 3)])
def test_kriging_agrees_with_pykrige(name, noise):
    from pykrige import OrdinaryKriging

    points = picks(150, noise)
    model = sm.fit_surface(points, variogram=name, size=40)
    fitted = model.report["fits"][0]["variogram"]
    sill, reach, nugget = fitted["sill"], fitted["range"], fitted["nugget"]
    form = {"variogram_model": name, "variogram_parameters": {"psill": sill, "range": reach, "nugget": nugget}}
    if name == "matern32":
        form = {"variogram_model": "custom", "variogram_parameters": []}
        form["variogram_function"] = lambda _, h: (
            nugget + sill * (1 - (1 + 4.75 * h / reach) * np.exp(-4.75 * h / reach))
        )
    theirs = OrdinaryKriging(
        *(points - CORNER).T,
        anisotropy_scaling=fitted["stretch"],
        anisotropy_angle=fitted["angle"],
        exact_values=False,
        **form,
    )
    heights, variance = theirs.execute("points", *(model.points - CORNER).T[:2])
    np.testing.assert_allclose(model.points[:, 2] - CORNER[2], heights, atol=1e-5)
    np.testing.assert_allclose(variance_of(model), variance, atol=1e-7 * sill)


def test_rbf_agrees_with_scipy():
    points = picks(60)
    model = sm.fit_surface(points, method="rbf", size=25)
    theirs = RBFInterpolator((points - CORNER)[:, :2], points[:, 2], kernel="cubic")
    np.testing.assert_allclose(model.points[:, 2], theirs((model.points - CORNER)[:, :2]), atol=1e-5)


def test_the_variogram_of_a_simulated_field_is_found():
    rng, true = np.random.default_rng(3), Variogram("matern32", 25.0, 600.0, 0.25, 30.0, 3.0)
    points = rng.uniform(0, 1000, (900, 2))
    distances = np.linalg.norm(true.warped(points)[:, None] - true.warped(points), axis=-1)
    covariance = true.sill * (1 - MODELS[true.model](distances)) + true.nugget * np.eye(len(points))
    found = fit_variogram(points, np.linalg.cholesky(covariance) @ rng.normal(size=len(points)))
    assert (found.angle, found.stretch, found.nugget) == pytest.approx((30, 3, 0.25), rel=0.4)


def test_a_few_well_tops_are_honoured_with_no_spikes():
    tops = picks(8) + np.outer(np.random.default_rng(0).normal(size=8), (0, 0, 50))
    model = sm.fit_surface(sm.Survey([sm.PointSet("Top sand", tops, age=2)], unit="m", z_positive="depth"))
    nearest = np.linalg.norm(model.points - tops[:, None], axis=-1).argmin(axis=1)
    np.testing.assert_allclose(model.points[nearest], tops, rtol=0, atol=1e-6)
    assert variance_of(model)[nearest].max() < 1e-6 * variance_of(model).max()
    assert (plan_area(model) / model.areas).min() > 0.5
    assert (model.names, model.surfaces[0].age, model.unit, model.z_positive) == (["Top sand"], 2, "m", "depth")


@pytest.mark.parametrize("method", ["kriging", "rbf"])
def test_many_picks_along_seismic_lines_blend_smoothly(method):
    along, line = np.mgrid[0:1000:250j, 0:1000:13j].reshape(2, -1)
    model = sm.fit_surface(np.c_[along, line, folded(along, line)] + CORNER, method=method)
    assert np.sqrt(np.mean(errors(model.points) ** 2)) < 0.2
    assert only_free_borders(model) and (plan_area(model) > 0).all()


def test_noise_is_smoothed():
    model = sm.fit_surface(picks(2000, noise=4))
    assert model.report["fits"][0]["variogram"]["nugget"] == pytest.approx(16, rel=0.3)
    assert np.sqrt(np.mean(errors(model.points) ** 2)) < 1.5


def test_sticks_of_a_vertical_fault():
    x, z = np.mgrid[0:2000:7j, 0:-900:6j].reshape(2, -1)
    sticks = sm.PointSet("F1", np.c_[x, 80 * np.sin(x / 500), z], "fault", lines=np.arange(42).reshape(7, 6))
    model = sm.fit_surface(sticks)
    assert sm.check(model).ok and model.report["fits"][0]["misfit_max"] < 1e-6
    assert np.abs(model.points[:, 1] - 80 * np.sin(model.points[:, 0] / 500)).max() < 6
    with pytest.raises(sm.InvalidModelError, match="vertical surface needs the method 'rbf'"):
        sm.fit_surface(np.c_[x, x, z], method="kriging")


@pytest.mark.parametrize("sampling", ["scattered", "sections"])
def test_an_overturned_fold(sampling):
    t, y = np.random.default_rng(0).uniform((-4, 0), (4, 1000), (1200, 2)).T
    if sampling == "sections":
        y, t = np.mgrid[0:1000:6j, -4:4:40j].reshape(2, -1)
    model = sm.fit_surface(np.c_[480 * np.sin(t) + 60 * t, y, 130 * t] + CORNER)
    t = np.linspace(-4.5, 4.5, 4000)
    off = np.hypot(*((model.points - CORNER)[:, None, [0, 2]] - np.c_[480 * np.sin(t) + 60 * t, 130 * t]).T).min(axis=0)
    assert np.mean(off) < 3 and only_free_borders(model)
    assert model.topology.counts() == {"patches": 1, "lines": 1, "corners": 0}
    assert model.report["fits"][0]["misfit_max"] < 10


def test_a_closed_body():
    directions = np.random.default_rng(0).normal(size=(300, 3))
    model = sm.fit_surface(directions / np.linalg.norm(directions, axis=1, keepdims=True) * (300, 400, 600) + CORNER)
    assert sm.check(model).ok
    assert model.regions.volumes == pytest.approx([4 / 3 * np.pi * 300 * 400 * 600], rel=0.01)


def test_a_slanting_strip():
    along, across = np.random.default_rng(0).uniform(0, (1e4, 20), (50, 2)).T
    model = sm.fit_surface(np.c_[along + across, along - across, along / 50] + CORNER)
    assert only_free_borders(model) and np.abs((model.points - CORNER) @ (0.01, 0.01, -1)).max() < 0.1  # on their plane


def test_duplicates_are_averaged():
    points = picks(20)
    model = sm.fit_surface(np.r_[points, points[:1] + (0, 0, 2)])
    assert model.report["fits"][0]["merged"] == 1
    assert np.linalg.norm(model.points - points[0] - (0, 0, 1), axis=1).min() < 1e-5


@pytest.mark.parametrize(
    ("points", "options", "message"),
    [
        ([[1, 2, 3]] * 5, {}, "too few: there is 1"),
        ([[0, 0, 0], [1, 1, 1]], {}, "too few: there are 2"),
        (np.outer(np.arange(9.0), (0.1, 0.7, 0.3)) + CORNER, {}, "lie on one line"),
        ([[0, 0, 0], [1, 0, np.nan], [0, 1, 0]], {}, "Point 1 .* NaN"),
        ([], {}, "empty"),
        (picks(9), {"size": 1e-3}, "more than 5,000,000 nodes"),
        (picks(9), {"size": -1}, "size is -1"),
        (picks(9), {"method": "spline"}, "method is 'spline'"),
        (picks(9), {"method": "rbf", "variogram": "gaussian"}, "only with method=.auto. or .kriging."),
    ],
)
def test_refusals(points, options, message):
    with pytest.raises(sm.StratameshError, match=message):
        sm.fit_surface(points, **options)


@settings(max_examples=40)
@given(
    st.lists(st.tuples(*[st.integers(0, 4)] * 3), min_size=1, max_size=14),
    st.sampled_from(["auto", "kriging", "rbf"]),
    st.sampled_from([1.0, 1e-3]),
)
def test_degenerate_points_give_a_sound_surface_or_an_error(points, method, squash):
    """An error is right only for points in a row, or for points over each other."""
    lattice = np.unique(points, axis=0)
    try:
        model = sm.fit_surface(np.array(points) * (100, 100 * squash, 10) + CORNER, method=method, size=30)
    except sm.InvalidModelError as error:
        spanned = lattice[:, :2] if method == "kriging" else lattice
        in_a_row = np.linalg.matrix_rank(spanned - spanned[0]) < 2
        assert in_a_row or (method != "kriging" and "lie above each other" in str(error))
    else:
        assert only_free_borders(model)


@pytest.mark.parametrize("method", ["auto", "kriging", "rbf"])
@pytest.mark.parametrize("squash", [1.0, 1e-3])
@pytest.mark.parametrize("places", [[(0, 0), (4, 0), (0, 4)], [(0, 0), (0, 0), (1, 0), (2, 0), (4, 0), (2, 4)]])
def test_few_or_repeated_points_in_a_strip_are_fitted(places, squash, method):
    x, y = np.array(places).T * [[100], [100 * squash]]
    points = np.c_[x, y, 0.1 * x] + CORNER
    model = sm.fit_surface(points, method=method, size=30)
    assert only_free_borders(model) and model.report["fits"][0]["misfit_max"] < 0.5


def test_cancelling():
    with pytest.raises(sm.Cancelled):
        sm.fit_surface(picks(50), progress=lambda done, stage: False)


def test_public_picks_and_faults(data):
    horizon = sm.read(data / "horizons" / "01_topvolantis.gri", z="depth")
    model = sm.fit_surface(horizon.points[np.random.default_rng(0).choice(len(horizon.points), 3000, replace=False)])
    assert np.sqrt(np.mean(deviation(horizon, model) ** 2)) < 4  # of a relief of 400 m
    fault = sm.read(data / "fault_pairs" / "WTRA-NCVS-VNTB-Ventura_fault-CFM6_1000m.ts")
    assert deviation(fault, sm.fit_surface(fault)).mean() < 5
