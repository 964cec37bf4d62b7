"""Null distributions: which one a locus needs, how it is simulated, and what it says."""

import math
from collections import Counter
from collections.abc import Callable
from functools import cache
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from parsiflow.core.fingerprint import derive_seed
from parsiflow.core.progress import map_threads
from parsiflow.core.rng import new_stream
from parsiflow.neutrality.null_loci import ALL_BRANCHES, Evidence, null_classical, null_statistics
from parsiflow.options.neutrality import NeutralityOptions
from parsiflow.simulation.demography import size_slices

METHOD_VERSION = 1  # raise when null loci are made differently, so that saved nulls are not reused
CLASSICAL_LOCI = 10_000
_PRIOR_GRID = 10 ** np.linspace(-1, 1, 5)
_SHARE_OF_LOCI = np.array([0.4, 0.3, 0.1, 0.1, 0.1])  # at a low θμ, few loci are testable
# When θμ is low, nearly all testable loci have M = 2, and smaller clades than at a higher θμ. A
# null pooled over all θμ would reject them too often, so only the lowest count at M = 2.
_HIGHEST_AT_TWO = 0.5
_BATCH = 5000
_SAMPLE_STEP = 0.95

Parameters = dict[str, Any]
Rows = list[list[float]]
# Returns the rows saved for some parameters, or makes, saves and returns them.
Store = Callable[[Parameters, Callable[[], Rows]], Rows]


def like_evidence(
    samples: int,
    called: int,
    snps: int,
    branches: int | None,
    root_guessed: bool,
    ancestral_guessed: bool,
) -> Evidence:
    """Round what is known of a locus, so that many loci share a null.

    SNPs go to the nearest power of two, and a given tree's resolution to the nearest tenth.
    Missing calls round the sample down, which errs on the side of larger p-values.
    """
    while samples > called:
        samples = int(samples * _SAMPLE_STEP)
    if branches is None:
        return Evidence(samples, 2 ** round(math.log2(snps)), 0, root_guessed, ancestral_guessed)
    tenths = round(10 * branches / max(1, called - 2))
    resolved = ALL_BRANCHES if tenths >= 10 else max(1, tenths * (samples - 2) // 10)
    return Evidence(samples, 0, resolved, False, ancestral_guessed)


def classical_evidence(samples: int, snps: int, root_guessed: bool) -> Evidence:
    """These statistics depend more on the number of SNPs, so it is rounded to a third of a
    doubling."""
    return Evidence(samples, round(2 ** (round(3 * math.log2(snps)) / 3)), 0, root_guessed, False)


class MaxTotNull:
    """Rows of (weight, M, Max, Tot, loci). The weight is the prior's, for the loci's θμ."""

    def __init__(self, rows: Rows) -> None:
        self._rows = np.array(rows, float).reshape(-1, 5)
        self._given = cache(self._conditional)

    def size(self, m: int) -> float:
        """The effective number of null loci with this M."""
        return self._given(m)[0]

    def p_values(self, m: int, largest: int, total: int) -> tuple[float, float]:
        """(k + 1) / (n + 1), with n the effective number of loci and k its share as small."""
        size, by_max, by_tot = self._given(m)

        def p_value(cumulative: np.ndarray, observed: int) -> float:
            share = cumulative[min(observed, len(cumulative) - 1)]
            return min(1.0, (size * share + 1) / (size + 1))

        return p_value(by_max, largest), p_value(by_tot, total)

    def cumulative(self, m: int) -> tuple[np.ndarray, np.ndarray]:
        """P(Max ≤ x | M) and P(Tot ≤ x | M), for x from 0."""
        return self._given(m)[1:]

    def _conditional(self, m: int) -> tuple[float, np.ndarray, np.ndarray]:
        weight, _, largest, total, loci = self._rows[self._rows[:, 1] == m].T
        if not len(loci):
            return 0.0, np.ones(1), np.ones(1)
        mass = weight * loci
        by_max = np.cumsum(np.bincount(largest.astype(int), mass)) / mass.sum()
        by_tot = np.cumsum(np.bincount(total.astype(int), mass)) / mass.sum()
        return float(mass.sum() ** 2 / (weight * mass).sum()), by_max, by_tot


class Nulls:
    """Simulates each null once. It depends on its parameters alone."""

    def __init__(
        self, options: NeutralityOptions, threads: int = 1, store: Store | None = None
    ) -> None:
        self._options, self._seed, self._threads = options, options.null_seed, threads
        self._store: Store = store or (lambda _, make: make())
        self._slices = size_slices(options.growth, options.epochs)
        self.max_tot = cache(self._max_tot)
        self.classical = cache(self._classical)

    def _parameters(self, kind: str, evidence: Evidence) -> Parameters:
        return {
            "statistics": kind,
            "method_version": METHOD_VERSION,
            "seed": self._seed,
            **evidence._asdict(),
            "growth": self._options.growth,
            "size_changes": [list(epoch) for epoch in self._options.epochs],
        }

    def _max_tot(self, evidence: Evidence) -> MaxTotNull:
        options = self._options
        keys = {"theta_mu", "prior_exponent", "back_ratio", "null_loci"}
        parameters = self._parameters("max_tot", evidence) | options.model_dump(include=keys)
        batches = [(part, at) for part in _strata(options) for at in range(0, part.loci, _BATCH)]

        def simulate(batch: tuple[_Stratum, int]) -> list[tuple[float, ...]]:
            (theta, weight, loci), start = batch
            stream = new_stream(derive_seed(self._seed, parameters, theta, start))
            count, back = min(_BATCH, loci - start), theta * options.back_ratio
            rows = null_statistics(count, evidence, theta, back, self._slices, stream)
            least_m = 2 if options.theta_mu or theta < _HIGHEST_AT_TWO else 3
            return [(weight, *row) for row in rows[rows[:, 0] >= least_m].tolist()]

        def make() -> Rows:
            tally = Counter(chain(*map_threads(simulate, batches, self._threads, "Null loci")))
            return [[*key, loci] for key, loci in sorted(tally.items())]

        return MaxTotNull(self._store(parameters, make))

    def _classical(self, evidence: Evidence) -> np.ndarray:
        parameters = self._parameters("classical", evidence) | {"null_loci": CLASSICAL_LOCI}

        def make() -> Rows:
            stream = new_stream(derive_seed(self._seed, parameters))
            return null_classical(CLASSICAL_LOCI, evidence, self._slices, stream).round(10).tolist()

        return np.array(self._store(parameters, make))


class _Stratum(NamedTuple):
    theta_mu: float
    weight: float  # of each of its loci
    loci: int


def _strata(options: NeutralityOptions) -> list[_Stratum]:
    """Each point of the grid takes the prior's mass up to the next, and the last the whole tail."""
    if options.theta_mu:
        return [_Stratum(options.theta_mu, 1.0, options.null_loci)]
    mass = -np.diff(_PRIOR_GRID**-options.prior_exponent, append=0)
    return [
        _Stratum(round(theta, 6), round(part / share, 12), round(share * options.null_loci))
        for theta, part, share in np.c_[_PRIOR_GRID, mass / mass.sum(), _SHARE_OF_LOCI].tolist()
    ]
