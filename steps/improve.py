"""`improve`: better the triangles where they are, by smoothing, swaps, collapses and splits.

After Dassi et al. (2012, section 4). Every edit is guarded, so a sealed model stays sealed.
"""

from collections.abc import Collection, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..kernels.graphs.edges import edge_keys
from ..kernels.spatial.nearest import nearest
from ..kernels.surgery.surgeon import Surgeon
from ..meshing.options import Options
from ..meshing.original import Draft, Original, wound
from ..meshing.progress import Progress, reporting, silent
from ..meshing.size_field import equilateral_side
from ..meshing.sizing import nominal_size
from ..meshing.volume_fit import fit_volumes
from ..model.arguments import require_model
from ..model.arrays import Bools, Floats, Ints
from ..model.errors import OptionError, StratameshError
from ..model.model import Model
from ..model.quality import quality
from ..model.report import Attempt, Report, step_report
from ..model.validity import require_valid

OPERATIONS = ("smooth", "swap", "collapse", "split")
_LONG, _SHORT = 1.5, 0.65  # in wanted edge lengths; the halves of a long edge are not short
_FLOOR = 0.3  # the quality that a collapse may leave
_STRAY = 0.03  # in edge lengths: the default tolerance, tight since the edges are the input's own
_BLUR = 4  # rings of triangles over which the present size is averaged


def improve(
    model: Model,
    *,
    operations: Collection[str] = OPERATIONS,
    surfaces: Sequence[str] | None = None,
    selection: ArrayLike | None = None,
    size: float | None = None,
    tolerance: float | None = None,
    rounds: int = 8,
    crease_angle: float = 45.0,
    progress: Progress = silent,
) -> Model:
    """Better the triangles of a model that crosses nowhere. Patches, lines, corners and regions are kept.

    operations: any of "smooth", "swap", "collapse" and "split". surfaces, selection: change only these
    surfaces, and only these triangles (indices, or a flag each); all others stay exactly as they are.
    size: the edge length to aim for; by default the present one at each place. tolerance: how far a
    point of the input may end from the result; by default 3% of the edge length.
    """
    require_model(model, "improve")
    options = Options(size=size, tolerance=tolerance, crease_angle=crease_angle)
    chosen = [name for name in ("split", "collapse", "swap", "smooth") if name in operations]
    selected = _selected(model, surfaces, selection)
    with reporting(progress) as tell:
        tell(0.0, "Checking the input")
        model = model.welded()
        require_valid(model, f"{model.name!r} must be sealed or intersected before it is improved", ["free_border"])
        wanted = _present_size(model) if size is None else np.full(len(model.points), nominal_size(model, options))
        original = Original(wound(model), float(np.median(wanted)), crease_angle)
        original.tolerated = ("free_border",)
        attempts = []
        for watchful in (False, True):  # edits seldom cross, so first try without testing each
            surgeon, frozen = _surgeon(original, selected, wanted, tolerance, watchful)
            counts = dict.fromkeys(chosen, 0)
            for done in range(int(rounds)):
                tell(0.1 + 0.8 * done / rounds, "Improving")
                for operation in chosen:
                    counts[operation] += _run(operation, surgeon, original, frozen)
            if "smooth" in chosen:
                fit_volumes(surgeon, original, np.inf if tolerance is None else tolerance / 2)
            tell(0.9, "Checking the result")
            draft = Draft.of(surgeon.current())
            if (flaw := original.flaw(draft)) is None:
                break
            attempts.append(Attempt("edits that are not tested", flaw, "testing each edit"))
        else:
            raise StratameshError(f"Improving failed its own check: {flaw}. Try a smaller tolerance.")
        result = original.as_model(draft)
        tell(1.0, "Done")
    return result.replace(report=_report(original, result, counts, attempts))


def _selected(model: Model, surfaces: Sequence[str] | None, selection: ArrayLike | None) -> Bools:
    count = len(model.triangles)
    selected = np.ones(count, bool)
    if surfaces is not None:
        names = [surfaces] if isinstance(surfaces, str) else surfaces
        selected &= np.isin(model.surface, [model.index(name) for name in names])
    if selection is not None:
        rows = np.asarray(selection)
        if rows.dtype == bool and rows.shape == (count,):
            selected &= rows
        elif rows.ndim == 1 and (not rows.size or (rows.dtype.kind in "iu" and 0 <= rows.min() <= rows.max() < count)):
            selected &= np.isin(np.arange(count), rows)
        else:
            raise OptionError(f"selection must be {count} flags, or indices of triangles from 0 to {count - 1}")
    if not selected.any():
        raise OptionError("No triangle is selected")
    return selected


def _present_size(model: Model) -> Floats:
    """At each point, the side of an equilateral triangle with the mean area of those around it."""
    corners, area = model.triangles.ravel(), model.areas
    valence = np.bincount(corners)
    for _ in range(_BLUR):
        around = np.bincount(corners, np.repeat(area, 3)) / valence
        area = around[model.triangles].mean(axis=1)
    return equilateral_side(around)


def _surgeon(
    original: Original, selected: Bools, size: Floats, tolerance: float | None, watchful: bool
) -> tuple[Surgeon, Ints]:
    """Pin the points of the other triangles, and bar flips of their sides. Also returns those sides' ends."""
    features, edges = original.features, original.model.topology.edges
    frozen = np.bincount(edges.edge, np.repeat(~selected, 3)) > 0
    pinned = features.pinned.copy()
    pinned[features.triangles[~selected]] = True
    line = np.where(frozen[edges.edge].reshape(-1, 3) & (features.line < 0), features.groups, features.line)
    held = features._replace(line=line, pinned=pinned, groups=features.groups + 1)
    local = _STRAY * size[features.triangles].mean(axis=1)
    witnesses = original.witnesses(original.size / 2, tolerance or (lambda witnesses: local[witnesses.triangle]))
    return Surgeon(held, size, witnesses, watchful=watchful, threaded=True), edges.ends[frozen]


def _run(operation: str, surgeon: Surgeon, original: Original, frozen: Ints) -> int:
    if operation == "swap":
        return surgeon.flip()
    if operation == "smooth":
        return surgeon.relax(original.shapes)
    if operation == "collapse":
        return surgeon.remove(np.flatnonzero(surgeon.movable), _SHORT, _FLOOR)
    ends, _ = surgeon.long_edges(_LONG)
    free = ~np.isin(edge_keys(ends, len(surgeon.points)), edge_keys(frozen, len(surgeon.points)))
    ends, middles = ends[free], surgeon.middles(ends[free])
    made = surgeon.split(ends, middles)
    made, new = made[made >= 0], made >= 0
    surgeon.move(made, nearest(original.shapes, middles[new], surgeon.group[made]).point, _FLOOR)
    return len(made)


def _report(original: Original, after: Model, counts: dict[str, int], attempts: list[Attempt]) -> Report:
    old, new = (
        shape.as_dict() | {"radius_ratio_mean": float(shape.radius_ratio.mean())}
        for shape in (quality(original.model), quality(after))
    )
    summary = (
        f"Improved {old['triangles']:,} triangles into {new['triangles']:,}; "
        f"mean radius ratio {old['radius_ratio_mean']:.2f} to {new['radius_ratio_mean']:.2f}"
    )
    error, change = original.volume_change(after)
    facts = {"operations": counts, "volume_error_pct": error, "before": old, "after": new}
    warnings = [f"In improving, {clause}" for clause in change]
    return step_report("improve", "; ".join([summary, *change]), facts, warnings=warnings, attempts=attempts)
