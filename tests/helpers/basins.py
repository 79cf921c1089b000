"""Seeded raw basins in a cube of 1000, each with the unit and the fault block that every point truly lies in.

Horizons are folded height fields, raised or lowered in each block between plane faults. Every sheet has a grid of its
own, and misses what it should end on by up to `MISS`.
"""

import itertools

import numpy as np
from raw_shapes import join, sheet
from scipy.stats import qmc

import stratamesh as sm
from stratamesh.meshing.locate import regions_at

CUBE = (0, 1000, 0, 1000, 0, 1000)
GAP, MISS = 12.0, 7.0
STYLES = ("normal", "reverse", "crossed", "eroded", "subcrop", "wedge", "topography")


class Basin:
    def __init__(self, style, seed):
        self.style, self.rng = style, np.random.default_rng([STYLES.index(style), seed])
        rng = self.rng
        self.dated = style in ("eroded", "wedge", "topography") or bool(rng.integers(2))
        self.misses = [(-1, 1), (-1, -0.3), (0.3, 1)][rng.integers(3)]
        self.lean, self.skew = rng.uniform(0.1, 0.3), rng.uniform(-0.08, 0.08)
        self.feet = [[500.0], [360.0, 640.0]][rng.integers(2)]  # the faults' x at mid height
        self.cross = [rng.uniform(350, 650)] * (style == "crossed")  # the y of an upright fault
        throws = rng.uniform(25, 80, len(self.feet)) * (-1 if style == "reverse" else 1)
        self.lifts = np.r_[0, np.cumsum(throws)] - throws.sum() / 2
        self.cross_throw, self.phases = rng.uniform(30, 70), rng.uniform(0, 6, 3)
        self.levels = 650 - np.r_[0, np.cumsum(rng.uniform(60, 130, rng.integers(1, 4)))]
        self.cover = {"eroded": "U", "subcrop": "U", "topography": "Ground"}.get(style)
        self.cover_level = 880 if style == "subcrop" else self.levels[0] - rng.uniform(-20, 10)
        self.top = self.cover if style == "topography" else None

    def fault_x(self, index, y, z):
        return self.feet[index] + self.lean * (z - 500) + self.skew * (y - 500)

    def height(self, horizon, x, y, east, north):
        fold = 20 * np.sin(x / 260 + self.phases[0]) + 15 * np.sin(y / 210 + self.phases[1])
        level = self.levels[horizon]
        if self.style == "wedge" and horizon == 0:  # it dives under the next one eastward, and so onlaps it
            level = self.levels[1] + 0.25 * (450 + 100 * np.sin(self.phases[2]) - x)
        return level + fold + self.lifts[east] + self.cross_throw * north

    def cover_height(self, x, y):
        return self.cover_level + 12 * np.sin((x + 2 * y) / 300 + self.phases[2])

    def truth(self, points):
        """The layer's name at each point, "" in the air, and a number for its fault block."""
        x, y, z = points.T
        east = sum(x > self.fault_x(index, y, z) for index in range(len(self.feet)))
        north = sum(y > at for at in self.cross)
        layer = np.full(len(points), self.cover or "above_H0", object)
        for horizon in range(len(self.levels)):
            layer[z < self.height(horizon, x, y, east, north)] = f"H{horizon}"
        block = 2 * east + north
        if self.cover:
            over = z > self.cover_height(x, y)
            layer[over], block[over] = "" if self.top else "above_U", -1
        return layer, block

    def raw(self):
        parts = [self._horizon(index) for index in range(len(self.levels))]
        parts += [self._fault(index) for index in range(len(self.feet))]
        parts += [self._sheet("G", lambda u, v, at=at: (1000 * u, at, 1000 * v), "fault", 2) for at in self.cross]
        if self.cover:
            kind = "horizon" if self.top else "unconformity"
            place = lambda u, v: (1000 * u, 1000 * v, self.cover_height(1000 * u, 1000 * v))  # noqa: E731
            parts.append(self._sheet(self.cover, place, kind, 1))
        return join(*parts)

    def _sheet(self, name, place, kind, age, spans=(1000, 1000)):
        """`place` maps the unit square to the true surface, whose sides are about `spans` long."""

        def frayed(u, v, span):
            wave = np.sin(v * self.rng.uniform(2, 9) + self.rng.uniform(0, 6))
            return u + MISS / span * np.interp(wave, (-1, 1), self.misses) * (1.0 * (u == 1) - (u == 0))

        def moved(u, v):
            return place(frayed(u, v, spans[0]), frayed(v, u, spans[1]))

        cells = np.maximum(self.rng.uniform(9, 14, 2) * spans // 1000, 3).astype(int)
        return sheet(name, moved, (0, 1), (0, 1), cells, kind, age if self.dated else None)

    def _fault(self, index):
        def place(u, v):
            y, top = 1000 * u, 1000.0
            for _ in range(4 * (self.style == "subcrop")):
                top = self.cover_height(self.fault_x(index, y, top), y)
            return self.fault_x(index, y, top * v), y, top * v

        return self._sheet(f"F{index}", place, "fault", 2)

    def _horizon(self, horizon):
        ys, pieces = [0, *self.cross, 1000], []
        for east, north in itertools.product(range(len(self.feet) + 1), range(len(ys) - 1)):

            def place(u, v, east=east, north=north):
                y = ys[north] + v * (ys[north + 1] - ys[north])
                low, high = (self._cutoff(horizon, wall, y, east, north) for wall in (east - 1, east))
                x = low + u * (high - low)
                return x, y, self.height(horizon, x, y, east, north)

            spans = np.diff([0, *self.feet, 1000])[east] + 100, ys[north + 1] - ys[north]
            pieces.append(self._sheet(f"H{horizon}", place, "horizon", 3 + horizon, spans))
        starts = np.cumsum([0, *(len(points) for _, points, _ in pieces)])
        triangles = [own + start for (_, _, own), start in zip(pieces, starts, strict=False)]
        return pieces[0][0], np.concatenate([points for _, points, _ in pieces]), np.concatenate(triangles)

    def _cutoff(self, horizon, fault, y, east, north):
        """The x at which a horizon of one block meets a fault, or the cube's side."""
        if not 0 <= fault < len(self.feet):
            return 0.0 if fault < 0 else 1000.0
        x = self.feet[fault]
        for _ in range(8):
            x = self.fault_x(fault, y, self.height(horizon, x, y, east, north))
        return x

    def sealed(self, gap=GAP):
        return sm.seal(self.raw(), gap=gap, box=CUBE, top=self.top)

    def require_right(self, model):
        """All but 1% of the cube is in the layer of the right name, and no region spans two fault blocks."""
        points = 1000 * qmc.Sobol(3, seed=0).random(4096)
        (layer, block), region = self.truth(points), regions_at(model, points)
        assert (np.array([*model.regions.layer, ""], object)[region] != layer).mean() < 0.01
        for own in range(len(model.regions)):
            counts = np.bincount(block[region == own] + 1, minlength=1)
            assert counts.sum() - counts.max() <= 2 + 0.03 * counts.sum(), model.regions.names[own]
