"""Gene family clustering."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

import ete3
import pandas

from parsiflow.api.convert import from_table
from parsiflow.api.convert_trees import AnyTree, from_tree, to_tree
from parsiflow.core.table import Table
from parsiflow.formats.miphy_info import (
    SpeciesInfo,
    read_gene_names,
    read_species_info,
    read_species_table,
    species_in_rows,
)
from parsiflow.formats.tables import Row
from parsiflow.formats.trees.files import read_trees
from parsiflow.miphy.analysis import analyse_family
from parsiflow.miphy.changes import branch_table, count_table, gains_and_losses, gene_counts
from parsiflow.miphy.family import Family
from parsiflow.miphy.pairs import PAIR_COLUMNS, Pairs, can_be_listed
from parsiflow.miphy.species import SpeciesTree, rooted_species_tree
from parsiflow.options.base import parse_options
from parsiflow.options.miphy import MiphyOptions


@dataclass(frozen=True)
class GeneGroups:
    """`tree` is the gene tree as it was clustered, with its NHX tags as features."""

    groups: pandas.DataFrame
    genes: pandas.DataFrame
    tree: ete3.Tree
    branches: pandas.DataFrame = field(default_factory=pandas.DataFrame)
    counts: pandas.DataFrame = field(default_factory=pandas.DataFrame)
    orthologs: pandas.DataFrame = field(default_factory=pandas.DataFrame)


def cluster_genes(
    gene_tree: AnyTree,
    species_tree: AnyTree,
    species_of: Mapping[str, str] | pandas.Series | pandas.DataFrame | None = None,
    **options: Any,
) -> GeneGroups:
    """The family's groups. `species_tree` may also be MIPhy's information file.

    Without `species_of` or an option that gives it, a gene's species is the one that the tree
    states, or that its name starts or ends with.

    >>> genes = ete3.Tree("((ant_1,bee_1),(ant_2,(bee_2,bee_3)));")
    >>> cluster_genes(genes, ete3.Tree("(ant,bee);"), spread="none").groups.genes.tolist()
    ['ant_2,bee_2,bee_3', 'ant_1,bee_1']
    """
    chosen = parse_options(MiphyOptions, options)
    genes = to_tree(gene_tree)
    if isinstance(species_tree, str | PathLike):
        info = read_species_info(Path(species_tree))
    else:
        info = SpeciesInfo(to_tree(species_tree))
    species = SpeciesTree(rooted_species_tree(info.tree, chosen.species_outgroup))
    names, listed = (species.tree.tip_names, genes.tip_names), info.species_of
    if isinstance(species_of, pandas.DataFrame):
        listed = species_in_rows(_rows(species_of), *names)
    elif species_of is not None:
        listed = {str(gene): str(name) for gene, name in species_of.items()} or listed
    elif chosen.species_table:
        listed = read_species_table(chosen.species_table, *names)
    bootstrap = read_trees(chosen.bootstrap) if chosen.bootstrap else []
    symbols = read_gene_names(chosen.gene_names, genes.tip_names) if chosen.gene_names else {}
    return _result(*analyse_family(genes, species, listed, chosen, bootstrap, symbols))


def _result(family: Family, groups: Table) -> GeneGroups:
    species, pairs = family.species_tree, Pairs.of(family)
    listed = pairs.rows() if can_be_listed([pairs], family.options.max_pairs) else []
    return GeneGroups(
        from_table(groups),
        from_table(family.gene_table()),
        from_tree(family.tree, family.node_tags()),
        from_table(branch_table(species, len(groups.rows), *gains_and_losses(family))),
        from_table(count_table(species, groups.column("group"), gene_counts(family))),
        from_table(Table(PAIR_COLUMNS, list(listed))),
    )


def _rows(frame: pandas.DataFrame) -> list[Row]:
    """With a header, and with the index as a column unless it only counts the rows."""
    if not pandas.api.types.is_integer_dtype(frame.index) or frame.index.name:
        frame = frame.reset_index(allow_duplicates=True)
    cells = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    return [(line, list(map(str, row))) for line, row in enumerate([frame.columns, *cells], 1)]
