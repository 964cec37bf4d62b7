"""Optimal scenarios under equal penalties, for more states than fit in a machine word.

As in `equal`, a child is described by its best states and those that cost one more, here as Python
integers. The sets of states that a polytomy may use are too many to list, so its children are
grouped in their place: see `polytomy`.
"""

from array import array
from collections.abc import Iterable

import numpy as np

from parsiflow.core.errors import InputError
from parsiflow.scenarios.condense import condense
from parsiflow.scenarios.graph import UNKNOWN, Graph
from parsiflow.scenarios.polytomy import NOBODY, Child, Polytomy, Step, members

MAX_CELLS = 50_000_000  # nodes times states
_NEVER_MERGED = 3  # two states, so that `condense` keeps every tip with data


def wide_graph(
    parent: np.ndarray, masks: np.ndarray, states: int, ancestral: int
) -> tuple[Graph, bool]:
    """Also whether it holds every optimal scenario. Its minimum is exact in any case."""
    tree = condense(parent, np.where(masks != 0, _NEVER_MERGED, 0).astype(np.int32))
    size, bounds, listed = len(tree.node), tree.first_child.tolist(), tree.children.tolist()
    if size * states > MAX_CELLS:
        raise InputError(f"{size:,} nodes times {states:,} states is over {MAX_CELLS:,}")
    children = [listed[bounds[v] : bounds[v + 1]] for v in range(size)]
    sets = [Child(mask, 0) for mask in masks[tree.node].tolist()]
    polytomies, minimum = {}, 0
    for v in reversed(range(size)):
        below = [sets[child] for child in children[v]]
        if len(below) == 2:
            either, both = below[0].best | below[1].best, below[0].best & below[1].best
            sets[v] = Child(both, either & ~both) if both else Child(either, ~either)
            minimum += not both
        elif below:
            polytomies[v] = Polytomy(below)
            sets[v], changes = polytomies[v].solve()
            minimum += changes

    writer = _Writer(size, states)
    root_states = sets[0].best if ancestral == UNKNOWN else _allowed_under(sets[0], ancestral)
    minimum += ancestral != UNKNOWN and not sets[0].best >> ancestral & 1
    writer.add(-1, ancestral, [0], ((0, 0, state, NOBODY) for state in members(root_states)))
    is_whole = True
    for v in range(size):
        for state in members(writer.wanted[v] if children[v] else 0):
            if v in polytomies:
                steps, has_all = polytomies[v].steps(state)
                is_whole &= has_all
            else:
                first, second = (members(_allowed_under(sets[c], state)) for c in children[v])
                steps = [*((0, 0, s, 1) for s in first), *((1, 1, s, NOBODY) for s in second)]
            writer.add(v, state, children[v], steps)
    edges, alternatives = np.array(writer.edges).reshape(-1, 4), np.array(writer.alternatives)
    top, items = writer.top, writer.items
    return Graph(tree, states, ancestral, float(minimum), edges, alternatives, top, items), is_whole


def _allowed_under(child: Child, state: int) -> int:
    own = 1 << state
    return own if child.best & own else child.best | (child.near & own)


class _Writer:
    """Writes the graph from the root down. `wanted` has the states reached at each node."""

    def __init__(self, nodes: int, states: int) -> None:
        self.states, self.top, self.items = states, nodes * states, nodes * states + 2
        self.edges, self.wanted = array("q"), [0] * nodes
        self.alternatives: list[tuple[int, int, int]] = []

    def add(self, node: int, state: int, children: list[int], steps: Iterable[Step]) -> None:
        start, done = self.top if node < 0 else node * self.states + state, self.top + 1
        offset, alternative = self.items - 1, len(self.alternatives)
        self.alternatives.append((node, state, 0))
        for before, place, taken, after in steps:
            part = done
            if place != NOBODY:
                part = children[place] * self.states + taken
                self.wanted[children[place]] |= 1 << taken
            head, rest = offset + before if before else start, offset + after
            self.edges.extend((head, part, done if after == NOBODY else rest, alternative))
            self.items = max(self.items, rest + 1)
