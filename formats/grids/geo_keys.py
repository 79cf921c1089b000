"""The keys in which a GeoTIFF gives its coordinate system and units (OGC GeoTIFF 1.1)."""

import json
from typing import Any

import numpy as np

from ...model.model import ZPositive
from ...model.units import METRES
from ..systems import DEGREE, in_unit, system_named

DIRECTORY, NUMBERS, TEXTS = 34735, 34736, 34737  # TIFF tags
MODEL_TYPE, RASTER_TYPE, CITATION = 1024, 1025, 1026
GEOGRAPHIC_SYSTEM, DATUM, PROJECTED_SYSTEM, PROJECTED_CITATION = 2048, 2050, 3072, 3073
PROJECTION, METHOD, LINEAR_UNITS, VERTICAL_SYSTEM, VERTICAL_UNITS = 3074, 3075, 3076, 4096, 4099
ANGULAR_UNITS, PRIME_MERIDIAN, MAJOR_AXIS, MINOR_AXIS, INVERSE_FLATTENING = 2054, 2051, 2057, 2058, 2059
TO_WGS_84 = 2062  # GDAL's key for the shift of a datum that has no code
GEOGRAPHIC, USER_DEFINED = 2, 32767

_UNITS = {9001: "m", 9002: "ft", 9003: "ftUS", 9036: "km"}  # by EPSG code
# PROJ's names for the methods of projection, and for their parameters. Programs differ in the key of an origin.
_METHODS = {1: "tmerc", 8: "lcc", 9: "lcc", 10: "laea", 11: "aea", 16: "sterea", 18: "cass"}
_PARAMETERS = {
    "lat_1": (3078, 3081),
    "lat_2": (3079,),
    "lon_0": (3084, 3080, 3088),
    "lat_0": (3085, 3081, 3089),
    "k_0": (3092, 3093),
    "x_0": (3086, 3082),
    "y_0": (3087, 3083),
}


class GeoKeys(dict[int, Any]):
    def __init__(self, tags: dict[int, Any]) -> None:
        for key, place, count, value in np.array(tags.get(DIRECTORY, ()), np.int64).reshape(-1, 4)[1:].tolist():
            if place == TEXTS:
                self[key] = str(tags.get(TEXTS, ""))[value : value + count].rstrip("|")
            elif place == NUMBERS and value < np.size(tags.get(NUMBERS, ())):
                numbers = np.ravel(tags[NUMBERS])[value : value + max(count, 1)].tolist()
                self[key] = ",".join(map(str, numbers)) if key == TO_WGS_84 else float(numbers[0])
            elif not place:
                self[key] = value

    @property
    def unit(self) -> str:
        return DEGREE if self.get(MODEL_TYPE) == GEOGRAPHIC else _UNITS.get(self.get(LINEAR_UNITS, 0), "")

    def vertical(self) -> tuple[str, ZPositive | None]:
        """The unit and the direction of z."""
        system = system_named(self._code(VERTICAL_SYSTEM)) if self._code(VERTICAL_SYSTEM) else None
        unit = _UNITS.get(self.get(VERTICAL_UNITS, 0)) or (system.z_unit if system else "")
        return unit, system.z if system else None

    def system(self) -> str:
        """A definition; or, for a projection that cannot be made out, its name; or "" if the file has none."""
        flat = self._geographic() if self.get(MODEL_TYPE) == GEOGRAPHIC else self._projected()
        both = f"{flat}+{self.get(VERTICAL_SYSTEM)}"
        return both if flat.startswith("EPSG") and self._code(VERTICAL_SYSTEM) and system_named(both).crs else flat

    def _code(self, key: int) -> str:
        return f"EPSG:{self[key]}" if isinstance(self.get(key), int) and 0 < self[key] < USER_DEFINED else ""

    def _geographic(self) -> str:
        if self._code(GEOGRAPHIC_SYSTEM) or self.get(PRIME_MERIDIAN, 8901) != 8901:
            return self._code(GEOGRAPHIC_SYSTEM)
        if self._code(DATUM) and 6000 < self[DATUM] < 7000:  # EPSG numbers these 2000 above their systems
            return f"EPSG:{self[DATUM] - 2000}"
        shape = f"+rf={self[INVERSE_FLATTENING]}" if self.get(INVERSE_FLATTENING) else f"+b={self.get(MINOR_AXIS)}"
        shift = f" +towgs84={self[TO_WGS_84]}" if TO_WGS_84 in self else ""
        return f"+proj=longlat +a={self[MAJOR_AXIS]} {shape}{shift}" if MAJOR_AXIS in self else ""

    def _projected(self) -> str:
        cited = str(self.get(PROJECTED_CITATION) or self.get(CITATION) or "")
        if self._code(PROJECTED_SYSTEM) or "ESRI PE String = " in cited:
            return self._code(PROJECTED_SYSTEM) or cited.partition("ESRI PE String = ")[2]
        if not self.keys() & {PROJECTED_SYSTEM, PROJECTION, METHOD}:
            return ""
        base, plain = system_named(self._geographic() or "?"), system_named(self._conversion() or "?")
        if base.unit != DEGREE or not base.crs or not plain.crs or self.unit not in METRES:
            return cited or "user-defined"
        datum = base.crs.to_json_dict()
        definition = plain.crs.to_json_dict() | {"base_crs": datum.get("source_crs", datum), "name": cited or "unknown"}
        whole = system_named(json.dumps(datum | {"source_crs": definition} if base.crs.is_bound else definition))
        return str(in_unit(whole, self.unit).crs.to_wkt()) if whole.crs else cited or "user-defined"

    def _conversion(self) -> str:
        """As a PROJ string in metres, with no datum."""
        hemisphere, zone = divmod(self[PROJECTION] - 16000, 100) if self._code(PROJECTION) else (-1, 0)
        if hemisphere in (0, 1) and 1 <= zone <= 60:
            return f"+proj=utm +zone={zone} {'+south' * hemisphere}"
        if self.get(METHOD) not in _METHODS or self.get(ANGULAR_UNITS, 9102) not in (9102, 9122):
            return ""
        given = {name: [self[key] for key in keys if key in self] for name, keys in _PARAMETERS.items()}
        size = METRES.get(self.unit, 1.0)
        values = {name: own[0] * (size if name in ("x_0", "y_0") else 1) for name, own in given.items() if own}
        return f"+proj={_METHODS[self[METHOD]]} " + " ".join(f"+{name}={value}" for name, value in values.items())
