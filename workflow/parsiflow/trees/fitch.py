"""Unrooted binary trees over bit-packed sites, and what it costs to attach a subtree to a branch.

`links[node]` holds a node's three neighbours; a tip uses only the first. Tips come first, and
the tip with number t ≥ 2 was attached by the node `tips + t − 2`.
"""

from typing import NamedTuple

import numpy as np

from parsiflow.core.bits import NONE, popcount
from parsiflow.core.jit import as_int, inner, lean


class Views(NamedTuple):
    """`beyond[node, slot]` is the Fitch set of all that lies through that link.

    `order` lists the nodes from tip 0 outwards, and `inwards[node]` is the slot that leads back.
    """

    beyond: np.ndarray
    order: np.ndarray
    inwards: np.ndarray


def renumbered(links: np.ndarray, order: np.ndarray) -> np.ndarray:
    """The same tree with tip i called `order[i]`."""
    number = np.r_[order, len(order) : len(links), -1]
    result = np.empty_like(links)
    result[number[:-1]] = number[links]
    return result


@inner
def new_views(tips: np.ndarray) -> Views:
    nodes = 2 * len(tips) - 2
    beyond = np.empty((nodes, 3, tips.shape[1], tips.shape[2]), np.uint64)
    return Views(beyond, np.empty(nodes, np.int64), np.empty(nodes, np.int64))


@lean
def slot_of(links: np.ndarray, node: int, neighbour: int) -> int:
    return 0 if links[node, 0] == neighbour else 1 if links[node, 1] == neighbour else 2


@lean
def attach(links: np.ndarray, joint: int, slot: int, a: int, b: int) -> None:
    """Put `joint` on the branch between a and b, keeping its link in `slot`."""
    links[a, slot_of(links, a, b)] = links[b, slot_of(links, b, a)] = joint
    links[joint, (slot + 1) % 3], links[joint, (slot + 2) % 3] = a, b


@lean
def detach(links: np.ndarray, joint: int, slot: int) -> None:
    a, b = links[joint, (slot + 1) % 3], links[joint, (slot + 2) % 3]
    links[a, slot_of(links, a, joint)], links[b, slot_of(links, b, joint)] = b, a


@lean
def add_tip(links: np.ndarray, tip: int, a: int, b: int) -> None:
    joint = len(links) // 2 + tip - 1
    links[tip, 0], links[joint, 0] = joint, tip
    attach(links, joint, as_int(0), a, b)


@lean
def tip_cost(
    links: np.ndarray, views: Views, tip: np.ndarray, node: int, limit: int
) -> tuple[int, int]:
    """The cost of a new tip on the branch from `node` inwards, and that branch's other end."""
    above = links[node, views.inwards[node]]
    near, far = (
        views.beyond[node, views.inwards[node]],
        views.beyond[above, slot_of(links, above, node)],
    )
    return attachment_cost(tip, near, far, limit), above


@inner
def first_pair(tips: int) -> np.ndarray:
    links = np.full((2 * tips - 2, 3), -1)
    links[0, 0], links[1, 0] = 1, 0
    return links


@lean
def join(a: np.ndarray, b: np.ndarray, out: np.ndarray) -> int:
    """Fitch's rule. Returns the number of sites that need a change."""
    changes = 0
    for word in range(len(a)):
        shared = NONE
        for state in range(a.shape[1]):
            shared |= a[word, state] & b[word, state]
        for state in range(a.shape[1]):
            x, y = a[word, state], b[word, state]
            out[word, state] = (x & y) | ((x | y) & ~shared)
        changes += popcount(~shared)
    return changes


@lean
def attachment_cost(subtree: np.ndarray, a: np.ndarray, b: np.ndarray, limit: int) -> int:
    """The changes added by attaching a subtree between two sides; it stops above `limit`."""
    changes = 0
    for word in range(len(a)):
        shared = in_both = in_either = NONE
        for state in range(a.shape[1]):
            x, y = a[word, state], b[word, state]
            shared |= x & y
            in_both |= x & y & subtree[word, state]
            in_either |= (x | y) & subtree[word, state]
        changes += popcount(~(in_both | (in_either & ~shared)))
        if changes > limit:
            break
    return changes


@lean
def refresh(links: np.ndarray, tips: np.ndarray, views: Views) -> tuple[int, int]:
    """Recompute the views of the tree that holds tip 0. Returns its length and its nodes."""
    beyond, order, inwards = views
    order[0], order[1], inwards[links[0, 0]] = (
        0,
        links[0, 0],
        slot_of(links, links[0, 0], as_int(0)),
    )
    count, done = 2, 1
    while done < count:
        node = order[done]
        done += 1
        for turn in range(1, 3 if node >= len(tips) else 1):
            child = links[node, (inwards[node] + turn) % 3]
            order[count], inwards[child] = child, slot_of(links, child, node)
            count += 1
    length = 0
    for i in range(count - 1, 0, -1):
        node, slot = order[i], inwards[order[i]]
        above = links[node, slot]
        out = beyond[above, slot_of(links, above, node)]
        if node < len(tips):
            join(tips[node], tips[node], out)
        else:
            length += join(beyond[node, (slot + 1) % 3], beyond[node, (slot + 2) % 3], out)
    join(tips[0], tips[0], beyond[order[1], inwards[order[1]]])
    length += attachment_cost(tips[0], beyond[0, 0], beyond[0, 0], as_int(2**62))
    for i in range(2, count):
        node = order[i]
        above = links[node, inwards[node]]
        slot = slot_of(links, above, node)
        join(
            beyond[above, (slot + 1) % 3],
            beyond[above, (slot + 2) % 3],
            beyond[node, inwards[node]],
        )
    return length, count
