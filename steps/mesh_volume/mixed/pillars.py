"""Where pillars stand on the faults: paths down the dip, with a node on every line that they cross.

---o-------o----o----    The lines are where horizons end on a fault, from both of its sides. Pillars
---o---.   |    |        stand at even distances, and at each corner where two lines cross. Between
   |    `--o    |        two pillars the fault then has only triangles and quadrilaterals, and each
---o-------o----o----    belongs to one layer on either side. So the cells of both sides can share them.
"""

from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from ....model.arrays import lengths
from .facing import Links
from .rims import Crossing, Rims, Section

_TALLEST = 1.8  # in edge lengths along the dip: the thickest layer that gets prisms, on a fault that dips 45 degrees
_JOINED = 0.3  # in edge lengths: two piles that come this close across a fault share their pillars
_BEND = 0.06  # in edge lengths: a pillar bends this far to take in a corner, which saves a narrow row of cells
_APART, _APART_AT_CORNERS = 0.3, 0.005  # in edge lengths, between two pillars; a corner has no choice of its place
_NUDGE = 1e-3  # of a line's length or of an edge: a section starts this far from a corner, clear of its other lines


class Span(NamedTuple):
    """The part of a pillar that is a column of one thin layer."""

    link: int
    crossings: list[Crossing]  # from the link's source to its target


