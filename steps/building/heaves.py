"""A grid is often blank along its faults. The outline of the model must not follow it into those gaps.

meshing/footprint.py bridges the borders that end on a fault's surface. Here there are only its sticks, and the blank
strip may be several times wider than the heave, so the grid is filled in before its footprint is taken.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial import Delaunay

from ...model.arrays import Bools, Floats, area_vectors, lengths
from ...model.model import LAYERS
from .faults import Fault
from .inputs import Inputs, Observed
from .volume import Volume

_WIDEST = 0.15  # of the model's extent: a wider gap is a bay in the outline, and no heave
_ROUNDING = 1.01  # the diagonals of a grid's cells differ by less
_SLIVER = 1e-4  # of its length squared: a triangle with less area only joins nodes along a straight border


def with_heaves_bridged(inputs: Inputs, faults: Sequence[Fault], volume: Volume) -> Inputs:
    """The meshes of the horizons get triangles across each gap that a fault runs through."""
    surfaces = [
        _bridged(each, faults, _WIDEST * volume.extent) if each.kind in LAYERS and len(each.triangles) else each
        for each in inputs.surfaces
    ]
    return replace(inputs, surfaces=surfaces)


def _bridged(mesh: Observed, faults: Sequence[Fault], widest: float) -> Observed:
    """Of the triangles between the nodes, those as small as the mesh's own stand for it, and the rest span gaps."""
    nodes = np.flatnonzero(mesh.is_node)
    triangles = nodes[Delaunay(mesh.points[nodes, :2] - mesh.points[0, :2]).simplices]
    longest = _longest_edges(mesh.points[triangles])
    own = longest <= _ROUNDING * _longest_edges(mesh.points[mesh.triangles]).max()
    is_flat = np.abs(area_vectors(mesh.points[triangles])[:, 2]) < _SLIVER * longest**2
    spans = triangles[~own & ~is_flat & (longest < widest)]
    spans = spans[np.any([_is_crossed(mesh.points[spans], fault) for fault in faults], axis=0)]
    return replace(mesh, triangles=np.r_[triangles[own], spans]) if len(spans) else mesh


def _longest_edges(corners: Floats) -> Floats:
    return np.asarray(lengths((corners - np.roll(corners, 1, axis=1))[..., :2]).max(axis=1))


def _is_crossed(corners: Floats, fault: Fault) -> Bools:
    levels = fault.sheet.level(corners.reshape(-1, 3)).reshape(-1, 3)
    inside = fault.within(*fault.sheet.local(corners.mean(axis=1))[:, :2].T)[:2].min(axis=0)
    return np.asarray((levels.min(axis=1) < 0) & (levels.max(axis=1) > 0) & (inside > -fault.outline.spacing))
