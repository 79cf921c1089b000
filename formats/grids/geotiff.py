"""GeoTIFF elevation models, through tifffile."""

import io
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

import numpy as np
import tifffile

from ...model.units import unit_named
from ..archives import beside
from ..found import Found
from ..source import Source
from ..text import to_number
from .geo_keys import RASTER_TYPE, GeoKeys
from .grid import Lattice, grid_size, grid_surface
from .tiff_segments import can_decode, decode

PIXEL_SCALE, TIEPOINTS, TRANSFORMATION, GDAL_METADATA, GDAL_NO_DATA = 33550, 33922, 34264, 42112, 42113
PIXEL_IS_POINT = 2
MAX_PAGES = 64  # a grid has a mask and some overviews; in a damaged file, pages may run in a circle
MASK = 4  # the kind of a page that says which nodes of the first are defined


def read(source: Source) -> list[Found]:
    with _opened(source) as file:
        page: Any = file.pages[0]
        raw = _band(source, page)
        tags = {tag.code: tag.value for tag in page.tags.values()}
        keys = GeoKeys(tags)
        lattice = _lattice(source, tags, keys)
        band = dict(re.findall(r'role="(scale|offset|unittype)"[^>]*>([^<]*)<', str(tags.get(GDAL_METADATA, ""))))
        heights = _heights(raw, to_number(str(tags.get(GDAL_NO_DATA, "")).strip()), band)
        for mask in _masks(source, file):
            heights[mask == 0] = np.nan
        (z_unit, z), crs = keys.vertical(), keys.system()
    z_unit = z_unit or unit_named(band.get("unittype", ""))
    return grid_surface(source, heights, lattice, unit=keys.unit, z_unit=z_unit, z=z, crs=crs)


@contextmanager
def _opened(source: Source) -> Iterator[Any]:
    with (
        source.library_errors("tifffile", "TIFF"),
        np.errstate(all="ignore"),
        tifffile.TiffFile(io.BytesIO(source.data)) as file,
    ):
        yield file


def _band(source: Source, page: Any, kinds: str = "iuf") -> np.ndarray:
    grid_size(source, page.imagewidth, page.imagelength)
    source.require_count(math.prod(page.chunks), "nodes in a tile")
    if page.samplesperpixel != 1 or len(page.shape) != 2 or page.dtype is None or page.dtype.kind not in kinds:
        raise source.error("this is a picture or has several bands; a grid of heights has one band of numbers")
    if any(at + size > len(source.data) for at, size in zip(page.dataoffsets, page.databytecounts, strict=True)):
        raise source.error("the file is cut short")
    band: np.ndarray = (
        decode(source.data, page, page.parent.byteorder) if can_decode(page) else page.asarray(maxworkers=1)
    )
    return band


def _masks(source: Source, file: Any) -> Iterator[np.ndarray]:
    """GDAL keeps a mask on a later page, or in a file beside this one."""
    first, *others = islice(file.pages, MAX_PAGES)
    yield from (_band(source, page, "bu") for page in others if page.subfiletype == MASK)
    if further := sum(not page.subfiletype and page.shape == first.shape for page in others):
        source.assume(f"only its first image was read, and {further} more were left out")
    if outside := beside(source, source.path.name + ".msk"):
        with _opened(outside) as other:
            yield _band(outside, other.pages[0], "bu")


def _lattice(source: Source, tags: dict[int, Any], keys: GeoKeys) -> Lattice:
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
        heights[raw.astype(np.float32) == np.float32(no_data) if raw.dtype.kind == "f" else raw == no_data] = np.nan
    return heights
