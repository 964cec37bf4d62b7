"""Trees from an alignment's sites, by any of the three methods."""

from dataclasses import replace

import numpy as np

from parsiflow.core.alphabets import is_single
from parsiflow.core.bits import pack, pack_planes
from parsiflow.core.errors import InputError, caution, counted
from parsiflow.core.tree import Tree
from parsiflow.options.trees import TreeOptions
from parsiflow.trees.distances import distance_table
from parsiflow.trees.masking import Sites
from parsiflow.trees.neighbour_joining import MAX_SEQUENCES, neighbour_joining
from parsiflow.trees.parsimony import TreeSet, parsimony_trees
from parsiflow.trees.rooting import root_by_midpoint, root_by_outgroup, unrooted
from parsiflow.trees.snp_tree import compatible_snps, snp_genealogy


def build_tree_set(sites: Sites, options: TreeOptions, seed: int, threads: int = 1) -> TreeSet:
    rows = sites.canonical_rows()
    masks, names = sites.masks[rows], [sites.alignment.names[row] for row in rows]
    outgroup = sites.alignment.samples.take(rows).find(options.outgroup, "outgroup")
    options = options.model_copy(update={"outgroup": [names[row] for row in outgroup]})
    if options.method == "parsimony":
        found = parsimony_trees(masks, names, options, seed, threads)
    else:
        tree = _nj_tree(masks, names) if options.method == "nj" else _snp_tree(masks, names)
        found = TreeSet([tree], sum(tree.lengths[1:]))
    return replace(found, trees=[_rooted(tree, options) for tree in found.trees])


def _rooted(tree: Tree, options: TreeOptions) -> Tree:
    if options.outgroup:
        return root_by_outgroup(tree, options.outgroup)
    return root_by_midpoint(tree) if options.midpoint else tree


def _nj_tree(masks: np.ndarray, names: list[str]) -> Tree:
    if len(masks) > MAX_SEQUENCES:
        raise InputError(f"nj takes up to {MAX_SEQUENCES:,} sequences, not {len(masks):,}")
    everyone = np.arange(len(masks))
    distances = distance_table(pack_planes(masks), everyone, everyone)
    parent, lengths = neighbour_joining(distances.astype(float))
    tree = unrooted(Tree.of_parents(parent.tolist(), names, lengths.round(9)))
    inner = (node for node in range(1, len(tree)) if tree.children[node])
    return tree.contracted(node for node in inner if not tree.lengths[node])


def _snp_tree(masks: np.ndarray, names: list[str]) -> Tree:
    """Of conflicting SNPs, the pattern that more sites show is kept, then the earlier one."""
    alleles = np.bitwise_count(np.bitwise_or.reduce(masks, axis=0))
    usable = masks[:, is_single(masks).all(axis=0) & (alleles == 2)]
    differs = usable != usable[0]
    snps = pack((differs ^ (2 * differs.sum(axis=0) > len(masks))).T)
    _, pattern, support = np.unique(snps, axis=0, return_inverse=True, return_counts=True)
    snps = snps[np.argsort(-support[pattern], kind="stable")]
    taken = compatible_snps(snps, np.zeros(len(snps), np.int64), len(snps), len(snps))
    if unused := masks.shape[1] - len(taken):
        caution(
            f"{counted(unused, 'variable site')} did not fit the SNP genealogy, or had no two "
            "clean alleles, and were left out."
        )
    parent, lengths = snp_genealogy(snps[taken], len(names))
    labels = [""] * (len(parent) - len(names)) + names
    return unrooted(Tree.of_parents(parent.tolist(), labels, lengths).without_single_children())
