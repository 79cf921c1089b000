"""`fit_surface`: triangulated surfaces through picks and fault sticks."""

import os
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...kernels.fitting.normals import principal_axes
from ...kernels.fitting.variogram import USUAL_MODELS
from ...kernels.spatial.nearest import index_shapes, nearest
from ...meshing.heights import PLAN, VARIANCE, frame_facing, squared
from ...meshing.progress import Progress, begun, in_turn, reporting, silent
from ...model.arguments import wrong_sort
from ...model.errors import InvalidModelError, place_text
from ...model.model import Model, Property, Surface
from ...model.report import Attempt, step_report
from ...model.survey import PointSet, Survey, nodes_of
from ...model.validity import require_valid
from ...model.wording import counted
from .height_field import FLAT, Fitted, doubles_back, height_field_through
from .implicit import implicit_surface

STEEP = 60.0  # degrees of dip, beyond which a surface is fitted from the side


def fit_surface(
    points: Survey | PointSet | Model | ArrayLike,
    *,
    method: str = "auto",
    size: float | None = None,
    variogram: str | None = None,
    progress: Progress = silent,
) -> Model:
    """One surface through each point set of a survey, or through (n, 3) points, or the nodes of a model.

    "kriging" gives z from x and y, with its variance as a property, and fits a variogram of the model
    named by `variogram`, or else the likeliest. "rbf" also follows steep, overturned and closed surfaces.
    "auto" takes kriging for gentle horizons. `size` is the length of an edge.
    """
    survey = _as_survey(points)
    models = (variogram,) if variogram else USUAL_MODELS
    parts, entries, fits = [], [], []
    with reporting(progress) as report:
        for picks, stage in in_turn(report, survey.point_sets):
            fitted = _fit(picks, "kriging" if variogram else method, size, models, stage)
            parts.append(_checked_part(picks, fitted, survey.unit))
            entries.append(_entry(picks, fitted))
            fits.append(fitted)
        report(1.0, "Fitted")
    frame: dict[str, Any] = {key: getattr(survey, key) for key in ("name", "unit", "z_positive", "notes")}
    return Model.from_surfaces(parts, **frame).replace(report=_report(entries, fits))


def _as_survey(points: Survey | PointSet | Model | ArrayLike) -> Survey:
    if isinstance(points, Model):
        return nodes_of(points)
    if isinstance(points, str | os.PathLike):
        raise wrong_sort(points, "fit_surface takes points")
    if not isinstance(points, Survey):
        picks = points if isinstance(points, PointSet) else PointSet("surface", np.asarray(points))
        return Survey((picks,), name=picks.name)
    with_contacts = {each.name: each for each in points.picks}
    if not (sets := [with_contacts.get(each.name, each) for each in points.point_sets] or points.picks):
        held = "wells" if points.wells else "dips" if points.orientations else "lines"
        raise InvalidModelError(f"{points.name!r} holds only {held}: there are no picks to fit a surface to")
    return points.replace(point_sets=sets)


def _fit(picks: PointSet, method: str, size: float | None, models: tuple[str, ...], progress: Progress) -> Fitted:
    tick = begun(progress, f"Fitting {picks.name}")
    spread, axes = principal_axes(picks.points)
    if spread[1] <= FLAT * spread[0]:
        distinct = len(np.unique(picks.points, axis=0))
        cause = "lie on one line" if distinct > 2 else f"are too few: there {'are 2' if distinct > 1 else 'is 1'}"
        raise InvalidModelError(
            f"The distinct points of {picks.name!r} {cause}, at {place_text(picks.points[0])}. "
            "A surface needs three that are not in a row"
        )
    gentle = picks.kind != "fault" and abs(axes[2, 2]) > np.cos(np.radians(STEEP))
    if method == "kriging" or (gentle and not doubles_back(picks.points)):
        return height_field_through(picks, PLAN, size, () if method == "rbf" else models, tick)
    frame = frame_facing(axes[2] * np.copysign(1, axes[2, 2]))
    if not doubles_back(picks.points @ frame.T):
        fitted, instead = height_field_through(picks, frame, size, (), tick), "it was fitted across its mean plane"
        if not gentle:
            return fitted
    else:
        fitted, instead = implicit_surface(picks, size, progress), "it was fitted as an implicit surface"
    tried = f"fitting {picks.name!r} as heights over {'the map' if gentle else 'its mean plane'}"
    return fitted._replace(attempts=(Attempt(tried, "some of its points lie over others", instead),))


def _checked_part(picks: PointSet, fitted: Fitted, unit: str) -> tuple[Surface, ArrayLike, ArrayLike]:
    alone = Model.single(Surface(picks.name, "fault"), fitted.points, fitted.triangles)  # so that borders may be free
    require_valid(alone, "No sound surface fits these points")
    properties = {}
    if fitted.variance is not None:
        properties[VARIANCE] = Property(fitted.variance[fitted.triangles][..., None], squared(unit))
    return Surface(picks.name, picks.kind, picks.age, properties, picks.notes), fitted.points, fitted.triangles


def _entry(picks: PointSet, fitted: Fitted) -> dict[str, Any]:
    misfit = nearest(index_shapes(fitted.points, fitted.triangles), picks.points).distance
    rms, method = float(np.sqrt(np.mean(misfit**2))), fitted.facts["method"]
    message = (
        f"{picks.name}: {len(picks.points):,} points by {method}, within {rms:.3g} RMS and {misfit.max():.3g} at most"
    )
    if fitted.facts.get("merged"):
        message += f"; {fitted.facts['merged']:,} were averaged with others at their place"
    figures = {"points": len(picks.points), "misfit_rms": rms, "misfit_max": float(misfit.max())}
    return {"surface": picks.name, **fitted.facts, **figures, "message": message}


def _report(entries: list[dict[str, Any]], fits: list[Fitted]) -> dict[str, Any]:
    worst = max(entries, key=lambda entry: entry["misfit_max"])["message"]
    summary = f"Fitted {counted(len(entries), 'surface')}. " + (f"The least close is {worst}" if entries[1:] else worst)
    attempts, called = [own for fit in fits for own in fit.attempts], [own for fit in fits for own in fit.called]
    return step_report("fit_surface", summary, {"fits": entries}, attempts=attempts, called=called)
