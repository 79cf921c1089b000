"""Coordinate systems, through pyproj. It loads on first use, and never reaches for the network."""

import math
import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ..model.arrays import Floats
from ..model.model import ZPositive
from ..model.units import METRES, unit_named

DEGREE = "deg"  # the unit of longitude and latitude
WGS_84 = "EPSG:4326"
MAX_TEXT = 100_000  # characters; the longest definitions in the EPSG register have a few thousand
# A zone is often stretched over its neighbour, where a field straddles the two. This is one and a half of UTM's.
AREA_MARGIN = 9.0

_DEFINITION = re.compile(r"(?is)\d+|[a-z_]+ *::? *\w+(\+[\w:]+)?|urn:.*|https?:.*|.*proj=.*|\w+ *\[.*|\{.*")
_UNIT_NAMES = {"m": "metre", "km": "kilometre", "ft": "foot", "ftUS": "US survey foot"}


class System(NamedTuple):
    """What a definition says. Without `crs`, only its units could be made out."""

    crs: Any  # pyproj's, of x and y alone
    unit: str = ""  # of x and y
    z_unit: str = ""
    z: ZPositive | None = None
    vertical_datum: str = ""

    @property
    def text(self) -> str:
        """A code such as EPSG:32611 if there is one, or else one line of WKT."""
        return _spelled(self.crs.to_wkt())

    @property
    def label(self) -> str:
        """For a message."""
        if "[" not in self.text:
            return f"{self.text} ({self.crs.name})"
        return (
            f"a custom {self.method or 'geographic'} system" if self.crs.name.startswith("unknown") else self.crs.name
        )

    @property
    def method(self) -> str:
        """Of its projection, such as "Transverse Mercator"."""
        projection = (self.crs.source_crs if self.crs.is_bound else self.crs).coordinate_operation
        return projection.method_name if projection else ""


@lru_cache(maxsize=64)
def system_named(text: str) -> System:
    """From a code, WKT, a PROJ string, an exact name or the keywords of an old ArcInfo .prj."""
    text = text.strip()
    if re.match(r"(?i)projection\s", text):
        return _of_keywords(text)
    crs = _parsed(text)
    if crs is None:  # WKT that is incomplete still gives its unit
        if re.match(r"(?i)GEOGCS|GEOGCRS|GEODCRS", text):
            return System(None, DEGREE)
        units = re.findall(r'UNIT\["([^"]*)"', re.split("VERT_?CR?S", text)[0])
        return System(None, unit_named(units[-1]) if units else "")
    parts = (crs.source_crs if crs.is_bound else crs).sub_crs_list or [crs]
    upright = next((axis for axis in crs.axis_info if axis.direction in ("up", "down")), None)
    datum = next((part.datum.name for part in parts if part.is_vertical and part.datum), "")
    flat = parts[0].to_2d() if len(parts[0].axis_info) == 3 and not parts[0].is_geocentric else parts[0]
    unit = DEGREE if flat.is_geographic else _unit_of(flat.axis_info[0]) if len(flat.axis_info) == 2 else ""
    system = System(flat if flat.is_geographic or flat.is_projected else None, unit)
    if upright is None:
        return system
    z: ZPositive = "elevation" if upright.direction == "up" else "depth"
    return system._replace(z_unit=_unit_of(upright), z=z, vertical_datum=datum)


def of_cf_parameters(parameters: Mapping[str, Any]) -> str:
    """The WKT of a NetCDF file's grid mapping, or else the name of its method."""
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        return str(CRS.from_cf(dict(parameters)).to_wkt())
    except (CRSError, KeyError):
        return str(parameters["grid_mapping_name"])


def in_unit(system: System, unit: str) -> System:
    """The same projection, with x and y counted in another unit."""
    if unit == system.unit or unit not in METRES:
        return system
    from pyproj import CRS

    definition = system.crs.to_json_dict()
    own = definition.get("source_crs", definition)
    own.pop("id", None)
    own["name"] += f" in {unit}"
    for axis in own["coordinate_system"]["axis"]:
        axis["unit"] = {"type": "LinearUnit", "name": _UNIT_NAMES.get(unit, unit), "conversion_factor": METRES[unit]}
    return system._replace(crs=CRS.from_json_dict(definition), unit=unit)


def transformed(points: Floats, source: System, target: System) -> Floats:
    """x and y in the other system, and z as it is. They are infinite where the system has no place for them."""
    given = points[:, :2].T
    with _offline():  # pyproj takes an array of one number for a scalar, of which NumPy warns
        x, y = _transformer(source.crs, target.crs).transform(*(given if len(points) > 1 else given.tolist()))
    return np.c_[x, y, points[:, 2:]]


