"""Options that are given by the name of a region, a fault block or a layer."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..model.errors import OptionError
from ..model.model import RegionName


def by_region_name(regions: Sequence[RegionName], values: Mapping[str, Any], what: str) -> list[Any]:
    """For each region, the value under its own name, or else its fault block's, its layer's or "*", or None."""
    keys = [(own.name, own.fault_block, own.layer, "*") for own in regions]
    if unknown := [name for name in values if not any(name in own for own in keys)]:
        lists = (", ".join(dict.fromkeys(own[k] for own in keys)) for k in (2, 1, 0))
        known = "Layers: {}. Fault blocks: {}. Regions: {}".format(*lists)
        raise OptionError(f"{what} names {unknown[0]!r}, which is no layer, fault block or region. {known}")
    return [next((values[name] for name in own if name in values), None) for own in keys]
