"""The head of a Model3d: its faces, and the names that it gives to regions, layers and fault blocks.

A region lists signed faces. The sign refers to the face's key triangle, but programs disagree on
which side "+" is, and some files are simply wrong. So signs are believed only if they close every
region, and otherwise each name goes to the real region that has the most like set of faces.
"""

from bisect import bisect_right
from typing import NamedTuple

import numpy as np

from ...kernels.parts import match_triangle, sum_parts
from ...model.arrays import Floats, Ints, lengths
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
            if line.keyword[0] in "+-.0123456789":
                numbers += [line.keyword, *line.rest.split()]
            else:
                numbers = []
                self.records.setdefault(line.keyword, []).append(Record(line.rest, line.offset, numbers))
        self.faces: dict[str, list[Face]] = {}
        for record in self.records["TFACE"]:
            identity, sort, name = [*record.rest.split(None, 2), "", "", ""][:3]
            key = [to_number(word) for word in record.numbers]
            sound = len(key) == 9 and None not in key
            face = Face(
                whole(self.source, identity, record.offset),
                kind_of(sort),
                np.array(key).reshape(3, 3) if sound else None,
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
        starts, place = self._place_faces(model, members)
        bounds = np.zeros((len(names), len(starts) - 1, 2), bool)  # region, part, side as the signs have it
        for region, faces in enumerate(signed):
            for face in faces:
                if abs(face) in place:
                    index, turned = place[abs(face)]
                    bounds[region, index, int((face < 0) != turned)] = True
        by_sign = _sides_by_sign(model, starts, bounds)
        if by_sign is not None:
            return RegionLabels(names, np.repeat(by_sign, np.diff(starts), axis=0))
        sides = _sides_by_shape(model, np.repeat(np.arange(len(starts) - 1), np.diff(starts)), bounds.any(axis=2))
        if lost := [names[k].name for k in np.setdiff1d(np.arange(len(names)), sides)]:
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

    def _place_faces(self, model: Model, members: list[GocadObject]) -> tuple[Ints, dict[int, tuple[int, bool]]]:
        """Where each part starts; and for each face id, its part and whether its key is turned against that."""
        starts, place = [0], {}
        for member in members:
            first, begin, count = len(starts) - 1, starts[-1], len(member.tables["TRGL"])
            starts += [begin + start for start in sorted({*member.part_starts, count} - {0})]
            for order, face in enumerate(self._faces_of(member)):
                usual = min(first + order, len(starts) - 2)
                place[face.id] = (usual, False)
                for start, stop in (starts[usual : usual + 2], (begin, begin + count)):
                    if face.key is not None:
                        row, gap, turned = match_triangle(model.points, model.triangles, start, stop, face.key)
                        if gap <= KEY_TOLERANCE:
                            place[face.id] = (bisect_right(starts, row) - 1, turned)
                            break
        return np.array(starts, np.int64), place


def _loosely(name: str) -> str:
    return "_".join(name.replace('"', " ").lower().split())


def _sides_by_sign(model: Model, starts: Ints, bounds: np.ndarray) -> Ints | None:
    """Each part's regions if the signs close them all, under one convention or the other."""
    sums = np.zeros((len(starts) - 1, 5))
    sum_parts(model.points, model.triangles, starts, sums)
    sign = bounds[:, :, 0].astype(float) - bounds[:, :, 1]
    closed, volumes = lengths(sign @ sums[:, :3]) <= CLOSURE * (np.abs(sign) @ sums[:, 3]), sign @ sums[:, 4]
    if not closed.all() or bounds.sum(axis=0).max() > 1 or not ((volumes > 0).all() or (volumes < 0).all()):
        return None
    sides = np.where(bounds.any(axis=0), bounds.argmax(axis=0), -1)
    return sides[:, ::-1] if volumes[0] > 0 else sides  # normals that point out have the region behind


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
