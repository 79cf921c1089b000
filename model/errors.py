"""The errors that Stratamesh raises on purpose."""

from collections.abc import Iterable

from ..kernels.errors import StratameshError as StratameshError


class ReadError(StratameshError):
    """A file is missing, damaged or of an unknown format."""


class WriteError(StratameshError):
    """A file cannot be written. Whatever was at its path is untouched."""


class OptionError(StratameshError, ValueError):
    """An option is out of range, or contradicts another."""


class InvalidModelError(StratameshError, ValueError):
    """A model is malformed, or not valid enough for what was asked of it."""


class Cancelled(StratameshError):
    """The progress callback asked the step to stop."""

    def __init__(self, message: str = "Cancelled") -> None:
        super().__init__(message)


def place_text(point: Iterable[float]) -> str:
    """Spell a position for a message, with enough digits for map coordinates."""
    return "(" + ", ".join(f"{value + 0.0:.9g}" for value in point) + ")"
