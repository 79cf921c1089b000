"""What the title of a column says: its role and its unit. Imports nothing heavy."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import permutations
from typing import NamedTuple

from ...model.units import METRES, NOT_LENGTHS, unit_named

# Spellings in lower case without punctuation, the most telling first. Each role's name is one of them.
_ROLES = {
    "x": "x xutme easting east utme utmx xutm xcoord xcoordinate coordx pointx posx xpos rechtswert ostwert e "
    "eastings rechts ost este leste est xcollar collarx collareast collareasting surfacex surfx xp xpt xloc midx "
    "locanate",
    "y": "y yutmn northing north utmn utmy yutm ycoord ycoordinate coordy pointy posy ypos hochwert nordwert n "
    "northings hoch nord norte ycollar collary collarnorth collarnorthing surfacey surfy yp ypt yloc midy locanatn",
    "z": "z zcoord zcoordinate coordz pointz posz zpos zvalue zp zpt zloc midz",
    "elevation": "elevation elev altitude alt height rl höhe hoehe zelevation ele cota cote altitud quota "
    "elevacion elevación hoogte wysokość высота отметка",
    "tvdss": "ztvdss tvdss tvdmsl tvdsubsea subsea subseadepth sstvd ssdepth depthtvdss depthtvdmsl depthss "
    "toptvdss topsstvd topsubsea",
    "depth": "depth zdepth tiefe teufe profondeur dept profundidad profundidade profondità diepte глубина",
    "tvd": "tvd tvdkb tvdrkb tvdrt trueverticaldepth verticaldepth depthtvd ztvd toptvd",
    "md": "md measureddepth mdepth mdrkb mdkb mdrt mdmsl depthmd mmdepth at downholedepth surveydepth "
    "alongholedepth distance",
    "datum": "kb rkb ekb kbelev kbelevation kellybushing welldatumvalue welldatum datum datumelevation rte dfe "
    "zcollar collarz collarrl collarelev collarelevation collar ground gl groundlevel groundelev groundelevation "
    "glelevation zground surfaceelevation surfaceelev landsurface gok ansatzhöhe maaiveld locagl",
    "from": "from depthfrom mdfrom topdepth topmd topelev topelevation topz geolfrom sampfrom mfrom von desde "
    "depthtotop startdepth depth1 geoltop",
    "to": "to depthto mdto base bottom bot basedepth bottomdepth botdepth basemd bottommd baseelev baseelevation "
    "bottomelev bottomelevation botelev basez bottomz botz geolto sampto mto bis hasta "
    "depthtobase depthtobottom depth2 geolbase",
    "thickness": "thickness mächtigkeit épaisseur espesor",
    "length": "td totaldepth maxdepth enddepth finaldepth holedepth eoh endteufe holelength length locafdep",
    "surface": "surface surfacename horizon horizonname fault faultname formation marker pick layer top "
    "horizont horizonte stratigraphy strat stratunit unit contact featurename formationname markername pickname "
    "picks tops topname unitname layername stratum schicht",
    "rock": "lithology litho lith rock rocktype rockcode lithcode lithocode lithodesc lito litologia lithologie "
    "geology geol soil soiltype material zonename gestein bodenart geolgeol geolleg",
    "name": "name label",
    "well": "well wellname wellbore wellid borehole holeid hole bhid uwi wellborename boreholeid boreholename "
    "holename drillhole drillholeid dhid boreid bore boring boringid locaid wellidentifier bohrung sondage pozo "
    "holeno holenumber wellno wellnumber boreholeno boreholenumber boringno bhno bh hid apinumber apino",
    "id": "id siteid site locationid location api",
    "inclination": "inclination incl inc devi",
    "dip": "dip dipangle truedip einfallen fallwinkel pendage buzamiento",
    "azimuth": "azimgn azimuthgrid azimuth azim azi az azm azimut azimtn azimuthtrue brg bearing",
    "direction": "dipdirection dipdir dipazimuth dipazi dipazim direction einfallsrichtung fallrichtung "
    "dipquadrant dipquad quadrant dipside",
    "strike": "strike strikerhr strikelhr streichen rumbo",
    "polarity": "polarity younging overturned",
    "nx": "nx gx normalx polex",
    "ny": "ny gy normaly poley",
    "nz": "nz gz normalz polez",
    "stick": "stick stickid sticknumber stickno faultstick polyid polyline segment segmentid stickindex",
    "line": "river stream outline polygon polygonid boundary trace line lineid",
    "kind": "kind",
    "longitude": "longitude long lon lng longitudedd",
    "latitude": "latitude lat latitudedd",
    "time": "twt owt twtms time",
    "inline": "inline crossline xline iline inl crl",
    "derived": "dx dy dls dogleg",  # follows from a well's path, and is no log
    "crs": "crs",
}
_WORDS = {word: (role, rank) for role, words in _ROLES.items() for rank, word in enumerate(words.split())}
LEVELS = ("z", "elevation", "tvdss")  # give z with no datum
VERTICAL = (*LEVELS, "depth", "tvd")
ANGLES = ("inclination", "dip", "azimuth", "direction", "strike")
_AXES = ("x", "y", "z", "elevation", "longitude", "latitude")

CHOSEN = -1  # the rank of a title that the user gave to one column
_LOOSE = 1000  # added to the rank of a title that only holds a known word, as "UTM32 Easting" does
_PADDING = re.compile(  # words that say nothing of the role
    r"\d+|[ck]oord\w*|utm|wgs|nad|etrs|ed|gda|mga|bng|zone|grid|local|map|pos(ition)?|value|dd|decimal|of|in|m|ft|deg"
)
_QUALIFIERS = {  # words that say nothing of these roles, though they may of others
    tuple(_ROLES): "",
    ANGLES: "collar hole dh surv survey mag magnetic true nat orig planned corrected final",
    ("elevation", "datum"): "msl amsl asl navd ngvd ahd aod",
}
_REMARKED_AXES = {"easting": "x", "east": "x", "northing": "y", "north": "y"}
_TOKEN = re.compile(r"\d+|[A-Z]+(?![a-z])|[^\W\d_][^\W\d_A-Z]*")
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]$")
_SUFFIX = re.compile(r"[_ /]([A-Za-z]+)$")
_SYSTEM = r"(utm|epsg|wgs|nad|navd|ngvd|etrs|ed50|gda|mga|osgb|bng|dhhn|egm|local|grid)\w*"
_REFERENCE = rf"(a|b|above|below)?(m?sl|gl|gs|sf|od|hd|nn|nhn|nap|rl|r?kb|rt|md|tvd(ss)?|ss|sealevel|ground|{_SYSTEM})"
_BELOW = re.compile(r"(m|ft|feet|metres|meters)?(b|below)(?:(?P<sea>m?sl|(mean)?sealevel)|g[ls]|sf|ground\w*)")
_REFERRED_UNIT = re.compile(rf"(m|ft|feet|metres|meters)?{_REFERENCE}")
_PLACEHOLDER = re.compile(r"(?i)(col(umn)?|field|var|v|x|c|f|unnamed|spalte)[ _:.]*\d+|[a-w]|")
_LONGEST = 200  # characters of a title that are looked at


class Column(NamedTuple):
    position: int
    title: str  # without its unit
    unit: str
    role: str = ""
    rank: int = 0  # of two columns for one role, the lower has it
    remark: str = ""  # what stood in brackets

    @property
    def word(self) -> str:
        return word_of(self.title)

    @property
    def is_loose(self) -> bool:
        """Whether its title has other words beside the known one."""
        return self.rank >= _LOOSE


def columns_of(titles: Iterable[str]) -> list[Column]:
    return [column_of(position, title) for position, title in enumerate(titles)]


def column_of(position: int, title: str) -> Column:
    title, unit, remark = title.strip()[:_LONGEST], "", ""
    if brackets := _BRACKETS.search(title):
        title, remark = title[: brackets.start()].rstrip(), brackets[1]
        spellings = [unit_named(each) for each in (remark, *remark.split())]  # as in "feet below MSL"
        unit = next((each for each in spellings if each in METRES), spellings[0])
    elif (suffix := _SUFFIX.search(title)) and _is_unit(suffix[1]) and (known := _role(title[: suffix.start()]))[0]:
        stays = known[0] not in (*VERTICAL, "x", "y", "md")  # a property keeps the title that the user gave it
        title = title if stays else title[: suffix.start()]
        return _as_remarked(Column(position, title, unit_named(suffix[1]), *known, suffix[1]))
    qualified = _role(f"{title} {remark}") if remark and not _is_unit(remark) else ("", 0)  # as in "Depth (MD)"
    column = Column(position, title, unit, *(qualified if qualified[0] else _role(title)), remark)
    if column.is_loose and not unit_of_length(unit):  # as in "DepthFt" or "Elev_ft_amsl"
        column = column._replace(unit=next((unit_named(each) for each in _tokens(title) if each in ("m", "ft")), unit))
    return _as_remarked(column)


def _as_remarked(column: Column) -> Column:
    """A remark outranks a bare letter, as in "Z (m below sea level)" or a surveyor's "X (northing)"."""
    if column.role == "z" and (below := _BELOW.fullmatch(word_of(column.remark))):
        return column._replace(role="tvdss" if below["sea"] else "depth")
    if column.role in ("x", "y") and (axis := _REMARKED_AXES.get(word_of(column.remark))):
        return column._replace(role=axis, unit="")
    return column


