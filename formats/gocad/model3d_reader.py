"""The head of a Model3d: its faces, and the names that it gives to regions, layers and fault blocks.

A region lists signed faces. The sign refers to the face's key triangle, but programs disagree on
which side "+" is, and some files are simply wrong. So signs are believed only if they close every
region, and otherwise each name goes to the real region that has the most like set of faces.
"""

from typing import NamedTuple

import numpy as np

from ...model.arrays import Floats, Ints, area_vectors, lengths
from ...model.model import Kind, Model, RegionLabels, RegionName
from ..text import to_number, whole
from .objects import GocadObject
from .vocabulary import kind_of

CLOSURE = 1e-7  # the area vectors of a closed region cancel to this share of its area, after rounding
KEY_TOLERANCE = 0.05  # of a key triangle's size: some programs write it with fewer digits than the vertices
_LISTS = ("TFACE", "REGION", "LAYER", "FAULT_BLOCK", "SURFACE")


class Record(NamedTuple):
    rest: str  # of its first line
    offset: int
    numbers: list[str]  # from the lines that follow


class Face(NamedTuple):
    id: int
    kind: Kind | None
    key: Floats | None  # (3, 3)


class Model3d:
    def __init__(self, item: GocadObject) -> None:
        self.item, self.source = item, item.source
        self.records: dict[str, list[Record]] = {keyword: [] for keyword in _LISTS}
        numbers: list[str] = []
        for line in item.lines:
            if to_number(line.keyword) is not None:
                numbers += [line.keyword, *line.rest.split()]
            else:
                numbers = []
                self.records.setdefault(line.keyword, []).append(Record(line.rest, line.offset, numbers))
        self.faces: dict[str, list[Face]] = {}
        for record in self.records["TFACE"]:
            identity, sort, name = [*record.rest.split(None, 2), "", "", ""][:3]
            key = np.array([to_number(word) for word in record.numbers], dtype=float)
            sound = key.size == 9 and (np.abs(key) < 1e100).all()
            face = Face(
                whole(self.source, identity, record.offset), kind_of(sort), key.reshape(3, 3) if sound else None
            )
            self.faces.setdefault(_loosely(name), []).append(face)

    def kind_of(self, member: GocadObject) -> Kind | None:
        return next((face.kind for face in self._faces_of(member) if face.kind), None)

    def require_surfaces(self, members: list[GocadObject]) -> None:
        listed = self.records.get("TSURF", [])
        if len(members) < len(listed):
            present = {_loosely(member.written_name) for member in members}
            lost = next((record for record in listed if _loosely(record.rest) not in present), listed[-1])
            raise self.source.error(f"the file is cut short: it lists {lost.rest!r}, which never comes", lost.offset)

    def labels(self, model: Model, members: list[GocadObject]) -> RegionLabels | None:
        names, signed = self._regions()
        if not names:
            return None
        corners = model.points[model.triangles]
        part, place = self._place_faces(corners, members)
        bounds = np.zeros((len(names), part.max() + 1, 2), bool)  # region, part, side as the signs have it
        for region, faces in enumerate(signed):
            for face in faces:
                if abs(face) in place:
                    index, turned = place[abs(face)]
                    bounds[region, index, int((face < 0) != turned)] = True
        sides = _sides_by_sign(corners, part, bounds)
        if sides is None:
            sides = _sides_by_shape(model, part, bounds.any(axis=2))
        if lost := [names[k].name for k in np.setdiff1d(np.arange(len(names)), np.unique(sides))]:
            self.source.assume(f"the surfaces enclose nothing for these regions: {', '.join(lost)}")
        return RegionLabels(names, sides) if len(lost) < len(names) else None

    def _faces_of(self, member: GocadObject) -> list[Face]:
        listed = self.faces.get(_loosely(member.header.get("name_in_model_list", "")))
        return listed or self.faces.get(_loosely(member.written_name), [])

    def _ids(self, record: Record) -> list[int]:
        return [identity for word in record.numbers if (identity := whole(self.source, word, record.offset))]

    def _name(self, written: str) -> str:
        return self.item.exact(written.strip().removeprefix('"').removesuffix('"').strip())

    def _regions(self) -> tuple[tuple[RegionName, ...], list[list[int]]]:
        layers, blocks = (
            {identity: self._name(record.rest) for record in self.records[keyword] for identity in self._ids(record)}
            for keyword in ("LAYER", "FAULT_BLOCK")
        )
        names, signed = [], []
        for record in self.records["REGION"]:
            first, name = [*record.rest.split(None, 1), "", ""][:2]
            identity = whole(self.source, first, record.offset)
            if name.lower() != "universe":
                block = blocks.get(identity, "")
                block = "" if block == "no_fault_block_name" else block  # GOCAD's word for none
                names.append(RegionName(self._name(name), layers.get(identity, ""), block))
                signed.append(self._ids(record))
        return tuple(names), signed

    def _place_faces(self, corners: Floats, members: list[GocadObject]) -> tuple[Ints, dict[int, tuple[int, bool]]]:
        """The part of each triangle; and for each face id, its part and whether its key is turned against that."""
        firsts = np.cumsum([0] + [len(member.tables["TRGL"]) for member in members])
        starts = [sorted({0, *member.part_starts} - {len(member.tables["TRGL"])}) for member in members]
        edges = np.concatenate(
            [*(first + np.array(own) for first, own in zip(firsts, starts, strict=False)), firsts[-1:]]
        )
        part = np.repeat(np.arange(len(edges) - 1), np.diff(edges))
        centres = (corners[:, 0] + corners[:, 1] + corners[:, 2]) / 3
        place = {}
        for k, member in enumerate(members):
            for order, face in enumerate(self._faces_of(member)):
                usual = int(part[firsts[k]]) + min(order, len(starts[k]) - 1)
                place[face.id] = (usual, False)
                for start, stop in (edges[usual : usual + 2], firsts[k : k + 2]) if face.key is not None else ():
                    assert face.key is not None
                    gaps = lengths(centres[start:stop] - face.key.sum(axis=0) / 3)
                    if gaps.min() <= KEY_TOLERANCE * lengths(face.key - face.key[0]).max():
                        row = start + gaps.argmin()
                        place[face.id] = (int(part[row]), _opposed(corners[row], face.key))
                        break
        return part, place


