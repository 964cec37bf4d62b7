"""Heuristic search for the shortest trees: stepwise addition, SPR, and Nixon's ratchet."""

import numpy as np

from parsiflow.core.bits import pack_planes
from parsiflow.core.jit import as_int, kernel, lean
from parsiflow.core.rng import below, new_stream, shuffle
from parsiflow.trees.fitch import (
    Views,
    add_tip,
    attach,
    attachment_cost,
    detach,
    first_pair,
    join,
    new_views,
    refresh,
    renumbered,
    slot_of,
    tip_cost,
)

SPR_RADIUS = 16  # branches that a subtree may move at once
_DRIFTING = 300  # subtrees that may make a neutral move in one climb; each costs a refresh
_UPWEIGHTED = 0.3  # share of the sites that count twice in a round of the ratchet


def ratchet(
    masks: np.ndarray, patience: int, samples: int, seed: int
) -> tuple[int, list[np.ndarray]]:
    """The shortest length found, and up to `samples` trees of that length, perhaps alike."""
    rng, stream = np.random.default_rng(seed), new_stream(seed)
    order = rng.permutation(len(masks))
    tips = pack_planes(masks)
    links = renumbered(stepwise_addition(tips[order], stream), order)
    shortest, best, idle = climb(links, tips, False, stream), [links.copy()], 0
    while idle < patience:
        doubled = masks[:, rng.random(masks.shape[1]) < _UPWEIGHTED]
        climb(links, pack_planes(np.hstack([masks, doubled])), True, stream)
        length, idle = climb(links, tips, False, stream), idle + 1
        if length < shortest:
            shortest, best, idle = length, [], 0
        if length == shortest:
            best.append(links.copy())
        elif length > shortest + 2:
            links = best[-1].copy()
    best = best[-samples:]
    while len(best) < samples:
        links = best[rng.integers(len(best))].copy()
        if (length := climb(links, tips, True, stream)) < shortest:
            shortest, best = length, []
        best.append(links)
    return shortest, best


@kernel
def stepwise_addition(tips: np.ndarray, stream: np.ndarray) -> np.ndarray:
    links, views = first_pair(len(tips)), new_views(tips)
    for tip in range(2, len(tips)):
        lowest, ties, a, b = as_int(2**62), 0, 0, 0
        for node in views.order[1 : refresh(links, tips, views)[1]]:
            cost, above = tip_cost(links, views, tips[tip], node, lowest)
            if cost <= lowest:
                lowest, ties = cost, ties + 1 if cost == lowest else 1
                if below(stream, ties) == 0:
                    a, b = node, above
        add_tip(links, tip, a, b)
    return links


@kernel
def climb(links: np.ndarray, tips: np.ndarray, drift: bool, stream: np.ndarray) -> int:
    """Regraft subtrees until none shortens the tree, and return its length.

    With `drift`, the first moves may also leave the length as it is.
    """
    views = new_views(tips)
    near = np.empty((SPR_RADIUS + 1, tips.shape[1], tips.shape[2]), np.uint64)
    waiting = np.empty((2 * SPR_RADIUS + 4, 4), np.int64)
    subtrees = np.arange(3 * len(tips), 3 * len(links))
    length, before = refresh(links, tips, views)[0], as_int(2**62)
    while length < before:
        before = length + drift
        shuffle(stream, subtrees)
        for i, subtree in enumerate(subtrees):
            joint, slot = divmod(int(subtree), 3)
            drift &= i < _DRIFTING
            a, b = _best_branch(links, views, joint, slot, drift, near, waiting, stream)
            if a >= 0:
                detach(links, joint, slot)
                attach(links, joint, slot, a, b)
                length = refresh(links, tips, views)[0]
        drift = False
    return length


@lean
def _best_branch(
    links: np.ndarray,
    views: Views,
    joint: int,
    slot: int,
    drift: bool,
    near: np.ndarray,
    waiting: np.ndarray,
    stream: np.ndarray,
) -> tuple[int, int]:
    """The ends of the branch to which the subtree at a joint's slot should move; −1 to stay.

    Walking outwards, `near[depth]` is the Fitch set of the side already passed, less the subtree.
    """
    beyond, tips = views.beyond, len(links) // 2 + 1
    subtree, left, right = beyond[joint, slot], (slot + 1) % 3, (slot + 2) % 3
    present = attachment_cost(subtree, beyond[joint, left], beyond[joint, right], as_int(2**62))
    lowest = present if drift else present - 1
    ties, a, b = int(drift), -1, -1
    for side in (left, right):
        join(beyond[joint, left + right - side], beyond[joint, left + right - side], near[0])
        _push(waiting[0], joint, side, side, as_int(0))
        count = int(lowest >= 0)
        while count:
            count -= 1
            node, way, aside, depth = _entry(waiting[count])
            onward = links[node, way]
            if depth:
                join(near[depth - 1], beyond[node, aside], near[depth])
                cost = attachment_cost(subtree, near[depth], beyond[node, way], lowest)
                if cost <= lowest:
                    lowest, ties = cost, ties + 1 if cost == lowest else 1
                    if below(stream, ties) == 0:
                        a, b = node, onward
            if onward >= tips and depth < SPR_RADIUS:
                back = slot_of(links, onward, node)
                for turn in range(1, 3):
                    way, aside = (back + turn) % 3, (back + 3 - turn) % 3
                    _push(waiting[count], onward, way, aside, depth + 1)
                    count += 1
    return a, b


@lean
def _push(entry: np.ndarray, node: int, way: int, aside: int, depth: int) -> None:
    """Note a branch to visit: it leaves `node` by the slot `way`, and passes the slot `aside`."""
    entry[0], entry[1], entry[2], entry[3] = node, way, aside, depth


@lean
def _entry(entry: np.ndarray) -> tuple[int, int, int, int]:
    return entry[0], entry[1], entry[2], entry[3]
