"""Where the loose points go: the leader takes the field's shape, followers keep theirs, and borders stay on walls.

Each point is held to its guides by stiff springs, and is otherwise free to slide. Of all such motions
the smoothest is taken, so that a sliding border pushes the points behind it along.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu
from scipy.spatial import cKDTree

from ...kernels.editing.descent import descend
from ...model.arrays import Bools, Floats, Ints, area_vectors, lengths
from .guides import Guidance
from .roles import Roles
from .window import Field

# Stiffnesses, where that of an even triangle is about 1.
_STIFF, _TIP, _FIRM, _SLACK = 1e4, 300.0, 30.0, 3e-3
_ALONG_CONTACT = 3.0  # so that a corner takes its neighbours on the line along
_SLIVER = 0.05  # area for each squared length: a flatter triangle resists strain as if it were this large
_FLATTEST = 1e-4  # area for each squared length: a flatter triangle is no stiffer
_ROUNDS = 8  # of finding the guides again from where the points have got to
_SETTLED = 1e-3  # of the longest displacement


class Grazing(NamedTuple):
    """The sines of the angles under which a contact would slide too far, so that its sheet bends instead."""

    leader: float
    follower: float


SLIDING, USUAL, CAUTIOUS = Grazing(0.04, 0.04), Grazing(0.15, 0.35), Grazing(0.6, 0.35)


class Slide(NamedTuple):
    shift: Floats  # of each loose point
    homes: Ints  # for each row of the wall guides, the shape that its point lies on
    astray: Floats  # and how far it had to be brought back to it


class Sliding:
    def __init__(self, roles: Roles, guidance: Guidance, width: float, grazing: Grazing) -> None:
        """Within `width` of a contact that grazes, its sheet bends and slides less."""
        self._guidance, self._fixed = guidance, len(roles.model.points)
        self._start = roles.model.points[roles.source]
        own, walls = guidance.own, guidance.walls
        self._leads = roles.leading[own.home]
        self._flat = roles.model.of_kind("boundary")[own.home] & ~self._leads
        self._led = np.unique(own.point[self._leads])
        self._point, self._home = np.r_[own.point, walls.point], np.r_[own.home, walls.home]
        stiffness = np.r_[self._own_stiffness(width, grazing), np.full(len(walls.point), 10 * _STIFF)]
        self._springs = stiffness[:, None, None] * np.r_[own.across, walls.across]
        self._springs[: len(own.point)] += np.minimum(stiffness[: len(own.point), None, None], _TIP) * guidance.tips
        led = np.r_[np.ones(self._fixed, bool), np.isin(np.arange(len(self._start)), self._led)]
        led_contacts = led[roles.contacts].all(axis=1)
        self._leader = self._membrane(roles, roles.leading) + self._strings(roles, led_contacts)
        whole = (
            self._leader + self._membrane(roles, roles.moving & ~roles.leading) + self._strings(roles, ~led_contacts)
        )
        blocks = np.zeros((len(self._start), 3, 3)) + 1e-9 * np.eye(3)
        np.add.at(blocks, self._point, self._springs)
        diagonal = sparse.bsr_matrix((blocks, np.arange(len(blocks)), np.arange(len(blocks) + 1)))
        matrix = (sparse.kron(whole, sparse.identity(3), "csr") + diagonal).tocsc()
        self._factors = splu(matrix, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})

    def straight(self, field: Field) -> Floats:
        """The shifts if every guide were flat. They are in proportion to the field."""
        wanted = self._wanted(field)
        offset = np.zeros((len(self._point), 3))
        offset[: len(self._leads)][self._leads] = wanted[self._guidance.own.point[self._leads]]
        return self._solved(wanted, offset)

    def slide(self, field: Field) -> Slide:
        ground, wanted, home = self._guidance.ground, self._wanted(field), self._home.copy()
        leads, start = np.flatnonzero(self._leads), self._start[self._point]
        lift = np.zeros_like(start)  # what the field adds to the guide of each row
        lift[leads] = wanted[self._point[leads]]
        shift = self._solved(wanted, lift)
        for _ in range(_ROUNDS):
            lift[leads] = field((start + shift[self._point] - lift)[leads])
            feet = descend(ground, start + shift[self._point] - lift, home)
            before, shift = shift, self._solved(wanted, feet + lift - start)
            if np.abs(shift - before).max() <= _SETTLED * np.abs(wanted).max():
                break
        return self._landed(shift, home)

    def _landed(self, shift: Floats, home: Ints) -> Slide:
        """Take up the slack of the springs: the domain's sides stay plane, and borders lie on their walls."""
        ground, own, walls = self._guidance.ground, self._guidance.own, self._guidance.walls
        point = own.point[self._flat]
        off = self._start[point] + shift[point]
        off -= descend(ground, off, home[: len(self._flat)][self._flat])
        np.subtract.at(shift, point, np.einsum("ijk,ik->ij", own.across[self._flat], off))
        homes, near = home[len(self._flat) :].copy(), self._start[walls.point] + shift[walls.point]
        feet = descend(ground, near, homes)
        shift[walls.point] = feet - self._start[walls.point]
        return Slide(shift, homes, lengths(near - feet))

    def _wanted(self, field: Field) -> Floats:
        wanted = np.zeros_like(self._start)
        wanted[self._led] = field(self._start[self._led])
        return wanted

    def _solved(self, wanted: Floats, offset: Floats) -> Floats:
        """The shifts, when each guide lies at `offset` from its point's start."""
        load = self._leader @ wanted
        pulls = np.einsum("ijk,ik->ji", self._springs, offset)
        load += np.column_stack([np.bincount(self._point, pull, len(load)) for pull in pulls])
        return self._factors.solve(load.ravel()).reshape(-1, 3)

    def _own_stiffness(self, width: float, grazing: Grazing) -> Floats:
        own, walls = self._guidance.own, self._guidance.walls
        held = np.zeros((len(self._start), 3, 3))
        held[walls.point] = walls.across
        sine = _sines(own.across, held[own.point])
        held[own.point[self._leads]] = own.across[self._leads]
        on_leader = np.where(np.isin(own.point, self._led), _sines(own.across, held[own.point]), 1.0)
        sine = np.where(self._leads, sine, on_leader)
        # A follower resists a slide by the square of the sine, so one at a low angle must be the stiffer.
        firm, sheet = np.full(len(sine), _FIRM), self._guidance.ground.group[own.home]
        for low in np.unique(sheet[~self._leads & (grazing.follower <= sine) & (sine < USUAL.follower)]):
            firm[sheet == low] = _STIFF
        stiffness = np.where(self._leads | self._flat, _STIFF, firm)
        grazes = (sine < np.where(self._leads, *grazing)) & ~self._flat
        self.could_slide = bool((grazes & (sine >= np.where(self._leads, *SLIDING))).any())
        for bent in np.unique(sheet[grazes]):
            places = self._start[own.point[sheet == bent]]
            away = cKDTree(places[grazes[sheet == bent]]).query(places)[0] / width
            stiffness[sheet == bent] = _SLACK * (stiffness[sheet == bent] / _SLACK) ** np.minimum(away, 1) ** 2
        return stiffness

    def _membrane(self, roles: Roles, chosen: Bools) -> sparse.csr_matrix:
        """The Laplacian of some triangles, on the loose points."""
        triangles = roles.triangles[chosen]
        corners = self._guidance.ground.points[triangles]
        opposite = corners[:, [2, 0, 1]] - corners[:, [1, 2, 0]]
        products = np.einsum("tia,tja->tij", opposite, opposite)
        area = np.maximum(lengths(area_vectors(corners)), _FLATTEST * products.max(axis=(1, 2), initial=0.0))
        weight = np.maximum(area, _SLIVER * products.max(axis=(1, 2), initial=0.0)) / (4 * area**2)
        return self._assembled(triangles, products * weight[:, None, None])

    def _strings(self, roles: Roles, chosen: Bools) -> sparse.csr_matrix:
        """The Laplacian of some edges of the contact lines."""
        length = lengths(np.diff(self._guidance.ground.points[roles.contacts], axis=1)[:, 0])
        usual = np.median(length) if len(length) else 1.0
        weight = _ALONG_CONTACT * usual / np.maximum(length[chosen], 1e-3 * usual)
        return self._assembled(roles.contacts[chosen], weight[:, None, None] * np.array([[1, -1], [-1, 1]]))

    def _assembled(self, elements: Ints, matrices: Floats) -> sparse.csr_matrix:
        row, column = (
            index.ravel() - self._fixed for index in np.broadcast_arrays(elements[:, :, None], elements[:, None])
        )
        loose = (row >= 0) & (column >= 0)
        return sparse.csr_matrix((matrices.ravel()[loose], (row[loose], column[loose])), (len(self._start),) * 2)


def _sines(across: Floats, held: Floats) -> Floats:
    """How much of a sheet's normal is left once the held directions are taken out."""
    return np.sqrt(np.clip(1 - np.einsum("ijk,ikj->i", across, held), 0, 1))
