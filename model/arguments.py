"""Refuse an argument of the wrong sort at the door of a step."""

import os

from .errors import OptionError


def require_model(model: object, verb: str) -> None:
    from .model import Model

    if not isinstance(model, Model):
        raise wrong_sort(model, f"{verb} takes a Model")


def wrong_sort(given: object, wanted: str) -> OptionError:
    """An error to raise. A path is the usual slip, so it gets the cure."""
    if isinstance(given, str | os.PathLike):
        path = os.fspath(given)
        return OptionError(f"{wanted}, not the path {path!r}. Read the file first: stratamesh.read({path!r})")
    return OptionError(f"{wanted}, not a {type(given).__name__}")
