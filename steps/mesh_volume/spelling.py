"""Options of `mesh_volume` as they are typed in a shell or a text field."""

from collections.abc import Iterable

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
