"""Placing mutations on a history, and telling errors and recurrences from the first at a site."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from parsiflow.arg.history import ABSENT
from parsiflow.options.arg import OFF, Costs

KINDS = ORIGINAL, ERROR, RECURRENT = "mutation", "sequencing_error", "recurrent_mutation"
_CHANGE = 2**16  # leaves room for a tie-break that prefers changes on single samples
_BARRED = 2**40
_SITES_AT_ONCE = 2048


class Mutation(NamedTuple):
    site: int
    lineage: int
    allele: int
    kind: str


@dataclass(frozen=True, eq=False)
class Placement:
    """The ancestral allele of each site, and the mutations by site, oldest first."""

    ancestral: np.ndarray
    mutations: list[Mutation]

    def count(self, kind: str) -> int:
        return sum(mutation.kind == kind for mutation in self.mutations)


def place_mutations(
    history: np.ndarray, matrix: np.ndarray, rooted: bool, costs: Costs
) -> Placement:
    """The fewest mutations; among those, the most that can be called sequencing errors."""
    place = _one_mutation_and_errors if costs.errors_only else _fewest_changes
    ancestral = np.zeros(matrix.shape[1], np.int8)
    found: dict[int, list[tuple[int, int]]] = {}
    varying = np.flatnonzero((matrix == 1).any(axis=0))
    for offset in range(0, len(varying), _SITES_AT_ONCE):
        sites = varying[offset : offset + _SITES_AT_ONCE]
        rows = history.copy()
        rows[:, 2:] = np.searchsorted(sites, history[:, 2:])
        ancestral[sites], changes = place(rows.tolist(), matrix[:, sites], rooted)
        for lineage, column, allele in sorted(changes, reverse=True):
            found.setdefault(int(sites[column]), []).append((lineage, allele))
    mutations = []
    for site in sorted(found):
        for rank, (lineage, allele) in enumerate(found[site]):
            is_error = lineage < len(matrix) and costs.error < OFF
            kind = ORIGINAL if rank == 0 else ERROR if is_error else RECURRENT
            mutations.append(Mutation(site, lineage, allele, kind))
    return Placement(ancestral, mutations)


Rows = list[list[int]]
Changes = list[tuple[int, int, int]]  # lineage, site, new allele


def _fewest_changes(rows: Rows, matrix: np.ndarray, rooted: bool) -> tuple[np.ndarray, Changes]:
    """Sankoff's algorithm on all sites at once, in terms of what allele 1 costs more than 0."""
    samples, sites = matrix.shape
    excess = np.zeros((len(rows), sites), np.int64)
    excess[:samples] = np.array([_BARRED, -_BARRED, 0])[matrix]
    price = [_CHANGE + (row >= samples) for row in range(len(rows))]
    for row, (first, second, start, stop) in enumerate(rows[samples:], samples):
        for child in (first, second):
            if child != ABSENT:
                floored = np.maximum(excess[child, start:stop], -price[child])
                excess[row, start:stop] += np.minimum(floored, price[child])
    ancestral = np.zeros(sites, bool) if rooted else excess[-1] < 0
    inherited = np.zeros((len(rows), sites), bool)
    inherited[-1] = ancestral
    changes: Changes = []
    for row in range(len(rows) - 1, -1, -1):
        first, second, start, stop = rows[row]
        changing = np.where(inherited[row], excess[row], -excess[row]) > price[row]
        alleles = inherited[row] ^ changing
        changes += [(row, site, int(alleles[site])) for site in np.flatnonzero(changing).tolist()]
        for child in (first, second):
            if child != ABSENT:
                inherited[child, start:stop] = alleles[start:stop]
    return ancestral, changes


def _one_mutation_and_errors(
    rows: Rows, matrix: np.ndarray, rooted: bool
) -> tuple[np.ndarray, Changes]:
    """At each site, the one mutation that leaves the fewest samples to be called errors."""
    samples, sites = matrix.shape
    surplus = np.zeros((len(rows), sites), np.int64)  # of ones over zeros below a lineage
    surplus[:samples] = np.array([-1, 1, 0])[matrix]
    for row, (first, second, start, stop) in enumerate(rows[samples:], samples):
        children = [child for child in (first, second) if child != ABSENT]
        surplus[row, start:stop] = surplus[children, start:stop].sum(axis=0)
    ones, zeros = (matrix == 1).sum(axis=0), (matrix == 0).sum(axis=0)
    inverted = zeros + surplus.min(axis=0) < ones - surplus.max(axis=0)
    ancestral = np.zeros(sites, bool) if rooted else inverted | (zeros == 0)
    mutated = np.where(ancestral, surplus.argmin(axis=0), surplus.argmax(axis=0))
    varying = np.flatnonzero(np.where(ancestral, zeros, ones))
    derived = np.zeros((len(rows), sites), bool)
    derived[mutated[varying], varying] = True
    for row in range(len(rows) - 1, samples - 1, -1):
        first, second, start, stop = rows[row]
        derived[[c for c in (first, second) if c != ABSENT], start:stop] |= derived[row, start:stop]
    wrong = np.argwhere((matrix >= 0) & (matrix != derived[:samples] ^ ancestral)).tolist()
    changes = [(int(mutated[site]), site, int(not ancestral[site])) for site in varying.tolist()]
    return ancestral, changes + [(row, site, int(matrix[row, site])) for row, site in wrong]
