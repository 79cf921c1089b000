"""The variables of a NetCDF file: classic ones through SciPy, and version 4, which is HDF5, through h5py."""

import io
import math
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ...model.arrays import Floats
from ..source import Source

HDF5 = b"\x89HDF"
_PLACEHOLDER = "This is a netCDF dimension but not a netCDF variable"
_DEFAULT_FILLS = {"i2": -32767, "i4": -2147483647}  # of what was never written
_FLOAT_FILL = 1e36  # that of floats is 9.97e36. Marks of heights begin lower, but a viscosity may be 1e25


class Variable(NamedTuple):
    dimensions: tuple[str, ...]
    shape: tuple[int, ...]
    attributes: Mapping[str, Any]
    load: Callable[[], np.ndarray] | None  # None if it holds no numbers
    letters: Callable[[], np.ndarray] | None = None  # if it holds characters

    def text(self, key: str) -> str:
        value = self.attributes.get(key, "")
        return value.strip() if isinstance(value, str) else ""

    def values(self) -> Floats:
        """Unpacked, and with NaN for no data."""
        assert self.load
        raw, given = self.load(), self.attributes
        marks = [mark for key in ("_FillValue", "missing_value") for mark in np.ravel(given.get(key, ()))]
        marks = marks or [_DEFAULT_FILLS.get(raw.dtype.str[1:], np.nan)]
        blank = np.isin(raw, np.array(marks, float).astype(raw.dtype if raw.dtype.kind == "f" else float))
        if self.text("_Unsigned").lower() == "true" and raw.dtype.kind == "i":
            raw = raw.view(raw.dtype.str.replace("i", "u"))
        low, high = given.get("valid_range", (given.get("valid_min", -np.inf), given.get("valid_max", np.inf)))
        values = raw.astype(np.float64) * float(given.get("scale_factor", 1)) + float(given.get("add_offset", 0))
        if raw.dtype.kind == "u" and high < 0:  # the limit is stored signed, as the values were
            high = int(high) + 2 ** (8 * raw.dtype.itemsize)
        unpacked_limits = raw.dtype.kind != "f" and any(isinstance(own, np.floating) for own in (low, high))
        tested = values if unpacked_limits else raw
        return np.where(blank | (tested < low) | (tested > high) | ~(np.abs(values) < _FLOAT_FILL), np.nan, values)


@contextmanager
def opened(source: Source) -> Iterator[tuple[dict[str, Variable], dict[str, Any]]]:
    """The variables by name, and the attributes of the whole file."""
    if source.data[:4] not in (HDF5, b"CDF\1", b"CDF\2"):
        raise source.error("this is not a classic NetCDF or NetCDF-4 file. For CDF-5, use nccopy -k nc4 first")
    with source.library_errors("netcdf", "NetCDF file"), np.errstate(all="ignore"):
        if source.data.startswith(HDF5):
            import h5py

            require_sound_heaps(source)
            with h5py.File(io.BytesIO(source.data)) as file:
                yield dict(_of_hdf5(source, file)), _plain(file.attrs)
        else:
            from scipy.io import netcdf_file

            classic = netcdf_file(io.BytesIO(source.data), mmap=False)
            yield {name: _of_classic(own) for name, own in classic.variables.items()}, _plain(classic._attributes)


def require_sound_heaps(source: Source) -> None:
    """HDF5 walks a heap of strings and references by the sizes in it, for ever if one is zero."""
    data = source.data  # the heap and each of its objects have a heading of 16 bytes
    for heap in re.finditer(b"GCOL\1\0\0\0", data):
        at, end = heap.start() + 16, heap.start() + int.from_bytes(data[heap.end() : heap.end() + 8], "little")
        while at + 16 <= min(end, len(data)):
            size, is_free_space = int.from_bytes(data[at + 8 : at + 16], "little"), data[at : at + 2] == b"\0\0"
            step = size if is_free_space else 16 + -(-size // 8) * 8
            if not 16 <= step <= end - at:
                raise source.error(f"the file is damaged at byte {at:,}")
            at += step


def _of_classic(variable: Any) -> Variable:
    load = partial(np.asarray, variable.data) if variable.data.dtype.kind in "iuf" else None
    letters = partial(np.asarray, variable.data) if variable.data.dtype.kind == "S" else None
    return Variable(variable.dimensions, variable.data.shape, _plain(variable._attributes), load, letters)


def _of_hdf5(source: Source, file: Any) -> Iterator[tuple[str, Variable]]:
    """Each field of a compound, as SeisSol's models have, is a variable. Links to other files are not followed."""
    import h5py

    for name in file:
        item = file[name] if isinstance(file.get(name, getlink=True), h5py.HardLink) else None
        if isinstance(item, h5py.Dataset) and item.shape is not None and not item.external and not item.is_virtual:
            attributes = _plain(item.attrs)
            if str(attributes.get("NAME")).startswith(_PLACEHOLDER):
                continue
            source.require_count(max(math.prod(item.shape), math.prod(item.chunks or ())), f"values of {name}")
            dimensions = tuple(own[0].name.rpartition("/")[2] if len(own) else name for own in item.dims)
            for part in item.dtype.names or [None]:
                numeric = (item.dtype[part] if part else item.dtype).kind in "iuf"
                load = partial(item.__getitem__, part or ()) if numeric else None
                letters = partial(item.__getitem__, ()) if item.dtype.kind == "S" else None
                yield part or name, Variable(dimensions, item.shape, attributes, load, letters)
        elif not isinstance(item, h5py.Datatype):
            source.assume(f"the group or link {name!r} was left out")


def _plain(attributes: Mapping[str, Any]) -> dict[str, Any]:
    """With text as `str`, and one number as a number."""
    plain = {}
    for key in (key for key in attributes if not key.endswith("_LIST")):
        value = attributes[key]
        value = value.ravel()[0] if isinstance(value, np.ndarray) and value.size == 1 else value
        plain[key] = value.decode(errors="replace") if isinstance(value, bytes) else value
    return plain
