"""A rooted tree in flat lists, so that no operation needs recursion."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from parsiflow.core.errors import InputError
from parsiflow.core.names import require_unique

NO_LENGTH = math.nan


@dataclass(frozen=True, eq=False)
class Tree:
    """Nodes in preorder: the root is 0, with parent −1, and each clade is a run of nodes.

    The name of an internal node is its label, often a support value; '' if it has none.
    """

    parent: Sequence[int]
    names: Sequence[str]
    lengths: Sequence[float]

    @classmethod
    def of_parents(cls, parent: Sequence[int], names: Sequence[str], lengths: Any = None) -> "Tree":
        """Build from nodes in any order. Those past the end of `names` are unnamed."""
        children = child_lists(parent)
        order = preorder(children, list(parent).index(-1))
        rank = {node: i for i, node in enumerate(order)} | {-1: -1}
        return cls(
            [rank[parent[node]] for node in order],
            [names[node] if node < len(names) else "" for node in order],
            [NO_LENGTH if lengths is None else float(lengths[node]) for node in order],
        )

    def __len__(self) -> int:
        return len(self.parent)

    @cached_property
    def children(self) -> list[list[int]]:
        return child_lists(self.parent)

    @cached_property
    def tips(self) -> list[int]:
        return [node for node, below in enumerate(self.children) if not below]

    @cached_property
    def tip_names(self) -> list[str]:
        return [self.names[tip] for tip in self.tips]

    @cached_property
    def tip_ranges(self) -> list[tuple[int, int]]:
        """For each node, the slice of `tips` that lies under it."""
        start, size = [0] * len(self), [0] * len(self)
        for rank, tip in enumerate(self.tips):
            start[tip], size[tip] = rank, 1
        for node in range(len(self) - 1, 0, -1):
            start[self.parent[node]] = start[node]
            size[self.parent[node]] += size[node]
        return [(first, first + count) for first, count in zip(start, size, strict=True)]

    @cached_property
    def has_lengths(self) -> bool:
        return not any(math.isnan(length) for length in self.lengths[1:])

    @cached_property
    def depths(self) -> list[float]:
        """Each node's distance from the root; in branches, if some have no length."""
        depths = [0.0] * len(self)
        for node in range(1, len(self)):
            length = self.lengths[node] if self.has_lengths else 1
            depths[node] = depths[self.parent[node]] + length
        return depths

    @cached_property
    def zero_length_tops(self) -> list[int]:
        """For each node, the highest one that it reaches by branches of length 0."""
        tops = list(range(len(self)))
        for node in range(1, len(self)):
            tops[node] = node if self.lengths[node] else tops[self.parent[node]]
        return tops

    def clade(self, node: int) -> list[str]:
        return self.tip_names[slice(*self.tip_ranges[node])]

    def require_named_tips(self) -> None:
        if "" in self.tip_names:
            raise InputError(f"tip number {self.tip_names.index('') + 1} of the tree has no name")
        require_unique(self.tip_names, "tip names")

    def renamed(self, names: Mapping[str, str]) -> "Tree":
        labels = list(self.names)
        for tip in self.tips:
            labels[tip] = names.get(labels[tip], labels[tip])
        return Tree(self.parent, labels, self.lengths)

    def contracted(self, nodes: Iterable[int]) -> "Tree":
        """Remove internal nodes below the root. Their children take over their length."""
        removed = set(nodes)
        parent: list[int] = []
        names, lengths = [], []
        stand_in, carried = {-1: -1}, dict.fromkeys(range(-1, len(self)), NO_LENGTH)
        for node, above in enumerate(self.parent):
            length = _sum_known(self.lengths[node], carried[above])
            if node in removed:
                stand_in[node], carried[node] = stand_in[above], length
            else:
                stand_in[node] = len(parent)
                parent.append(stand_in[above])
                names.append(self.names[node])
                lengths.append(length)
        return Tree(parent, names, lengths)

    def without_single_children(self) -> "Tree":
        single = [node for node, below in enumerate(self.children) if len(below) == 1]
        if not single:
            return self
        tree = self.contracted(node for node in single if node)
        if len(tree.children[0]) != 1:
            return tree
        parent = [above - 1 for above in tree.parent[1:]]
        return Tree(parent, tree.names[1:], [NO_LENGTH, *tree.lengths[2:]])

    def rerooted(self, node: int, share: float = 0.5) -> "Tree":
        """Root on the branch above `node`, at `share` of its length from the node."""
        if node == 0:
            return self
        parent, names, lengths = [*self.parent, -1], [*self.names, ""], [*self.lengths, NO_LENGTH]
        parent[node], lengths[node] = len(self), self.lengths[node] * share
        # Supports describe branches, so they turn round with them.
        label = self.names[node] if self.children[node] else ""
        below, length = len(self), self.lengths[node] * (1 - share)
        turning = self.parent[node]
        while turning != -1:
            parent[turning], lengths[turning], names[turning] = below, length, label
            below, length, label = turning, self.lengths[turning], self.names[turning]
            turning = self.parent[turning]
        return Tree.of_parents(parent, names, lengths).without_single_children()


def child_lists(parent: Sequence[int]) -> list[list[int]]:
    children: list[list[int]] = [[] for _ in parent]
    for node, above in enumerate(parent):
        if above >= 0:
            children[above].append(node)
    return children


def preorder(children: Sequence[Sequence[int]], root: int) -> list[int]:
    order, waiting = [], [root]
    while waiting:
        order.append(waiting.pop())
        waiting.extend(reversed(children[order[-1]]))
    return order


def _sum_known(first: float, second: float) -> float:
    return second if math.isnan(first) else first if math.isnan(second) else first + second