class Pillars:
    def __init__(self, rims: Rims, links: Links) -> None:
        self.rims, self._links = rims, links
        self.spans: list[Span] = []
        self.arcs: list[list[float]] = [[0.0, float(own[-1])] for own in rims.arcs]  # the nodes on each line
        self.upright: set[int] = set()  # the lines that are pillars themselves
        self._served: set[tuple[int, int]] = set()  # the corners that have a pillar, with its wall
        on_walls = [(line, wall) for line, walls in enumerate(rims.walls) for wall in walls]
        rim_lines = [(line, wall) for line, wall in on_walls if rims.is_rim[line]]
        self._along_junctions()
        for line, wall in rim_lines:
            self._at_corners(line, wall)
        for line, wall in sorted(rim_lines, key=lambda own: -rims.arcs[own[0]][-1]):
            self._between_corners(line, wall)

    def _along_junctions(self) -> None:
        """Where a fault ends, or meets another or a side, the line that is there has to serve."""
        rims, leaving = self.rims, dict[int, list[tuple[int, int]]]()
        for line, walls in enumerate(rims.walls):
            if walls and not rims.is_rim[line] and rims.arcs[line][-1] < _TALLEST * rims.size(rims.end(line, 0)):
                for which in (0, -1):
                    leaving.setdefault(rims.end(line, which).corner, []).append((line, which))
        for first in [own for ways in leaving.values() if len(ways) != 2 for own in ways]:
            lines, crossings, onward = list[int](), [rims.end(*first)], [first]
            while len(onward) == 1 and onward[0][0] not in self.upright:
                line, which = onward[0]
                lines.append(line)
                crossings.append(rims.end(line, ~which))
                onward = [own for own in leaving[crossings[-1].corner] if own[0] != line]
            section = Section(crossings, [rims.regions[line] for line in lines])
            for link, start, stop in self._spans_in(section):
                own = lines[min(start, stop) : max(start, stop)]
                self._add(link, section, start, stop, {wall for line in own for wall in rims.walls[line]})
                self.upright.update(own)

    def _at_corners(self, line: int, wall: int) -> None:
        for which, way in ((0, 1), (-1, -1)):
            end = self.rims.end(line, which)
            if (end.corner, wall) not in self._served:
                nudge = _NUDGE * min(self.rims.arcs[line][-1], self.rims.size(end))
                self._raise(Crossing(line, end.arc + way * nudge), wall, _APART_AT_CORNERS)

    def _between_corners(self, line: int, wall: int) -> None:
        for start, stop in pairwise(sorted(self.arcs[line])):
            arcs = np.linspace(start, stop, 4 * len(self.rims.paths[line]))
            density = [1 / self.rims.size(Crossing(line, arc)) for arc in (arcs[1:] + arcs[:-1]) / 2]
            edges = np.r_[0, np.cumsum(np.diff(arcs) * density)]
            for arc in np.interp(np.linspace(0, edges[-1], max(round(edges[-1]), 1) + 1)[1:-1], edges, arcs):
                self._raise(Crossing(line, float(arc)), wall, _APART)

    def _raise(self, start: Crossing, wall: int, apart: float) -> None:
        """Add the pillar through `start`, as far up and down as thin layers follow each other and it has room."""
        size = self.rims.size(start)
        cut = self.rims.section(start, wall, _TALLEST * size)
        bent = [self._drawn_to_corner(at, wall, _BEND * size) for at in cut.crossings]
        new = [k == 0 or at.corner < 0 or at.corner != bent[k - 1].corner for k, at in enumerate(bent)]
        section = Section(
            [at for at, own in zip(bent, new, strict=True) if own],
            [regions for regions, own in zip(cut.regions, new[1:], strict=True) if own],
        )
        crowded = [self._is_crowded(at, apart * size) for at in section.crossings]
        spans = [own for own in self._spans_in(section) if not any(crowded[min(own[1:]) : max(own[1:]) + 1])]
        places = np.array([self.rims.place(at) for at in section.crossings])
        joined = lengths(np.diff(places, axis=0)) < _JOINED * size
        for _, *ends in spans:
            joined[min(ends) : max(ends)] = True
        pile = np.r_[0, np.cumsum(~joined)]
        for link, first, last in spans:
            if pile[first] == pile[sum(new[: cut.crossings.index(start) + 1]) - 1]:
                self._add(link, section, first, last, {wall})

    def _drawn_to_corner(self, at: Crossing, wall: int, reach: float) -> Crossing:
        end = self.rims.end(at.line, 0 if 2 * at.arc < self.rims.arcs[at.line][-1] else -1)
        return end if abs(end.arc - at.arc) < reach and (end.corner, wall) not in self._served else at

    def _is_crowded(self, at: Crossing, room: float) -> bool:
        return at.corner < 0 and (
            at.line in self.upright or min(abs(arc - at.arc) for arc in self.arcs[at.line]) < room
        )

    def _spans_in(self, section: Section) -> list[tuple[int, int, int]]:
        """Each thin layer's link, and the crossings on its source and on its target.

        Beside a fault that dies out, one region is on both sides. Then its tops and its bases pair off in order.
        """
        rims, links, found = self.rims, self._links, []
        sheets = [rims.sheets_at(at) for at in section.crossings]
        for link in np.flatnonzero(np.isin(links.region, [k for own in section.regions for k in own])).tolist():
            inside = [links.region[link] in own for own in section.regions]
            for run in (list(own) for within, own in groupby(range(len(inside)), inside.__getitem__) if within):
                on_source, on_target = (
                    [k for k in range(run[0], run[-1] + 2) if sheet in sheets[k]]
                    for sheet in (links.source[link], links.target[link])
                )
                if len(on_source) != len(on_target):  # two lines have met in a corner, which serves both
                    on_source, on_target = on_source * len(on_target), sorted(on_target * len(on_source))
                found += [(link, *ends) for ends in zip(on_source, on_target, strict=True) if ends[0] != ends[1]]
        return [own for own in found if self._is_low(*(section.crossings[k] for k in own[1:]))]

    def _is_low(self, one: Crossing, other: Crossing) -> bool:
        return bool(lengths(self.rims.place(one) - self.rims.place(other)) < _TALLEST * self.rims.size(one))

    def _add(self, link: int, section: Section, start: int, stop: int, walls: set[int]) -> None:
        crossings = section.crossings[min(start, stop) : max(start, stop) + 1]
        self.spans.append(Span(link, crossings if start < stop else crossings[::-1]))
        for at in crossings:
            if at.corner >= 0:
                self._served.update((at.corner, wall) for wall in walls)
            elif at.arc not in self.arcs[at.line]:
                self.arcs[at.line].append(at.arc)
