"""Edits that keep a model sealed."""

from .move import move

__all__ = ["move"]
