"""The maximum parsimony trees of a matrix of state masks."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice

import numpy as np

from parsiflow.core.alphabets import is_single
from parsiflow.core.errors import caution
from parsiflow.core.fingerprint import derive_seed
from parsiflow.core.progress import map_threads
from parsiflow.core.reduction import Reduction, informative_columns, reduce_matrix
from parsiflow.core.tree import Tree
from parsiflow.options.trees import SearchOptions
from parsiflow.trees.branch_and_bound import Optimum, shortest_trees
from parsiflow.trees.collapse import CHANGES, Topology, all_collapses, collapse, split_masks
from parsiflow.trees.ratchet import ratchet

MOST_EXACT_TREES = 5000
_COLLAPSING_WORK = 1e8  # binary trees × entries
_SAMPLING_WORK = 2e7  # trees × rows², which caps the trees sampled from large data


@dataclass(frozen=True)
class TreeSet:
    """`proven` says that no tree is shorter; `complete`, that no other is as short."""

    trees: list[Tree]
    length: float
    proven: bool = False
    complete: bool = False


def parsimony_trees(
    masks: np.ndarray, names: Sequence[str], options: SearchOptions, seed: int, threads: int = 1
) -> TreeSet:
    reduction = reduce_matrix(masks)
    optimum = _search(masks[np.ix_(reduction.rows, reduction.columns)], options, seed, threads)
    informative = masks[:, informative_columns(masks)]
    # A row with missing data may fit elsewhere than beside the row that it was merged with.
    complete = optimum.complete and (bool(is_single(masks).all()) or not reduction.joins)
    complete &= len(optimum.trees) * informative.size <= _COLLAPSING_WORK or len(optimum.trees) == 1
    if complete:
        every = all_collapses([_expand(links, reduction) for links in optimum.trees], informative)
        collapsed = list(islice(every, MOST_EXACT_TREES + 1))
        collapsed.sort(key=lambda tree: sorted(tree.splits))
        complete = len(collapsed) <= MOST_EXACT_TREES
    if not complete:
        spread = optimum.trees[:: max(1, len(optimum.trees) // (2 * options.max_trees))]
        sampled = (collapse(_expand(links, reduction), informative) for links in spread)
        collapsed = list({tree.splits: tree for tree in sampled}.values())[: options.max_trees]
        doubt = "other equally short" if optimum.finished else "shorter or other equally short"
        caution(f"The tree search was not exhaustive: {doubt} trees may exist.")
    trees = []
    for tree in collapsed:
        labels = [names[row] if row >= 0 else "" for row in tree.row]
        trees.append(Tree.of_parents(tree.parent.tolist(), labels, tree.measure(masks)[CHANGES]))
    return TreeSet(trees, sum(trees[0].lengths[1:]), optimum.finished, complete)


def _search(core: np.ndarray, options: SearchOptions, seed: int, threads: int) -> Optimum:
    if len(core) == 1:
        return Optimum(0, [np.full((1, 3), -1)], True, True)
    affordable = np.clip(_SAMPLING_WORK / len(core) ** 2, 1, 2 * options.max_trees)
    one_search = partial(ratchet, core, options.patience, int(affordable / options.starts) + 1)
    seeds = [derive_seed(seed, "start", start) for start in range(options.starts)]
    runs = map_threads(one_search, seeds, threads, "Tree searches")
    length = min(length for length, _ in runs)
    optimum = shortest_trees(core, length, options.exact_budget)
    if optimum.complete or optimum.length < length:
        return optimum
    shortest = [links for found, trees in runs if found == length for links in trees]
    return optimum._replace(trees=shortest)


def _expand(links: np.ndarray, reduction: Reduction) -> Topology:
    """A binary tree of the core, with the rows that were peeled off put back."""
    neighbours, tips = links.tolist(), len(reduction.rows)
    nodes, parent = [len(links) - 1], [-1]
    for i, node in enumerate(nodes):
        onward = [n for n in neighbours[node] if n >= 0 and (i == 0 or n != nodes[parent[i]])]
        nodes += onward
        parent += [i] * len(onward)
    row = [int(reduction.rows[node]) if node < tips else -1 for node in nodes]
    node_of = {r: node for node, r in enumerate(row)}
    for rows in reversed(reduction.joins):
        above = node_of[rows[0]]
        node_of |= {r: len(parent) + i for i, r in enumerate(rows)}
        row[above] = -1
        parent += [above] * len(rows)
        row += rows
    tree = Topology(np.array(parent), np.array(row))
    if parent.count(0) != 2:
        return tree
    # The two branches at the root are one.
    inner = np.flatnonzero((tree.parent == 0) & (tree.row < 0))[:1]
    return tree.without(np.isin(np.arange(len(parent)), inner))


def strict_consensus(trees: Sequence[Tree]) -> Tree:
    """The first tree, less the branches that some other lacks, and without lengths."""
    row = {name: i for i, name in enumerate(trees[0].tip_names)}
    splits = [split_masks(tree.parent, [row.get(n, -1) for n in tree.names]) for tree in trees]
    shared = set.intersection(*map(set, splits))
    kept = trees[0].contracted(node for node, split in enumerate(splits[0]) if split not in shared)
    return Tree.of_parents(kept.parent, kept.names)
