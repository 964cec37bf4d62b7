"""Branch lengths by parsimony, and the collapse of branches that no site needs.

A branch is idle if the tree is as short without it. A collapsed tree has no idle branch. Two
branches can each be idle and yet not both, so one binary tree may collapse in several ways.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from parsiflow.core.jit import as_index, kernel, lean

CHANGES, CAN_BE_ZERO, MUST_BE_ZERO = range(3)
_ANY_STATE = -1


@dataclass(frozen=True, eq=False)
class Topology:
    """An unrooted tree on the rows of a matrix, parents first. `row` is −1 for internal nodes."""

    parent: np.ndarray
    row: np.ndarray

    @cached_property
    def splits(self) -> frozenset[int]:
        return frozenset(split_masks(self.parent.tolist(), self.row.tolist()))

    def without(self, removed: np.ndarray) -> "Topology":
        stand_in = (np.cumsum(~removed) - 1).tolist()
        for node in np.flatnonzero(removed).tolist():
            stand_in[node] = stand_in[self.parent[node]]
        return Topology(np.array([*stand_in, -1])[self.parent[~removed]], self.row[~removed])

    def measure(self, masks: np.ndarray) -> np.ndarray:
        """For the branch above each node: CHANGES in one best reconstruction, and whether it is
        without change in some (CAN_BE_ZERO) or in all (MUST_BE_ZERO) of them."""
        columns = np.ascontiguousarray(masks.T, np.int32)
        return _measure(self.parent, self.row, columns, int(masks.max(initial=1)).bit_length())

    @property
    def is_inner_branch(self) -> np.ndarray:
        return (self.row < 0) & (self.parent >= 0)


def split_masks(parent: Sequence[int], row: Sequence[int]) -> list[int]:
    """For each node, the rows on one side of its branch as bits, whichever way the tree is hung."""
    below = [1 << r if r >= 0 else 0 for r in row]
    for node in range(len(parent) - 1, 0, -1):
        below[parent[node]] |= below[node]
    return [min(side, below[0] ^ side) for side in below]


def collapse(tree: Topology, masks: np.ndarray) -> Topology:
    """One collapsed form of the tree."""
    while True:
        measures = tree.measure(masks)
        idle = tree.is_inner_branch & (measures[CHANGES] == 0)
        if not idle.any():
            idle[np.flatnonzero(tree.is_inner_branch & (measures[CAN_BE_ZERO] == 1))[:1]] = True
        if not idle.any():
            return tree
        tree = tree.without(idle)


def all_collapses(trees: list[Topology], masks: np.ndarray) -> Iterator[Topology]:
    """Every collapsed form of any of the trees, once."""
    seen, waiting = set(), list(trees)
    while waiting:
        tree = waiting.pop()
        if tree.splits in seen:
            continue
        seen.add(tree.splits)
        measures = tree.measure(masks)
        always = tree.is_inner_branch & (measures[MUST_BE_ZERO] == 1)
        idle = np.flatnonzero(tree.is_inner_branch & (measures[CAN_BE_ZERO] == 1))
        if always.any():
            waiting.append(tree.without(always))
        elif len(idle):
            waiting += [tree.without(np.arange(len(always)) == node) for node in idle]
        else:
            yield tree


@kernel
def _measure(parent: np.ndarray, row: np.ndarray, columns: np.ndarray, states: int) -> np.ndarray:
    nodes = len(parent)
    found = np.ones((3, nodes), np.int64)
    found[CHANGES] = 0
    below, whole = np.empty((nodes, states), np.int64), np.empty((nodes, states), np.int64)
    cheapest, chosen = np.empty(nodes, np.int64), np.empty(nodes, np.int64)
    allowed, listed = np.empty(nodes, np.int32), np.empty(nodes, np.int64)
    for column in columns:
        unsettled = listed[: _list_unsettled(parent, row, column, allowed, listed)]
        for node in unsettled:
            for state in range(states):
                below[node, state] = 0 if allowed[node] >> state & 1 else nodes
        for node in unsettled[::-1]:
            chosen[node] = _first_cheapest(below[node])
            cheapest[node] = below[node, chosen[node]]
            for state in range(states):
                if node:
                    below[parent[node], state] += min(below[node, state], cheapest[node] + 1)
                whole[node, state] = below[node, state]
        for node in unsettled[1:]:
            above = parent[node]
            keeps_state = below[node, chosen[above]] <= cheapest[node] + 1
            chosen[node] = chosen[above] if keeps_state else chosen[node]
            found[CHANGES, node] += chosen[node] != chosen[above]
            same, different = _across_branch(whole[above], below[node], cheapest[node], whole[node])
            found[CAN_BE_ZERO, node] &= same == cheapest[0]
            found[MUST_BE_ZERO, node] &= different > cheapest[0]
    return found


@lean
def _list_unsettled(
    parent: np.ndarray, row: np.ndarray, column: np.ndarray, allowed: np.ndarray, listed: np.ndarray
) -> int:
    """List the nodes outside clades of one state, and fill in the states that each may take.

    No best reconstruction changes within such a clade, so its top can stand for it as a tip.
    """
    for node in range(len(parent)):
        allowed[node] = column[row[node]] if row[node] >= 0 else 0
    for node in range(len(parent) - 1, 0, -1):
        allowed[as_index(parent[node])] |= allowed[node]
    count = 0
    for node in range(len(parent)):
        if row[node] < 0 and allowed[node] & (allowed[node] - 1):
            allowed[node] = _ANY_STATE
        if node == 0 or allowed[as_index(parent[node])] == _ANY_STATE:
            listed[count], count = node, count + 1
    return count


@lean
def _first_cheapest(costs: np.ndarray) -> int:
    best = 0
    for state in range(len(costs)):
        if costs[state] < costs[best]:
            best = state
    return best


@lean
def _across_branch(
    above: np.ndarray, below: np.ndarray, cheapest: int, whole: np.ndarray
) -> tuple[int, int]:
    """Fill in the whole tree's cost for each state of a node, from its parent's.

    Returns the least cost with the same state at both ends of the branch, and with different ones.
    """
    same = different = lowest = second = 2**60
    for state in range(len(below)):
        outside = above[state] - min(below[state], cheapest + 1)
        lowest, second = min(lowest, outside), min(second, max(lowest, outside))
    for state in range(len(below)):
        outside = above[state] - min(below[state], cheapest + 1)
        changing = 1 + (second if outside == lowest else lowest)
        whole[state] = below[state] + min(outside, changing)
        same, different = min(same, below[state] + outside), min(different, below[state] + changing)
    return same, different
