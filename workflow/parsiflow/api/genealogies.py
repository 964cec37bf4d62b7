"""Dated genealogies of chromosomes."""

from dataclasses import dataclass
from typing import Any

import pandas
import tskit

from parsiflow.api.convert import Sequences, from_table, take_populations, to_source
from parsiflow.core.errors import InputError
from parsiflow.core.table import Table
from parsiflow.formats.genetic_map import read_genetic_maps
from parsiflow.genealogy import summaries
from parsiflow.genealogy.infer import Inference
from parsiflow.loading.load import load_variants
from parsiflow.options.base import parse_options
from parsiflow.options.genealogy import GenealogyOptions


@dataclass(frozen=True)
class Genealogies:
    """A tree sequence for each contig, whose name is in its metadata, and the stage's tables."""

    tree_sequences: list[tskit.TreeSequence]
    tmrca: pandas.DataFrame
    coalescence: pandas.DataFrame
    ages: pandas.DataFrame
    extra_mutations: pandas.DataFrame


def infer_genealogy(
    data: Sequences, *, seed: int = 1, threads: int = 1, **options: Any
) -> Genealogies:
    """Dated ARGs from phased haplotypes. `mutation_rate` is required.

    >>> import msprime
    >>> truth = msprime.sim_ancestry(
    ...     5, sequence_length=1e5, population_size=1e4, recombination_rate=1e-8, random_seed=1
    ... )
    >>> data = msprime.sim_mutations(truth, 1e-8, random_seed=1)
    >>> found = infer_genealogy(data, mutation_rate=1e-8, recombination_rate=1e-8)
    >>> (inferred,) = found.tree_sequences
    >>> inferred.num_samples, inferred.num_sites == data.num_sites, inferred.time_units
    (10, True, 'generations')
    """
    populations = take_populations(options)
    chosen = parse_options(GenealogyOptions, options)
    if chosen.tree_at:
        raise InputError("tree_at is for the command; here, use a tree sequence's method `at`")
    maps = read_genetic_maps(chosen.recombination_map) if chosen.recombination_map else None
    contigs = load_variants(to_source(data), chosen, populations)
    sequences, coalescences = [], summaries.Coalescences()
    tmrca, ages = Table(summaries.TMRCA_COLUMNS), Table(summaries.AGE_COLUMNS)
    extra = Table(summaries.EXTRA_COLUMNS)
    for found in Inference(chosen, maps, seed, threads).genealogies(contigs):
        sequences.append(found.sequence)
        coalescences.add(found)
        tmrca.rows += summaries.tmrca_rows(found, chosen.mutation_rate)
        ages.rows += summaries.age_rows(found)
        extra.rows += summaries.extra_mutation_rows(found)
    return Genealogies(sequences, *map(from_table, (tmrca, coalescences.table(), ages, extra)))
