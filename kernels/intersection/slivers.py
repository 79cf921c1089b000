"""Remove tiny features from an arrangement, wherever nothing then crosses.

Unlike guarded surgery, this may join lines and corners. Points yield to firmer ones: see `tidied`.
"""

import numpy as np
from numpy import ndarray

from .arrangement import fresh_crossings
from .soup import FROZEN, Soup, flaws, tidied

_TRIES = 8  # each leaves alone the places where the one before made a crossing


def collapse_thin(soup: Soup, rank: ndarray, tolerance: float, firmness: ndarray) -> Soup:
    """Collapse the fresh triangles that are thinner than `tolerance`."""
    thin = np.zeros_like(soup.fresh)
    thin[soup.fresh] = flaws(soup.points, soup.triangles[soup.fresh], tolerance)[0] > 0
    if not thin.any():
        return soup
    start, firmness = Soup(soup.points, soup.triangles, np.arange(len(thin)), thin), firmness.copy()
    for _ in range(_TRIES):
        tried = tidied(start, rank, tolerance, firmness)
        pairs = fresh_crossings(tried)
        if not len(pairs):
            return tried._replace(parent=soup.parent[tried.parent]).take(np.argsort(tried.parent, kind="stable"))
        firmness[soup.triangles[tried.parent[pairs]]] = firmness[tried.triangles[pairs]] = FROZEN
    return soup
