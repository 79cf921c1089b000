"""Guess what a surface is from its name, when nothing says so. Imports nothing heavy."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from .surfaces import Kind, Surface

GUESSED = "kind_guessed"  # the note that marks a guess

Value = TypeVar("Value")

_SIDES = r"top|bottom|base|left|right|front|back|north|south|east|west|[xyz]_?(min|max)|[uvw][01]"

# Names are searched as lower-case words joined by "_". The first of these patterns that is found decides.
_PATTERNS: tuple[tuple["Kind", str], ...] = (
    ("fault", r"(?<!de)fault|thrust|fracture|splay|detachment|d[eé]collement|faille|falla|st(ö|oe)rung"),
    ("fault", r"(^|_)(flt|frac|branch|shear)(_|$)|^f_?\d(?!.*_(top|base)_)"),  # not F3_Top_Sand, of block F3
    ("unconformity", r"unconform|erosion|erosive|discordan|(^|_)(unc|bcu)(_|$)"),
    ("boundary", r"boundar|(^|_)(b?box|domain|voi|aoi|sides?|walls?)(_|$)"),
    ("boundary", rf"^({_SIDES})(_\d+)?$"),  # the whole name: "Top" is a side, "Top Volantis" a horizon
    ("horizon", r"horizon|salt|diapir|intrusion|lens|(^|_)(top|base|ore)|^h_?\d"),
)
# These only tip the balance, where the shape leaves a choice.
EXCAVATION = r"(^|_)(pit|quarry|stope|tunnel|shaft|adit|drive|drift|decline|crosscut|cavern|excavation)s?(_|$)"
GROUND = r"(^|_)(topo|dem|dtm|ground|terrain|bathy|sea_?(bed|floor))"
_BODY = EXCAVATION + r"|body|salt|diapir|intrusi|granit|pluton|d[iy]ke|(^|_)(ore|sill|vein|lens|lode)"
_EXTENT = r"boundar|(^|_)(b?box|voi|aoi|sides?|walls?|cube|extent|outline)(_|$)|^(model_?)?(domain)?$"


def guess_kind(name: str, closed: bool = False) -> "Kind":
    """The kind that a name suggests. Failing that, a closed surface is a boundary and an open one a horizon."""
    kind = named_kind(name)
    if closed and (kind == "horizon" or (kind != "fault" and name_has(name, _BODY))):
        return "body"
    return kind or ("boundary" if closed else "horizon")


def named_kind(name: str) -> "Kind | None":
    """The kind that a name tells by itself, if any."""
    found = (kind for words in _spellings(name) for kind, pattern in _PATTERNS if re.search(pattern, words))
    return next(found, None)


def names_an_extent(name: str) -> bool:
    """Whether a closed surface of this name is meant as the domain. In a mine, "domain 3" is a body."""
    return name_has(name, _EXTENT)


def name_has(name: str, pattern: str) -> bool:
    return any(re.search(pattern, words) for words in _spellings(name))


def with_kind(surface: "Surface", kind: "Kind") -> "Surface":
    """The surface with a kind that is known, and no longer a guess."""
    return replace(surface, kind=kind, notes={key: value for key, value in surface.notes.items() if key != GUESSED})


def _spellings(name: str) -> tuple[str, str]:
    """The words of a name, and the same with numbers set apart."""
    words = "_".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", "_", name).lower()))
    return words, re.sub(r"(?<=[a-z])(?=\d)", "_", words)


def by_name(names: Sequence[str], given: Mapping[str, Value]) -> dict[str, Value]:
    """The values for the surfaces that the keys name or match. A key that does neither stays, to be refused."""
    found: dict[str, Value] = {}
    for key in sorted(given, key=names.__contains__):
        matched = [] if key in names else [name for name in names if fnmatchcase(name, str(key))]
        found |= dict.fromkeys(matched or [key], given[key])
    return found