def unit_of_length(spelling: str) -> str:
    """The unit in "masl" or "ftKB"; "" for a bare reference such as "MSL"; or else as `unit_named` has it."""
    referred = _REFERRED_UNIT.fullmatch(word_of(spelling))
    if referred and word_of(spelling) not in ("md", "msl"):
        return unit_named(referred[1] or "")
    return (
        "" if referred else {"f": "ft", "м": "m", "метр": "m", "метер": "m"}.get(spelling.lower(), unit_named(spelling))
    )


def roles_of(columns: Sequence[Column]) -> dict[str, Column]:
    """The best column for each role that any has."""
    ranked = sorted((each for each in columns if each.role), key=lambda each: (each.rank, each.position), reverse=True)
    if any(each.role in VERTICAL and not each.is_loose for each in ranked):
        ranked = [each for each in ranked if each.role not in VERTICAL or not each.is_loose]
    if any(each.role in LEVELS and each.rank == CHOSEN for each in ranked):
        ranked = [each for each in ranked if each.role not in LEVELS or each.rank == CHOSEN]
    return {each.role: each for each in ranked}


def names_places(titles: Sequence[str]) -> bool:
    roles = roles_of(columns_of(titles)).keys()
    return {"x", "y"} <= roles or {"longitude", "latitude"} <= roles or {"md", "inclination"} <= roles


