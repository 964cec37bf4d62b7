"""Simulated data, with the truth. A seed gives the same data here as on the command line."""

from collections.abc import Iterator
from typing import Any

import ete3
import pandas
import tskit
from Bio.Align import MultipleSeqAlignment

from parsiflow.api.convert import from_alignment
from parsiflow.api.convert_trees import from_tree
from parsiflow.core.fingerprint import derive_seed
from parsiflow.formats.demes_model import read_demes
from parsiflow.formats.trees.files import read_tree
from parsiflow.options.base import parse_options
from parsiflow.options.simulation import SimulateOptions
from parsiflow.simulation.alignments import simulated_alignment
from parsiflow.simulation.families import simulated_family
from parsiflow.simulation.loci import LocusSimulator
from parsiflow.simulation.truth import locus_tree_sequence


def simulate_loci(*, seed: int = 1, **options: Any) -> Iterator[tskit.TreeSequence]:
    """Each replicate's true genealogy and mutations. Its metadata holds its row of loci.tsv.

    >>> loci = simulate_loci(samples=30, theta_mu=2, theta_nu=2, sigma=-20, replicates=3)
    >>> [(ts.num_samples, ts.metadata["origins"] <= ts.metadata["mutants"]) for ts in loci]
    [(30, True), (30, True), (30, True)]
    """
    chosen = parse_options(SimulateOptions, options)
    simulate = LocusSimulator(chosen, read_demes(chosen.demes))
    loci = (simulate(derive_seed(seed, number)) for number in range(1, chosen.replicates + 1))
    return map(locus_tree_sequence, loci)


def simulate_alignment(
    *, seed: int = 1, **options: Any
) -> tuple[MultipleSeqAlignment, tskit.TreeSequence]:
    """One alignment, and the tree sequence that made it.

    >>> alignment, truth = simulate_alignment(samples=5, length=200)
    >>> len(alignment), alignment.get_alignment_length(), truth.num_trees
    (5, 200, 1)
    """
    chosen = parse_options(SimulateOptions, options | {"model": "alignment"})
    alignment, truth = simulated_alignment(chosen, derive_seed(seed, 1), read_demes(chosen.demes))
    return from_alignment(alignment), truth


def simulate_family(
    *, seed: int = 1, **options: Any
) -> tuple[ete3.Tree, ete3.Tree, pandas.DataFrame]:
    """One gene tree, its species tree, and each gene's species and true group.

    >>> genes, species, truth = simulate_family(species=4, groups=3, duplication=0, loss=0)
    >>> len(genes), len(species), truth.group.nunique()
    (12, 4, 3)
    """
    chosen = parse_options(SimulateOptions, options | {"model": "family"})
    species_tree = read_tree(chosen.species_tree) if chosen.species_tree else None
    family = simulated_family(chosen, derive_seed(seed, 1), species_tree)
    truth = pandas.DataFrame({"species": family.species_of, "group": family.group_of})
    truth = truth.reset_index(names="gene")
    return from_tree(family.gene_tree), from_tree(family.species_tree), truth
