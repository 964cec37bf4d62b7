"""Every shortest binary tree, by Hendy and Penny's branch and bound."""

from typing import NamedTuple

import numpy as np

from parsiflow.core.alphabets import is_single
from parsiflow.core.bits import pack_planes
from parsiflow.core.jit import as_int, kernel
from parsiflow.trees.distances import distance_table
from parsiflow.trees.fitch import (
    add_tip,
    detach,
    first_pair,
    new_views,
    refresh,
    renumbered,
    tip_cost,
)

MOST_TIPS = 30
MOST_TREES = 20_000


class Optimum(NamedTuple):
    """If not `finished`, the budget ran out and nothing is proven."""

    length: int
    trees: list[np.ndarray]
    finished: bool
    complete: bool


def shortest_trees(masks: np.ndarray, upper_bound: int, budget: int) -> Optimum:
    """The trees no longer than `upper_bound`, for three or more rows."""
    if len(masks) > MOST_TIPS:
        return Optimum(upper_bound, [], False, False)
    order = _farthest_first(masks)
    ordered = masks[order]
    # A state that no earlier row allows will cost a change, wherever its row goes.
    earlier = np.bitwise_or.accumulate(ordered, axis=0)[:-1]
    novel = (is_single(ordered[1:]) & (ordered[1:] & earlier == 0)).sum(axis=1)
    still_to_come = np.r_[np.cumsum(novel[::-1])[::-1], 0]
    found = np.empty((MOST_TREES, 2 * len(masks) - 2, 3), np.int64)
    length, count, finished = _search(
        pack_planes(ordered), still_to_come, upper_bound, budget, found
    )
    trees = [renumbered(links, order) for links in found[:count]]
    return Optimum(length, trees, finished, finished and count <= MOST_TREES)


def _farthest_first(masks: np.ndarray) -> np.ndarray:
    """Distant rows first, so that the length rises early and prunes the most."""
    everyone = np.arange(len(masks))
    distances = distance_table(pack_planes(masks), everyone, everyone)
    order = [int(distances.max(axis=1).argmax())]
    while len(order) < len(masks):
        nearest = distances[order].min(axis=0) + distances[order].mean(axis=0) / 1000
        nearest[order] = -1
        order.append(int(nearest.argmax()))
    return np.array(order)


@kernel
def _search(
    tips: np.ndarray, still_to_come: np.ndarray, bound: int, budget: int, found: np.ndarray
) -> tuple[int, int, bool]:
    links, views = first_pair(len(tips)), new_views(tips)
    placed, count = 2, 0
    waiting = [(bound, bound, bound, bound)][:0]  # a tip, the ends of its branch, the new length
    while True:
        if placed < len(tips):
            budget -= 1
            if budget < 0:
                return bound, count, False
            length, nodes = refresh(links, tips, views)
            room = bound - (count > len(found)) - length - still_to_come[placed]
            for node in views.order[1:nodes]:
                cost, above = tip_cost(links, views, tips[placed], node, room)
                if cost <= room:
                    waiting.append((placed, node, above, length + cost))
        while waiting and waiting[-1][3] + still_to_come[waiting[-1][0]] > bound:
            waiting.pop()
        if not waiting:
            return bound, count, True
        tip, a, b, length = waiting.pop()
        for later in range(placed - 1, tip - 1, -1):
            detach(links, len(tips) + later - 2, as_int(0))
        add_tip(links, tip, a, b)
        placed = tip + 1
        if placed == len(tips):
            bound, count = length, count + 1 if length == bound else 1
            for i in range(links.size if count <= len(found) else 0):
                found[count - 1].flat[i] = links.flat[i]
