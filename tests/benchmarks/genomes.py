"""Closely related genomes of a spreading pathogen, with the length of their true tree."""

import msprime
import numpy as np

_HOT_SITES, _HOT_SHARE = 300, 0.1  # a few sites take this share of the mutations


def write_genomes(path, genomes=20_000, length=30_000, mutations=30_000, seed=1):
    """Returns the parsimony length of the true tree."""
    rng = np.random.default_rng(seed)
    demography = msprime.Demography.isolated_model([1e6], growth_rate=[0.01])
    ancestry = msprime.sim_ancestry(genomes, demography=demography, ploidy=1, random_seed=seed)
    tree = ancestry.first()
    spans = np.array([tree.branch_length(node) for node in range(ancestry.num_nodes)])
    nodes = np.sort(rng.choice(len(spans), mutations, p=spans / spans.sum()))[::-1]
    is_hot = rng.random(mutations) < _HOT_SHARE
    sites = rng.permutation(length)[rng.integers(np.where(is_hot, _HOT_SITES, length))]
    bases = np.tile(rng.integers(4, size=length, dtype=np.uint8), (genomes, 1))
    for node, site in zip(nodes, sites, strict=True):  # the oldest first
        carriers = list(tree.samples(node))
        bases[carriers, site] = (bases[carriers[0], site] + rng.integers(1, 4)) % 4
    letters = np.frombuffer(b"ACGT", np.uint8)
    with path.open("wb") as file:
        for number, row in enumerate(bases):
            file.write(b">g%d\n%b\n" % (number, letters[row].tobytes()))
    columns = (bases[:, site].astype(np.int8) for site in np.unique(sites))
    return sum(len(tree.map_mutations(column, "ACGT")[1]) for column in columns)
