"""The verbs that put a model's geology onto the user's own points or grid."""

from .declaration import REQUIRED, Option, Verb
from .values import Files, Vector

LOCATE = Verb(
    "locate",
    "steps.locate",
    "Locate Points",
    """Find the region of a sealed model that each point is in

    The table has a row for each point, with its region, layer and fault block. They are empty outside the model.""",
    "cells",
    (
        Option(
            "points",
            Files("a Survey, or (n, 3) places", "formats:read_survey", in_place=True),
            "Samples, events, well paths or any other points",
            REQUIRED,
        ),
    ),
    gives=("Located",),
)
FRACTIONS = Verb(
    "fractions",
    "steps.fractions",
    "Region Fractions",
    """Find each region's share of each cell of a grid

    A .csv gets a row for each cell, and a .vtu the cells with their shares and their main region. A .grdecl gets the
    same as keywords, for a regular or a corner-point grid.""",
    "cells",
    (
        Option(
            "grid",
            Files("cells, or a regular or corner-point grid", "formats:read", several=False),
            "A regular grid, a corner-point grid or a mesh",
            unset="the box is cut into equal cells",
        ),
        Option(
            "shape",
            Vector("NX", "NY", "NZ"),
            "In place of a grid, this many equal cells along x, y and z",
            unset="50 by 50 by 50",
            instead_of="grid",
        ),
        Option(
            "box",
            Vector("X0", "X1", "Y0", "Y1", "Z0", "Z1", exact=True),
            "The box that those cells fill, as x0, x1, y0, y1, z0, z1, with z up",
            unset="the box around the model",
            instead_of="grid",
        ),
    ),
    gives=("Fractions",),
)
