"""The XML of a VTK file, and its arrays: ASCII, base64 or appended, plain or compressed."""

import base64
import lzma
import re
import zlib
from collections.abc import Callable
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from ..source import MAX_FILE_BYTES, Source
from ..text import shown, to_number

_DTYPES = {
    f"{name}{8 * size}": f"{code}{size}"
    for name, code, sizes in (("Int", "i", (1, 2, 4, 8)), ("UInt", "u", (1, 2, 4, 8)), ("Float", "f", (4, 8)))
    for size in sizes
}
_EXPANDERS: dict[str, Callable[[], Any]] = {
    "vtkZLibDataCompressor": zlib.decompressobj,
    "vtkLZMADataCompressor": lzma.LZMADecompressor,
}
_APPENDED = re.compile(rb"<AppendedData[^>]*>\s*_")


class Document:
    def __init__(self, source: Source) -> None:
        self.source, self.appended = source, b""
        if opening := _APPENDED.search(source.data):  # raw bytes are no XML
            end = source.data.rfind(b"</AppendedData>")
            if end < opening.end():
                raise source.error("the file is cut short")
            self.appended = source.data[opening.end() : end]
            source.data = source.data[: opening.end() - 1] + source.data[end:]
        if "<!DOCTYPE" in source.text or "<!ENTITY" in source.text:
            raise source.error("this is not a VTK file: it declares XML entities")
        try:
            self.root = ElementTree.fromstring(source.text.lstrip())
        except ElementTree.ParseError as error:
            raise source.error(f"the XML is damaged or cut short: {error}") from error
        self.order = ">" if self.root.get("byte_order") == "BigEndian" else "<"
        self.header = np.dtype(self.order + ("u8" if self.root.get("header_type") == "UInt64" else "u4"))
        self.compressor = self.root.get("compressor", "")
        self.is_raw = self.root.find("AppendedData[@encoding='raw']") is not None

    def count(self, element: Element, attribute: str, default: int = 0) -> int:
        text = element.get(attribute, "").strip() or str(default)
        if not (text.isascii() and text.isdecimal() and len(text) < 19):
            raise self.source.error(f"{attribute} is {shown(text)}, not a count")
        if attribute != "offset":
            self.source.require_count(int(text), f"as {attribute}")
        return int(text)

    def arrays(self, parent: Element | None, rows: int) -> dict[str, np.ndarray]:
        """The arrays of numbers within an element, as (rows, k)."""
        found = [] if parent is None else parent.findall("DataArray")
        return {each.get("Name", "values"): self.array(each, rows) for each in found if each.get("type") in _DTYPES}

    def array(self, element: Element | None, rows: int | None = None) -> np.ndarray:
        if element is None or element.get("type") not in _DTYPES:
            raise self.source.error("an array of points or cells is missing")
        name, width = shown(element.get("Name", "")), max(self.count(element, "NumberOfComponents", 1), 1)
        try:
            values = self._values(element, np.dtype(self.order + _DTYPES[element.attrib["type"]]))
        except (ValueError, OverflowError, zlib.error, lzma.LZMAError) as error:
            raise self.source.error(f"array {name} is damaged: {error}") from error
        if len(values) != (len(values) // width if rows is None else rows) * width:
            raise self.source.error(f"array {name} has {len(values):,} values, which does not fit the counts")
        with np.errstate(invalid="ignore"):
            return values.astype(np.float64).reshape(-1, width)

    def _values(self, element: Element, dtype: np.dtype) -> np.ndarray:
        text = "".join([element.text or "", *(child.tail or "" for child in element)])
        if element.get("format", "ascii").lower() == "ascii":
            values = [to_number(word) for word in text.split()]
            if None in values:
                raise ValueError(f"{shown(text.split()[values.index(None)])} is not a number")
            return np.array(values, dtype=np.float64)
        if element.get("format") == "appended":
            return np.frombuffer(self._block(self.appended, self.count(element, "offset"), self.is_raw), dtype)
        return np.frombuffer(self._block("".join(text.split()).encode(), 0, False), dtype)

    def _block(self, data: bytes, start: int, is_raw: bool) -> bytes:
        """Sizes, then content. In base64 the two may be encoded together or apart."""

        def take(at: int, size: int) -> tuple[bytes, int]:
            end = at + (size if is_raw else -(-size // 3) * 4)
            taken = data[at:end] if is_raw else base64.b64decode(data[at:end])
            if len(taken) < size:
                raise ValueError("it is cut short")
            return taken[:size], end

        word = self.header.itemsize
        head, after = take(start, word)
        first = int(np.frombuffer(head, self.header)[0])
        if not self.compressor:
            apart = is_raw or data[after - 1 : after] == b"="
            return take(after, first)[0] if apart else take(start, word + first)[0][word:]
        if self.compressor not in _EXPANDERS:
            raise self.source.error(f"{shown(self.compressor)} is not read. Save the file with zlib or no compression")
        head, after = take(start, (3 + first) * word)
        _, block_size, _, *sizes = np.frombuffer(head, self.header).tolist()
        if first and not 0 < first * block_size <= MAX_FILE_BYTES:
            raise ValueError(f"it claims {first * block_size:,} bytes")
        packed, blocks, at = take(after, sum(sizes))[0], [], 0
        for size in sizes:
            blocks.append(_EXPANDERS[self.compressor]().decompress(packed[at : at + size], block_size))
            at += size
        return b"".join(blocks)
