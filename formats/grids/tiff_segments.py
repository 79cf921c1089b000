"""LZW and the floating-point predictor, which most elevation models use.

tifffile leaves these two to imagecodecs, whose wheel is too large to bundle.
"""

import zlib
from typing import Any

import numpy as np

LZW, DEFLATE = 5, (8, 32946)  # values of the Compression tag
DIFFERENCES, FLOAT_DIFFERENCES = 2, 3  # of the Predictor tag


def can_decode(page: Any) -> bool:
    return page.compression in (LZW, *DEFLATE) and page.bitspersample == 8 * page.dtype.itemsize


def decode(data: bytes, page: Any, byte_order: str) -> np.ndarray:
    """The one band of a page, from its strips or tiles."""
    height, width = page.chunks[-2:]
    across = -(-page.imagewidth // width)
    if len(page.dataoffsets) != across * -(-page.imagelength // height):
        raise ValueError("the number of strips or tiles does not fit the image")
    image = np.full(page.shape, page.nodata, page.dtype)
    for index, (start, size) in enumerate(zip(page.dataoffsets, page.databytecounts, strict=True)):
        top, left = index // across * height, index % across * width
        target = image[top : top + height, left : left + width]
        if size:  # a sparse file leaves out tiles with no data
            plain = _expand(data[start : start + size], page.compression, len(target) * width * page.dtype.itemsize)
            rows = _undo_predictor(plain.reshape(len(target), -1), page.predictor, page.dtype, byte_order)
            target[:] = rows[:, : target.shape[1]]
    return image


def _expand(packed: bytes, compression: int, size: int) -> np.ndarray:
    if compression == LZW:
        from ...kernels.lzw import expand_lzw

        plain = expand_lzw(packed, size)
    else:
        plain = np.frombuffer(zlib.decompressobj().decompress(packed, size), np.uint8)
    if len(plain) < size:
        raise ValueError("a strip or tile is damaged")
    return plain


def _undo_predictor(rows: np.ndarray, predictor: int, dtype: np.dtype, byte_order: str) -> np.ndarray:
    if predictor == FLOAT_DIFFERENCES:  # each row holds all first bytes, then all second bytes, as differences
        planes = np.cumsum(rows, axis=1, dtype=np.uint8).reshape(len(rows), dtype.itemsize, -1)
        return np.ascontiguousarray(planes.transpose(0, 2, 1)).view(dtype.newbyteorder(">"))[..., 0]
    if predictor == DIFFERENCES:
        whole = f"u{dtype.itemsize}"
        return np.cumsum(rows.view(byte_order + whole), axis=1, dtype=whole).view(dtype)
    return rows.view(dtype.newbyteorder("<" if byte_order == "<" else ">"))
