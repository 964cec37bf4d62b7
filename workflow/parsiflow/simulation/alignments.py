"""Finite-sites alignments under HKY, with the tree sequence that made them."""

from typing import Any

import msprime
import numpy as np
import tskit

from parsiflow.core.alphabets import DNA
from parsiflow.core.characters import Characters
from parsiflow.core.fingerprint import derive_seed, library_seed
from parsiflow.core.samples import Samples
from parsiflow.options.simulation import SimulateOptions
from parsiflow.simulation.ancestry import neutral_ancestry


def simulated_alignment(
    options: SimulateOptions, seed: int, demes_graph: Any = None
) -> tuple[Characters, tskit.TreeSequence]:
    """Sample n0 is node 0, and column j (from 0) is position j of the tree sequence."""
    rng = np.random.default_rng(seed)
    root = rng.choice(np.frombuffer(b"ACGT", np.uint8), options.length)
    rate: Any = options.theta / options.length
    if shape := options.gamma_shape:
        rates = rate * rng.gamma(shape, 1 / shape, options.length)
        rate = msprime.RateMap(position=np.arange(options.length + 1), rate=rates)
    truth = msprime.sim_mutations(
        neutral_ancestry(options, demes_graph, seed, discrete=True),
        rate=rate,
        model=msprime.HKY(options.kappa),
        random_seed=library_seed(derive_seed(seed, "substitutions")),
        record_provenance=False,
    )
    characters = np.tile(root, (options.samples, 1))
    genotypes = truth.genotype_matrix(alleles=tuple("ACGT"))
    characters[:, truth.sites_position.astype(int)] = np.frombuffer(b"ACGT", np.uint8)[genotypes.T]
    if options.missing:
        characters[rng.random(characters.shape) < options.missing] = ord("N")
    samples = Samples([f"n{sample}" for sample in range(options.samples)])
    return Characters(samples, characters, DNA), truth
