"""Cells for PyLith: Exodus II, with the buried edges of faults, at which PyLith stops splitting them."""

from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...kernels.cells.adjacency import OPEN
from ...model.arrays import Ints
from ...model.errors import place_text
from ...model.volume_mesh import VolumeMesh
from . import exodus
from .blocks import require_shared_nodes
from .groups import Files, words

_LABELS = ("depth", "celltype", "fault_edges")  # that PyLith and PETSc give a meaning of their own


class _Fault(NamedTuple):
    """Each edge is one number, made of its two nodes."""

    group: int  # index into `face_groups`
    inner: Ints  # the edges between two of its faces
    buried: Ints  # its other edges, unless they are on the outside of the mesh


def files(mesh: VolumeMesh, suffix: str) -> Files:
    """PyLith makes one label of a side set and a node set of the same name, so here their names differ."""
    require_shared_nodes(mesh, "PyLith")
    blocks, sides, nodes = exodus.contents(mesh)
    taken, count = list(_LABELS), len(sides)

    def named(own: exodus.Set, ending: str = "") -> exodus.Set:
        taken.extend(words([own.word[: exodus.LONGEST - len(ending)] + ending], taken, exodus.LONGEST))
        return own._replace(word=taken[-1])

    sides, others = [named(own) for own in sides], [named(own) for own in nodes[count:]]
    nodes = [named(own, "_nodes") for own in nodes[:count]] + others
    tag, listed = max([own.tag for own in blocks] + [own.tag for own in nodes]), []
    for fault in _in_order(_faults(mesh))[0]:
        entry = {"label": sides[fault.group].word, "nodes": nodes[fault.group].word}
        if len(fault.buried):
            tag, ends = tag + 1, np.unique(np.divmod(fault.buried, len(mesh.points)))
            nodes.append(named(exodus.Set(entry["label"], tag, ends), "_edge"))
            entry["edge"] = nodes[-1].word
        listed.append({"name": mesh.face_groups[fault.group].name, **entry})
    return exodus.files(mesh, exodus.Contents(blocks, sides, nodes), {"faults": listed})


def doubts(mesh: VolumeMesh, path: Path) -> list[str]:
    faults, names = _faults(mesh), [group.name for group in mesh.face_groups]
    found = []
    for k, one in enumerate(faults):
        for other in faults[:k]:
            if len(shared := np.intersect1d(one.inner, other.inner, assume_unique=True)):
                place = place_text(mesh.points[shared[0] // len(mesh.points)])
                found.append(
                    f"Faults {names[other.group]!r} and {names[one.group]!r} cross at {place}. "
                    "PyLith lets a fault end on another, but not cross it: let only one of them slip"
                )
    if circle := _in_order(faults)[1]:
        listed = ", ".join(repr(names[group]) for group in circle)
        found.append(f"Faults {listed} end on each other, so no order suits PyLith. Leave one of them out")
    return found


def _faults(mesh: VolumeMesh) -> list[_Fault]:
    outside = _edges(mesh, mesh.slot_faces(np.flatnonzero(mesh.adjacency.across.ravel() == OPEN)))
    faults = []
    for index, group in enumerate(mesh.face_groups):
        if group.kind == "fault":
            edges, counts = np.unique(_edges(mesh, mesh.faces[group.rows]), return_counts=True)
            faults.append(_Fault(index, edges[counts == 2], np.setdiff1d(edges[counts != 2], outside)))
    return faults


def _edges(mesh: VolumeMesh, faces: Ints) -> Ints:
    ends = np.sort(np.stack([faces[:, :3], faces[:, [1, 2, 0]]]), axis=0)
    return np.ravel(ends[0] * len(mesh.points) + ends[1])


def _in_order(faults: list[_Fault]) -> tuple[list[_Fault], list[int]]:
    """A fault must come after those that it ends on. Also returns the groups in a circle, if one forbids that."""
    after = {one.group: [own.group for own in faults if np.isin(one.buried, own.inner).any()] for one in faults}
    try:
        order = list(TopologicalSorter(after).static_order())
    except CycleError as error:
        return faults, error.args[1][1:]
    return sorted(faults, key=lambda fault: order.index(fault.group)), []
