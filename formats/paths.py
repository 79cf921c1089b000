"""Refuse a path that cannot be written, before any long work. Imports nothing heavy."""

import stat
from pathlib import Path

from ..model.errors import WriteError


def require_writable(path: Path) -> None:
    try:
        if not path.parent.is_dir():
            raise WriteError(f"Cannot write {path}: there is no folder {path.parent}")
        if stat.S_ISDIR(path.stat().st_mode):
            raise WriteError(f"Cannot write {path}: it is a folder")
    except FileNotFoundError:
        pass
    except (OSError, ValueError) as error:  # a name that is too long, or that holds a zero
        raise WriteError(f"Cannot write {path}: {getattr(error, 'strerror', None) or error}") from error
