"""The verbs for the two sides of a fault."""

import math

from .declaration import Field, Option, Verb, When
from .sections import EXAGGERATION
from .values import LENGTH, SWITCH, Choice, Number, Text, Value, Vector

_FACES = Value("the number of a face for each triangle")
_SLIP = (
    Field("slip", Number(-math.inf, math.inf, "LENGTH"), help="Move the hanging wall this far along the fault"),
    Field("slip_vector", Vector("X", "Y", "Z"), "Slip Vector", "Move it by this vector instead, with z up"),
)
_SIDES = Choice(front=("Front", "The side to which the normals point"), back=("Back", "The other side"))
_SMOOTHING = Number(0, 100, whole=True)  # each sweep adds a copy of every triangle, three times over, to the map

COREFINE = Verb(
    "corefine",
    "steps.corefine",
    "Co-refine Fault Sides",
    """Cut the two sides of a fault into the pieces that face each other

    Give a file for each side, or one file with two surfaces. A .vtu gets both refined sides, and a .csv a row for
    each piece. If the sides do not face each other, nothing is written and the status is 1.""",
    "faults",
    (
        Option(
            "max_gap",
            LENGTH,
            "Pieces that are further apart have no partner",
            unset="5 diagonals of the larger side",
            label="Largest Gap",
        ),
        Option("faces_a", _FACES, "Groups the triangles of side a into polygons", flags=(), properties=()),
        Option("faces_b", _FACES, "Groups the triangles of side b into polygons", flags=(), properties=()),
    ),
    gives=("Overlay",),
    offered=("command", "operator"),
    settings="faults",
)
JUXTAPOSE = Verb(
    "juxtapose",
    "steps.juxtapose",
    "Juxtaposition Diagram",
    """Find which layer faces which across a fault of a sealed model, and over what area

    A .csv gets the connections, a .svg or a .png the flat Allan diagram, and a .vtu the diagram on the fault. If no
    layers face each other, nothing is written and the status is 1.""",
    "faults",
    (
        Option("fault", Text(surfaces=("fault",)), "The fault", unset="the only one, or in Blender the active one"),
        Option(
            "slip",
            Value("a length, or (x, y, z)"),
            "How far the hanging wall moves from where it is in the model: along the fault, or as a vector",
            0.0,
            flags=_SLIP,
            properties=_SLIP,
        ),
        Option(
            "rake",
            Number(-math.inf, math.inf, "DEGREES", suggested=-90),
            "The direction of the slip, in degrees: -90 normal, 90 reverse, 0 left-lateral, 180 right-lateral",
            unset="-90",
            suits=When("slip"),
        ),
        EXAGGERATION._replace(properties=(), section=None),  # in Blender it belongs to Export Allan Diagram
    ),
    gives=("Juxtaposition",),
    settings="faults",
)
CONVEXIFY = Verb(
    "convexify",
    "steps.convexify",
    "Convexify Surface",
    "Fill the hollows of a surface until it is convex, with its border held",
    "faults",
    (
        Option("side", _SIDES, "The side whose hollows are filled. A closed surface is filled from outside", "front"),
        Option("smooth", _SMOOTHING, "Smooth the nodes in this many of the first sweeps", 0),
        Option(
            "sweeps",
            Number(1, math.inf, whole=True),
            "Stop after this many sweeps",
            unset="when nothing changes",
        ),
        Option("keep_sweeps", SWITCH, "Keep the surface after each sweep", False, label="Show Sweeps", flags=()),
    ),
    suffix="convex",
    settings="faults",
)
