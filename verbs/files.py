"""How files are read: the options of `read`, which every command, the recipe's `read` and Import share."""

from ..model.units import METRES
from .declaration import Option
from .values import Choice, Text

_Z = Choice(
    ("auto", "As Usual", "What is usual for the format"),
    elevation=("Elevation", "z grows upwards"),
    depth=("Depth", "z grows downwards"),
)
READING = (
    Option("z", _Z, "What z is, in a file that does not say", unset="elevation", label="Z Is"),
    Option("unit", Text("UNIT"), f"The unit of length of a file that does not say: {', '.join(METRES)}"),
    Option("encoding", Text(), "The code page of text that is not Unicode, such as cp1251", unset="cp1252"),
    Option("columns", Text("NAMES"), "The columns of a table, such as id,x,y,z,surface"),
)
