"""Slide the hanging wall of a fault in a sealed model, and find which layers then face each other."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ..meshing.progress import Progress, reporting, silent, within
from ..model.arguments import require_model
from ..model.arrays import Floats, Ints, sums, unit_vectors
from ..model.errors import InvalidModelError, OptionError
from ..model.juxtaposition import Connection, Juxtaposition
from ..model.model import MAX_COORDINATE, Model, Surface
from ..model.oriented_mesh import OrientedMesh
from ..model.overlay import Overlay
from ..model.region_heights import region_heights
from ..model.regions import Regions
from ..model.report import step_report
from ..model.validity import require_valid
from ..model.wording import counted
from .corefine import corefine

NORMAL_FAULTING = -90.0  # the rake of a hanging wall that moves down the dip (Aki and Richards 1980)
_LEVEL = 1e-6  # a component of the mean normal that is smaller counts as none


def juxtapose(
    model: Model,
    fault: str | None = None,
    *,
    slip: float | ArrayLike = 0.0,
    rake: float | None = None,
    exaggeration: float = 1.0,
    progress: Progress = silent,
) -> Juxtaposition:
    """Which layer faces which across `fault`, after the hanging wall has moved by `slip` from where it is.

    `slip` is (x, y, z), or a length along the fault's mean plane in the direction of `rake`: -90
    degrees (the default) is normal, 90 reverse, 0 left-lateral and 180 right-lateral. With no slip, the
    result is that of the model as it stands. `fault` may be left out if the model has only one.
    `exaggeration` stretches heights in the picture that `write` draws as SVG or PNG.
    """
    require_model(model, "juxtapose")
    with reporting(progress) as report:
        report(0.0, "Checking the model")
        model = model.welded()
        index = _fault_index(model, fault)
        name, (points, triangles) = model.names[index], model.part(index)
        footwall = Model.single(Surface(name, "fault"), points, triangles).replace(unit=model.unit)
        up, backwards = _hanging_side(footwall)
        step = _slip_vector(slip, rake, up)
        require_valid(model, f"{model.name!r} must be sealed to have layers")
        if not len(model.regions):
            raise InvalidModelError(f"{model.name!r} must be sealed to have layers: it encloses no region")
        hanging = footwall.replace(points=points + step, name=f"{name}, slipped")
        overlay = corefine(footwall, hanging, progress=within(report, 0.3, 1.0))
        sides = model.regions.sides[model.rows(index)]
        above, below = np.where(backwards[:, None], sides[:, ::-1], sides).T
        connections, connection = _connections(model.regions, below[overlay.face_a], above[overlay.face_b], overlay)
        layers = [model.regions.layer[region] for region in np.argsort(-region_heights(model), kind="stable")]
        described = _describe(name, step, connections, overlay) | {"layers": list(dict.fromkeys(layers))}
        drawn = float(exaggeration), model.z_positive
        return Juxtaposition(name, tuple(step.tolist()), connections, overlay, connection, described, *drawn)


def _fault_index(model: Model, fault: str | None) -> int:
    faults = [surface.name for surface in model.surfaces if surface.kind == "fault"]
    if not faults:
        raise OptionError(f"{model.name!r} has no fault. Give a surface the kind 'fault'")
    if fault is None and len(faults) == 1:
        return model.index(faults[0])
    if fault is None or fault not in faults:
        wrong = "Name the fault" if fault is None else f"There is no fault {fault!r}"
        raise OptionError(f"{wrong}. The model has: {', '.join(faults)}")
    return model.index(fault)


def _hanging_side(fault: Model) -> tuple[Floats, np.ndarray]:
    """The mean normal that points into the hanging wall, and the triangles that have their backs to it.

    That is upwards; for a vertical fault eastwards, or else northwards.
    """
    mesh = OrientedMesh.of(fault, fault.points[0])
    parts = sums(mesh.part, mesh.normals)
    sign = np.where(parts @ parts[np.bincount(mesh.part, mesh.areas).argmax()] < 0, -1.0, 1.0)
    up = unit_vectors(sign @ parts)
    leading = next((value for value in up[[2, 0, 1]] if abs(value) > _LEVEL), 1.0)
    return up * np.sign(leading), mesh.turned ^ (sign * leading < 0)[mesh.part]


def _slip_vector(slip: float | ArrayLike, rake: float | None, up: Floats) -> Floats:
    given = np.asarray(slip)
    if given.shape not in ((), (3,)) or given.dtype.kind not in "iuf" or not (np.abs(given) < MAX_COORDINATE).all():
        raise OptionError(f"slip must be a length or (x, y, z), not {slip!r}")
    if given.ndim:
        if rake is not None:
            raise OptionError("Give a rake only with a length of slip: (x, y, z) has its own direction")
        return given.astype(np.float64)
    if given and math.hypot(up[0], up[1]) < _LEVEL:
        raise OptionError("The fault is level, so it has no strike or dip. Give the slip as (x, y, z)")
    strike, angle = (
        unit_vectors(np.array([-up[1], up[0], 0.0])),
        math.radians(NORMAL_FAULTING if rake is None else rake),
    )
    return given * (math.cos(angle) * strike + math.sin(angle) * np.cross(up, strike)) + 0.0


def _connections(regions: Regions, below: Ints, above: Ints, overlay: Overlay) -> tuple[list[Connection], Ints]:
    inside, connection = (below >= 0) & (above >= 0), np.full(len(below), -1)
    pairs, pair = np.unique(below[inside] * len(regions) + above[inside], return_inverse=True)
    area = np.bincount(pair, overlay.area_a[inside])
    order = np.argsort(-area, kind="stable")
    connection[inside] = np.argsort(order)[pair]
    rows = zip(*np.divmod(pairs[order], len(regions)), area[order].tolist(), strict=True)
    layer, name = regions.layer, regions.names
    return [Connection(layer[one], layer[other], name[one], name[other], size) for one, other, size in rows], connection


def _describe(name: str, step: Floats, connections: list[Connection], overlay: Overlay) -> dict[str, object]:
    total = sum(row.area for row in connections)
    across = sum(row.area for row in connections if row.footwall_layer != row.hanging_wall_layer)
    if connections:
        found = counted(len(connections), "connection")
        message = f"{found} across {name!r}; {across / total:.1%} of the area joins different layers"
    else:
        message = f"No layers face each other across {name!r}" + ("" if len(overlay) else f". {overlay.message}")
    facts = {
        "message": message,
        "fault": name,
        "slip": step.tolist(),
        "unit": overlay.unit,
        "connections": [row._asdict() for row in connections],
        "area": float(total),
        "unmatched_footwall": float(overlay.unmatched_a.sum()),
        "unmatched_hanging_wall": float(overlay.unmatched_b.sum()),
    }
    return step_report("juxtapose", message, facts, warnings=[] if connections else [message], called=[overlay.report])
