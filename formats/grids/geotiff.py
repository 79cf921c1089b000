"""GeoTIFF elevation models, through tifffile."""

import io
import math
import re
from typing import Any

import numpy as np
import tifffile

from ...model.units import unit_named
from ..found import Found
from ..source import Source
from ..text import to_number
from .grid import DEGREES, Lattice, grid_size, grid_surface
from .tiff_segments import can_decode, decode

PIXEL_SCALE, TIEPOINTS, TRANSFORMATION, GEO_KEYS, GDAL_METADATA, GDAL_NO_DATA = 33550, 33922, 34264, 34735, 42112, 42113
MODEL_TYPE, RASTER_TYPE, LINEAR_UNITS, VERTICAL_UNITS = 1024, 1025, 3076, 4099  # keys within GEO_KEYS
GEOGRAPHIC, PIXEL_IS_POINT = 2, 2
_UNITS = {9001: "m", 9002: "ft", 9003: "ftUS", 9036: "km"}  # by EPSG code


def read(source: Source) -> list[Found]:
    with (
        source.library_errors("tifffile", "TIFF"),
        np.errstate(all="ignore"),
        tifffile.TiffFile(io.BytesIO(source.data)) as file,
    ):
        page: Any = file.pages[0]
        grid_size(source, page.imagewidth, page.imagelength)
        source.require_count(math.prod(page.chunks), "nodes in a tile")
        if page.samplesperpixel != 1 or len(page.shape) != 2 or page.dtype is None or page.dtype.kind not in "iuf":
            raise source.error("this is a picture or has several bands; a grid of heights has one band of numbers")
        if any(at + size > len(source.data) for at, size in zip(page.dataoffsets, page.databytecounts, strict=True)):
            raise source.error("the file is cut short")
        tags = {tag.code: tag.value for tag in page.tags.values()}
        keys = _geo_keys(tags)
        if keys.get(MODEL_TYPE) == GEOGRAPHIC:
            raise source.error(DEGREES)
        lattice = _lattice(source, tags, keys)
        raw = decode(source.data, page, file.byteorder) if can_decode(page) else page.asarray(maxworkers=1)
        band = dict(re.findall(r'role="(scale|offset|unittype)"[^>]*>([^<]*)<', str(tags.get(GDAL_METADATA, ""))))
        heights = _heights(raw, to_number(str(tags.get(GDAL_NO_DATA, "")).strip()), band)
    z_unit = _UNITS.get(keys.get(VERTICAL_UNITS, 0)) or unit_named(band.get("unittype", ""))
    return grid_surface(source, heights, lattice, unit=_UNITS.get(keys.get(LINEAR_UNITS, 0), ""), z_unit=z_unit)


def _geo_keys(tags: dict[int, Any]) -> dict[int, int]:
    """The keys whose value is a short number, held in the directory itself."""
    entries = np.array(tags.get(GEO_KEYS, ()), np.int64).reshape(-1, 4)[1:].tolist()
    return {key: value for key, place, _, value in entries if not place}


def _lattice(source: Source, tags: dict[int, Any], keys: dict[int, int]) -> Lattice:
    if TRANSFORMATION in tags:
        (ax, ux, _, x), (ay, uy, _, y) = np.reshape(tags[TRANSFORMATION], (4, 4))[:2].tolist()
    elif PIXEL_SCALE in tags and TIEPOINTS in tags:
        (ax, down), (column, row, _, x, y) = tags[PIXEL_SCALE][:2], tags[TIEPOINTS][:5]
        ay, ux, uy, x, y = 0.0, 0.0, -down, x - column * ax, y + row * down
    else:
        raise source.error("this TIFF does not say where it lies. Export it as a GeoTIFF")
    centre = 0.0 if keys.get(RASTER_TYPE) == PIXEL_IS_POINT else 0.5
    return Lattice((x + centre * (ax + ux), y + centre * (ay + uy)), (ax, ay), (ux, uy))


def _heights(raw: np.ndarray, no_data: float | None, band: dict[str, str]) -> np.ndarray:
    heights = raw.astype(np.float64) * float(band.get("scale", 1)) + float(band.get("offset", 0))
    if no_data is not None:
        heights[raw == (raw.dtype.type(no_data) if raw.dtype.kind == "f" else no_data)] = np.nan
    return heights
