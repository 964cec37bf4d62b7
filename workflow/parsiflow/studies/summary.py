"""Means with 95% confidence intervals."""

import math

import numpy as np
from scipy.special import ndtri, stdtrit

COLUMNS = ("n", "mean", "low", "high")
_UPPER = 0.975


def mean_with_interval(values: np.ndarray) -> tuple[int, float, float, float]:
    """Wilson's interval where all values are 0 or 1, else Student's. NaNs do not count."""
    values = values[~np.isnan(values)]
    n = len(values)
    if not n:
        return 0, math.nan, math.nan, math.nan
    mean = math.fsum(values) / n
    if np.isin(values, (0, 1)).all():
        weight = ndtri(_UPPER) ** 2 / n
        centre = (mean + weight / 2) / (1 + weight)
        half = math.sqrt(weight * mean * (1 - mean) + weight**2 / 4) / (1 + weight)
    elif n > 1:
        variance = math.fsum((values - mean) ** 2) / (n - 1)
        centre, half = mean, stdtrit(n - 1, _UPPER) * math.sqrt(variance / n)
    else:
        centre, half = mean, math.nan
    return n, round(mean, 8), round(float(centre - half), 8), round(float(centre + half), 8)
