"""Guess the order of horizons from which lies above which."""

from dataclasses import replace

import numpy as np

from ...kernels.spatial.nearest import Shapes, index_shapes, nearest
from ...model.arrays import Floats
from ...model.model import Model

_PROBES = 200  # triangles of a horizon that tell its height over another
_PRIOR = 1e-3  # the weight of mean elevations, which decide between horizons that do not overlap


def guess_ages(model: Model) -> Model:
    """Give an age rank to each horizon and unconformity that has none: the lower, the older."""
    ages = age_ranks(model, index_shapes(model.points, model.triangles, model.surface, len(model.surfaces)))
    return model.replace(surfaces=tuple(replace(own, age=ages.get(own.name, own.age)) for own in model.surfaces))


def age_ranks(model: Model, shapes: Shapes) -> dict[str, int]:
    """The given or guessed rank of each horizon and unconformity, from the top down."""
    layers = [index for index, surface in enumerate(model.surfaces) if surface.kind in ("horizon", "unconformity")]
    layers.sort(key=model.names.__getitem__)
    given = [model.surfaces[index].age for index in layers]
    order = np.argsort(-_heights(model, shapes, layers) if None in given else np.array(given), kind="stable")
    known = [place for place, index in enumerate(order) if given[index] is not None]
    age = (given[order[known[0]]] or 0) - known[0] - 1 if known else 0
    ranks = {}
    for index in order:
        own = given[index]
        age = age + 1 if own is None else own
        ranks[model.names[layers[index]]] = age
    return ranks


def _heights(model: Model, shapes: Shapes, layers: list[int]) -> Floats:
    """Heights that best agree with the mean rise of each horizon over each other one, where they overlap."""
    matrix, wanted = _PRIOR * np.eye(len(layers)), np.zeros(len(layers))
    for one, index in enumerate(layers):
        probes = _spread_probes(model, index)
        wanted[one] += _PRIOR * probes[:, 2].mean()
        for other, target in enumerate(layers):
            if other == one:
                continue
            found = nearest(shapes, probes, np.full(len(probes), target))
            rise = (probes - found.point)[:, 2]
            over = np.abs(rise) > found.distance / 2
            matrix[np.ix_([one, other], [one, other])] += over.mean() * np.array([[1, -1], [-1, 1]])
            wanted[[one, other]] += (rise * over).mean() * np.array([1, -1])
    return np.linalg.solve(matrix, wanted)


def _spread_probes(model: Model, index: int) -> Floats:
    """Centres of triangles, even by area, whatever their order."""
    rows = model.rows(index)
    centres = np.sort(model.points[model.triangles[rows]], axis=1).mean(axis=1)
    order = np.argsort(centres[:, 0] + 0.618 * centres[:, 1])
    covered = np.cumsum(model.areas[rows[order]])
    return centres[order[np.searchsorted(covered, (np.arange(_PROBES) + 0.5) / _PROBES * covered[-1])]]
