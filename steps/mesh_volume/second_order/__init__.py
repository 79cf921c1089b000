"""Cells of the second order, which follow the input's surfaces. docs/rock-mechanics.md gives the method."""

from typing import Any

import numpy as np

from ....model.model import Model
from ....model.report import Attempt
from ....model.unfolding import unfolded
from ....model.volume_mesh import VolumeMesh
from ..openings import Openings, omitted_volumes, with_openings
from ..report import Log
from .placing import curved
from .true_surfaces import TrueSurfaces, face_edges

_DISTORTED = 0.02  # of a region's volume. A few nodes that are held back change it by far less
_ON_SURFACE = 1e-6  # of an edge's length: well over the rounding of map coordinates


def second_order(mesh: VolumeMesh, model: Model, openings: Openings, floor: float | None, log: Log) -> VolumeMesh:
    """Curve the whole mesh, make its openings, and then unfold it, so that no cell that goes holds a wall back."""
    surfaces, straight = TrueSurfaces(model), np.zeros(len(mesh.regions), bool)
    remaining = np.flatnonzero(~openings.omitted)
    while True:
        whole = curved(mesh, surfaces, floor or 0.0, straight)
        wanted = with_openings(whole, openings)
        sound = unfolded(wanted)
        # In a thin layer of slivers, one wall would bow where the other cannot, and the thickness would be lost.
        change = np.abs(sound.region_volumes - wanted.region_volumes)
        distorted = remaining[change > _DISTORTED * np.abs(wanted.region_volumes)]
        if not len(distorted):
            break
        straight[distorted] = True
    if straight.any():
        names = ", ".join(repr(mesh.regions[region].name) for region in np.flatnonzero(straight))
        why = f"the cells of {names} are too flat to bend"
        log.attempts.append(Attempt("middle nodes on every surface", why, "those cells keep straight edges"))
    log.facts["middle_nodes"] = _facts(sound, surfaces)
    if openings.omitted.any():
        log.facts["omitted_volumes"] = omitted_volumes(_bowed_like(whole, sound, openings), openings)
    return sound


def _bowed_like(whole: VolumeMesh, rock: VolumeMesh, openings: Openings) -> VolumeMesh:
    """The mesh with its omitted cells, and with the middle nodes that the rock around them has in the end."""
    kept = np.setdiff1d(whole.nodes[~openings.omitted[whole.region]], -1)
    middles = whole.element_points[len(whole.points) :].copy()
    middles[whole.edge_numbers(kept[rock.edges])] = rock.element_points[len(rock.points) :]
    return whole.with_bows(middles - whole.points[whole.edges].mean(axis=1))


def _facts(mesh: VolumeMesh, surfaces: TrueSurfaces) -> dict[str, Any]:
    edges = face_edges(mesh)
    middles = mesh.element_points[len(mesh.points) + mesh.edge_numbers(edges.ends)]
    gaps = surfaces.distances(middles, mesh.face_surface[edges.face])
    off = int((gaps > _ON_SURFACE * edges.length).sum())
    return {"on_surfaces": len(gaps) - off, "off_surfaces": off, "furthest_off": float(gaps.max())}
