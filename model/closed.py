"""Whether triangles form a closed surface, without welding them or finding their topology."""

import numpy as np

from .arrays import Floats, Ints


def is_closed(points: Floats, triangles: Ints) -> bool:
    """Whether every edge is used an even number of times, wherever equal points were stored twice.

    Equal edges have equal hashes, which cancel in pairs; that others do is a chance of one in 2^64.
    """
    bits = (points + 0.0).view(np.uint64)
    corners = _scramble(_scramble(_scramble(bits[:, 0]) + bits[:, 1]) + bits[:, 2])[triangles]
    return not np.bitwise_xor.reduce(_scramble(corners + corners[:, [1, 2, 0]]), axis=None)


def _scramble(bits: np.ndarray) -> np.ndarray:
    odd = np.uint64(0x9E3779B97F4A7C15)  # 2^64 over the golden ratio
    bits = (bits ^ (bits >> np.uint64(32))) * odd
    return (bits ^ (bits >> np.uint64(29))) * odd + odd
