"""What the name of a column says: its role, its unit, and which way z points."""

import re
from typing import NamedTuple

from ...model.model import ZPositive
from ...model.units import METRES, unit_named

# Spellings in lower case without punctuation, the most telling first.
_ROLES = {
    "x": "x xutme easting east utme utmx xutm xcoord xcoordinate coordx pointx posx xpos rechtswert ostwert e",
    "y": "y yutmn northing north utmn utmy yutm ycoord ycoordinate coordy pointy posy ypos hochwert nordwert n",
    "z": "z zcoord zcoordinate coordz pointz posz zpos zvalue",
    "elevation": "elevation elev altitude alt height rl höhe hoehe zelevation",
    "depth": "ztvdss tvdss tvdmsl depth zdepth tvd tiefe teufe profondeur",
    "surface": "surface surfacename horizon horizonname fault faultname formation marker pick layer top "
    "horizont horizonte stratigraphy strat stratunit unit contact",
    "name": "name label",
    "well": "well wellname wellbore wellid borehole holeid hole bhid uwi",
    "md": "md measureddepth mdepth mdrkb",
    "inclination": "inclination incl inc devi",
    "azimuth": "azimuth azim azi az",
    "dip": "dip",
    "polarity": "polarity",
    "line": "river",
    "stick": "stick stickid sticknumber stickno faultstick polyid polyline segment segmentid",
    "kind": "kind",
    "longitude": "longitude long lon lng",
    "time": "twt owt twtms time",
}
_WORDS = {word: (role, rank) for role, words in _ROLES.items() for rank, word in enumerate(words.split())}
_BRACKETS = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]\s*$")
_SUFFIX = re.compile(r"[_ /]([A-Za-z]+)$")


class Column(NamedTuple):
    position: int
    title: str  # without its unit
    unit: str


def columns_of(titles: list[str]) -> list[Column]:
    columns = []
    for index, title in enumerate(titles):
        title, unit = title.strip(), ""
        suffix = _SUFFIX.search(title)
        if suffix and not (unit_named(suffix[1]) in METRES and _word(title[: suffix.start()]) in _WORDS):
            suffix = None
        if found := _BRACKETS.search(title) or suffix:
            spellings = [unit_named(each) for each in (found[1], *found[1].split())]  # as in "feet below MSL"
            title, unit = title[: found.start()], next((each for each in spellings if each in METRES), spellings[0])
        columns.append(Column(index, title, unit))
    return columns


def roles_of(columns: list[Column]) -> dict[str, Column]:
    """The best column for each role that any has."""
    known = [(_WORDS[word], column) for column in columns if (word := _word(column.title)) in _WORDS]
    return {role: column for (role, _), column in sorted(known, key=lambda each: (each[0][1], each[1]), reverse=True)}


def vertical(roles: dict[str, Column]) -> tuple[Column | None, ZPositive | None]:
    """The column of z, and what it holds if its name says."""
    if "z" in roles:
        return roles["z"], None
    if "elevation" in roles:
        return roles["elevation"], "elevation"
    return roles.get("depth"), "depth" if "depth" in roles else None


def is_header(titles: list[str]) -> bool:
    roles = roles_of(columns_of(titles)).keys()
    return len(titles) > 2 and ({"x", "y"} <= roles or {"md", "inclination"} <= roles or "longitude" in roles)


def _word(title: str) -> str:
    return "".join(filter(str.isalnum, title.lower()))
