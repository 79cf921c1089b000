"""What Stratamesh keeps on an object besides its mesh: JSON texts in custom properties.

JSON holds any name and any float64, reads the same in every Blender, and needs no add-on to survive.
"""

import json
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from bpy.types import ID

from ..model.errors import InvalidModelError

FORMAT = 1  # raise it when a release stores what an earlier one would misread

MODEL = "stratamesh_model"  # on the empty
SURFACE = "stratamesh_surface"  # on each surface's object
MESH = "stratamesh_mesh"  # on each surface's mesh: how to read its attributes
VIEW = "stratamesh_view"  # on an object that pictures a model and is no part of it
SURVEY = "stratamesh_survey"  # on a well, on dips or on map lines: what their meshes do not hold
FEATURE = "stratamesh_feature_record"  # on a well, a tunnel or the like: its role and its size of cell
REPORT = "stratamesh_report"  # on the empty: from the step that made the model
SEALING = "stratamesh_sealing"  # on raw surfaces: their contacts, the overrides, and the hard horizons
HISTORY = "stratamesh_history"  # on the empty, or on cells: the steps that led to it
MAKING = "stratamesh_making"  # on the empty, or on cells: how to make it again from what is in the scene
CHECK = "stratamesh_check"  # the last check
QUALITY = "stratamesh_quality"  # figures and histograms, before and after
LEGEND = "stratamesh_legend"  # what the colours mean


def load(holder: ID, key: str) -> Mapping[str, Any]:
    """The record under `key`, or an empty one. It is shared: do not change it."""
    text = holder.get(key)
    if text is None:
        return {}
    record = _parse(text) if isinstance(text, str) else None
    if record is None:
        raise InvalidModelError(f"The custom property {key!r} of {holder.name!r} is damaged. Delete it, or undo")
    if record["format"] > FORMAT:
        raise InvalidModelError(
            f"{holder.name!r} was stored by a newer Stratamesh (format {record['format']}). Update the add-on"
        )
    return record


def peek(holder: ID, key: str) -> Mapping[str, Any]:
    """As `load`, for drawing: a record that cannot be read is empty, and the next operator says why."""
    try:
        return load(holder, key)
    except InvalidModelError:
        return {}


def store(holder: ID, key: str, record: Mapping[str, Any]) -> None:
    holder[key] = json.dumps({**record, "format": FORMAT})


def amend(holder: ID, key: str, **changes: Any) -> None:
    store(holder, key, {**load(holder, key), **changes})


@lru_cache(maxsize=256)  # panels ask for the same few records at every redraw
def _parse(text: str) -> dict[str, Any] | None:
    try:
        record = json.loads(text)
    except ValueError:
        return None
    return record if isinstance(record, dict) and isinstance(record.get("format"), int) else None
