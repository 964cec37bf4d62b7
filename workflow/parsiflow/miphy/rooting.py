"""Rooting a binary gene tree where its score is least."""

from parsiflow.core.tree import Tree
from parsiflow.miphy.polytomies import Clade, Scorer


def root_by_score(tree: Tree, scorer: Scorer, species_of: dict[str, str]) -> Tree:
    """Score every branch as the root, in two passes. Ties go to fewer events, then to balance."""
    below: dict[int, Clade] = {}
    for node in reversed(range(len(tree))):
        if tree.children[node]:
            left, right = tree.children[node]
            below[node] = scorer.join((below[left], below[right]))
        else:
            below[node] = scorer.gene(tree.names[node], species_of[tree.names[node]])
    above: dict[int, Clade] = {}
    ranking = []
    for node in range(1, len(tree)):
        parent = tree.parent[node]
        sister = below[sum(tree.children[parent]) - node]
        above[node] = scorer.join((above[parent], sister)) if parent else sister
        whole = scorer.join((below[node], above[node]))
        start, stop = tree.tip_ranges[node]
        imbalance = abs(len(tree.tips) - 2 * (stop - start))
        genes = max(below[node].first_gene, above[node].first_gene)
        ranking.append((round(whole.score, 6), round(whole.events, 6), imbalance, genes, node))
    return tree.rerooted(min(ranking)[-1]) if ranking else tree