def datum_shift_error(point: Floats, source: System, target: System) -> float:
    """In metres, of the best change of datum at hand for this place. It is infinite if none is known."""
    from pyproj.exceptions import ProjError

    if source.crs.datum.name.removesuffix(" ensemble") == target.crs.datum.name.removesuffix(" ensemble"):
        return 0.0
    with _offline():
        transformer = _transformer(source.crs, target.crs)
        transformer.transform(*point[:2].tolist())
        try:
            used = transformer.get_last_used_operation()
        except ProjError:  # there was only one to choose from
            used = transformer
    return math.inf if "ballpark" in used.description.lower() else max(used.accuracy, 0.0)


def covers(system: System, longitude: float, latitude: float) -> bool:
    """Whether a place is in or near the area that a system is meant for. One that names no area covers all."""
    area = system.crs.area_of_use
    if area is None:
        return True
    width = area.east - area.west + (360 if area.east < area.west else 0)
    within = (longitude - area.west + AREA_MARGIN) % 360 <= width + 2 * AREA_MARGIN
    return bool(within and area.south - AREA_MARGIN <= latitude <= area.north + AREA_MARGIN)


def zone_of(longitude: float, latitude: float) -> tuple[str, str]:
    """The code and the name of the UTM zone of a place, or of the polar projection where UTM ends."""
    north = latitude >= 0
    if not -80 <= latitude <= 84:
        return ("EPSG:5041", "UPS North") if north else ("EPSG:5042", "UPS South")
    zone = int((longitude + 180) % 360 // 6) % 60 + 1
    return f"EPSG:{(32600 if north else 32700) + zone}", f"UTM zone {zone}{'N' if north else 'S'}"


@contextmanager
def _offline() -> Iterator[None]:
    """PROJ would fetch grids of datum shifts if the environment allowed it, and results would differ by machine."""
    from pyproj import network

    was_enabled = network.is_network_enabled()
    network.set_network_enabled(False)
    try:
        yield
    finally:
        network.set_network_enabled(was_enabled)


@lru_cache(maxsize=16)
def _transformer(source: Any, target: Any) -> Any:
    from pyproj import Transformer

    return Transformer.from_crs(source, target, always_xy=True)


def _parsed(text: str) -> Any:
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    if len(text) > MAX_TEXT:
        return None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", FutureWarning)  # of "+init=", which old files have
            crs = CRS.from_user_input(text)
    except (CRSError, ValueError, RecursionError):
        return None
    # PROJ takes any word for the system whose name is most like it.
    return crs if _DEFINITION.fullmatch(text) or _letters(crs.name) == _letters(text) else None


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


@lru_cache(maxsize=64)
def _spelled(wkt: str) -> str:
    from pyproj import CRS

    code = CRS.from_wkt(wkt).to_authority(min_confidence=70)  # PROJ's mark for the same system under another name
    return ":".join(code) if code else wkt


def _unit_of(axis: Any) -> str:
    """By its size, to a tolerance that tells the two feet apart: they differ by two millionths."""
    size = axis.unit_conversion_factor
    return next((unit for unit, own in METRES.items() if math.isclose(size, own, rel_tol=5e-7)), axis.unit_name)


def _of_keywords(text: str) -> System:
    """Lines such as "Projection UTM", "Zone 10", "Datum NAD83" and "Zunits FEET". ArcInfo's foot is the US one."""
    said = {key.lower(): value.upper() for key, value in re.findall(r"(?m)^\s*([A-Za-z]+)[ \t]+(\S+)", text)}
    unit, z_unit = (unit_named(said.get(key, "").replace("FEET", "ftUS")) for key in ("units", "zunits"))
    z_unit = z_unit if z_unit in METRES else ""
    datum = {"WGS84": "WGS84", "NAD83": "NAD83", "NAD27": "NAD27"}.get(said.get("datum", ""))
    if said.get("projection") == "GEOGRAPHIC":
        return System(_parsed(f"+proj=longlat +datum={datum}") if datum else None, DEGREE, z_unit)
    shifted = any(said.get(key, "0").strip("0.") for key in ("xshift", "yshift"))
    zone = re.fullmatch(r"(-?)(\d\d?)", said.get("zone", ""))
    if said.get("projection") != "UTM" or not datum or not zone or shifted:
        return System(None, unit if unit in METRES else "", z_unit)
    system = system_named(f"+proj=utm +zone={zone[2]} {'+south' if zone[1] else ''} +datum={datum}")
    return (in_unit(system, unit) if system.crs else system)._replace(z_unit=z_unit)
