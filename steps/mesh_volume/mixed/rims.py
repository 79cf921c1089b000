"""The lines of a model as the pillars see them: where thin layers end, and on which walls."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ....kernels.graphs.chains import find_chains
from ....meshing.original import Original
from ....model.arrays import Floats, lengths, unit_vectors
from .facing import Links


class Crossing(NamedTuple):
    """A place on a line."""

    line: int
    arc: float  # from the line's start
    corner: int = -1  # the vertex, if it is one of the line's ends


class Section(NamedTuple):
    """A path over a wall, from line to line."""

    crossings: list[Crossing]
    regions: list[frozenset[int]]  # those beside each stretch between two crossings


class Rims:
    """Lines run from one pinned point to the next. A rim is a line on the top or the base of a thin layer."""

    def __init__(self, original: Original, size: Floats, links: Links) -> None:
        self.model, features = original.model, original.features
        self._size, self._edges = size, self.model.topology.edges
        group = features.line.ravel()[self._edges.first]
        on_line = np.flatnonzero(group >= 0)
        chains = find_chains(self._edges.ends[on_line], features.pinned)
        self.paths = chains.split()
        self.arcs = [np.r_[0, np.cumsum(lengths(np.diff(self.model.points[path], axis=0)))] for path in self.paths]
        self._line_of_edge = dict(zip(on_line.tolist(), chains.chain.tolist(), strict=True))
        self._edge_between = {tuple(self._edges.ends[edge].tolist()): edge for edge in on_line.tolist()}
        first = on_line[np.unique(chains.chain, return_index=True)[1]]
        self.group = group[first]
        around = [[side // 3 for side in self._sides(edge)] for edge in first]
        self.sheets = [frozenset(features.sheet[rows].tolist()) for rows in around]
        self.regions = [frozenset(self.model.regions.sides[rows].ravel().tolist()) for rows in around]
        self._sheets_at: dict[int, frozenset[int]] = {}
        for path, sheets in zip(self.paths, self.sheets, strict=True):
            for corner in path[[0, -1]].tolist():
                self._sheets_at[corner] = self._sheets_at.get(corner, frozenset()) | sheets
        fault = np.array([surface.kind == "fault" for surface in self.model.surfaces])[original.sheet_surface]
        level = {sheet for sheet in np.r_[links.source, links.target].tolist() if not fault[sheet]}
        self.is_rim = [bool(sheets & level) for sheets in self.sheets]
        self.walls = [sorted({int(original.sheet_surface[k]) for k in own if fault[k]}) for own in self.sheets]
        self._strikes: dict[int, tuple[cKDTree, Floats]] = {}

    def end(self, line: int, which: int) -> Crossing:
        """The start of a line for 0, and its end for -1."""
        return Crossing(line, float(self.arcs[line][which]), int(self.paths[line][which]))

    def place(self, at: Crossing) -> Floats:
        return np.array(
            [np.interp(at.arc, self.arcs[at.line], axis) for axis in self.model.points[self.paths[at.line]].T]
        )

    def size(self, at: Crossing) -> float:
        return float(np.interp(at.arc, self.arcs[at.line], self._size[self.paths[at.line]]))

    def sheets_at(self, at: Crossing) -> frozenset[int]:
        return self.sheets[at.line] if at.corner < 0 else self._sheets_at[at.corner]

    def section(self, start: Crossing, wall: int, reach: float) -> Section:
        """Cut a wall across its rims, up and down from `start`, until no line comes within `reach`."""
        path, k = self.paths[start.line], np.searchsorted(self.arcs[start.line][1:-1], start.arc)
        edge, origin = self._edge_between[tuple(sorted(path[k : k + 2].tolist()))], self.place(start)
        strike = self._strike(wall, origin, self.size(start))
        ways = [list(self._walk(side, origin, strike, reach)) for side in self._sides(edge, wall)[:2]]
        down, up = (*ways, [])[:2]
        return Section(
            [*(at for at, _ in down[::-1]), start, *(at for at, _ in up)],
            [regions for _, regions in (*down[::-1], *up)],
        )

    def _sides(self, edge: int, surface: int | None = None) -> list[int]:
        """The sides of the triangles on an edge: all, or those of one surface."""
        sides = [int(self._edges.first[edge])]
        while (following := int(self._edges.next[sides[-1]])) != sides[0]:
            sides.append(following)
        return [side for side in sides if surface is None or self.model.surface[side // 3] == surface]

    def _strike(self, wall: int, place: Floats, size: float) -> Floats:
        """The mean direction of the wall's rims nearby. It changes slowly, so that close sections do not cross."""
        if wall not in self._strikes:
            own = [path for line, path in enumerate(self.paths) if self.is_rim[line] and wall in self.walls[line]]
            tail, head = (self.model.points[np.concatenate([path[part] for path in own])] for part in np.s_[:-1, 1:])
            self._strikes[wall] = cKDTree((tail + head) / 2), head - tail
        tree, ways = self._strikes[wall]
        distance, near = (np.atleast_1d(own) for own in tree.query(place, min(len(ways), 64)))
        weighted = ways[near] * np.exp(-(((distance - distance[0]) / size) ** 2))[:, None]
        strike: Floats = np.linalg.eigh(weighted.T @ unit_vectors(ways[near]))[1][:, -1]
        return strike

    def _walk(
        self, side: int, origin: Floats, strike: Floats, reach: float
    ) -> Iterator[tuple[Crossing, frozenset[int]]]:
        """Follow the plane through `origin` into the triangle of `side`. Yields lines, and the regions before."""
        points, last, seen = self.model.points, origin, set()
        while (row := side // 3) not in seen:
            seen.add(row)
            turn = (side + np.arange(3)) % 3
            corners = self.model.triangles[row, turn]
            height = (points[corners] - origin) @ strike
            if (height[0] > 0) == (height[1] > 0):
                return
            k = 1 if (height[1] > 0) != (height[2] > 0) else 2
            tail, head, share = corners[k], corners[(k + 1) % 3], height[k] / (height[k] - height[(k + 1) % 3])
            place, edge = points[tail] + share * (points[head] - points[tail]), self._edges.edge[3 * row + turn[k]]
            if lengths(place - last) > reach:
                return
            if (line := self._line_of_edge.get(edge)) is not None:
                path, last = self.paths[line], place
                step = int((np.isin(path[:-1], (tail, head)) & np.isin(path[1:], (tail, head))).argmax())
                arc = self.arcs[line][step] + lengths(place - points[path[step]])
                yield Crossing(line, float(arc)), frozenset(self.model.regions.sides[row].tolist())
            beyond = [other for other in self._sides(edge, self.model.surface[row]) if other // 3 != row]
            if len(beyond) != 1:
                return
            side = beyond[0]
