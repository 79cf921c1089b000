"""The verbs that give surfaces new triangles."""

from ..model.limits import MAX_SEED, MAX_SITES, MIN_SITES
from ..model.report import Report
from .declaration import Field, Option, Verb, When
from .survey import SURFACES
from .values import DISTANCE, LENGTH, SWITCH, Choices, Number, Text, Value

SITES = Option(
    "sites",
    Number(MIN_SITES, MAX_SITES, whole=True, suggested=12_000),
    "About this many nodes on the surfaces, and twice as many triangles",
    unset="as many as the model has points, from 2,000 to 200,000",
    section="resolution",
)
SIZE = Option("size", LENGTH, "The length of an edge, in place of sites", instead_of="sites", section="resolution")
SIMPLIFY = Option("simplify", DISTANCE, "Merge lines and corners that are closer than this", 0.0)
MIN_ANGLE = Option(
    "min_angle",
    Number(0, 70, "DEGREES"),
    "A floor for the angles, reached by merging and refining. If it is missed, the report lists the places",
    unset="there is none",
)
SEED = Option("seed", Number(0, MAX_SEED, whole=True), "The same seed gives the same result", 0)

_TOLERANCE = Option(
    "tolerance",
    LENGTH,
    "The greatest distance of a surface from its input, both ways. Alone, it also sets the size, from the curvature",
    section="resolution",
)
_FINER = "Where triangles are finer: curvature, corners, faults, or the name of a property (higher is finer)"
_DENSITY = (
    Option(
        "density",
        Value("text, or a function from points to shares of the longest edge"),
        _FINER,
        flags=(Field("density", Text("BY")),),
        properties=(Field("density", Text(), help=f"{_FINER}. An attribute or a vertex group will do"),),
        section="density",
    ),
    Option(
        "contrast",
        Number(1, 100, "RATIO"),
        "The longest edge over the shortest",
        4.0,
        suits=When("density"),
        section="density",
    ),
)
_CREASE_ANGLE = Option(
    "crease_angle",
    Number(1, 180, "DEGREES"),
    "Keep folds sharper than this many degrees as lines, and bends of a line over two thirds of it as corners",
    45.0,
)
_OPERATIONS = Choices(
    smooth=("Smooth", "Slide vertices along their surface or line"),
    swap=("Swap", "Turn edges to the better diagonal"),
    collapse=("Collapse", "Remove short edges"),
    split=("Split", "Halve long edges"),
)


def misses_floor(report: Report) -> bool:
    return "floor" in report and not report["floor"]["met"]


REMESH = Verb(
    "remesh",
    "steps.remesh",
    "Remesh Model",
    "Remesh a sealed model with near-equilateral triangles, keeping every contact and region",
    "remesh",
    (SITES, SIZE, _TOLERANCE, *_DENSITY, SIMPLIFY, MIN_ANGLE, _CREASE_ANGLE, SEED),
    fell_short=misses_floor,
    suffix="remeshed",
    settings="remesh",
)
IMPROVE = Verb(
    "improve",
    "steps.improve",
    "Improve Triangles",
    "Better the triangles where they are, at about their present size, keeping every contact and region",
    "remesh",
    (
        Option("operations", _OPERATIONS, "What may be done", tuple(_OPERATIONS.items), unset="all"),
        SURFACES,
        Option(
            "selection",
            Value("indices of triangles, or a flag for each"),
            "Change only these triangles. The others stay exactly as they are",
            flags=(),
            properties=(Field("selection", SWITCH, "Selected Faces Only", "Change only what Edit Mode has selected"),),
        ),
        Option("size", LENGTH, "The edge length to aim for", unset="the present one at each place"),
        Option(
            "tolerance",
            LENGTH,
            "How far a point of the input may end from the result",
            unset="3% of the edge length",
        ),
        Option("rounds", Number(1, 100, whole=True), "How often to repeat the operations", 8),
        _CREASE_ANGLE,
    ),
    suffix="improved",
)
VORONOI_CELLS = Verb(
    "voronoi_cells",
    "steps.voronoi_cells",
    "Show Voronoi Cells",
    "Show the Voronoi cells that remeshing starts from, with a colour for each site",
    "remesh",
    (SITES, SIZE, *_DENSITY, _CREASE_ANGLE, SEED),
    gives=("VoronoiCells",),
    offered=("operator",),
    settings="remesh",
)
