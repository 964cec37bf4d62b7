"""Minimum spanning networks, in memory that grows with the links and not with the pairs.

Two points are linked if their distance is at most ε above their bottleneck: the longest step of
the best path between them. In the order in which Prim's algorithm reaches the points, the
bottleneck of two is the longest step taken between them.
"""

import numpy as np

from parsiflow.core.jit import kernel, lean
from parsiflow.trees.distances import UNLIMITED, distance

SOURCE, TARGET, LENGTH = range(3)


def spanning_links(packed: np.ndarray, epsilon: int) -> np.ndarray:
    """Rows of (point, point, distance)."""
    order, steps = prim_order(packed)
    points = np.arange(len(order))
    links = links_within_bottleneck(packed[order], 0, points, np.zeros_like(points), steps, epsilon)
    links[:, :LENGTH] = order[links[:, :LENGTH]]
    return links


@kernel
def prim_order(packed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The points in the order reached, and the length of the step to each."""
    count = len(packed)
    order, steps = np.zeros(count, np.int64), np.zeros(count, np.int64)
    # Kept in order of number, so that the scan reads memory forwards.
    waiting, nearest = np.arange(count), np.full(count, UNLIMITED)
    chosen = 0
    for rank in range(count):
        order[rank], steps[rank] = waiting[chosen], nearest[chosen] * (rank > 0)
        for i in range(chosen, count - rank - 1):
            waiting[i], nearest[i] = waiting[i + 1], nearest[i + 1]
        chosen, least = 0, UNLIMITED
        for i in range(count - rank - 1):
            nearest[i] = min(nearest[i], distance(packed, order[rank], waiting[i], nearest[i] - 1))
            if nearest[i] < least:
                chosen, least = i, nearest[i]
    return order, steps


@kernel
def links_within_bottleneck(
    packed: np.ndarray,
    first: int,
    anchor: np.ndarray,
    radius: np.ndarray,
    steps: np.ndarray,
    epsilon: int,
) -> np.ndarray:
    """The links that points from `first` on could have to earlier points.

    The leading points are in Prim's order, with their `steps`. Any later one lies `radius` from
    its `anchor` among them, which bounds its bottlenecks whatever other points come and go.
    """
    bottleneck, links = np.zeros(len(steps), np.int64), []
    for point in range(first, len(packed)):
        bottleneck[anchor[point]] = radius[point]
        for rank in range(anchor[point] - 1, -1, -1):
            bottleneck[rank] = max(bottleneck[rank + 1], steps[rank + 1])
        for rank in range(anchor[point] + 1, len(steps) if point >= len(steps) else 0):
            bottleneck[rank] = max(bottleneck[rank - 1], steps[rank])
        for other in range(point):
            limit = max(bottleneck[anchor[other]], radius[other]) + epsilon
            length = distance(packed, point, other, limit)
            if length <= limit:
                links.append((other, point, length))
    table = np.empty((len(links), 3), np.int64)
    for i, link in enumerate(links):
        table[i, SOURCE], table[i, TARGET], table[i, LENGTH] = link
    return table


@kernel
def feasible(links: np.ndarray, points: int, epsilon: int) -> np.ndarray:
    """Which of the candidate links, sorted by length, are in the network."""
    leader, kept, joined = np.arange(points), np.empty(len(links), np.bool_), 0
    for i, link in enumerate(links):
        while links[joined, LENGTH] < link[LENGTH] - epsilon:
            leader[_find(leader, links[joined, SOURCE])] = _find(leader, links[joined, TARGET])
            joined += 1
        kept[i] = _find(leader, link[SOURCE]) != _find(leader, link[TARGET])
    return kept


@lean
def _find(leader: np.ndarray, point: int) -> int:
    while leader[point] != point:
        leader[point] = leader[leader[point]]
        point = leader[point]
    return point
