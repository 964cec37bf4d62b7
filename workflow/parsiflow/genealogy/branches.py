"""The states of threading, with their weights.

A state is a branch of the local tree and a level. Each branch that reaches the floor has one row of
16 weights, so the work on a branch is a few vector instructions. A weight is its row's lane times
that of SCALE, which saves passes over the rows.
"""

from typing import NamedTuple

import numpy as np

from parsiflow.core.jit import as_index, as_int, inlined, lean
from parsiflow.core.rng import uniform
from parsiflow.genealogy.flows import first_joins
from parsiflow.genealogy.graph import (
    LEFT,
    RIGHT,
    child,
    level,
    sky,
    top_level,
)
from parsiflow.genealogy.lanes import (
    Lanes,
    filled,
    if_positive,
    load,
    new_rows,
    store,
)
from parsiflow.genealogy.model import (
    LINEAGES,
    Model,
    below_level,
    from_level,
    span,
)

TINY = 1e-30


class Branches(NamedTuple):
    """The branches that reach the floor, in no order."""

    weights: np.ndarray
    nodes: np.ndarray
    spans: np.ndarray
    places: np.ndarray  # each node's row
    size: np.ndarray  # one number: the rows in use
    sums: np.ndarray  # rows SCALE and COVER
    stack: np.ndarray


SCALE, COVER = range(2)


def new_branches(samples: int) -> Branches:
    nodes, spans, places, stack = np.zeros((4, 2 * samples + 1), np.int32)
    return Branches(
        new_rows(2 * samples), nodes, spans, places, np.zeros(1, np.int64), new_rows(2), stack
    )


@inlined
def add_branch(
    tree: np.ndarray, model: Model, branches: Branches, node: int, weights: Lanes
) -> None:
    place, covered = as_index(branches.size[0]), span(level(tree, node), top_level(tree, node))
    branches.size[0] += 1
    branches.nodes[place], branches.spans[place] = node, covered
    branches.places[as_index(node)] = place
    store(branches.weights, place, weights)
    store(branches.sums, COVER, load(branches.sums, COVER) + load(model.shares, covered))


@inlined
def take_branch(model: Model, branches: Branches, node: int) -> Lanes:
    branches.size[0] -= 1
    place, last = as_index(branches.places[as_index(node)]), as_index(branches.size[0])
    weights, shares = load(branches.weights, place), load(model.shares, branches.spans[place])
    store(branches.sums, COVER, load(branches.sums, COVER) - shares)
    store(branches.weights, place, load(branches.weights, last))
    branches.nodes[place], branches.spans[place] = branches.nodes[last], branches.spans[last]
    branches.places[as_index(branches.nodes[last])] = place
    return weights


@inlined
def count_lineages(model: Model, branches: Branches, floor: int) -> Lanes:
    """Counted from the floor upwards; below it, their expected number."""
    counted = load(branches.sums, COVER) * from_level(model.shares, floor)
    return counted + load(model.levels, LINEAGES) * below_level(model.shares, floor)


@lean
def list_branches(tree: np.ndarray, model: Model, branches: Branches, floor: int) -> None:
    """List the branches, with the weights of the prior."""
    branches.size[0] = 0
    store(branches.sums, COVER, filled(0.0))
    store(branches.sums, SCALE, filled(1.0))
    branches.stack[0], depth = child(tree, sky(tree), LEFT), 1
    while depth:
        depth -= 1
        node = as_int(branches.stack[depth])
        add_branch(tree, model, branches, node, filled(0.0))
        if level(tree, node) >= floor:
            branches.stack[depth], branches.stack[depth + 1] = tree[node, LEFT], tree[node, RIGHT]
            depth += 2
    prior = first_joins(model, count_lineages(model, branches, floor), floor)
    for place in range(branches.size[0]):
        store(branches.weights, place, prior * load(model.shares, branches.spans[place]))


@inlined
def sum_of_rows(branches: Branches) -> Lanes:
    a = b = c = d = filled(0.0)
    weights, count = branches.weights, branches.size[0]
    for place in range(0, count - 3, 4):
        a, b = a + load(weights, place), b + load(weights, place + 1)
        c, d = c + load(weights, place + 2), d + load(weights, place + 3)
    for place in range(count & ~3, count):
        a += load(weights, place)
    return (a + b) + (c + d)


class RowDraw(NamedTuple):
    """A draw of one row for each level, by weight, as the rows are offered in turn."""

    left: Lanes
    row: Lanes
    picks: Lanes


@inlined
def new_draw(sums: Lanes, stream: np.ndarray) -> RowDraw:
    return RowDraw(sums * (1 - uniform(stream)) + TINY, filled(0.0), filled(0.0))


@inlined
def offer(draw: RowDraw, weights: Lanes) -> RowDraw:
    picks = if_positive(draw.left, if_positive(weights, draw.row, draw.picks), draw.picks)
    return RowDraw(draw.left - weights, draw.row + 1.0, picks)
