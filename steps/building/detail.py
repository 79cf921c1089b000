"""What the trend leaves of a horizon's data, kriged in small overlapping discs so that time grows in step with them."""

from collections.abc import Callable

import numpy as np
from scipy.spatial import cKDTree

from ...kernels.fitting.interpolation import covering_balls
from ...kernels.fitting.matern import Matern, kriged
from ...kernels.ticking import for_each
from ...model.arrays import Floats, Ints, lengths
from .kriging import DECAYS, LEAST_NOISE, Covariance, Observations, Sites, Term, likeliest, spread_order

_NEAR = 128  # data in a disc's system
_DISCS = 4  # that the variances are fitted in
_THROW_SHARE = 0.5  # a half throw's variance over the base's
_ENOUGH = 100  # fewer picks cannot tell scatter from shape, and are honoured exactly


def kriged_detail(
    sites: Sites, residuals: Floats, nodes: Floats, exact: bool, negligible: float, tick: Callable[[float], object]
) -> Floats:
    """(nodes, 1 + faults) corrections to the base and the half throws. Places are in extents of the model."""
    detail, weights = np.zeros((len(nodes), 1 + sites.sides.shape[1])), np.zeros(len(nodes))
    if np.abs(residuals).max(initial=0.0) <= negligible:
        return detail
    tree, targets = cKDTree(sites.places), cKDTree(nodes)
    ranks = [*range(1, min(_NEAR, len(residuals)) + 1)]
    covariance = _covariance(sites, residuals, tree, ranks, exact)
    centres, radii = covering_balls(tree, np.array([nodes.min(axis=0), nodes.max(axis=0)]))
    members = tree.query(centres, ranks)[1]

    def in_disc(disc: int) -> tuple[Ints, Floats, Ints, Floats]:
        """Its nodes and their weights; the columns that it corrects, and by how much."""
        own, rows = np.array(targets.query_ball_point(centres[disc], radii[disc]), np.int64), members[disc]
        share = lengths(nodes[own] - centres[disc]) / radii[disc]
        weight = (1 - share) ** 4 * (4 * share + 1)  # Wendland's, smooth at the rim
        if not len(own) or np.abs(residuals[rows]).max() <= negligible:
            return own, weight, own[:0], np.empty((len(own), 0))
        sides = sites.sides[rows]
        parting = np.flatnonzero(sides.min(axis=0) * sides.max(axis=0) < 0)
        values = kriged(covariance, sites.places[rows], sides[:, parting], residuals[rows], nodes[own])
        return own, weight, np.append(0, 1 + parting), weight[:, None] * values

    for own, weight, columns, values in for_each(in_disc, len(radii), tick):
        weights[own] += weight
        detail[own[:, None], columns] += values
    return np.asarray(detail / weights[:, None])


def _covariance(sites: Sites, residuals: Floats, tree: cKDTree, ranks: list[int], exact: bool) -> Matern:
    """Ranges run from a few spacings of the data to well across their gaps. Across a fault, little is shared."""
    count, one = len(residuals), np.ones((1, 1))
    even = 0.6 / np.sqrt(count)
    spacing = min(float(np.median(tree.query(sites.places, [2])[0])), even) or even / 100
    ranges = np.geomspace(4 * spacing, max(30 * spacing, 4 * even), 3)
    variance = float(np.mean(residuals**2))
    priors = variance * ranges**2 / (ranges**2).sum()
    terms = [Term(float(reach), False, one, prior) for reach, prior in zip(ranges, priors, strict=True)]
    noisy = not exact and count >= _ENOUGH
    start = Covariance(terms, np.full(3, variance / 3), np.array([variance / 10 * noisy]))
    discs = int(np.clip(count // _NEAR, 1, _DISCS))
    pool = sites.places[np.argsort(-np.abs(residuals), kind="stable")[: count // 2 + 1]]
    pool = pool[:: len(pool) // 20 + 1]
    plain = sites._replace(sides=sites.sides[:, :0])
    near = tree.query(pool[spread_order(pool, discs)], ranks)[1]
    samples = [Observations(plain.take(rows), residuals[rows], sites.horizon[rows]) for rows in near]
    fitted = likeliest(samples, start, [1e-4 * variance if noisy else None])
    return Matern(DECAYS / ranges, fitted.variances, _THROW_SHARE, float(fitted.noises[0]) + LEAST_NOISE)
