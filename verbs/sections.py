"""The verb for sections and maps."""

import math
from typing import Any

from ..model.errors import OptionError
from .declaration import Field, Option, Verb
from .values import LENGTH, SWITCH, ByName, Files, Number, Positive, Rows, Text, Vector

_ENDS = Vector("X0", "Y0", "X1", "Y1", exact=True)
_LINE_FLAGS = (
    Field("line", _ENDS, help="The ends of an upright section. By default it runs from west to east, in the middle"),
    Field("via", Rows("X", "Y", numbers=True), help="A bend between those ends, which makes a fence. Repeat it"),
    Field("line_file", Files("lines", "formats:read_survey"), help="A fence along the lines or wells in these files"),
)


def _line(line: Any = None, via: Any = (), line_file: Any = None, line_exact: Any = None) -> Any:
    if line_file is not None and line is not None:
        raise OptionError("Give line or line_file, not both")
    if (ends := line_exact or line) is None and via:
        raise OptionError("via needs the ends of the line: give line too")
    return line_file if ends is None else [ends[:2], *via, ends[2:]]


EXAGGERATION = Option(
    "exaggeration", Positive("FACTOR"), "Stretch heights in the picture by this factor, which it states", 1.0
)
SECTION = Verb(
    "section",
    "steps.section",
    "Add Section",
    """Cut surfaces or cells with a plane or a fence

    The picture has filled layers, faults, wells, axes and a legend. Raw surfaces give lines. Without --line, --level
    or --normal, the section runs from west to east through the middle.""",
    "cells",
    (
        Option(
            "line",
            Files("rows of x and y, or lines from a file", "formats:read_survey", in_place=True),
            "The line on the map under which an upright section or a fence lies",
            flags=_LINE_FLAGS,
            properties=(Field("line", _ENDS, help="The ends of an upright section: x0, y0, x1, y1"),),
            merge=_line,
            section=None,
        ),
        Option(
            "level",
            Number(-math.inf, math.inf, "Z"),
            "Cut a map at this height. z points up",
            instead_of="line",
            section=None,
        ),
        Option(
            "normal",
            Vector("X", "Y", "Z"),
            "Cut with a plane at any angle, and look at it from where this normal points",
            instead_of="line",
            section=None,
        ),
        Option("point", Vector("X", "Y", "Z"), "A point in that plane", unset="the middle", section=None),
        Option(
            "wells",
            Files("a Survey, or paths by name", "formats:read_survey", in_place=True),
            "Wells to draw, besides those that the cells have",
        ),
        Option(
            "corridor",
            LENGTH,
            "Wells are drawn where they are within this distance of the section",
            unset="a twentieth of the model's width",
        ),
        EXAGGERATION,
        Option(
            "color_by",
            Text(),
            "Fill by layer, region or fault_block, or by this property of the cells",
            "layer",
            label="Fill By",
            section=None,
        ),
        Option(
            "colors",
            ByName(Text("#RRGGBB")),
            "Colours for some layers, regions or fault blocks",
            properties=(),
            section=None,
        ),
        Option("edges", SWITCH, "Draw the edges of the cells", False, label="Cell Edges"),
    ),
    takes=("Model", "VolumeMesh", "VoronoiGrid"),
    gives=("Section",),
)
