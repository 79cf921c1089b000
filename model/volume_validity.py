"""`check` for cells: is a mesh one that a solver can trust?

Cells that are all positive, that meet face to face, and whose skin does not cross itself, fill their
volume exactly once.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..kernels.cells.adjacency import CLASH, OPEN
from ..kernels.cells.shapes import FACES, inverted
from ..kernels.spatial.crossings import crossing_pairs
from .arrays import Ints
from .errors import InvalidModelError, place_text
from .findings import Verdict
from .model import Model, Surface
from .validity import MAX_FINDINGS, degenerate_triangles, duplicate_pairs
from .volume_mesh import VolumeMesh, face_centres, triangulated
from .volume_quality import CellQuality, cell_quality, worst_cell
from .wording import counted

_DEFECTS = {
    "inverted": "flat or inside out",
    "overshared": "on the same side of a face as another cell",
    "crack": "beside a crack: a face meets no other cell node for node",
    "overlap": "on a part of the mesh's skin that cuts or touches another",
}


class CellFinding(NamedTuple):
    """One kind of defect in one region, surface or well."""

    kind: str
    message: str
    cells: Ints
    place: tuple[float, ...]

    def as_dict(self) -> dict[str, Any]:
        return {"kind": self.kind, "message": self.message, "cells": self.cells.tolist(), "place": list(self.place)}


@dataclass(frozen=True, eq=False, repr=False)
class CellReport(Verdict):
    mesh: VolumeMesh
    findings: tuple[CellFinding, ...]
    counts: Mapping[str, int]  # of cells, faces or edges

    def summary(self) -> str:
        sizes = {"cell": len(self.mesh), "node": len(self.mesh.element_points), "region": len(self.mesh.regions)}
        return f"{self._verdict()}: {', '.join(counted(count, what) for what, count in sizes.items())}"

    def as_dict(self) -> dict[str, Any]:
        findings = [finding.as_dict() for finding in self.findings]
        return {
            "ok": self.ok,
            **describe(self.mesh, cell_quality(self.mesh)),
            "counts": dict(self.counts),
            "findings": findings,
        }


def describe(mesh: VolumeMesh, shape: CellQuality) -> dict[str, Any]:
    """What a mesh consists of and how well it is shaped, in JSON types."""
    return {
        "cells": len(mesh),
        "nodes": len(mesh.element_points),
        "order": mesh.order,
        "regions": len(mesh.regions),
        "region_table": mesh.region_table(),
        "face_groups": {group.name: len(group.rows) for group in mesh.face_groups},
        "quality": shape.as_dict(),
        "worst_cell": worst_cell(mesh, shape),
    }


def check_cells(mesh: VolumeMesh, *, walled: bool = False) -> CellReport:
    """List all that is wrong with a mesh. With `walled`, every open face must be one of its named faces."""
    across, beside = mesh.adjacency
    width, open_slots = across.shape[1], np.flatnonzero(across.ravel() == OPEN)
    cracked, crossing = _skin_defects(mesh, np.setdiff1d(open_slots, beside[mesh.is_split]))
    if walled:
        cracked = np.union1d(cracked, np.setdiff1d(open_slots, beside))
    cases = {
        "inverted": _inverted_cells(mesh),
        "overshared": np.unique(np.flatnonzero(across.ravel() == CLASH) // width),
        "crack": np.unique(cracked // width),
        "overlap": np.unique(crossing // width),
    }
    findings = [found for kind, cells in cases.items() for found in _by_region(mesh, kind, cells)]
    loose, broken = np.flatnonzero((beside < 0).all(axis=1)), _broken_wells(mesh)
    counts = {kind: len(cells) for kind, cells in cases.items()} | {"loose_face": len(loose), "well": len(broken)}
    return CellReport(mesh, (*findings, *_loose_faces(mesh, loose), *broken), counts)


def require_valid_cells(mesh: VolumeMesh, complaint: str) -> None:
    """Raise an error that opens with `complaint` and names the place, unless a step's result is valid."""
    if findings := check_cells(mesh, walled=True).findings:
        raise InvalidModelError(f"{complaint}: {findings[0].message}")


