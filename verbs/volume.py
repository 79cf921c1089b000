"""The verb that fills a model with cells."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..model.errors import OptionError
from ..model.limits import MAX_SITES
from .declaration import Field, Option, Verb, When
from .properties import PROPERTIES
from .remeshing import MIN_ANGLE, SEED, SIMPLIFY, SITES, SIZE, misses_floor
from .values import (
    ANGLE,
    DISTANCE,
    LENGTH,
    SWITCH,
    ByName,
    Choice,
    Files,
    LengthOrFunction,
    Names,
    Number,
    Positive,
    Rows,
    Switch,
    Text,
    Value,
    Vector,
)

_CELLS = Choice(
    tet=("Tetrahedra", "Tetrahedra everywhere"),
    mixed=("Mixed", "Prisms in thin layers, pyramids around them, and tetrahedra elsewhere"),
    voronoi=("Voronoi", "Polyhedra with orthogonal faces, for finite-volume codes and isotropic rock"),
    layered=("Layered", "Columns on a Voronoi map, cut by the horizons, for MODFLOW, TOUGH and PFLOTRAN"),
    corner_point=("Corner-Point", "Columns on a lattice of pillars, cut by the horizons, for OPM Flow and Eclipse"),
)
_PILLARS = Choice(
    leaning=("Leaning", "Move the pillars that are nearest to a fault into it"),
    vertical=("Vertical", "Keep a regular lattice, which takes faults in steps"),
)
_SITES_ON = Choice(
    both=("Both", "Count the sites on the surfaces, and give the inside the same spacing"),
    surfaces=("Surfaces", "Put no sites inside, other than those of Region Sites"),
    regions=("Regions", "Count the sites that fill the volume, and give the surfaces the same spacing"),
)
_SUBLAYERS = Number(1, 1000, whole=True)
_PLACES = "a Survey, places by name, or (n, 3) places"
_MIXED: dict[str, Any] = {"suits": When("cells", "mixed", refused=True), "section": "prisms"}
_CORNER_POINT: dict[str, Any] = {"suits": When("cells", "corner_point", refused=True), "section": "prisms"}
_GRADED = When("cells", "tet", "mixed", "voronoi", "layered", refused=True)
_CONFORMING = When("cells", "tet", "mixed")
_ONLY_CONFORMING = When("cells", "tet", "mixed", refused=True)


def _forced_and_forbidden(prisms: Sequence[str] = (), no_prisms: Sequence[str] = ()) -> dict[str, bool]:
    if both := [name for name in prisms if name in no_prisms]:
        raise OptionError(f"Prisms are both forced and forbidden in {both[0]!r}")
    return dict.fromkeys(prisms, True) | dict.fromkeys(no_prisms, False)


def _sublayers(sublayers: Any = 1, layer_sublayers: Mapping[str, int] | None = None) -> Any:
    return {"*": sublayers, **layer_sublayers} if layer_sublayers else sublayers


def _well_sizes(well_size: Any = None, well_sizes: Mapping[str, float] | None = None) -> Any:
    return {**({} if well_size is None else {"*": well_size}), **well_sizes} if well_sizes else well_size


def _faults_to_split(split_faults: Any = False, faults: Sequence[str] = ()) -> Any:
    """A flag with no name after it splits all."""
    return faults or split_faults or split_faults == []


_SIZES = (
    Option(
        "region_sizes",
        ByName(LENGTH),
        "The length of an edge in a region, a fault block or a layer, in that order of precedence",
        label="Regions",
        flags=(Field("region_size"),),
    ),
    Option("fault_size", LENGTH, "The length of an edge at faults", label="At Faults"),
    Option(
        "surface_sizes",
        ByName(LENGTH),
        "The length of an edge on a surface",
        label="Surfaces",
        flags=(Field("surface_size"),),
    ),
    Option(
        "well_size",
        ByName(LENGTH, alone=True),
        "The length of an edge at wells: at all, or by name",
        label="At Wells",
        properties=(Field("well_size", LENGTH, "At Wells"), Field("well_sizes", label="By Well")),
        merge=_well_sizes,
    ),
    Option("line_size", LENGTH, "The length of an edge at lines", label="At Lines"),
    Option("point_size", LENGTH, "The length of an edge at receivers, and at the places to refine", label="At Points"),
    Option(
        "refine_at",
        Files(_PLACES, "formats:read_survey", in_place=True),
        "Places around which cells are finer, with z up",
        flags=(Field("refine_at", Rows("X", "Y", "Z", numbers=True)),),
    ),
    Option("refine_in", Files("a closed mesh", "formats:read_model"), "A closed mesh in which cells are finer"),
    Option(
        "refine_box",
        Vector("X0", "X1", "Y0", "Y1", "Z0", "Z1", exact=True),
        "A box in which cells are finer, as x0, x1, y0, y1, z0, z1, with z up",
    ),
    Option(
        "inside_size",
        ByName(LENGTH, alone=True),
        "The length of an edge in the closed mesh and the box, or in each closed surface by its name",
        label="Inside",
    ),
    Option(
        "size_grid",
        Files("a 3D grid", "formats:read", several=False),
        "A 3D grid that gives the length of an edge, such as a velocity model",
    ),
    Option("grid_property", Text(), "The property of the grid to use", unset="its only one", suits=When("size_grid")),
    Option(
        "grid_factor",
        Positive("FACTOR"),
        "Multiplies the grid's values. For velocities, it is 1 / (frequency times edges to a wavelength)",
        1.0,
        suits=When("size_grid"),
    ),
    Option(
        "density",
        Text("PROPERTY"),
        "A property of the surfaces, or in Blender a vertex group. Cells are finer where it is higher",
        label="Weights",
    ),
    Option(
        "contrast", Number(1, 100, "RATIO"), "How many times finer the highest weight is", 4.0, suits=When("density")
    ),
    Option("grade", Number(0.05, 1, "RATE"), "How much the length of an edge grows over a unit of distance", 0.25),
    Option(
        "region_sites",
        ByName(Number(0, MAX_SITES, whole=True)),
        "About this many sites inside a region or a layer",
        suits=When("cells", "mixed", "voronoi", refused=True),
    ),
)
_PRISMS = (
    Field("prisms", Names(), "Force In", "Layers or regions that get prisms, however thick they are"),
    Field("no_prisms", Names(), "Forbid In", "Layers or regions that get no prisms"),
)
_LAYERING = (
    Option(
        "sublayers",
        ByName(_SUBLAYERS, alone=True),
        "Cut each prism, or each layer of a column, into this many of equal thickness, everywhere or by name",
        1,
        properties=(Field("sublayers", _SUBLAYERS), Field("layer_sublayers", label="By Layer")),
        merge=_sublayers,
        suits=When("cells", "mixed", "layered", "corner_point", refused=True),
        section="prisms",
    ),
    Option(
        "prisms",
        ByName(Switch(strict=True), alone=True),
        "True forces prisms in a layer or region, however thick it is, and False forbids them",
        flags=_PRISMS,
        properties=_PRISMS,
        merge=_forced_and_forbidden,
        **_MIXED,
    ),
    Option("sites_on", _SITES_ON, "Which sites are counted: on the surfaces, or in the regions", "both", **_MIXED),
    Option("pillars", _PILLARS, "How a corner-point grid follows faults", "leaning", **_CORNER_POINT),
    Option(
        "rotation",
        ANGLE,
        "The bearing of the lattice's first axis, in degrees anticlockwise from x",
        unset="along the smallest rectangle around the model",
        **_CORNER_POINT,
    ),
)

MESH_VOLUME = Verb(
    "mesh_volume",
    "steps.mesh_volume",
    "Fill with Cells",
    "Fill every region of a sealed model with cells",
    "cells",
    (
        Option("cells", _CELLS, "The kind of cell", "tet", section="cells"),
        SITES._replace(
            help="About this many nodes on the surfaces, and the inside at the same spacing; or this many columns",
            unset="as many as the model has points, from 2,000 to 12,000; or 2,500 columns",
        ),
        SIZE._replace(
            value=LengthOrFunction(),
            help="The length of an edge, in place of sites. In Python, also a function of (n, 3) places, or a 3D grid",
        ),
        *(option._replace(section="sizes", suits=option.suits or _GRADED) for option in _SIZES),
        *_LAYERING,
        Option(
            "keep_surfaces",
            SWITCH,
            "Use the triangles as they are",
            unset="they are remeshed, unless they are well shaped and no size is given",
            suits=_CONFORMING,
        ),
        Option(
            "wells",
            Files("a Survey, or paths by name", "formats:read_survey", in_place=True),
            "Well paths, which become chains of edges",
        ),
        Option(
            "lines",
            Files("a Survey, or lines by name", "formats:read_survey", in_place=True),
            "Rivers, outcrops and the like, which become edges on a surface: on the ground, if they have no z",
        ),
        Option(
            "receivers",
            Files(_PLACES, "formats.cells.receivers:read_receivers", in_place=True),
            "Points that become nodes",
        ),
        Option(
            "split_faults",
            Value("true, false or names"),
            "Give each wall of a fault its own nodes: of all faults, or of those named",
            False,
            suits=_ONLY_CONFORMING,
            flags=(Field("split_faults", Names(per_flag="*")),),
            properties=(Field("split_faults", SWITCH), Field("faults", Names(), "Only", "Split only these faults")),
            merge=_faults_to_split,
        ),
        Option(
            "order",
            Number(1, 2, whole=True),
            "With 2, each edge has a middle node, which follows the surfaces: a tetrahedron has ten nodes",
            1,
            suits=_ONLY_CONFORMING,
        ),
        Option(
            "omit",
            Names(),
            "Regions, layers or bodies to leave empty, such as tunnels. The faces around each are named NAME_wall",
            (),
            label="Leave Empty",
            suits=When("cells", "tet", "mixed", "voronoi", refused=True),
        ),
        Option(
            "stages",
            Names(),
            "Regions, layers or bodies that the solver will dig out. They keep their cells, and get two-sided walls",
            (),
            label="Dig in Stages",
            suits=_ONLY_CONFORMING,
        ),
        PROPERTIES,
        Option(
            "tolerance",
            DISTANCE,
            "How far surfaces may move to merge what is too small to mesh. A tolerance of 0 keeps the topology",
            unset="a tenth of the local size",
            suits=_CONFORMING,
            properties=(
                Field("tolerance", help="How far surfaces may move in a merge. By default a tenth of the local size"),
                Field("keep_topology", SWITCH, "Keep Topology", "Merge nothing, however poor the cells"),
            ),
            merge=lambda tolerance=None, keep_topology=False: 0.0 if keep_topology else tolerance,
        ),
        MIN_ANGLE._replace(suits=_ONLY_CONFORMING),
        Option("protect", Names(), "Surfaces, layers or regions that no merge may change", (), suits=_CONFORMING),
        SIMPLIFY._replace(suits=_ONLY_CONFORMING),
        Option("time_limit", Positive("SECONDS"), "Stop TetGen after this many seconds", suits=_CONFORMING),
        SEED,
    ),
    gives=("VolumeMesh", "VoronoiGrid", "LayeredGrid", "PillarGrid"),
    command="volume",
    settings="volume",
    fell_short=misses_floor,
)
