"""The volume of interest: a box, a polygon, a closed mesh, a model's own boundary, or a proposal."""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..kernels.graphs.components import components
from ..kernels.spatial.crossings import triangles_above
from ..model.arrays import Bools, Floats, Ints
from ..model.errors import OptionError, place_text
from ..model.excerpt import only
from ..model.kinds import with_kind
from ..model.model import MAX_COORDINATE, Model, Surface
from ..model.regions import enclosed_volumes
from ..model.survey import Survey
from .arrangement import intersected
from .outline import Loops, Prism, polygon_of, shared_loops

Domain = Model | Survey | ArrayLike  # a closed mesh; or a polygon, as a survey's closed lines or as rows of x and y

# Corner 4 i + 2 j + k of a box is at its i-th x, j-th y and k-th z. Normals point out.
_SIDES = {
    "west": (0, 1, 3, 2),
    "east": (4, 6, 7, 5),
    "south": (0, 4, 5, 1),
    "north": (2, 3, 7, 6),
    "bottom": (0, 2, 6, 4),
    "top": (1, 5, 7, 3),
}


class Box(NamedTuple):
    """A box, turned anticlockwise by `rotation` degrees about the vertical through its centre."""

    bounds: tuple[float, ...]  # x0, x1, y0, y1, z0, z1
    rotation: float = 0.0

    def corners(self) -> Floats:
        corners = np.array(list(itertools.product(*np.reshape(self.bounds, (3, 2)))))
        if self.rotation % 360:
            centre = corners[:, :2].mean(axis=0)
            corners[:, :2] = centre + (corners[:, :2] - centre) @ turning(self.rotation)
        return corners

    def outline(self) -> Floats:
        """(4, 2): its corners on the map, anticlockwise."""
        return self.corners()[[0, 4, 6, 2], :2]

    def model(self) -> Model:
        """Six surfaces, one for each side."""
        corners = self.corners()
        return Model.from_surfaces(
            (Surface(f"box_{name}", "boundary"), corners, [[a, b, c], [a, c, d]])
            for name, (a, b, c, d) in _SIDES.items()
        )


def chosen_domain(
    box: Sequence[float] | None, rotation: float, domain: Domain | None, heights: Sequence[float] | None = None
) -> tuple[Model | None, dict[str, Any]]:
    """The walls that the options ask for, if any, and their entry in the report.

    A polygon's walls span `heights`. If a box is given too, they span its heights, and it clips the polygon.
    """
    if box is not None and isinstance(domain, Model):
        raise OptionError("Give a box or a domain that is a mesh, not both")
    if box is None and rotation:
        raise OptionError("A rotation needs a box to turn")
    if isinstance(domain, Model):
        return _walls_of(domain), {"source": "mesh", "box": None, "rotation": 0.0}
    checked = None if box is None else _checked_box(box, rotation)
    if domain is not None:
        prism = _prism(polygon_of(domain), checked, heights)
        return prism.model(), prism_entry(prism, "polygon")
    if checked is None:
        return None, {"source": "boundary", "box": None, "rotation": 0.0}
    return checked.model(), box_entry(checked, "box")


def box_entry(box: Box, source: str) -> dict[str, Any]:
    return {"source": source, "box": list(box.bounds), "rotation": box.rotation}


def prism_entry(prism: Prism, source: str) -> dict[str, Any]:
    outline, heights = [loop.tolist() for loop in prism.loops], [float(z) for z in prism.heights]
    return {"source": source, "box": None, "rotation": 0.0, "outline": outline, "heights": heights}


def mirror_hint(points: Floats, walls: Floats) -> str:
    """The end of a message on points that miss a domain: where both are, and z only if its sign would explain it."""
    (low, high), (start, stop) = ((own.min(axis=0), own.max(axis=0)) for own in (points, walls))
    meets = (low <= stop) & (high >= start)
    mirrored = meets[:2].all() and not meets[2] and -high[2] <= stop[2] and -low[2] >= start[2]
    own, domain = (" to ".join(map(place_text, span)) for span in ((low, high), (start, stop)))
    return f": it spans {own}, and the domain {domain}" + ". Mind that z points up" * bool(mirrored)


