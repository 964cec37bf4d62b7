"""Making a gene tree as it comes, perhaps unrooted or unresolved, into a reconciled family."""

import re
from collections import Counter
from collections.abc import Sequence

from parsiflow.core.errors import caution, collect_cautions, counted, listing
from parsiflow.core.names import find_names, match_names, pair_up
from parsiflow.core.progress import progress
from parsiflow.core.tree import Tree
from parsiflow.miphy.clustering import reconcile
from parsiflow.miphy.family import Family, Group, weights_of
from parsiflow.miphy.polytomies import EXACT_CHILDREN, Scorer, resolve_polytomies
from parsiflow.miphy.rooting import root_by_score
from parsiflow.miphy.species import SpeciesTree
from parsiflow.miphy.spread import require_mds_size
from parsiflow.options.miphy import MiphyOptions
from parsiflow.trees.rooting import root_by_midpoint, root_by_outgroup

_SUPPORT = re.compile(r"(?:.*/)?(\d*\.?\d+(?:[eE][-+]?\d+)?)")  # of 95/80, the last


def prepare_family(
    tree: Tree, species_tree: SpeciesTree, species_of: dict[str, str], options: MiphyOptions
) -> Family:
    if options.spread == "mds" and options.spread_weight and tree.has_lengths:
        require_mds_size(len(tree.tips))
    find_names(options.only_species, species_tree.tree.tip_names, "species")
    if absent := sorted(set(species_tree.bit) - set(species_of.values())):
        caution(f"These species have no gene, and count as lost in every group: {listing(absent)}.")
    tree = _without_negative_lengths(tree)
    if options.min_support is not None:
        tree = _collapse_weak(tree, options.min_support)
    if options.outgroup:
        species = set(match_names(options.outgroup, species_tree.bit).values())
        genes = [gene for gene in tree.tip_names if species_of[gene] in species]
        tree = root_by_outgroup(tree, genes or options.outgroup)
    elif options.root == "midpoint":
        tree = root_by_midpoint(tree)
    elif options.root == "keep" and len(tree.children[0]) > 2:
        caution("The gene tree looks unrooted, and was rooted at its top; see root and outgroup.")
    scorer = Scorer(species_tree, weights_of(options))
    if max(map(len, tree.children)) > 2:
        _caution_of_polytomies(tree.children[1:] if options.root == "score" else tree.children)
        tree = resolve_polytomies(tree, scorer, species_of)
    if options.root == "score":
        tree = root_by_score(tree, scorer, species_of)
    return Family(reconcile(tree, species_tree, species_of), species_tree, species_of, options)


def bootstrap_support(family: Family, trees: Sequence[Tree]) -> list[float]:
    """How often each group recurs, gene for gene. Unrooted trees are rooted by least score."""
    genes, options = family.tree.tip_names, family.options
    seen: Counter[Group] = Counter()
    for tree in progress(trees, "Bootstrap trees"):
        spelt = [genes[i] for i in pair_up(tree.tip_names, genes)]
        tree = tree.renamed(dict(zip(tree.tip_names, spelt, strict=True)))
        needs_root = len(tree.children[0]) > 2 and options.root == "keep" and not options.outgroup
        chosen = options.changed(root="score") if needs_root else options
        with collect_cautions():
            other = prepare_family(tree, family.species_tree, family.species_of, chosen)
            seen.update(other.members(other.groups))
    return [seen[group] / len(trees) for group in family.members(family.groups)]


def _without_negative_lengths(tree: Tree) -> Tree:
    negative = sum(length < 0 for length in tree.lengths[1:])
    if not negative:
        return tree
    caution(f"{counted(negative, 'branch', 'branches')} had a negative length, taken as 0.")
    return Tree(tree.parent, tree.names, [0.0 if length < 0 else length for length in tree.lengths])


def _caution_of_polytomies(children: Sequence[Sequence[int]]) -> None:
    if wide := [len(below) for below in children if len(below) > 2]:
        rough = sum(width > EXACT_CHILDREN for width in wide)
        how = f"; the {rough} with over {EXACT_CHILDREN} children by a heuristic" if rough else ""
        polytomies = counted(len(wide), "polytomy", "polytomies")
        caution(f"{polytomies} had to be resolved to a low score{how}.")


def _collapse_weak(tree: Tree, least: float) -> Tree:
    labels = {node: tree.names[node] for node in range(1, len(tree)) if tree.children[node]}
    supports = {node: float(m[1]) for node in labels if (m := _SUPPORT.fullmatch(labels[node]))}
    if not supports:
        caution("The gene tree has no support values, so no branch was collapsed.")
    elif max(supports.values()) <= 1 < least:
        caution(f"Supports run from 0 to 1 here, so min_support {least:g} collapsed every branch.")
    return tree.contracted(node for node, support in supports.items() if support < least)