def _inverted_cells(mesh: VolumeMesh) -> Ints:
    """By their corners, or folded by a middle node."""
    flags = inverted(mesh.points, mesh.nodes, mesh.cell_type)
    for cells, own in mesh.curved_jacobians:
        flags[cells] |= own.least <= 0
    return np.flatnonzero(flags)


def _skin_defects(mesh: VolumeMesh, slots: Ints) -> tuple[Ints, Ints]:
    """The open slots that lie on another one exactly, and those that cut or touch another one."""
    if not len(slots):
        return slots, slots
    triangles, face = triangulated(mesh.slot_faces(slots))
    skin = Model.single(Surface("skin"), mesh.points, triangles).welded()
    sound = np.flatnonzero(~degenerate_triangles(skin))
    crossing = face[sound[crossing_pairs(skin.points, skin.triangles[sound])]] if len(sound) else np.empty((0, 2), int)
    return slots[face[duplicate_pairs(skin)]].ravel(), slots[crossing[crossing[:, 0] != crossing[:, 1]]].ravel()


def _by_region(mesh: VolumeMesh, kind: str, cells: Ints) -> list[CellFinding]:
    found = []
    for region in np.unique(mesh.region[cells])[:MAX_FINDINGS]:
        own = cells[mesh.region[cells] == region]
        place = tuple(mesh.points[mesh.nodes[own[0], :4]].mean(axis=0).tolist())
        what = f"{counted(len(own), 'cell')} of {mesh.regions[region].name!r} {'are' if len(own) > 1 else 'is'}"
        found.append(CellFinding(kind, f"{what} {_DEFECTS[kind]}, at {place_text(place)}", own, place))
    return found


def _loose_faces(mesh: VolumeMesh, rows: Ints) -> list[CellFinding]:
    found = []
    for surface in np.unique(mesh.face_surface[rows])[:MAX_FINDINGS]:
        own = rows[mesh.face_surface[rows] == surface]
        place = tuple(face_centres(mesh.points, mesh.faces[own[:1]])[0].tolist())
        what = f"{mesh.surfaces[surface].name!r} has {counted(len(own), 'face')} that no cell has"
        found.append(CellFinding("loose_face", f"{what}, at {place_text(place)}", rows[:0], place))
    return found


def edge_cells(mesh: VolumeMesh, edges: Ints) -> Ints:
    """A cell that has each of the (k, 2) edges, or -1."""
    marked = np.zeros(len(mesh.points) + 1, bool)
    marked[edges] = True
    owner = {}
    for cell in np.flatnonzero(marked[mesh.nodes].sum(axis=1) >= 2).tolist():
        row = mesh.nodes[cell]
        for face in FACES[mesh.cell_type[cell]]:
            ring = row[face[face >= 0]].tolist()
            owner.update(dict.fromkeys(zip(ring, ring[1:] + ring[:1], strict=True), cell))
    return np.array([owner.get((a, b), -1) for a, b in edges.tolist()], np.int64)


def chain_edges(mesh: VolumeMesh, path: Ints) -> Ints:
    """The (k, 2) edges along a well. Where it passes a split fault it has two nodes in one place, and no edge."""
    edges = np.column_stack([path[:-1], path[1:]])
    return edges[(mesh.points[edges[:, 0]] != mesh.points[edges[:, 1]]).any(axis=1)]


def _broken_wells(mesh: VolumeMesh) -> list[CellFinding]:
    """And lines on a surface."""
    found = []
    chains = [("well", name, chain_edges(mesh, path)) for name, path in mesh.wells.items()]
    for sort, name, edges in chains + [("line", *own) for own in mesh.lines.items()]:
        if len(missing := edges[edge_cells(mesh, edges) < 0]):
            place = tuple(mesh.points[missing[0]].mean(axis=0).tolist())
            message = f"{sort} {name!r} leaves the edges of the cells at {place_text(place)}"
            found.append(CellFinding("well", message, edges[:0, 0], place))
    return found
