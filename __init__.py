"""Stratamesh: from horizons and faults to a mesh that a simulator accepts.

This folder is both a Blender extension and a Python package. Public names load on first use, so
that enabling the add-on imports neither Numba nor SciPy.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Public name -> the module that defines it.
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
    "VoronoiGrid": "model.voronoi_grid",
    "as_tetrahedra": "model.split",
    "check": "model.measure",
    "quality": "model.measure",
    "Overlay": "model.overlay",
    "read": "formats",
    "read_model": "formats",
    "read_survey": "formats",
    "write": "formats",
    "intersect": "steps.intersect",
    "intersection_curves": "steps.intersect",
    "improve": "steps.improve",
    "seal": "steps.seal",
    "find_contacts": "steps.seal",
    "guess_ages": "steps.seal",
    "propose_domain": "steps.seal",
    "Box": "steps.seal",
    "Contact": "steps.seal",
    "LeakError": "steps.seal",
    "set_geology": "steps.geology",
    "crop": "steps.seal.crop",
    "fit_surface": "steps.fit",
    "fill_holes": "steps.fill",
    "extend": "steps.extend",
    "move": "steps.edit",
    "fit_to_points": "steps.edit",
    "perturb": "steps.edit",
    "perturbed_volumes": "steps.edit",
    "add_surface": "steps.edit",
    "remove_surface": "steps.edit",
    "reseal": "steps.edit",
    "VolumeTable": "model.volume_table",
    "convexify": "steps.convexify",
    "corefine": "steps.corefine",
    "juxtapose": "steps.juxtapose",
    "remesh": "steps.remesh",
    "mesh_volume": "steps.mesh_volume",
    "voronoi_cells": "steps.voronoi_cells",
    "run_recipe": "cli.recipes",
}

__all__ = ["register", "unregister", *_PUBLIC]


def __getattr__(name: str) -> Any:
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
