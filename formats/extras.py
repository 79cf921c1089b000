"""What a model knows and a format has no field for, kept as one line of JSON in a comment."""

import json
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..model.model import KINDS, Model, Surface
from .source import Source

VERSION = 1  # of the JSON. Later releases may add keys, which earlier ones ignore
MARK = "stratamesh"

_TYPES = {
    **dict.fromkeys(("name", "unit", "z_positive", "kind", "crs"), str),
    "age": int,
    "surfaces": list,
    "regions": list,
}


def encode(**fields: Any) -> str:
    """One ASCII line. Empty fields are left out."""
    kept = {key: value for key, value in fields.items() if value not in (None, "", {}, [])}
    return f"{MARK} {json.dumps({'version': VERSION, **kept})}"


def decode(source: Source, comment: str, offset: int | None = None) -> dict[str, Any] | None:
    """The fields in the text of a comment, or None if it is any other comment."""
    mark, _, rest = " ".join(comment.split(None, 1)).partition(" ")
    if mark.lower() != MARK or not rest.startswith("{"):
        return None
    try:
        fields: dict[str, Any] = json.loads(rest.replace("\t", " "))
    except (ValueError, RecursionError):
        fields = {}
    if not (_sound(fields) and isinstance(fields.get("version"), int)):
        raise source.error(f"the {MARK} comment is damaged. Mend it or delete it", offset)
    return fields


def _sound(fields: Any) -> bool:
    if not isinstance(fields, dict) or not all(
        isinstance(fields.get(key, kind()), kind) for key, kind in _TYPES.items()
    ):
        return False
    texts = [fields.get(key, {}) for key in ("notes", "names", "units")]
    return (
        all(isinstance(each, dict) and all(isinstance(value, str) for value in each.values()) for each in texts)
        and fields.get("kind", KINDS[0]) in KINDS
        and all(map(_sound, fields.get("surfaces", [])))
        and all(isinstance(row, list) and [*map(type, row)] == [str] * 3 for row in fields.get("regions", []))
    )


def of_model(model: Model) -> dict[str, Any]:
    return {"name": model.name, "unit": model.unit, "z_positive": model.z_positive, "notes": dict(model.notes)}


def of_surface(surface: Surface) -> dict[str, Any]:
    age = {} if surface.age is None else {"age": int(surface.age)}
    return {"name": surface.name, "kind": surface.kind, **age, "notes": dict(surface.notes)}


def model_fields(fields: Mapping[str, Any]) -> dict[str, Any]:
    """Arguments for `Model`, from what `of_model` gave."""
    return {key: fields[key] for key in ("name", "unit", "z_positive", "notes") if key in fields}


def restored(surface: Surface, fields: Mapping[str, Any]) -> Surface:
    """The surface with what `of_surface` gave."""
    if "kind" not in fields:
        return surface
    name = fields.get("name", surface.name)
    return replace(surface, name=name, kind=fields["kind"], age=fields.get("age"), notes=fields.get("notes", {}))
