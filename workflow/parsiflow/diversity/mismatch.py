"""The mismatch distribution of a sudden expansion (Rogers and Harpending 1992), and its fit."""

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares
from scipy.special import gammaln, xlogy

LARGEST_THETA = 1e5  # after an expansion, any larger size gives the same distribution
_POLISHED = 3  # of the starts


class Expansion(NamedTuple):
    """θ was `theta_0`, and became `theta_1` at `tau` = 2ut ago."""

    tau: float
    theta_0: float
    theta_1: float

    def shares(self, classes: int) -> np.ndarray:
        """Of the pairs with 0, 1, … differences."""
        j = np.arange(classes)
        before, after = (np.exp(xlogy(j, t) - (j + 1) * np.log1p(t)) for t in self[1:])
        # A pair that has not coalesced since the expansion has gained a Poisson number.
        survives = self.tau / self.theta_1 + self.tau
        gained = np.exp(xlogy(j, self.tau) - survives - gammaln(j + 1))
        return np.maximum(0, after + np.convolve(gained, before - after)[:classes])


def fit_expansion(observed: np.ndarray) -> tuple[Expansion, float]:
    """By least squares, as Schneider and Excoffier (1999); also their sum."""
    mean, mode = float(observed @ np.arange(len(observed))), int(observed.argmax())

    def model(point: np.ndarray) -> Expansion:
        """The last coordinate is 1/(1 + θ1 − θ0), so that an infinite size is at its edge."""
        tau, theta_0, narrowness = point.tolist()
        return Expansion(tau, theta_0, theta_0 + 1 / narrowness - 1)

    def residuals(point: np.ndarray) -> np.ndarray:
        return model(point).shares(len(observed)) - observed

    lower, upper = [0, 0, 1 / LARGEST_THETA], [2 * len(observed), len(observed), 0.999]
    taus = [mode, *np.linspace(0.05, 1, 12) * len(observed)]
    grid = product(taus, [0, mean / 3], [1e-3, 1 / (2 + 4 * mean), 1 / (1.01 + mean)])
    starts = sorted(np.array(list(grid)), key=lambda point: np.sum(residuals(point) ** 2))
    fits = [
        least_squares(residuals, start, bounds=(lower, upper), x_scale=[1, 1, 0.1], max_nfev=50)
        for start in starts[:_POLISHED]
    ]
    best = min(fits, key=lambda fit: fit.cost)
    return model(best.x), 2 * float(best.cost)


def raggedness(observed: np.ndarray) -> float:
    """Harpending's (1994) index."""
    return float(np.sum(np.diff(observed, append=0) ** 2))
