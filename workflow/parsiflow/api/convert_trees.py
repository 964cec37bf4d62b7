"""Between the ecosystem's trees and our own."""

import math
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import TypeAlias

import ete3

from parsiflow.core.tree import Tree
from parsiflow.formats.trees.files import read_tree

AnyTree: TypeAlias = ete3.TreeNode | str | PathLike[str]


def to_tree(tree: AnyTree) -> Tree:
    """ete3 gives 1.0 for an absent support, so a tree with no other value has none."""
    if not isinstance(tree, ete3.TreeNode):
        return read_tree(Path(tree))
    nodes = list(tree.traverse("preorder"))
    number = {id(node): i for i, node in enumerate(nodes)}
    has_supports = any(node.support != 1 for node in nodes[1:])
    parent = [number.get(id(node.up), -1) for node in nodes]
    names = [f"{n.support:g}" if n.children and has_supports else str(n.name) for n in nodes]
    converted = Tree(parent, names, [node.dist for node in nodes])
    converted.require_named_tips()
    return converted.without_single_children()


def from_tree(tree: Tree, features: Mapping[int, Mapping[str, object]] | None = None) -> ete3.Tree:
    nodes = [ete3.Tree(name=tree.names[0], dist=0)]
    for parent, name, length in zip(tree.parent[1:], tree.names[1:], tree.lengths[1:], strict=True):
        known = None if math.isnan(length) else length
        nodes.append(nodes[parent].add_child(name=name, dist=known))
    for node, values in (features or {}).items():
        nodes[node].add_features(**values)
    return nodes[0]
