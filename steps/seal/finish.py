"""Turn the sealed mesh into a model: wind it, carry the properties, and collapse the slivers."""

from dataclasses import replace

import numpy as np

from ...kernels.faces import face_vectors
from ...kernels.surgery.surgeon import IMPROVING, Complex, Surgeon, Witnesses
from ...kernels.threads import together
from ...meshing.original import Original
from ...model import transfer
from ...model.arrays import Bools, Floats, Ints, area_vectors, lengths
from ...model.model import Model
from ...model.surfaces import GAP_NOTE
from ...model.topology import wound_against
from .work import Work

_SLIVER = 0.05  # a triangle whose height is under this share of its length
_STRAY = 0.05  # of the gap: how far collapsing may move a surface
_NO_CREASES = 180.0  # degrees: witnesses alone keep the folds, so that the slivers on them can go
_FOLD = np.radians(10)  # sharper folds of a wall do not move at all
_CREASE = np.radians(45)  # sharper folds of any surface are held at their middles too, or a flip would cut them off
_NEEDLE = 0.2  # of that distance: a shorter edge goes at any cost in shape
# How thin a triangle each pass is after, and the quality down to which it may spoil others to be rid of it.
_PASSES = ((_SLIVER, IMPROVING), (_SLIVER, IMPROVING), (_SLIVER / 5, _SLIVER), (_SLIVER / 5, IMPROVING))


def finished(work: Work) -> Model:
    """The input itself if nothing was done to it."""
    raw = work.raw
    if len(work.triangles) == len(raw.model.triangles) and np.array_equal(work.triangles, raw.triangles):
        return _without_gap_note(raw.model)
    order = np.argsort(raw.row[work.parent], kind="stable")
    model = transfer.with_triangles(
        _without_gap_note(raw.model), work.points, _wound(work)[order], raw.row[work.parent[order]]
    )
    return _without_slivers(model, np.arange(len(work.points)) >= len(raw.points), _STRAY * work.plan.gap, raw.noise)


def _without_gap_note(model: Model) -> Model:
    if not any(GAP_NOTE in surface.notes for surface in model.surfaces):
        return model
    notes = ({key: text for key, text in own.notes.items() if key != GAP_NOTE} for own in model.surfaces)
    return model.replace(
        surfaces=tuple(replace(own, notes=new) for own, new in zip(model.surfaces, notes, strict=True))
    )


def _without_slivers(model: Model, new: Bools, stray: float, noise: float) -> Model:
    """Collapse and flip the slivers at some points, keeping the topology. Patches must be wound consistently."""
    if not len(_slivers(model.points, model.triangles, new)):
        return model.welded()
    size = float(np.sqrt(2 * model.areas.mean()))
    original = Original(model, size, _NO_CREASES, _NO_CREASES)
    mesh, shapes = together(lambda: _operated(original, new, stray, noise), lambda: original.shapes)
    order = np.lexsort((mesh.sheet, original.sheet_surface[mesh.sheet]))
    return transfer.remeshed(model, mesh.points, mesh.triangles[order], mesh.sheet[order], shapes).welded()


def _operated(original: Original, new: Bools, stray: float, noise: float) -> Complex:
    size = original.size
    parts = together(lambda: original.witnesses(size, stray), lambda: _folds(original, noise, stray))
    witnesses = zip(*parts, strict=True)
    surgeon = Surgeon(original.features, size, Witnesses._make(map(np.concatenate, witnesses)))
    surgeon.remove(np.flatnonzero(new), _NEEDLE * stray / size, floor=0.0)
    for thinness, floor in _PASSES:
        triangles = surgeon.triangles
        slivers = _slivers(surgeon.points, triangles, new, thinness)
        surgeon.flip_only(np.bincount(slivers, minlength=len(triangles)) > 0)
        surgeon.remove(np.unique(triangles[slivers]), floor=floor)
        surgeon.flip()
    return surgeon.current()


def _folds(original: Original, noise: float, stray: float) -> Witnesses:
    """The ends and the middles of the edges where the wall of the domain or of a body folds, and of other creases."""
    model, topology = original.model, original.model.topology
    row = topology.edges.first // 3
    is_wall = model.of_kind("boundary", "body")[row]
    folds = np.flatnonzero(~topology.on_line & (original.bends > np.where(is_wall, _FOLD, _CREASE)))
    tail, head = model.points[topology.edges.ends[folds].T]
    row, reach = np.tile(row[folds], 3), np.tile(np.where(is_wall[folds], noise, stray), 3)
    return Witnesses(np.r_[tail, head, (tail + head) / 2], original.features.sheet[row], row, reach)


def _slivers(points: Floats, triangles: Ints, new: Bools, thinness: float = _SLIVER) -> Ints:
    rows = np.flatnonzero(new[triangles[:, 0]] | new[triangles[:, 1]] | new[triangles[:, 2]])
    corners = points[triangles[rows]]
    longest = lengths(corners - np.roll(corners, 1, axis=1)).max(axis=1)
    return rows[2 * lengths(area_vectors(corners)) < thinness * longest**2]


def _wound(work: Work) -> Ints:
    """The triangles, with each patch wound one way: that of most of its raw area."""
    turned = wound_against(work.edges, (work.edges.valence == 2) & ~work.on_contact)
    triangles = np.where(turned[:, None], work.triangles[:, ::-1], work.triangles)
    agreement = np.einsum("ij,ij->i", face_vectors(work.points, triangles), work.raw.normals.take(work.parent, axis=0))
    return np.where((work.by_patch(agreement) < 0)[work.patch, None], triangles[:, ::-1], triangles)