def names_holes(titles: Sequence[str]) -> bool:
    """Whether these are the titles of things down a hole, with no place of their own."""
    roles = roles_of(columns_of(titles)).keys()
    along = roles & {"md", "depth", "from", "to", "thickness"}
    return len(titles) > 1 and bool(along) and bool(roles & {"well", "surface", "rock", "inclination", "dip", "md"})


def are_placeholders(titles: Sequence[str]) -> bool:
    """Titles that a program made up, such as V1, V2, V3 or A, B, C."""
    return all(map(_PLACEHOLDER.fullmatch, titles)) and (
        all(len(title) != 1 for title in titles) or "".join(titles).lower() in "abcdefghijkl"
    )


def joined_words(words: Sequence[str]) -> list[str]:
    """Titles that blanks have split, such as "Well Name" and "Depth m", put together again."""
    titles: list[str] = []
    for word in words:
        if titles and (word_of(titles[-1] + word) in _WORDS or _is_unit(word)):
            titles[-1] += " " + word
        else:
            titles.append(word)
    return titles


def word_of(title: str) -> str:
    return "".join(filter(str.isalnum, title.lower()))


def _is_unit(word: str) -> bool:
    return unit_of_length(word) in METRES and word.lower() != "f" or word.lower() in NOT_LENGTHS


@lru_cache(maxsize=4096)  # each line above a table is tried as its header, with each delimiter
def _role(title: str) -> tuple[str, int]:
    if word_of(title) in _WORDS:
        return _WORDS[word_of(title)]
    tokens = _tokens(title)
    numbered = any(map(str.isdigit, tokens))  # N2 is no northing, and Top2 names no surfaces
    for roles, qualifiers in _QUALIFIERS.items():
        telling = [token for token in tokens if not _PADDING.fullmatch(token) and token not in qualifiers.split()]
        for order in permutations(telling) if len(telling) <= 3 else ():
            role, rank = _WORDS.get(word := "".join(order), ("", 0))
            if role in roles and not (numbered and (role not in _AXES or word in "en" and "utm" not in tokens)):
                return role, rank + _LOOSE
    return "", 0


def _tokens(title: str) -> list[str]:
    return [token.lower() for token in _TOKEN.findall(title)]
