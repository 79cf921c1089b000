"""What merging did, and whether a floor was met, for a report."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...kernels.merging import mesh as m
from ...kernels.merging.edits import CORNERS, LINES, TOUCH, ZIP
from ...kernels.merging.envelope import Limits
from ...model.arrays import Floats, Ints
from ...model.errors import place_text
from ...model.model import Model
from ...model.wording import counted
from .limits import contacts

_KINDS = {CORNERS: "two corners", LINES: "two lines", TOUCH: "two surfaces at a point", ZIP: "two surfaces"}
_LISTED = 100  # places under a floor, the worst first


def merge_facts(mesh: m.Mesh, limits: Limits, start: Floats, thin: Ints, model: Model) -> dict[str, Any]:
    """`start` is `mesh.total` as it was, and `thin` lists the regions that were left alone."""
    row, regions = mesh.row[: mesh.state[m.ROWS]], model.regions
    zipped = np.flatnonzero((row[:, m.SHARED] >= 0) & (row[:, m.ALIVE] == 1))
    pairs, pair = np.unique(row[zipped, m.LABEL : m.SHARED + 1], axis=0, return_inverse=True)
    change = 100 * (mesh.total - start)[0, : len(regions)] / regions.volumes
    return {
        "merges": [_described(mesh, limits, index, model) for index in range(mesh.state[m.MERGES])],
        "merged_volume_pct": dict(zip(regions.names, change.tolist(), strict=True)),
        "moved": float(mesh.gauge[m.FURTHEST]),
        "shared_areas": [
            {"surface": model.names[other], "within": model.names[own], "area": float(area)}
            for (own, other), area in zip(pairs, np.bincount(pair.ravel(), mesh.extent[zipped]), strict=True)
        ],
        "thin_layers": [regions.names[region] for region in thin],
    }


def _described(mesh: m.Mesh, limits: Limits, index: int, model: Model) -> dict[str, Any]:
    node, first, stop, kind = limits.merges[index].tolist()
    made = mesh.row[first:stop]
    surfaces = np.unique(made[made[:, 3] < 0, m.LABEL : m.SHARED + 1]).tolist()
    names = [model.names[surface] for surface in surfaces if 0 <= surface < len(model.names)]
    place, distance = mesh.points[node, :3].tolist(), float(limits.merge_distance[index])
    moved = f"{distance:.3g} {model.unit}".strip()
    message = f"Merged {_KINDS[kind]} of {', '.join(map(repr, names))} at {place_text(place)}, which moved {moved}"
    return {"message": message, "kind": _KINDS[kind], "surfaces": names, "distance": distance, "place": place}


def added_facts(earlier: dict[str, Any], later: dict[str, Any]) -> dict[str, Any]:
    """The facts of two rounds of merging, such as `simplify` and then `merge`."""
    both = earlier | later | {"merges": [*earlier.get("merges", ()), *later.get("merges", ())]}
    for name, change in earlier.get("merged_volume_pct", {}).items() if "merged_volume_pct" in later else ():
        both["merged_volume_pct"][name] += change
    return both


def new_contacts(model: Model, points: Floats, triangles: Ints, sides: Ints) -> tuple[list[dict[str, Any]], list[str]]:
    """The regions that touch across these walls more than they did in the model, and a warning for each new face.

    Four regions that come to meet in a line are what zipping a throw means, so that is only listed.
    """
    names, count = [*model.regions.names, None], len(model.regions)
    now, found, warnings = contacts(triangles, sides, count), [], []
    for one, other in np.argwhere(np.triu(now > contacts(model.triangles, model.regions.sides, count), 1)).tolist():
        on_one, on_other = ((sides % (count + 1) == region).any(axis=1) for region in (one, other))
        face = now[one, other] == 2
        nodes = triangles[on_one & on_other][0] if face else np.intersect1d(triangles[on_one], triangles[on_other])[:1]
        place = points[nodes].mean(axis=0).tolist()
        found.append({"regions": [names[one], names[other]], "by": "faces" if face else "nodes", "place": place})
        if face:
            beyond = "the outside" if other == count else repr(names[other])
            warnings.append(
                f"Merging gave {names[one]!r} a face on {beyond} at {place_text(place)}, where it had none. "
                "If that matters, protect what lay between them"
            )
    return found, warnings


def floor_facts(
    floor: float, angles: Floats, centres: Floats, names: Sequence[str], owner: Ints, noun: str
) -> tuple[dict[str, Any], list[str]]:
    """Whether every cell or triangle has the angle that was asked for, and a warning if not."""
    under = np.flatnonzero(angles < floor)
    listed = under[np.argsort(angles[under], kind="stable")[:_LISTED]]
    places = [{"angle": float(angles[k]), "in": names[owner[k]], "place": centres[k].tolist()} for k in listed]
    where = "; ".join(f"{angles[k]:.3g}° in {names[owner[k]]!r} at {place_text(centres[k])}" for k in listed[:3])
    warning = f"The floor of {floor:g}° is missed by {counted(len(under), noun)}: {where}"
    return {"min_angle": floor, "met": not places, "under": len(under), "places": places}, [warning] * bool(places)
