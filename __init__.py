"""Stratamesh: from horizons and faults to a mesh that a simulator accepts.

This folder is both a Blender extension and a Python package. Public names load on first use, so
that enabling the add-on imports neither Numba nor SciPy.
"""

from importlib import import_module
from typing import Any

from .verbs import VERBS

__version__ = "0.1.0"

# Public name -> the module that defines it. The verbs are public too.
_PUBLIC = {
    "Cancelled": "model.errors",
    "InvalidModelError": "model.errors",
    "OptionError": "model.errors",
    "ReadError": "model.errors",
    "StratameshError": "model.errors",
    "WriteError": "model.errors",
    "Model": "model.model",
    "Property": "model.model",
    "Surface": "model.model",
    "Interval": "model.survey",
    "Log": "model.survey",
    "MapLine": "model.survey",
    "Orientations": "model.survey",
    "PointSet": "model.survey",
    "Survey": "model.survey",
    "CornerPointGrid": "model.corner_point",
    "RegularGrid": "model.regular_grid",
    "Well": "model.survey",
    "VolumeMesh": "model.volume_mesh",
    "LayeredGrid": "model.layered.layered_grid",
    "PillarGrid": "model.layered.layered_grid",
    "VoronoiGrid": "model.voronoi_grid",
    "as_tetrahedra": "model.split",
    "check": "model.measure",
    "quality": "model.measure",
    "Overlay": "model.overlay",
    "Section": "model.section",
    "read": "formats",
    "read_model": "formats",
    "read_survey": "formats",
    "write": "formats",
    "intersection_curves": "steps.intersect",
    "closing_gap": "steps.seal",
    "propose_domain": "steps.seal",
    "Box": "steps.seal",
    "Contact": "steps.seal",
    "LeakError": "steps.seal",
    "VolumeTable": "model.volume_table",
    "run_recipe": "recipes",
}

__all__ = ["register", "unregister", *_PUBLIC, *VERBS]


def __getattr__(name: str) -> Any:
    if name in VERBS:
        return VERBS[name].function
    if name not in _PUBLIC:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_PUBLIC[name]}", __name__), name)


def __dir__() -> list[str]:
    return sorted(__all__)


def register() -> None:
    """Add the operators, panels and menus to Blender."""
    import_module(".panels.registration", __name__).register()


def unregister() -> None:
    """Remove all that `register` added."""
    import_module(".panels.registration", __name__).unregister()
