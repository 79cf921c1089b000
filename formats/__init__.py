"""Read and write files. Importing this package loads no format, so that menus can list them for free."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..model.errors import OptionError, WriteError
from ..steps.progress import Progress, reporting, silent
from .table import FORMATS, Format, load, readable, suffixes, writable

if TYPE_CHECKING:
    from ..model.model import Model

__all__ = ["FORMATS", "Format", "read", "read_model", "readable", "suffixes", "writable", "write", "writer_for"]

PathLike = str | os.PathLike[str]


def read_model(
    *paths: PathLike,
    z: str | None = None,
    unit: str | None = None,
    encoding: str | None = None,
    progress: Progress = silent,
) -> "Model":
    """Join the surfaces of some files into one model, in their order, with z up.

    `z` ("depth" or "elevation"), `unit` and `encoding` apply to files that do not say. The model's
    `report["assumed"]` lists what had to be assumed. Raises `ReadError`, naming the file and the line.
    """
    from .reading import read_files

    if not paths:
        raise OptionError("Give at least one file to read")
    with reporting(progress) as report:
        return read_files([Path(path) for path in paths], z, unit, encoding, report)


read = read_model


def writer_for(path: PathLike, holds: str = "Model") -> str:
    """The writer for this path. Call it before long work, to learn early of a wrong suffix or folder."""
    path = Path(path)
    for entry in writable(holds):
        if path.suffix.lower() in entry.suffixes:
            if not path.parent.is_dir():
                raise WriteError(f"Cannot write {path}: there is no folder {path.parent}")
            if path.is_dir():
                raise WriteError(f"Cannot write {path}: it is a folder")
            return entry.writer(holds)
    known = ", ".join(suffixes(writable(holds)))
    raise WriteError(
        f"Cannot write a {holds} to {path}: " + (f"its name must end in {known}" if known else "no format holds one")
    )


def write(model: Any, path: PathLike, *, progress: Progress = silent) -> None:
    """Write in the format that the suffix names, whole or not at all. Raises `WriteError`."""
    from .output import replacing

    writer = load(writer_for(path, type(model).__name__))
    with reporting(progress) as report, replacing(Path(path)) as stream:
        report(0.0, f"Writing {Path(path).name}")
        writer(model, stream)
        report(1.0, f"Writing {Path(path).name}")
