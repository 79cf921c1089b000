"""Pictures as SVG or PNG, and the colours that they share with Blender. Importing this package loads nothing heavy."""

from pathlib import Path

from ...model.errors import WriteError
from ..paths import require_writable

PICTURE_SUFFIXES = (".svg", ".png")
# The least, the usual and the most along a render. Journals ask for 300 an inch, which is 2,100.
PIXELS = (200, 1600, 8000)


def require_picture(path: Path) -> None:
    """Call it before long work, to learn early of a wrong suffix or folder."""
    if path.suffix.lower() not in PICTURE_SUFFIXES:
        raise WriteError(f"Cannot write a picture to {path}: its name must end in {' or '.join(PICTURE_SUFFIXES)}")
    require_writable(path)
