"""Options of `mesh_volume` as they are typed in a shell or a text field."""

from collections.abc import Iterable
from typing import Any

from ...model.errors import OptionError


def named_lengths(entries: Iterable[str]) -> dict[str, float]:
    """From entries such as "sand=25"."""
    lengths = {}
    for entry in filter(str.strip, entries):
        name, _, length = entry.rpartition("=")
        try:
            lengths[name.strip()] = float(length)
        except ValueError:
            raise OptionError(f"A region's size is given as {entry!r}; it must be NAME=LENGTH") from None
    return lengths


def layering(
    forced: Iterable[str], forbidden: Iterable[str], sublayers: Iterable[str], sites: Iterable[str]
) -> dict[str, Any]:
    """The options `prisms`, `sublayers` and `region_sites`, where given, from names and entries such as "sand=3"."""
    force, forbid = ([name.strip() for name in names if name.strip()] for names in (forced, forbidden))
    if both := [name for name in force if name in forbid]:
        raise OptionError(f"Prisms are both forced and forbidden in {both[0]!r}")
    chosen = {
        "prisms": dict.fromkeys(force, True) | dict.fromkeys(forbid, False),
        "sublayers": _named_counts(sublayers, "Sublayers"),
        "region_sites": _named_counts(sites, "A region's sites"),
    }
    return {name: value for name, value in chosen.items() if value}


def _named_counts(entries: Iterable[str], what: str) -> dict[str, int]:
    """A count without a name is for all regions."""
    counts = {}
    for entry in filter(str.strip, entries):
        name, _, count = entry.rpartition("=")
        try:
            counts[name.strip() or "*"] = int(count)
        except ValueError:
            raise OptionError(f"{what} are given as {entry!r}; it must be N or NAME=N") from None
    return counts
