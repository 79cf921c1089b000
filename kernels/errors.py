"""The base of Stratamesh's errors, and the check of libraries whose private parts it uses. Imports nothing heavy."""

import re

# By library: the first version that suits, and the first that has not been tried. pyproject.toml has the same.
SUITABLE = {"numba": ("0.60", "0.69"), "tetgen": ("0.8.4", "0.9")}


class StratameshError(Exception):
    """Base of every error whose message is meant for the user."""


def require_version(library: str, installed: str) -> None:
    """Another version might crash, or give wrong results without a word."""
    first, beyond = SUITABLE[library]
    if not _numbers(first) <= _numbers(installed) < _numbers(beyond):
        raise StratameshError(
            f"Stratamesh needs {library} {first} or later, but earlier than {beyond}, and {installed} is installed. "
            f'Run pip install "{library}>={first},<{beyond}". In Blender, another extension has brought that version: '
            "disable it, or update Stratamesh"
        )


def unwritable(cache: object, cause: object) -> StratameshError:
    return StratameshError(f"Cannot write to {cache}: {cause}. Set STRATAMESH_CACHE to a folder that can be written")


def _numbers(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)[:3]]
