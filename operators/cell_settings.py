"""What a model's settings say of its cells, for operators that have no properties to hold them."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from bpy.types import Context, Object

from ..scene import lineage
from ..scene.exact_box import as_typed
from ..verbs.properties import PROPERTIES
from ..verbs.volume import MESH_VOLUME
from .properties import typed
from .sidebar import model_settings, settings_of


class _Held(NamedTuple):
    """Answers as an operator does that was given these properties."""

    properties: dict[str, Any]

    def given(self, *names: str) -> dict[str, Any]:
        held = {name: self.properties[name] for name in names if name in self.properties}
        return {name: as_typed(own) if isinstance(own, float) else own for name, own in held.items()}


def cell_settings(context: Context) -> dict[str, Any]:
    """As options of `mesh_volume`, without those that have no effect. Cells are mixed until a kind has been chosen."""
    volume = model_settings(context, "volume")
    kind = {"cells": volume.cells if "cells" in volume.chosen() else "mixed"}
    options: dict[str, Any] = {}
    for option in (own for own in MESH_VOLUME.options if own.section is not None):
        held = settings_of(context, MESH_VOLUME, option).as_options()
        if MESH_VOLUME.suits(option, held | kind):
            options |= typed(_Held(held), [option])
    return options | kind


def unapplied(context: Context, cells: Object) -> list[str]:
    """A warning if the table of layers holds properties that the cells were not given as they now stand."""
    if not (making := lineage.making_of(cells)):
        return []
    given = {name: own for step in making.steps for name, own in _properties(step.options).items()}
    held = typed(_Held(model_settings(context, "volume").as_options()), [PROPERTIES])
    names = ", ".join(repr(name) for name, own in _properties(held).items() if given.get(name) != own)
    return [f"The cells do not have {names} as Layers shows it. Use Set Properties on the Cells"] * bool(names)


def _properties(options: Mapping[str, Any]) -> Mapping[str, Any]:
    return table if isinstance(table := options.get("properties"), Mapping) else {}
