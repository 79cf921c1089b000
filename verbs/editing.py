"""The verbs that change a sealed model, and keep it sealed."""

from collections.abc import Mapping
from typing import Any

from ..model.limits import MAX_REALISATIONS
from .declaration import REQUIRED, Field, Option, Verb
from .remeshing import SEED
from .sealing import GAP, GUESS, KINDS, RANK
from .values import DISTANCE, LENGTH, ByName, Choice, Files, Number, Text, Value, Vector

_EDIT: dict[str, Any] = {"suffix": "edited", "settings": "edit"}
_EDITABLE = Text(surfaces=("horizon", "unconformity", "fault"))
_SURFACE = Option("surface", _EDITABLE, "The horizon or the fault. In Blender, by default the active one", REQUIRED)
RADIUS = Option("radius", LENGTH, "How far the effect reaches", unset="15% of the diagonal", section="drag")


def _amplitudes(amplitude: Any = 0.0, amplitudes: Mapping[str, float] | None = None) -> Any:
    return {"*": amplitude, **amplitudes} if amplitudes else amplitude


_RANDOM_FIELD = (
    Option(
        "amplitude",
        ByName(DISTANCE, alone=True),
        "The standard deviation, of all surfaces or by name",
        unset="0.1% of the diagonal",
        properties=(Field("amplitude", DISTANCE), Field("amplitudes", label="By Surface")),
        merge=_amplitudes,
    ),
    Option(
        "correlation",
        DISTANCE,
        "The width of the bumps: the distance at which the correlation has fallen to 1/e",
        unset="20% of the diagonal",
    ),
    SEED,
)

MOVE = Verb(
    "move",
    "steps.edit",
    "Move Surface",
    """Displace a horizon or a fault around a point. Its contacts slide, and the model stays sealed

    A move that goes too far stops short. The model is then still written, and the status is 1.""",
    "edit",
    (
        _SURFACE,
        Option(
            "at",
            Vector("X", "Y", "Z", exact=True),
            "A point of the surface, with z up. In Blender, by default the 3D cursor",
            REQUIRED,
            section=None,
        ),
        Option("by", Vector("DX", "DY", "DZ"), "How far, with z up", REQUIRED),
        RADIUS,
    ),
    fell_short=lambda report: not report["arrived"],
    **_EDIT,
)
FIT_TO_POINTS = Verb(
    "fit_to_points",
    "steps.edit",
    "Fit to Markers",
    """Move horizons to the well markers or picks that bear their names, keeping the model sealed

    If a misfit remains, the model is still written, and the status is 1.""",
    "edit",
    (
        Option(
            "points",
            Files("a Survey, or (n, 3) points, alone or by name", "formats:read_survey", in_place=True),
            "Wells with markers, or picks. In Blender, by default the selected ones",
            REQUIRED,
            label="Markers",
        ),
        Option("surface", _EDITABLE, "The one surface to fit", unset="those that the markers name", settings="markers"),
        Option(
            "by",
            Value("a vector, or one for each point"),
            "The points lie on the surface, and are displaced by this",
            flags=(),
            properties=(),
        ),
        RADIUS,
        Option("tolerance", DISTANCE, "The misfit that counts as a fit", unset="1% of the surface's largest"),
    ),
    fell_short=lambda report: not all(misfit["fitted"] for misfit in report["misfits"]),
    **_EDIT,
)
PERTURB = Verb(
    "perturb",
    "steps.edit",
    "Perturb Model",
    "Make a random realisation: the horizons and faults displaced by smooth noise, and still sealed",
    "edit",
    _RANDOM_FIELD,
    **_EDIT,
)
COUNT = Option(
    "count",
    Number(1, MAX_REALISATIONS, whole=True, suggested=20),
    "How many realisations go into the table, with the seeds from the first up",
    REQUIRED,
    label="Realisations",
    section="table",
)
PERTURBED_VOLUMES = Verb(
    "perturbed_volumes",
    "steps.edit",
    "Tabulate Volumes",
    "Tabulate the volumes of the regions in many random realisations",
    "edit",
    (COUNT, *_RANDOM_FIELD),
    gives=("VolumeTable",),
    offered=("operator",),
    settings="edit",
)
ADD_SURFACE = Verb(
    "add_surface",
    "steps.edit",
    "Add Surface",
    "Seal a new horizon or fault into a sealed model. Regions that it does not cut keep their names",
    "edit",
    (
        Option(
            "new",
            Files("a Model", "formats:read_model"),
            "The new surfaces. In Blender, by default the other selected mesh",
            REQUIRED,
            label="Mesh",
            flags=(Field("surface"),),
        ),
        Option("name", Text(), "Another name for the new surface", section=None),
        Option(
            "kind",
            Choice(GUESS, **{kind: KINDS[kind] for kind in KINDS if kind != "boundary"}),
            "Its kind, if its file does not say",
            section=None,
        ),
        Option("age", RANK, "Its age rank: the higher, the older", section=None),
        GAP,
    ),
    **_EDIT,
)
REMOVE_SURFACE = Verb(
    "remove_surface",
    "steps.edit",
    "Remove Surface",
    "Take a horizon or a fault out of a sealed model, and merge the regions that it parted",
    "edit",
    (_SURFACE,),
    **_EDIT,
)
RESEAL = Verb(
    "reseal",
    "steps.edit",
    "Reseal Model",
    "Close the contacts that an edit by hand, or in another program, has opened. The regions keep their names",
    "edit",
    (GAP,),
    **_EDIT,
)
