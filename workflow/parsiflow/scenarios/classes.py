"""The exact distribution of (M, Max, Tot) under equal penalties, by sums over the graph."""

from collections import Counter, defaultdict

import numpy as np

from parsiflow.scenarios.graph import PART, STATE, Graph

Class = tuple[int, int, int]
# M and Max of the forward mutations passed so far, Tot, and by state the mutants below whose
# forward mutation is still to come.
Partial = tuple[int, int, int, tuple[tuple[int, int], ...]]
_NOTHING: Partial = (0, 0, 0, ())


def exact_classes(graph: Graph, budget: int) -> Counter[Class] | None:
    """The number of scenarios in each class; None if that takes more than `budget` steps."""
    if len(graph.edges) > budget:
        return None
    tallies: defaultdict[int, Counter[Partial]] = defaultdict(Counter)
    tallies[graph.top + 1][_NOTHING] = 1
    parts, sizes = np.unique(graph.edges[:, PART]), graph.tree.size.tolist()
    for part in parts[parts < graph.top].tolist():
        v, state = divmod(part, graph.states)
        if graph.tree.mask[v]:
            mutant = (0, 0, sizes[v], ((state, sizes[v]),))
            tallies[part][_NOTHING if state == graph.ancestral else mutant] = 1
    state_of = graph.alternatives[:, STATE].tolist()
    for head, part, rest, alternative in reversed(graph.edges.tolist()):
        budget -= len(tallies[part]) * len(tallies[rest])
        if budget < 0:
            return None
        state = state_of[alternative]
        for first, first_count in tallies[part].items():
            for second, second_count in tallies[rest].items():
                joined = _join(first, second, None if state == graph.ancestral else state)
                if state == graph.ancestral and head <= graph.top:
                    joined = _close(joined)
                tallies[head][joined] += first_count * second_count
    return Counter({partial[:3]: count for partial, count in tallies[graph.top].items()})


def _join(first: Partial, second: Partial, mutant_state: int | None) -> Partial:
    waiting: dict[int, int] = {}
    for state, mutants in first[3] + second[3]:
        key = state if mutant_state is None else mutant_state
        waiting[key] = waiting.get(key, 0) + mutants
    forward, largest, total = first[0] + second[0], max(first[1], second[1]), first[2] + second[2]
    return forward, largest, total, tuple(sorted(waiting.items()))


def _close(partial: Partial) -> Partial:
    """At a node in the ancestral state, each waiting state has met its forward mutation."""
    forward, largest, total, waiting = partial
    return forward + len(waiting), max([largest, *(mutants for _, mutants in waiting)]), total, ()
