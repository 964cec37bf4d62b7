"""Penalty matrices, and the cheapest arborescences that join a node's state to its children's."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from parsiflow.core.errors import InputError
from parsiflow.core.subsets import halves

MAX_POLYTOMY_STATES = 10  # the work at a polytomy grows as 2^states
INHERITED = -1
Change = tuple[int, int, int]  # from, to, and the mask of the children's states that lie below


@dataclass(frozen=True, eq=False)
class Penalties:
    """`matrix[a, b]` is the price of a change from state a to state b; inf forbids it."""

    states: Sequence[str]
    matrix: np.ndarray

    def __post_init__(self) -> None:
        if np.diag(self.matrix).any() or not (self.matrix + np.eye(len(self.states)) > 0).all():
            raise InputError("penalties must be 0 on the diagonal and positive elsewhere")

    @cached_property
    def distance(self) -> np.ndarray:
        """The price of the cheapest path, since a branch may pass through other states."""
        distance = self.matrix.astype(float)
        for via in range(len(distance)):
            distance = np.minimum(distance, distance[:, via, None] + distance[via])
        return distance

    @cached_property
    def tables(self) -> tuple[np.ndarray, np.ndarray]:
        """By Dreyfus and Wagner's recursion, `[set, state]`: the cheapest arborescence from the
        state to the set, and the cheapest in which two lineages part at the state itself."""
        count = len(self.states)
        if count > MAX_POLYTOMY_STATES:
            raise InputError(
                f"a penalty matrix may have {MAX_POLYTOMY_STATES} states on a tree with "
                f"polytomies, and this one has {count}"
            )
        joined, parting = np.full((2, 2**count, count), np.inf)
        for targets in range(1, 2**count):
            if sides := list(halves(targets)):
                others = np.bitwise_xor(sides, targets)
                parting[targets] = (joined[sides] + joined[others]).min(axis=0)
            else:
                parting[targets, targets.bit_length() - 1] = 0
            joined[targets] = (self.distance + parting[targets]).min(axis=1)
        return joined, parting

    def arborescence(self, state: int, targets: int) -> list[Change]:
        """The changes under a node, each before those below it. Ties go to the least resolved."""
        joined, parting = self.tables
        changes, waiting = [], [(state, targets, True)]
        while waiting:
            at, below, parts_here = waiting.pop()
            if not parts_here and not np.isclose(parting[below, at], joined[below, at]):
                to = int(np.argmin(self.distance[at] + parting[below]))
                changes.append((at, to, below))
                at = to
            if sides := list(halves(below)):
                half = min(sides, key=lambda h: joined[h, at] + joined[below ^ h, at])
                waiting += [(at, half, False), (at, below ^ half, False)]
        return changes

    def forward_origins(self, ancestral: int) -> np.ndarray:
        """`[state, set, target]`: the state entered when the path to a child in state `target`
        last leaves the ancestral state; INHERITED if it never does."""
        if ancestral not in self._origins:
            count = len(self.states)
            origins = np.full((count, 2**count, count), INHERITED, np.int8)
            for targets, state in np.argwhere(np.isfinite(self.tables[1])).tolist():
                for source, to, below in self.arborescence(state, targets):
                    if source == ancestral:
                        origins[state, targets, [below >> t & 1 == 1 for t in range(count)]] = to
            self._origins[ancestral] = origins
        return self._origins[ancestral]

    @cached_property
    def _origins(self) -> dict[int, np.ndarray]:
        return {}
