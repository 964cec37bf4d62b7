"""Following moves on an ancestral state while writing down the history that they make."""

import numpy as np

from parsiflow.arg.history import HistoryBuilder
from parsiflow.arg.states import NOBODY, apply_move, clean


class Trace:
    """A clean state, with each row's lineage and each column's first site and number of sites."""

    def __init__(self, matrix: np.ndarray, rooted: bool) -> None:
        samples, sites = matrix.shape
        self.rooted = rooted
        self.builder = HistoryBuilder(samples, sites)
        self.lineages = list(range(samples))
        self.first_site, self.weights = np.arange(sites), np.ones(sites, np.int64)
        self._clean(np.ascontiguousarray(matrix, np.int8))

    @property
    def finished(self) -> bool:
        return len(self.lineages) == 1

    def move(self, move: np.ndarray) -> None:
        a, b, start, stop, cut_left, cut_right = move.tolist()
        lineages, recombine = self.lineages, self.builder.recombine
        if cut_left != NOBODY:
            left, lineages[cut_left] = recombine(lineages[cut_left], self.first_site[start])
            lineages.append(left)
        if cut_right != NOBODY:
            lineages[cut_right], right = recombine(lineages[cut_right], self.first_site[stop])
            lineages.append(right)
        lineages[a] = self.builder.coalesce(lineages[a], lineages[b])
        del lineages[b]
        self._clean(np.delete(apply_move(self.state, move), b, axis=0))

    def flip(self, row: int, column: int) -> None:
        flipped = self.state.copy()
        flipped[row, column] ^= 1
        self._clean(flipped)

    def _clean(self, state: np.ndarray) -> None:
        self.state, row_host, absorbed, site_host = clean(state, self.rooted)
        kept_rows = row_host == np.arange(len(row_host))
        for row in absorbed.tolist():
            host = row_host[row]
            self.lineages[host] = self.builder.coalesce(self.lineages[host], self.lineages[row])
        self.lineages = [self.lineages[row] for row in np.flatnonzero(kept_rows)]
        kept_sites = site_host == np.arange(len(site_host))
        for site in np.flatnonzero(~kept_sites).tolist():
            if (host := _last_host(site_host, site)) != NOBODY:
                self.weights[host] += self.weights[site]
                self.first_site[host] = min(self.first_site[host], self.first_site[site])
        self.first_site, self.weights = self.first_site[kept_sites], self.weights[kept_sites]


def _last_host(host: np.ndarray, site: int) -> int:
    while site != NOBODY and host[site] != site:
        site = host[site]
    return site
