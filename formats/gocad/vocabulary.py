"""GOCAD's words for what a model knows."""

from ...model.model import Kind

SURFACE_NOTES = ("geological_type", "geological_feature", "stratigraphic_position")  # the keyword, in lower case
FRAME_NOTES = {"coordinate_system": "NAME", "projection": "PROJECTION", "datum": "DATUM"}

TYPE_OF_KIND = {
    "horizon": "top",
    "unconformity": "unconformity",
    "fault": "fault",
    "boundary": "boundary",
    "body": "intrusive",
}

_KIND_OF_TYPE: dict[str, Kind] = {
    "top": "horizon",
    "horizon": "horizon",
    "intraformational": "horizon",
    "intrusive": "horizon",
    "unconformity": "unconformity",
    "topographic": "unconformity",
    "erosive": "unconformity",
    "boundary": "boundary",
    "lease": "boundary",
}


def kind_of(geological_type: str) -> Kind | None:
    word = geological_type.strip('" ').lower()
    return "fault" if word.endswith("fault") else _KIND_OF_TYPE.get(word)
