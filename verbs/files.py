"""How files are read: the options of `read`, which every command, the recipe's `read` and Import share."""

from ..model.limits import MAX_DATUM
from ..model.units import METRES
from .declaration import Option
from .values import SWITCH, Choice, Number, Text

_Z = Choice(
    ("auto", "As Usual", "What is usual for the format"),
    elevation=("Elevation", "z grows upwards"),
    depth=("Depth", "z grows downwards"),
)
_DIP = Choice(
    ("auto", "As the Table Shows", "Ask if the values leave it open"),
    negative_down=("-90 Is Down", "A dip from the horizontal, negative downwards"),
    positive_down=("90 Is Down", "A dip from the horizontal, positive downwards"),
    from_vertical=("0 Is Down", "An inclination from the vertical"),
)
READING = (
    Option("z", _Z, "What z is, in a file that does not say", unset="elevation", label="Z Is"),
    Option("unit", Text("UNIT"), f"The unit of length of a file that does not say: {', '.join(METRES)}"),
    Option("encoding", Text(), "The code page of text that is not Unicode, such as cp1251", unset="cp1252"),
    Option("columns", Text("NAMES"), "The columns of a table: all, as id,x,y,z,surface, or some, as Teufe=md [ft]"),
    Option("dip", _DIP, "Which way is down for the dips of boreholes, where a table leaves it open"),
    Option(
        "datum",
        Number(-MAX_DATUM, MAX_DATUM, "ELEVATION"),
        "The elevation that wells' depths are measured from, if not given",
    ),
    Option("sheet", Text("NAMES"), "The sheets of a workbook to read", unset="all that hold a table"),
    Option(
        "z_unit", Text("UNIT"), "The unit of z, in a file that does not say", unset="that of x and y", label="Z Unit"
    ),
    Option("crs", Text("CRS"), "The coordinate system to project to, such as EPSG:32611", label="Project To"),
    Option("source_crs", Text("CRS"), "The coordinate system of a file that does not say", label="Source CRS"),
    Option("override", SWITCH, "Let the chosen z, units and source CRS hold against what a file says", False),
)
