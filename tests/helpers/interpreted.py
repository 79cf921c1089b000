"""Faulted beds with a known answer, and the picks, grids and sticks that an interpreter would make of them.

Each fault lowers its hanging wall and leaves its footwall. Undoing that gives the bed at any place.
"""

from dataclasses import dataclass, field
from itertools import product

import numpy as np

import stratamesh as sm
from stratamesh.meshing.locate import regions_at

BOX = (0, 3000, 0, 2400, -1200, 0)
KINDS = ("normal", "listric", "crossing", "branching", "dying", "blind", "thrust")
LOW, HIGH = np.reshape(BOX, (3, 2)).T


@dataclass
class Break:
    name: str
    x: float  # it passes through (x, y) at half the depth
    y: float = 1200.0
    towards: float = 0.0  # the direction of its dip, in degrees from x
    dip: float = 60.0
    throw: float = 100.0
    curl: float = 0.0
    half_length: float = np.inf
    top: float = np.inf  # beds that were laid down higher have no throw
    ends_on: "Break | None" = None  # it is in that one's hanging wall only

    def axes(self):
        cos, sin = np.cos(np.radians(self.towards)), np.sin(np.radians(self.towards))
        return np.array([cos, sin, 0]), np.array([-sin, cos, 0])

    def run(self, z):
        return -(z + 600) / np.tan(np.radians(self.dip)) + self.curl * (z + 600) ** 2

    def hangs(self, points):
        inside = (points - (self.x, self.y, 0)) @ self.axes()[0] > self.run(points[:, 2])
        return inside & self.ends_on.hangs(points) if self.ends_on else inside

    def drop(self, points, level):
        along = (points - (self.x, self.y, 0)) @ self.axes()[1] / self.half_length
        return self.throw * np.cos(np.pi / 2 * np.clip(along, -1, 1)) ** 2 * (level < self.top)

    def sticks(self, spacing=200.0, heights=(-1200, 0)):
        reach, (down, along), sticks = min(self.half_length, 2400), self.axes(), []
        for station in np.linspace(-reach, reach, int(2 * reach / spacing) + 1):
            z = np.linspace(heights[0], min(heights[1], self.top), 60)
            line = (self.x, self.y, 0) + station * along + np.outer(self.run(z), down) + np.outer(z, (0, 0, 1))
            kept = ((line > LOW - 250) & (line < HIGH + 250)).all(axis=1)
            line = line[kept & self.ends_on.hangs(line) if self.ends_on else kept]
            if len(line) > 5:
                sticks.append(line[np.linspace(0, len(line) - 1, 6).astype(int)])
        rows = tuple(np.arange(6 * len(sticks)).reshape(-1, 6))
        return sm.PointSet(self.name, np.concatenate(sticks), "fault", lines=rows)


@dataclass
class Beds:
    levels: dict
    faults: list = field(default_factory=list)
    relief: float = 0.0
    phase: float = 0.0

    def height(self, name, points, hanging):
        x, y, level = points[:, 0], points[:, 1], self.levels[name]
        fold = self.relief * (np.sin(x / 500 + self.phase) * np.cos(y / 700) + level / 2000 * np.sin(y / 450))
        return (
            level + fold - sum(own * each.drop(points, level) for each, own in zip(self.faults, hanging, strict=True))
        )

    def layer_at(self, points):
        hanging, names = [each.hangs(points) for each in self.faults], list(self.levels)
        count = sum(points[:, 2] < self.height(name, points, hanging) for name in names)
        return np.array([f"above_{names[0]}", *names])[count]

    def on(self, name, places):
        """Every point of a horizon above some places: none in a heave, and two under a thrust."""
        found = []
        for hanging in product((False, True), repeat=len(self.faults)):
            points = np.c_[places, self.height(name, np.c_[places, np.zeros(len(places))], hanging)]
            wrong = sum(
                (each.hangs(points) != own for each, own in zip(self.faults, hanging, strict=True)), 0 * points[:, 0]
            )
            found.append(points[wrong == 0])
        return np.concatenate(found)

    def picks(self, count=200, seed=0):
        rng = np.random.default_rng(seed)
        return [sm.PointSet(name, self.on(name, rng.uniform(LOW[:2], HIGH[:2], (count, 2)))) for name in self.levels]

    def grid(self, name, cell=75.0):
        """As a mapping program has it: through a heave it runs down the fault."""
        older = list(self.levels)[list(self.levels).index(name) :]

        def top(x, y):
            low, high = np.full(len(x), -1200.0), np.zeros(len(x))
            for _ in range(30):
                under = np.isin(self.layer_at(np.c_[x, y, (low + high) / 2]), older)
                low, high = np.where(under, (low + high) / 2, low), np.where(under, high, (low + high) / 2)
            return low

        return gridded(name, top, cell)

    def grids(self, cell=75.0):
        return [self.grid(name, cell) for name in self.levels]

    def sticks(self, **options):
        return [each.sticks(**options) for each in self.faults]


def gridded(name, height, cell=75.0, kind="horizon"):
    x, y = np.meshgrid(np.arange(0, 3001, cell), np.arange(0, 2401, cell), indexing="ij")
    node = np.arange(x.size).reshape(x.shape)
    a, b, c, d = (each.ravel() for each in (node[:-1, :-1], node[1:, :-1], node[1:, 1:], node[:-1, 1:]))
    points = np.c_[x.ravel(), y.ravel(), height(x.ravel(), y.ravel()) + np.zeros(x.size)]
    return sm.Model.single(sm.Surface(name, kind), points, np.r_[np.c_[a, b, c], np.c_[a, c, d]])


def random_beds(kind, seed):
    rng = np.random.default_rng([KINDS.index(kind), seed])
    towards, x = rng.uniform(0, 360), rng.uniform(1200, 1800)
    first = Break("F1", x, 1200, towards, rng.uniform(55, 80), rng.uniform(60, 140))
    other = {"x": 1500 + 500 * np.cos(np.radians(towards)), "y": 1200 + 500 * np.sin(np.radians(towards))}
    faults = [first]
    match kind:
        case "normal":
            faults.append(Break("F2", **other, towards=towards, dip=first.dip, throw=rng.uniform(10, 60)))
            first.x, first.y = 3000 - other["x"], 2400 - other["y"]
        case "listric":
            first.dip, first.curl = 45, rng.uniform(2e-4, 5e-4)
        case "crossing":
            faults.append(Break("F2", 1400, 1100, towards + rng.uniform(60, 120), 70, rng.uniform(40, 90)))
        case "branching":
            faults.append(Break("F2", **other, towards=towards + rng.uniform(50, 80), dip=70, throw=60, ends_on=first))
        case "dying":
            first.half_length = rng.uniform(650, 800)
        case "blind":
            first.top = -420
        case "thrust":
            first.dip, first.throw = rng.uniform(25, 35), -rng.uniform(80, 160)
    return Beds({"A": -300.0, "B": -560.0, "C": -800.0}, faults, rng.uniform(20, 60), rng.uniform(0, 6))


def probes(count=20_000):
    return np.random.default_rng(1).uniform(LOW, HIGH, (count, 3))


def layers_at(model, points):
    return np.array([*model.regions.layer, ""])[regions_at(model, np.array(points, float))]


def misplaced(model, beds):
    """The share of the box that is in the wrong layer."""
    return (layers_at(model, probes()) != beds.layer_at(probes())).mean()


def entry(model, key, name):
    return next(each for each in model.report[key] if name in (each.get("surface"), each.get("fault")))
