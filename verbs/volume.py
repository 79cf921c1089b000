"""The verb that fills a model with cells."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..model.errors import OptionError
from ..model.limits import MAX_SITES
from .declaration import Field, Option, Verb, When
from .remeshing import SEED, SIMPLIFY, SITES, SIZE
from .values import ANGLE, LENGTH, SWITCH, ByName, Choice, Files, Json, Names, Number, Positive, Rows, Switch, Value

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
    Option("well_size", LENGTH, "The length of an edge at wells", label="At Wells"),
    Option("line_size", LENGTH, "The length of an edge at lines", label="At Lines"),
    Option("point_size", LENGTH, "The length of an edge at receivers, and at the places to refine", label="At Points"),
    Option(
        "refine_at",
        Files(_PLACES, "formats:read_survey", in_place=True),
        "Places around which cells are finer, with z up",
        flags=(Field("refine_at", Rows("X", "Y", "Z", numbers=True)),),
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
        SIZE,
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
            "properties",
            Json("a table of values"),
            'Values on the cells, such as {"porosity": {"Sand": 0.2, "*": 0.05}}',
            properties=(Field("cell_properties"),),  # Blender has taken the name
        ),
        SIMPLIFY._replace(suits=_ONLY_CONFORMING),
        Option("time_limit", Positive("SECONDS"), "Stop TetGen after this many seconds", suits=_CONFORMING),
        SEED,
    ),
    gives=("VolumeMesh", "VoronoiGrid", "LayeredGrid", "PillarGrid"),
    command="volume",
    settings="volume",
)
