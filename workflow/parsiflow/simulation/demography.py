"""Population size through time, as slices of constant size. Time is in 4N generations."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

_GROWTH_STEP = 0.04  # change in log size across a slice
# Growth that nothing ends is stopped where a pair has had this many expected coalescences.
_DEEP_PAST = 16


class Slices(NamedTuple):
    """Slice i runs from `start[i]` back to `start[i + 1]`; the last start is infinite."""

    start: np.ndarray
    size: np.ndarray


def size_slices(growth: float, epochs: Sequence[Sequence[float]]) -> Slices:
    start, size = [0.0], [1.0]
    if growth:
        end = epochs[0][0] if epochs else math.log1p(_DEEP_PAST * growth / 2) / growth
        edges = np.linspace(0, end, math.ceil(abs(growth) * end / _GROWTH_STEP) + 1)
        # Harmonic means keep the chance of coalescence in each slice exact.
        size = list(growth * np.diff(edges) / np.diff(np.expm1(growth * edges)))
        start = list(edges[:-1])
        epochs = epochs or [(end, math.exp(-growth * end))]
    start += [time for time, _ in epochs]
    size += [relative for _, relative in epochs]
    return Slices(np.array([*start, np.inf]), np.array(size))
