"""Files within a .zip or a .gz, and the files that lie beside another. Nothing is unpacked onto the disk."""

import gzip
import io
import os
import zipfile
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path, PurePosixPath
from typing import NoReturn

from . import source as limits
from .source import Choices, Source
from .table import readable, suffixes

MAX_MEMBERS = 10_000  # a delivery of maps has tens
CHUNK = 2**24  # bytes unpacked at once while they are only counted

_PROSE = (".txt", ".json", ".dat")  # beside data in a more telling format, these are notes and metadata
_COMPANIONS = (".shx", ".dbf", ".prj", ".cpg", ".qix", ".sbn", ".sbx", ".inc")


class Member(Source):
    """A file that is held in memory. `others` gives those of its archive, by their paths in lower case."""

    def __init__(
        self, path: Path, choices: Choices, content: bytes, others: Mapping[str, Callable[[], bytes]] | None = None
    ) -> None:
        self._content, self.others = content, others
        super().__init__(path, choices)

    def _load(self) -> bytes:
        if not self._content:
            raise self.error("the file is empty")
        return self._content


def beside(source: Source, name: str) -> Source | None:
    """The file of this name in the same folder, in any letter case, unless it is missing or empty."""
    path = source.path.parent / name
    if isinstance(source, Member) and source.others is not None:
        content = source.others.get(str(path).lower(), bytes)()
        return Member(path, source.choices, content, source.others) if content else None
    try:
        if not path.is_file() and path.parent.is_dir():
            wanted = path.name.lower()
            path = next((path.with_name(each) for each in os.listdir(path.parent) if each.lower() == wanted), path)
        return Source(path, source.choices) if path.is_file() and path.stat().st_size else None
    except (OSError, ValueError):  # no file can have this name, or the folder may not be listed
        return None


def unpacked(source: Source, assumed: list[str]) -> Iterator[Source]:
    """The files of an archive that can be read, or else the file itself."""
    if source.data.startswith(b"\x1f\x8b\x08"):
        name = source.path.with_suffix("") if source.path.suffix.lower() == ".gz" else source.path
        yield Member(name, source.choices, _gunzipped(source))
    elif source.data.startswith(b"PK\3\4") and zipfile.is_zipfile(io.BytesIO(source.data)):
        yield from _unzipped(source, assumed)
    else:
        yield source


def refuse(source: Source) -> NoReturn:
    """The reader of an archive that could not be unpacked."""
    raise source.error("this archive is damaged or cut short, or lies within another")


def _gunzipped(source: Source) -> bytes:
    """gzip's own record of the size wraps at 4 GiB, so the bytes are counted before they are kept."""
    with source.library_errors("gzip", "gzip file"), gzip.GzipFile(fileobj=io.BytesIO(source.data)) as stream:
        while stream.read(CHUNK):
            _require_size(source, stream.tell())
        stream.seek(0)
        return stream.read()


def _unzipped(source: Source, assumed: list[str]) -> Iterator[Source]:
    with source.library_errors("zipfile", "zip file"):
        archive = zipfile.ZipFile(io.BytesIO(source.data))
    entries = [each for each in archive.infolist() if each.filename[-1:] not in "/" and "__MACOSX" not in each.filename]
    if len(entries) > MAX_MEMBERS:
        raise source.error(f"it holds {len(entries):,} files; the limit is {MAX_MEMBERS:,}")
    _require_size(source, sum(each.file_size for each in entries))
    if {"[Content_Types].xml", "mimetype"} & {each.filename for each in entries}:  # a workbook is one file
        yield source
        return
    paths = {source.path.joinpath(*PurePosixPath(each.filename.lstrip("/")).parts): each for each in entries}
    others = {str(path).lower(): partial(_content, source, archive, entry) for path, entry in paths.items()}
    known = [path for path in sorted(paths) if path.suffix.lower() in set(suffixes(readable())) - {".zip", ".gz"}]
    wanted = [path for path in known if path.suffix.lower() not in _PROSE] or known
    if not wanted:
        raise source.error("it holds no file with the suffix of a format that is read")
    if left := [path.name for path in paths if path not in wanted and path.suffix.lower() not in _COMPANIONS]:
        assumed.append(
            f"{source.path.name}: these files were left out: {', '.join(left[:10])}{', ...' * (len(left) > 10)}"
        )
    for path in wanted:
        yield Member(path, source.choices, others[str(path).lower()](), others)


def _content(source: Source, archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    """Python stops at the size that an entry claims only for these two methods, and only if asked for that size."""
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise source.error(f"{entry.filename!r} is not packed with Deflate. Unpack the archive first")
    with source.library_errors("zipfile", "zip file"), archive.open(entry) as stream:
        return stream.read(entry.file_size + 1)


def _require_size(source: Source, size: int) -> None:
    if size > limits.MAX_FILE_BYTES:
        raise source.error(f"it unpacks to {size:,} bytes or more; the limit is {limits.MAX_FILE_BYTES:,}")
