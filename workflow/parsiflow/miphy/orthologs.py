"""Cutting a gene tree into groups that each descend from one ancestral gene.

A group is one side of a branch, and its cost does not depend on where the root lies outside it.
So the best cut, and the probability of every group over all cuts, need no root.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from parsiflow.core.tree import Tree
from parsiflow.miphy.clustering import TIE
from parsiflow.miphy.ortholog_costs import Ancestry, GroupCosts
from parsiflow.miphy.sides import Sides

SURPLUS_CONFIDENCE, ODD_COPY_CONFIDENCE = 0.5, 0.85
TEMPERATURE = 2.5  # flattens the odds, which overstate their certainty in simulations
_NEGLIGIBLE = 1e-4


@dataclass(frozen=True)
class Orthology:
    """By gene: a number for its group, and how much of that group other likely cuts keep with it.

    `roots` are the nodes on whose branches a root agrees best with the groups, in preorder.
    `surplus` genes are misplaced, in a group that has another gene of their species.
    """

    group_of: dict[str, int]
    confidence: dict[str, float]
    roots: list[int]
    surplus: set[str]


def find_orthologs(
    tree: Tree, ancestry: Ancestry, species_of: Mapping[str, str], trust_root: bool = False
) -> Orthology:
    """The tree is binary."""
    genes = tree.tip_names
    if len(genes) == 1:
        return Orthology({genes[0]: 0}, {genes[0]: 1.0}, [0], set())
    sides = Sides(tree)
    model = GroupCosts(sides, ancestry, species_of)
    costs, branches = model.of_side, sides.branches[:1] if trust_root else sides.branches
    if trust_root:
        costs[len(tree) :] = [math.inf] * len(tree)
    least = _least_costs(sides, costs)
    whole = {branch: model.of_whole(branch) for branch in branches}
    apart = {branch: least[branch] + least[sides.opposite[branch]] for branch in branches}
    costs[0] = min(whole.values())
    is_one_group = costs[0] <= min(apart.values()) + TIE
    by_root = whole if is_one_group else apart
    lowest = min(by_root.values())
    roots = [branch for branch in branches if by_root[branch] <= lowest + 1e-6]
    groups = [0] if is_one_group else sides.cut(roots[0], lambda s: costs[s] <= least[s] + TIE)
    labels = sides.labels(groups)
    probabilities = group_probabilities(sides, [cost / TEMPERATURE for cost in costs])
    confidence = dict(zip(genes, _confidence(sides, labels, probabilities).tolist(), strict=True))
    group_of = dict(zip(genes, labels.tolist(), strict=True))
    misplaced = {tree.names[tip] for tip in model.misplaced}
    filled = {(group_of[gene], species_of[gene]) for gene in genes if gene not in misplaced}
    surplus = {gene for gene in misplaced if (group_of[gene], species_of[gene]) in filled}
    for gene in _out_of_place(model, group_of, species_of) - surplus:
        confidence[gene] *= ODD_COPY_CONFIDENCE
    for gene in surplus:
        confidence[gene] *= SURPLUS_CONFIDENCE
    return Orthology(group_of, confidence, roots, surplus)


def _out_of_place(
    model: GroupCosts, group_of: Mapping[str, int], species_of: Mapping[str, str]
) -> set[str]:
    """Genes that are one of several of their species in a group, and sit beside the wrong clade."""
    tree, ancestry = model.sides.tree, model.ancestry
    copies = Counter((group_of[gene], species_of[gene]) for gene in group_of)
    present: defaultdict[int, int] = defaultdict(int)
    for tip in tree.tips:
        present[group_of[tree.names[tip]]] |= model.species[tip]
    found = set()
    for tip, gene in zip(tree.tips, tree.tip_names, strict=True):
        own, both = model.species[tip], model.species[tree.parent[tip]]
        sister = model.species[sum(tree.children[tree.parent[tip]]) - tip]
        skips = ancestry.span(both) & present[group_of[gene]] & ~both
        is_odd = skips or (own != sister and own & ancestry.span(sister))
        if is_odd and copies[group_of[gene], species_of[gene]] > 1:
            found.add(gene)
    return found


def _least_costs(sides: Sides, costs: list[float]) -> list[float]:
    """Of each side, cut in the best way."""
    least = list(costs)
    for side in sides.order:
        if halves := sides.halves[side]:
            least[side] = min(costs[side], least[halves[0]] + least[halves[1]])
    return least


def group_probabilities(sides: Sides, costs: list[float]) -> np.ndarray:
    """How likely each side is a group, if a cut's probability falls as exp(−its cost)."""
    all_cuts = [-cost for cost in costs]  # the logarithm of the sum over a side's cuts
    for side in sides.order:
        if halves := sides.halves[side]:
            one, apart = all_cuts[side], all_cuts[halves[0]] + all_cuts[halves[1]]
            all_cuts[side] = max(one, apart) + math.log1p(math.exp(-abs(one - apart)))
    weights = np.array(all_cuts)[sides.opposite] - costs
    weights[0] = -costs[0]
    # The branch at the top lies between groups, or in the whole, or in a side that is no clade.
    between = sum(all_cuts[side] for side in sides.halves[0])
    total = np.logaddexp.reduce([between, weights[0], *weights[len(sides.tree) :]])
    return np.exp(weights - total)


def _confidence(sides: Sides, labels: np.ndarray, probabilities: np.ndarray) -> np.ndarray:
    """The expected Jaccard index between a gene's group and the one that it truly is in."""
    sizes, confidence = np.bincount(labels), np.zeros(len(labels))
    for side in np.flatnonzero(probabilities > _NEGLIGIBLE).tolist():
        ranks = sides.ranks(side)
        chosen = labels[ranks]
        shared = np.bincount(chosen)[chosen]
        confidence[ranks] += probabilities[side] * shared / (len(ranks) + sizes[chosen] - shared)
    return confidence
