"""The verbs that close raw surfaces into a model."""

from collections.abc import Sequence
from typing import Any

from ..model.errors import OptionError
from .column import COLUMN
from .declaration import Field, Option, Verb
from .values import ANGLE, DISTANCE, ByName, Choice, Files, Json, Names, Number, Rows, Text, Vector

_LIDS = Text(surfaces=("horizon", "unconformity", "boundary"))
_IN_SIDEBAR: dict[str, Any] = {"settings": "seal", "section": "domain"}

KINDS = {
    "horizon": ("Horizon", "A boundary between layers. It has no free border, and crosses no other horizon"),
    "unconformity": ("Unconformity", "An erosion surface, on which older horizons may end"),
    "fault": ("Fault", "The one kind of surface that may end freely"),
    "boundary": ("Boundary", "A side of the domain"),
    "body": ("Body", "Salt, ore or an excavation. It takes the place of the rock within it"),
}
GUESS = ("guess", "Guess", "Guess the kind from the name and the shape")
RANK = Number(float("-inf"), float("inf"), "RANK", whole=True)
GAP = Option("gap", DISTANCE, "The widest gap to close, and overshoot to trim", unset="it is chosen from the borders")
DOMAIN = (
    Option(
        "box",
        Vector("X0", "X1", "Y0", "Y1", "Z0", "Z1", exact=True),
        "The domain, as x0, x1, y0, y1, z0, z1. z points up, whatever the files say",
        **_IN_SIDEBAR,
    ),
    Option("rotation", ANGLE, "Turn the box anticlockwise about its centre, in degrees", 0.0, **_IN_SIDEBAR),
    Option(
        "domain",
        Files("a Model, a Survey or rows of x and y", "formats:read", several=False, in_place=True),
        "The domain, as a closed mesh or as a polygon on the map",
        **_IN_SIDEBAR,
    ),
)
LIDS = (
    Option("top", _LIDS, "The surface that ends the domain above, such as a topography", **_IN_SIDEBAR),
    Option("bottom", _LIDS, "The surface that ends the domain below", **_IN_SIDEBAR),
)


def _contacts(contacts: Any = (), rest: Sequence[Sequence[str]] = (), free: Sequence[str] = ()) -> list[Any]:
    if not isinstance(contacts, list | tuple):
        raise OptionError("contacts must be a JSON list, or a report with one")
    return [*contacts, *({"surface": name, "on": on} for name, on in [*((name, None) for name in free), *rest])]


def _ranks(age: Sequence[Sequence[str]]) -> dict[str, Any]:
    return {name: int(rank) if rank.removeprefix("-").isdecimal() else rank for name, rank in age}


_CONTACTS = Option(
    "contacts",
    Json("a list of contacts"),
    'What borders rest on, at any gap, such as [{"surface": "h1", "on": "f1"}]',
    (),
    flags=(
        Field("contacts", help="A list of contacts, or a report with one"),
        Field("rest", Rows("NAME", "ON"), help="Rest a border on a surface, at any gap"),
        Field("free", Names(per_flag=None), help="Leave a fault's border as it is"),
    ),
    merge=_contacts,
    section=None,
)

SEAL = Verb(
    "seal",
    "steps.seal",
    "Seal Model",
    """Close raw horizons and faults into a sealed model

    Gaps are closed, overshoots are trimmed, and the geological rules are applied. If a leak remains, nothing is
    written, and the report says where it is and what gap would close it.""",
    "seal",
    (
        GAP._replace(section="domain"),
        *DOMAIN,
        *LIDS,
        _CONTACTS,
        Option("hard", Names(per_flag=None, listed=True), "Horizons that override the others", (), section=None),
        *(option._replace(section="domain") for option in COLUMN),
    ),
    suffix="sealed",
    settings="seal",
)
FIND_CONTACTS = Verb(
    "find_contacts",
    "steps.seal",
    "Find Contacts",
    "List what each stretch of each border would rest on, without sealing",
    "seal",
    (GAP._replace(section="domain"), *DOMAIN, _CONTACTS),
    gives=(),
    offered=("operator",),
    settings="seal",
)
SET_GEOLOGY = Verb(
    "set_geology",
    "steps.geology",
    "Set Geology",
    "Say what surfaces are, where their files do not or are wrong",
    "seal",
    (
        Option(
            "kinds",
            ByName(Choice(**KINDS)),
            f"The kind of a surface, or of all that a pattern such as F* matches: {', '.join(KINDS)}",
            flags=(Field("kind", Rows("NAME", "KIND")),),
            merge=lambda kind: dict(kind),
        ),
        Option(
            "ages",
            ByName(RANK),
            "The age rank of a surface or a pattern: the higher, the older",
            flags=(Field("age", Rows("NAME", "RANK")),),
            merge=_ranks,
        ),
    ),
    offered=("recipe",),
)
GUESS_AGES = Verb(
    "guess_ages",
    "steps.seal",
    "Guess Ages",
    "Give the horizons that have no age rank one, from how they lie on each other",
    "seal",
    offered=("recipe", "operator"),
    settings="seal",
)
INTERSECT = Verb(
    "intersect",
    "steps.intersect",
    "Intersect Surfaces",
    "Cut surfaces by each other, exactly. Nothing is trimmed or extended",
    "seal",
    suffix="intersected",
    settings="seal",
)
CROP = Verb(
    "crop",
    "steps.seal.crop",
    "Crop Model",
    "Cut from a sealed model the part that is within a box, a polygon or a closed mesh, and seal it",
    "seal",
    DOMAIN,
    suffix="cropped",
    settings="seal",
)
