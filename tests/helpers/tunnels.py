"""Models with openings, and meshes of the second order, which several tests share."""

from functools import cache

from body_shapes import cylinder, plane, sealed_in_cube
from generated import faulted_thin_layer

import stratamesh as sm

RADIUS = 100


@cache
def faulted_tunnel():
    """A round drive along x, from 200 to 800, through a fault."""
    return sealed_in_cube(cylinder("drive", (500, 500, 500), RADIUS, 600, sides=96), plane("F1", 70, kind="fault"))


@cache
def curved_tunnel():
    wells = {"W": [(300, 520, 990), (300, 520, 10)], "X": [(100, 200, 500), (900, 200, 500)]}
    options = {"order": 2, "omit": "drive", "split_faults": True, "surface_sizes": {"drive": 100}}
    return sm.mesh_volume(faulted_tunnel(), size=250, wells=wells, **options)


@cache
def curved_layer():
    """It has prisms, pyramids and tetrahedra."""
    return sm.mesh_volume(faulted_thin_layer(), cells="mixed", sites=250, sublayers=2, order=2, properties={"k": 2.0})
