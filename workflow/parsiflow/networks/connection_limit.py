"""The limit of parsimony of Templeton, Crandall and Sing (1992)."""

import numpy as np

_OTHER_STATES = 3  # b: each base can change into three others
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(96)


def connection_limit(length: int, confidence: float) -> int:
    """The most steps between two sequences of this length that are still probably parsimonious.

    Neighbours one step apart are always connected.
    """
    low, high = 1, 2
    while high <= length and parsimony_probability(high, length) > confidence:
        low, high = high, 2 * high
    high = min(high, length + 1)
    while high - low > 1:
        middle = (low + high) // 2
        if parsimony_probability(middle, length) > confidence:
            low = middle
        else:
            high = middle
    return low


def parsimony_probability(steps: int, length: int) -> float:
    """P_j = Π (1 − q_i), with q_i the posterior mean of the chance of a hidden change."""
    b, i, exponent = _OTHER_STATES, np.arange(steps)[:, None], 2 * (length - steps) + 1
    # The weight is close to a gamma density, so the nodes are spent only where that has mass.
    centre, width = (i + 1) / (exponent + i + 1), 15 * np.sqrt(i + 4) / (exponent + i + 1)
    low, high = np.maximum(centre - width, 0), np.minimum(centre + width, 1)
    q = (low + high) / 2 + (high - low) / 2 * _NODES
    logs = i * np.log(q * (2 - q * (b + 1) / b)) + exponent * np.log1p(-q)
    logs += np.log1p(-q / b) + np.log(np.maximum(np.abs(factor := 1 - 2 * q * (1 - q / b)), 1e-300))
    weights = np.exp(logs - logs.max(axis=1, keepdims=True)) * np.sign(factor) * _WEIGHTS
    return float(np.prod(1 - (weights * q).sum(axis=1) / weights.sum(axis=1)))
