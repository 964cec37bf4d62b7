"""Gene family clustering."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import ete3
import pandas

from parsiflow.api.convert import from_table
from parsiflow.api.convert_trees import AnyTree, from_tree, to_tree
from parsiflow.formats.miphy_info import SpeciesInfo, read_species_info, read_species_table
from parsiflow.formats.trees.files import read_trees
from parsiflow.miphy.analysis import analyse_family
from parsiflow.miphy.species import SpeciesTree
from parsiflow.options.base import parse_options
from parsiflow.options.miphy import MiphyOptions


@dataclass(frozen=True)
class GeneGroups:
    """`tree` is the gene tree as it was clustered, with its NHX tags as features."""

    groups: pandas.DataFrame
    genes: pandas.DataFrame
    tree: ete3.Tree


def cluster_genes(
    gene_tree: AnyTree,
    species_tree: AnyTree,
    species_of: Mapping[str, str] | None = None,
    **options: Any,
) -> GeneGroups:
    """The minimum instability groups. `species_tree` may also be MIPhy's information file.

    Without `species_of` or an option that gives it, a gene's name must start with its species.

    >>> genes = ete3.Tree("((ant_1,bee_1),(ant_2,(bee_2,bee_3)));")
    >>> cluster_genes(genes, ete3.Tree("(ant,bee);"), spread="none").groups.genes.tolist()
    ['ant_2,bee_2,bee_3', 'ant_1,bee_1']
    """
    chosen = parse_options(MiphyOptions, options)
    if isinstance(species_tree, ete3.TreeNode):
        info = SpeciesInfo(to_tree(species_tree))
    else:
        info = read_species_info(Path(species_tree))
    if species_of is None and chosen.species_table:
        species_of = read_species_table(chosen.species_table)
    bootstrap = read_trees(chosen.bootstrap) if chosen.bootstrap else []
    species, listed = SpeciesTree(info.tree), dict(species_of or info.species_of)
    family, groups = analyse_family(to_tree(gene_tree), species, listed, chosen, bootstrap)
    tagged = from_tree(family.tree, family.node_tags())
    return GeneGroups(from_table(groups), from_table(family.gene_table()), tagged)
