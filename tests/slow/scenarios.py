"""Scenarios by trying every assignment of states."""

import math
from collections import Counter
from functools import cache
from itertools import combinations, product


def optimal_assignments(tree, tip_states, states, ancestral, node_cost):
    """The minimum, and each assignment that reaches it. `tip_states` maps tips to sets."""
    options = [
        sorted(tip_states[v]) if v in tip_states else range(states) for v in range(len(tree))
    ]
    best, found = math.inf, []
    for state in product(*options):
        cost = 0 if ancestral is None else node_cost(ancestral, (state[0],))
        for v, children in enumerate(tree.children):
            if children:
                cost += node_cost(state[v], tuple(state[child] for child in children))
        if cost < best - 1e-9:
            best, found = cost, []
        if cost < best + 1e-9:
            found.append(state)
    return best, found


def equal_cost(state, below):
    if len(below) > 1 and set(below) == {below[0]} != {state}:
        return math.inf
    return len(set(below) - {state})


def weighted_cost(matrix):
    """A node's cost as the cheapest binary refinement of it, with free states on new nodes."""
    states = range(len(matrix))
    distance = [list(row) for row in matrix]
    for via, a, b in product(states, repeat=3):
        distance[a][b] = min(distance[a][b], distance[a][via] + distance[via][b])

    @cache
    def hanging(state, below):
        if len(below) == 1:
            return distance[state][below[0]]
        return min(distance[state][other] + cost(other, below) for other in states)

    @cache
    def cost(state, below):
        if len(below) == 1:
            return hanging(state, below)
        places = range(len(below))
        return min(
            hanging(state, tuple(below[i] for i in side))
            + hanging(state, tuple(below[i] for i in places if i not in side))
            for size in range(1, len(below))
            for side in combinations(places, size)
        )

    return cost


def m_max_tot(tree, state, ancestral):
    carriers = Counter()
    for node in tree.tips:
        if state[node] != ancestral:
            while node and state[tree.parent[node]] != ancestral:
                node = tree.parent[node]
            carriers[tree.parent[node], state[node]] += 1
    return len(carriers), max(carriers.values(), default=0), carriers.total()
