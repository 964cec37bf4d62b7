"""Rooting by outgroup and by midpoint, and removing a root.

ete3 offers these too, but takes seconds to import and recurses over the tree.
"""

import math
from collections.abc import Sequence
from itertools import accumulate

from parsiflow.core.errors import InputError, caution, listing
from parsiflow.core.names import find_names
from parsiflow.core.tree import Tree


def root_by_outgroup(tree: Tree, outgroup: Sequence[str]) -> Tree:
    """Root on the branch that best parts the outgroup from the rest."""
    chosen = set(find_names(outgroup, tree.tip_names, "outgroup"))
    if len(chosen) == len(tree.tips):
        raise InputError("the outgroup holds every sequence")
    before = [0, *accumulate(rank in chosen for rank in range(len(tree.tips)))]

    def misplaced(node: int) -> int:
        start, stop = tree.tip_ranges[node]
        inside = before[stop] - before[start]
        wrong = (stop - start - inside) + (len(chosen) - inside)
        return min(wrong, len(tree.tips) - wrong)

    node = min(range(1, len(tree)), key=misplaced)
    if misplaced(node):
        caution(
            f"The outgroup ({listing(outgroup)}) is no clade; the root is on the closest branch."
        )
    return tree.rerooted(node)


def root_by_midpoint(tree: Tree) -> Tree:
    """Root halfway along the longest path; without lengths, every branch counts as 1."""
    depths, farthest = tree.depths, list(range(len(tree)))
    longest, deeper_end = 0.0, 0
    for node in range(len(tree) - 1, 0, -1):
        above = tree.parent[node]
        ends = farthest[node], farthest[above]
        farthest[above] = max(ends, key=depths.__getitem__)
        if (path := depths[ends[0]] + depths[ends[1]] - 2 * depths[above]) > longest:
            longest, deeper_end = path, farthest[above]
    if not deeper_end:
        return tree
    middle, node = depths[deeper_end] - longest / 2, deeper_end
    while tree.parent[node] and depths[tree.parent[node]] > middle:
        node = tree.parent[node]
    share = (depths[node] - middle) / (depths[node] - depths[tree.parent[node]])
    rooted = tree.rerooted(node, min(share, 1.0))
    # A midpoint that falls on a node needs no branch of its own.
    inner = (child for child in rooted.children[0] if rooted.children[child])
    return rooted.contracted(child for child in inner if abs(rooted.lengths[child]) <= 1e-12)


def unrooted(tree: Tree) -> Tree:
    """Join the two branches at a root into one."""
    below = tree.children[0]
    inner = next((child for child in below if tree.children[child]), None)
    if len(below) != 2 or inner is None:
        return tree
    lengths = list(tree.lengths)
    lengths[sum(below) - inner] += lengths[inner]
    lengths[inner] = math.nan
    return Tree(tree.parent, tree.names, lengths).contracted([inner])
