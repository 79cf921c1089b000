"""Guess what a surface is when nothing says so. Imports nothing heavy."""

import re
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .model import Kind

_SIDES = r"top|bottom|base|left|right|front|back|north|south|east|west|[xyz]_?(min|max)|[uvw][01]"

# The first pattern found in the name, as lower-case words joined by "_", decides.
_PATTERNS: tuple[tuple["Kind", str], ...] = (
    ("fault", r"(?<!de)fault|thrust|fracture|splay|detachment|d[eé]collement|faille|falla|st(ö|oe)rung"),
    ("fault", r"(^|_)(flt|frac|branch|shear)(_|$)|^f_?\d"),
    ("unconformity", r"unconform|erosion|erosive|discordan|(^|_)(unc|bcu)(_|$)"),
    ("boundary", r"boundar|(^|_)(b?box|domain|voi|aoi|sides?|walls?)(_|$)"),
    ("boundary", rf"^({_SIDES})(_\d+)?$"),  # the whole name: "Top" is a side, "Top Volantis" a horizon
    ("horizon", r"horizon|salt|diapir|intrusion|lens|(^|_)(top|base|ore)|^h_?\d"),
)


def guess_kind(name: str, closed: bool = False) -> "Kind":
    """The kind that a name suggests. Failing that, a closed surface is a boundary and an open one a horizon."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", name)
    words = "_".join(re.findall(r"[^\W_]+", spaced.lower()))
    for spelling in (words, re.sub(r"(?<=[a-z])(?=\d)", "_", words)):
        for kind, pattern in _PATTERNS:
            if re.search(pattern, spelling):
                return kind
    return "boundary" if closed else "horizon"
