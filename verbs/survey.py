"""The verbs that make raw surfaces from picks, and complete them."""

from .declaration import Option, Verb, When
from .sealing import DOMAIN
from .values import DISTANCE, LENGTH, SWITCH, Choice, Names

_METHODS = Choice(
    auto=("Automatic", "Kriging for gentle horizons, radial basis functions for the rest"),
    kriging=("Kriging", "Ordinary kriging with a fitted variogram. Stores its variance"),
    rbf=("Radial Basis", "Radial basis functions, which also follow steep and overturned surfaces"),
)
_VARIOGRAMS = Choice(
    ("auto", "Likeliest", "Choose among the exponential and the Matérn models"),
    exponential=("Exponential", "Rough"),
    spherical=("Spherical", "Rough"),
    matern32=("Matérn 3/2", "Smooth"),
    matern52=("Matérn 5/2", "Smoother"),
    gaussian=("Gaussian", "Smoothest; it can overshoot in gaps"),
)
_METHOD = Option("method", _METHODS, "How to interpolate; auto kriges gentle horizons", "auto", section="method")
SURFACES = Option("surfaces", Names(listed=True), "Change only the surfaces of these names", unset="all", section=None)

FIT_SURFACE = Verb(
    "fit_surface",
    "steps.fit",
    "Fit Surfaces to Points",
    "Fit a surface through each set of picks, fault sticks or contours",
    "data",
    (
        _METHOD,
        Option(
            "variogram",
            _VARIOGRAMS,
            "The model of variogram to fit",
            unset="the likeliest of exponential, matern32 and matern52",
            suits=When("method", "auto", "kriging", refused=True),
        ),
        Option(
            "size",
            LENGTH,
            "The length of an edge",
            unset="there is about a node a pick, and 2,500 to 100,000 nodes",
            label="Edge Length",
        ),
    ),
    takes=("Survey", "Model"),
    suffix="fitted",
    settings="survey",
)
FILL_HOLES = Verb(
    "fill_holes",
    "steps.fill",
    "Fill Holes in Surfaces",
    "Fill the holes in surfaces. New triangles have the property 'filled'",
    "data",
    (
        _METHOD,
        SURFACES,
        Option("max_width", DISTANCE, "Leave wider holes open", unset="there is no limit", label="Widest Hole"),
        Option("heaves", SWITCH, "Also fill the gaps that faults leave in horizons", False, label="Fill Heaves"),
    ),
    suffix="filled",
    settings="survey",
)
EXTEND = Verb(
    "extend",
    "steps.extend",
    "Extend Surfaces to the Domain",
    "Carry surfaces out to the sides of the domain",
    "data",
    (*DOMAIN, SURFACES._replace(unset="the horizons and unconformities"), _METHOD),
    suffix="extended",
    settings="survey",
)
