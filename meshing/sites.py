"""Place the sites and make their restricted Voronoi diagram centroidal (Pellerin et al. 2014a, section 3.1)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..kernels.graphs.components import first_of_each
from ..kernels.graphs.edges import side_ends
from ..kernels.graphs.keys import first_equal
from ..kernels.surgery.surgeon import Complex
from ..kernels.threads import together
from ..kernels.voronoi.centroidal import relax_sites
from ..kernels.voronoi.diagram import Diagram, RestrictedVoronoi, connected_pieces
from ..kernels.voronoi.lattice import Seeds, grow_lattice
from ..model.arrays import Floats, Ints, area_vectors, lengths, unit_vectors
from .line_sites import Lines, LineSites, leaders, sides_along
from .progress import Progress, within
from .size_field import CELL_AREA
from .sizing import Sizing

_STEPS = (1, 3)  # Lloyd, then L-BFGS. From lattices, more steps add under 0.001 to the mean quality.
_COUNT_TOLERANCE = 0.02
_COUNT_TRIES = 4
# Corners and lines need sites whatever the count. Past these scales of the size, the count is given up.
_SCALES = (0.5, 1.3)
# Fixed sites are shaken by this share of their size, since four on a circle have no Voronoi vertex of three.
_JITTER = 1e-6


class CentroidalDiagram(NamedTuple):
    """The centroidal diagram. Its first sites are fixed, on the lines."""

    sites: Floats
    on_lines: LineSites
    line_site: Ints  # the site whose cell holds each of `on_lines`
    scale: float  # the spacing that gave the wanted count, in wanted edge lengths
    diagram: Diagram
    piece: Ints  # the connected component of its cell that each polygon is in
    pieces: int


class FirstSites(NamedTuple):
    """The sites before they are relaxed: as in `CentroidalDiagram`."""

    sites: Floats
    on_lines: LineSites
    line_site: Ints
    scale: float


def centroidal_diagram(
    sizing: Sizing,
    rng: np.random.Generator,
    progress: Progress,
    while_placing: Callable[[], None] = lambda: None,
    while_relaxing: Callable[[FirstSites], None] = lambda first: None,
) -> CentroidalDiagram:
    """Place the sites and relax them. The caller may give spare threads work of its own meanwhile."""

    def relaxed() -> CentroidalDiagram:
        movable = np.arange(len(first.sites)) > first.line_site.max(initial=-1)
        sites = relax_sites(voronoi, first.sites, movable, _STEPS, lambda done: relaxing(done, "Relaxing sites"))
        diagram = voronoi.diagram(sites)
        pieces, piece = connected_pieces(diagram, inner_edges)
        return CentroidalDiagram(sites, first.on_lines, first.line_site, first.scale, diagram, piece, pieces)

    progress(0.0, "Placing sites")
    relaxing = within(progress, 0.3, 1.0)
    first, _, (voronoi, inner_edges) = together(lambda: _first_sites(sizing, rng), while_placing, lambda: _cut(sizing))
    cells: CentroidalDiagram = together(relaxed, lambda: while_relaxing(first))[0]
    return cells


def _cut(sizing: Sizing) -> tuple[RestrictedVoronoi, Ints]:
    """What cuts the domain into cells, and the edge of each side across which a cell hangs together, or -1."""
    domain = sizing.domain
    density = None if sizing.uniform else (sizing.size.max() / sizing.size) ** 4
    voronoi = RestrictedVoronoi(domain.points, domain.triangles, int(sizing.share.sum()) + 1, density)
    return voronoi, np.where(domain.line.ravel() < 0, first_equal(domain.edge_keys(side_ends(domain.triangles))), -1)


def _first_sites(sizing: Sizing, rng: np.random.Generator) -> FirstSites:
    on_lines, free, scale = _lattices(sizing, rng)
    fixed, line_site = np.unique(leaders(on_lines), return_inverse=True)
    shaken = on_lines.points[fixed] + _JITTER * on_lines.size[fixed, None] * rng.normal(size=(len(fixed), 3))
    return FirstSites(np.concatenate([shaken, free]), on_lines, line_site, scale)


def _lattices(sizing: Sizing, rng: np.random.Generator) -> tuple[LineSites, Floats, float]:
    """Grow lattices, again and again at a corrected spacing if a count is wanted."""
    domain, size, wanted = sizing.domain, sizing.size, sizing.sites
    lines, expected = Lines(domain, size), sizing.share.sum()
    scattered = _scattered_seeds(domain, sizing.share, rng)
    scale, best = 1.0, None
    for _ in range(_COUNT_TRIES):
        on_lines = lines.sites(scale)
        seeds = _with_first_row(scattered, domain, on_lines)
        fixed, room = (on_lines.points, on_lines.size), int(3 * expected / scale**2) + len(seeds.points)
        free, _ = grow_lattice(sizing.shapes, domain.sheet, (size, scale), fixed, seeds, room)
        ratio = (len(free) + len(np.unique(leaders(on_lines)))) / wanted if wanted else 1.0
        if best is None or abs(ratio - 1) < best[0]:
            best = abs(ratio - 1), (on_lines, free, scale)
        corrected = float(np.clip(scale * ratio**0.53, *_SCALES))  # sites on lines make it a little over 1/2
        if abs(ratio - 1) <= _COUNT_TOLERANCE or corrected == scale:
            break
        scale = corrected
    assert best is not None
    return best[1]


def _scattered_seeds(domain: Complex, share: Floats, rng: np.random.Generator) -> Seeds:
    """About one seed a site, and one on every sheet, to start lattices where none has grown."""
    share = np.cumsum(share)
    picks = np.searchsorted(share, np.arange(rng.random(), share[-1]))
    triangle = rng.permutation(np.r_[picks, first_of_each(domain.sheet, domain.sheets)])
    a, b, c = domain.points[domain.triangles[triangle]].transpose(1, 0, 2)
    weights = rng.dirichlet(np.ones(3), len(triangle))
    return Seeds(a + weights[:, :1] * (b - a) + weights[:, 1:2] * (c - a), unit_vectors(b - a), triangle, 0)


def _with_first_row(scattered: Seeds, domain: Complex, on_lines: LineSites) -> Seeds:
    """Put first the apexes of equilateral triangles on the edges between line sites, on every side."""
    edge, side, forward = sides_along(domain, on_lines)
    up = unit_vectors(area_vectors(domain.points[domain.triangles[side // 3]]))
    chord = np.diff(on_lines.points[on_lines.edges[edge]], axis=1)[:, 0]
    heading = unit_vectors(chord) * np.where(forward, 1.0, -1.0)[:, None]
    height = CELL_AREA * (on_lines.size[on_lines.edges[edge, 0]] + lengths(chord)) / 2
    apex = on_lines.edge_middle[edge] + height[:, None] * np.cross(up, heading)
    points, headings = np.concatenate([apex, scattered.points]), np.concatenate([heading, scattered.heading])
    return Seeds(points, headings, np.r_[side // 3, scattered.triangle], len(apex))