def _loosely(name: str) -> str:
    return "_".join(name.replace('"', " ").lower().split())


def _opposed(first: Floats, second: Floats) -> bool:
    """Whether two triangles' normals point apart (the Binet-Cauchy identity)."""
    dots = (first[1:] - first[0]) @ (second[1:] - second[0]).T
    return bool(dots[0, 0] * dots[1, 1] < dots[0, 1] * dots[1, 0])


def _sides_by_sign(corners: Floats, part: Ints, bounds: np.ndarray) -> Ints | None:
    """Each triangle's regions if the signs close them all, under one convention or the other."""
    normals = area_vectors(corners)
    cones = np.einsum("ij,ij->i", normals, corners[:, 0] - corners[0, 0])
    starts = np.flatnonzero(np.r_[True, np.diff(part)])
    sign = bounds[:, :, 0].astype(float) - bounds[:, :, 1]
    gaps = lengths(sign @ np.add.reduceat(normals, starts))
    volumes = sign @ np.add.reduceat(cones, starts)
    closed = (gaps <= CLOSURE * (np.abs(sign) @ np.add.reduceat(lengths(normals), starts))).all()
    if not closed or bounds.sum(axis=0).max() > 1 or not ((volumes > 0).all() or (volumes < 0).all()):
        return None
    sides = np.where(bounds.any(axis=0), bounds.argmax(axis=0), -1)
    return (sides[:, ::-1] if volumes[0] > 0 else sides)[part]  # normals that point out have the region behind


def _sides_by_shape(model: Model, part: Ints, listed: np.ndarray) -> Ints:
    regions = model.welded().regions
    sides = np.c_[regions.front, regions.back]
    touches = np.zeros((len(regions) + 1, listed.shape[1]))  # the last row takes the outside
    touches[sides, part[:, None]] = 1
    shared = listed @ touches[:-1].T
    likeness = shared / np.maximum(listed.sum(axis=1)[:, None] + touches[:-1].sum(axis=1) - shared, 1)
    label = np.full(len(regions) + 1, -1)
    while likeness.size and likeness.max() > 0.5:
        name, region = np.unravel_index(likeness.argmax(), likeness.shape)
        label[region] = name
        likeness[name, :] = likeness[:, region] = 0
    return label[sides]
