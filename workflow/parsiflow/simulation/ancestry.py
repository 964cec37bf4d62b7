"""Neutral ancestry from msprime, with time in units of 4N generations."""

from typing import Any

import msprime
import tskit

from parsiflow.core.errors import InputError
from parsiflow.core.fingerprint import derive_seed, library_seed
from parsiflow.options.simulation import SimulateOptions

_UNIT_SIZE = 0.5  # haploid genomes, so that a pair coalesces at rate 2


def neutral_ancestry(
    options: SimulateOptions, demes_graph: Any, seed: int, discrete: bool
) -> tskit.TreeSequence:
    if demes_graph is None:
        demography, population, unit = msprime.Demography(), 0, 1.0
        demography.add_population(initial_size=_UNIT_SIZE, growth_rate=options.growth)
        for time, relative in options.epochs:
            size = relative * _UNIT_SIZE
            demography.add_population_parameters_change(time, initial_size=size, growth_rate=0)
    else:
        living = [deme for deme in demes_graph.demes if deme.end_time == 0]
        if not living:
            raise InputError("no deme lives at time 0")
        demography = msprime.Demography.from_demes(demes_graph)
        population, unit = living[0].name, 4 * living[0].epochs[-1].end_size
    ancestry = msprime.sim_ancestry(
        [msprime.SampleSet(options.samples, population, ploidy=1)],
        ploidy=1 if demes_graph is None else 2,
        demography=demography,
        sequence_length=options.length,
        recombination_rate=options.rho / options.length / unit,
        discrete_genome=discrete,
        random_seed=library_seed(derive_seed(seed, "ancestry")),
        record_provenance=False,
    )
    tables = ancestry.dump_tables()
    tables.nodes.time, tables.time_units = tables.nodes.time / unit, "4N generations"
    return tables.tree_sequence()
