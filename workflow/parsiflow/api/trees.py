"""Trees from sequences or other characters."""

from dataclasses import dataclass
from typing import Any

import ete3

from parsiflow.api.convert import Sequences, take_populations, to_source
from parsiflow.api.convert_trees import from_tree
from parsiflow.options.base import parse_options
from parsiflow.options.trees import TreeOptions
from parsiflow.stages.trees import builder_of
from parsiflow.trees.consensus import SplitCounts


@dataclass(frozen=True)
class Trees:
    """`exact` says that these are all the most parsimonious trees. `consensus` is the strict one.

    `support` is the first tree with the percentages of `bootstrap` or `jackknife`, if asked for.
    """

    trees: list[ete3.Tree]
    consensus: ete3.Tree
    length: float
    exact: bool
    majority: ete3.Tree | None = None
    support: ete3.Tree | None = None
    ci: float | None = None
    ri: float | None = None


def build_trees(alignment: Sequences, *, seed: int = 1, threads: int = 1, **options: Any) -> Trees:
    """The most parsimonious trees, the neighbour-joining tree, or the SNP genealogy.

    >>> found = build_trees("resources/woodmouse.fasta", outgroup=["No305"])
    >>> found.length, found.exact, len(found.trees[0]), round(found.ci, 3)
    (68.0, False, 15, 0.853)
    """
    populations = take_populations(options)
    chosen = parse_options(TreeOptions, options)
    builder = builder_of(to_source(alignment), chosen, populations)
    found, support = builder.tree_set(seed, threads), None
    if chosen.replicates:
        replicates = builder.replicates(range(chosen.replicates), seed, threads)
        support = from_tree(builder.count_splits(replicates).onto(found.trees[0]))
    counts, trees = SplitCounts(found.trees), list(map(from_tree, found.trees))
    strict, majority = from_tree(counts.strict()), from_tree(builder.majority(counts))
    indices = builder.indices(found)
    return Trees(trees, strict, found.length, found.complete, majority, support, *indices)