def outer_skin(points: Floats, triangles: Ints) -> Bools:
    """The triangles between the volume that all of them enclose and the outside, or a cavity within it."""
    solid = solid_sides(points, triangles)
    return solid[:, 0] != solid[:, 1]


def solid_sides(points: Floats, triangles: Ints) -> Bools:
    """(m, 2): whether the front and the back of each triangle are enclosed. They must not cross.

    A shell that floats within another bounds a cavity, and one within that an island.
    """
    if not len(triangles):
        return np.zeros((0, 2), bool)
    shells = Model.single(Surface("shells", "fault"), points, triangles)
    sides, volumes = enclosed_volumes(shells)
    edges = shells.topology.edges
    count, part = components(len(triangles), np.arange(triangles.size) // 3, edges.next // 3)
    solid, known = np.zeros(len(volumes) + 1, bool), np.arange(len(volumes) + 1) == len(volumes)
    for _ in range(count):  # from the outside inwards, a depth of nesting at a time
        rows = np.flatnonzero(known[sides[:, 0]] != known[sides[:, 1]])
        if not len(rows):
            break
        reached = np.isin(part, part[rows])
        fresh = sides[reached][~known[sides[reached]]]
        solid[fresh], known[fresh] = not solid[sides[rows[0]]].any(), True
    return solid[sides]


def is_within(points: Floats, skin: Ints, probes: Floats) -> Bools:
    """Whether each probe is inside a closed surface."""
    hits = triangles_above(points, skin, np.ascontiguousarray(probes))
    return np.bincount(hits[:, 0], minlength=len(probes)) % 2 == 1


def _walls_of(domain: Model) -> Model:
    """The skin of a mesh. In a sealed model, a body that floats within a region is rock too, and no cavity."""
    cut, _ = intersected(domain)
    skin, beside = outer_skin(cut.points, cut.triangles), cut.regions.sides
    if cut.labels is not None or not skin.all():
        skin = (beside[:, 0] < 0) != (beside[:, 1] < 0)
    if not skin.any():
        raise OptionError(f"The domain {domain.name!r} encloses no volume. Close it first, with `seal`")
    walls = only(cut, skin)
    return walls.replace(surfaces=tuple(replace(with_kind(own, "boundary"), age=None) for own in walls.surfaces))


def _prism(loops: Loops, box: Box | None, heights: Sequence[float] | None) -> Prism:
    if box is not None:
        loops, heights = shared_loops([loops, [box.outline()]]), box.bounds[4:]
        if not loops:
            raise OptionError("The domain's polygon lies outside the box")
    if heights is None:
        raise OptionError("A polygon has no top or bottom. Give a box with it")
    return Prism(loops, heights)


def _checked_box(box: Sequence[float], rotation: float) -> Box:
    if isinstance(box, Box):
        rotation, box = rotation + box.rotation, box.bounds
    try:
        bounds, turn = np.array(box, float).reshape(3, 2), float(rotation)
    except (TypeError, ValueError):
        raise OptionError(f"The box is {box!r}; it must be six numbers: x0, x1, y0, y1, z0, z1") from None
    if not (np.abs(np.r_[bounds.ravel(), turn]) <= MAX_COORDINATE).all():
        raise OptionError("The box and its rotation must be finite")
    for axis, (low, high) in zip("xyz", bounds, strict=True):
        if low >= high:
            raise OptionError(f"The box runs from {low:g} to {high:g} in {axis}; the first must be lower (z points up)")
    return Box(tuple(bounds.ravel().tolist()), turn)


def turning(degrees: float) -> Floats:
    """Row vectors times this turn anticlockwise."""
    cosine, sine = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.array([[cosine, sine], [-sine, cosine]])
