"""Options of `mesh_volume` as they are typed in a shell or a text field."""

from collections.abc import Iterable
from typing import Any

from ...model.arguments import named_numbers
from ...model.errors import OptionError


def named_lengths(entries: Iterable[str]) -> dict[str, float]:
    """From entries such as "sand=25"."""
    complaint = "A region's size is given as {!r}; it must be NAME=LENGTH".format
    return named_numbers(filter(str.strip, entries), float, complaint, unnamed="")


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
    complaint = f"{what} are given as {{!r}}; it must be N or NAME=N".format
    return named_numbers(filter(str.strip, entries), int, complaint)
