"""`check`: is a model a valid boundary representation, and is it geologically sealed?

The conditions are those of Caumon et al. (2004): triangles meet only in shared vertices and edges;
only faults have free borders; layer boundaries do not cross. Every test is exact.
"""

from collections.abc import Callable, Collection
from itertools import combinations

import numpy as np

from ..kernels.graphs.components import components, members
from ..kernels.notices import compile_notices
from ..kernels.predicates.triangles import is_degenerate
from ..kernels.spatial.crossings import crossing_pairs
from ..kernels.threads import together
from .arrays import Bools, Floats, Ints, lengths
from .check_report import CheckReport
from .errors import Cancelled, InvalidModelError, place_text
from .findings import Finding, FindingKind
from .model import LAYERS, Model

MAX_FINDINGS = 100  # of each kind, the largest; `CheckReport.counts` has the totals


def check(model: Model, *, progress: Callable[[float, str], object] | None = None) -> CheckReport:
    """List all that keeps a model from being sealed. Points that are exactly equal count as one."""
    model = model.welded()
    if progress is None:
        return _report(model)

    def tell(stage: str) -> None:
        if progress(0.0, stage) is False:
            raise Cancelled

    tell("Checking")
    with compile_notices(tell):
        return _report(model)


def require_valid(model: Model, complaint: str, allow: Collection[FindingKind] = ()) -> None:
    """Raise an error that opens with `complaint` and names the surface and the place, unless `check` passes."""
    findings = [finding for finding in check(model).findings if finding.kind not in allow]
    if findings:
        more = f" `check` lists {len(findings) - 1} more." if len(findings) > 1 else ""
        raise InvalidModelError(f"{complaint}: {findings[0].message}.{more}")


def degenerate_triangles(model: Model) -> Bools:
    """The triangles whose area is exactly zero."""
    return is_degenerate(model.points, model.triangles)


def duplicate_pairs(model: Model) -> Ints:
    """(k, 2): a triangle, and a later one on the same three points."""
    edges = model.topology.edges
    # Twins share all their edges, so one of them is no plain edge, unless they close on each other.
    plain = (edges.valence[edges.edge] == 2).reshape(-1, 3)
    across = (edges.next // 3).reshape(-1, 3)
    suspects = np.flatnonzero(~(plain[:, 0] & plain[:, 1] & plain[:, 2]) | (across[:, 0] == across[:, 1]))
    rows = np.sort(model.triangles[suspects], axis=1)
    order = np.lexsort(rows.T)
    twin = np.flatnonzero((rows[order[1:]] == rows[order[:-1]]).all(axis=1))
    return suspects[np.column_stack([order[twin], order[twin + 1]])]


def crossing_horizons(model: Model) -> Ints:
    """(k, 2) sides of two layer boundaries that pass through each other along their common edge."""
    edges, layered = model.topology.edges, model.of_kind(*LAYERS)
    found = []
    for edge in np.flatnonzero(np.bincount(edges.edge, np.repeat(layered, 3)) >= 4):
        fan = [edges.first[edge]]
        while len(fan) < edges.valence[edge]:
            fan.append(edges.next[fan[-1]])
        fan = [side for side in fan if layered[side // 3]]
        owners = model.surface[np.array(fan) // 3].tolist()
        for i, j in combinations(range(len(fan)), 2):
            turns = [owner for owner in owners if owner in (owners[i], owners[j])]
            if len(turns) >= 4 and sum(a != b for a, b in zip(turns, turns[1:] + turns[:1], strict=True)) >= 4:
                found.append((fan[i], fan[j]))
                break
    return np.array(found, np.int64).reshape(-1, 2)


def _report(model: Model) -> CheckReport:
    degenerate = degenerate_triangles(model)
    sound = np.flatnonzero(~degenerate)
    crossing, (duplicate, horizons) = together(
        lambda: sound[crossing_pairs(model.points, model.triangles[sound])],
        lambda: (duplicate_pairs(model), crossing_horizons(model)),
    )
    free = model.topology.free_sides
    cases: dict[FindingKind, Ints] = {
        "degenerate": np.flatnonzero(degenerate)[:, None] * 3,
        "duplicate": duplicate * 3,
        "crossing": crossing * 3,
        "free_border": free[~(model.of_kind("fault") | degenerate)[free // 3], None],
        "crossing_horizons": horizons,
    }
    findings = [
        _finding(model, kind, sides[group]) for kind, sides in cases.items() for group in _clusters(model, sides)
    ]
    return CheckReport(model, tuple(findings), {kind: len(sides) for kind, sides in cases.items()})


def _clusters(model: Model, sides: Ints) -> list[Ints]:
    """Group the cases (rows of sides) that involve the same surfaces and touch each other, largest first."""
    if not len(sides):
        return []
    triangles = sides // 3
    _, involved = np.unique(np.sort(model.surface[triangles], axis=1), axis=0, return_inverse=True)
    touched = model.triangles[triangles].reshape(len(sides), -1)
    spots, spot = np.unique((involved.reshape(-1, 1) * len(model.points) + touched).ravel(), return_inverse=True)
    case = np.repeat(np.arange(len(sides)), touched.shape[1])
    count, cluster = components(len(sides) + len(spots), case, len(sides) + spot)
    return sorted(members(cluster[: len(sides)], count), key=len, reverse=True)[:MAX_FINDINGS]


def _finding(model: Model, kind: FindingKind, sides: Ints) -> Finding:
    triangles = np.unique(sides // 3)
    names = tuple(model.names[index] for index in np.unique(model.surface[triangles]))
    row, corner = np.divmod(sides[:, 0], 3)
    tail, head = (model.points[model.triangles[row, (corner + step) % 3]] for step in (0, 1))
    on_edges = kind in ("free_border", "crossing_horizons")
    smaller = sides[np.arange(len(sides)), model.areas[sides // 3].argmin(axis=1)] // 3
    place = _middle_one((tail + head) / 2 if on_edges else model.points[model.triangles[smaller]].mean(axis=1))
    length = f"{lengths(head - tail).sum():.6g} {model.unit}".strip()
    count = f"{len(sides)} triangle{'s' * (len(sides) > 1)}"
    pairs = f"{len(sides)} pair{'s' * (len(sides) > 1)} of triangles"
    first, second = repr(names[0]), repr(names[1]) if len(names) > 1 else "itself"
    what = {
        "degenerate": f"{first} has {count} with no area",
        "duplicate": f"{first} repeats {count} of {second}",
        "crossing": f"{first} crosses {second} in {pairs}",
        "free_border": f"{first} is not a fault but has a free border, {length} long,",
        "crossing_horizons": f"horizons {first} and {second} pass through each other along {length}",
    }[kind]
    return Finding(kind, f"{what} at {place_text(place)}", names, triangles, (place[0], place[1], place[2]))


def _middle_one(places: Floats) -> list[float]:
    return places[lengths(places - places.mean(axis=0)).argmin()].tolist()
