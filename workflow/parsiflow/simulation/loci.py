"""Simulated loci: a focal site with recurrent mutation, in the middle of a flank of SNPs."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from parsiflow.core.errors import InputError, caution
from parsiflow.core.fingerprint import derive_seed, library_seed
from parsiflow.core.rng import new_stream
from parsiflow.options.simulation import SimulateOptions
from parsiflow.simulation.coalescent import (
    FocalHistory,
    Genealogy,
    clade_spans,
    cumulative_lengths,
    neutral_focal_history,
    neutral_genealogy,
    origin_labels,
)
from parsiflow.simulation.demography import size_slices
from parsiflow.simulation.diffusion import frequency_chain
from parsiflow.simulation.selection import selected_genealogy

if TYPE_CHECKING:
    import tskit

FOCAL_POSITION = 0.5
_MOST_REJECTIONS = 20_000


@dataclass(frozen=True, eq=False)
class SimulatedLocus:
    """A locus with its truth. Positions run from 0 to 1.

    `genealogy` is the tree at the focal site. The SNPs lie on its branches `snp_nodes`, unless
    msprime made the `flank`, whose node numbers for that tree are `flank_nodes`.
    """

    options: SimulateOptions
    genealogy: Genealogy
    focal: FocalHistory
    positions: np.ndarray
    snp_nodes: np.ndarray
    flank: "tskit.TreeSequence | None" = None
    flank_nodes: np.ndarray | None = None

    @cached_property
    def origins(self) -> np.ndarray:
        """For each sample, 0 if it is wild type, else its origin's number, from 1 up."""
        labels = origin_labels(self.genealogy, self.focal)[: self.options.samples]
        return np.searchsorted(np.unique(np.r_[0, labels]), labels)

    def snps(self) -> np.ndarray:
        """Which samples carry each SNP, as (SNP, sample)."""
        if self.flank is not None:
            return self.flank.genotype_matrix() > 0
        start, size = clade_spans(self.genealogy)
        offset = start[: self.options.samples] - start[self.snp_nodes, None]
        return (offset >= 0) & (offset < size[self.snp_nodes, None])

    def sites(self) -> tuple[np.ndarray, np.ndarray]:
        """Positions and genotypes with the focal site, if it can mutate, as origin numbers."""
        if not self.options.theta_mu:
            return self.positions, self.snps().astype(int)
        at = int(np.searchsorted(self.positions, FOCAL_POSITION))
        genotypes = np.insert(self.snps().astype(int), at, self.origins, axis=0)
        return np.insert(self.positions, at, FOCAL_POSITION), genotypes

    def summary(self) -> dict[str, Any]:
        carriers = np.bincount(self.origins)[1:]
        return {
            "mutants": int(carriers.sum()),
            "origins": len(carriers),
            "snps": len(self.positions),
            "max": int(carriers.max(initial=0)),
            "root": "mutant" if self.focal.root_is_mutant else "wild_type",
            "height": float(self.genealogy.time[-1]),
        }


class LocusSimulator:
    """Prepared once for a set of options; each call is one replicate."""

    def __init__(self, options: SimulateOptions, demes_graph: Any = None) -> None:
        self.options, self.demes_graph = options, demes_graph
        self.slices = size_slices(options.growth, options.epochs)
        if options.sigma and options.theta_mu:
            rates = options.theta_mu, options.back_rate
            self.chain = frequency_chain(*rates, options.sigma, options.dominance, self.slices)
            unfixed = self.chain.equilibrium[self.chain.frequency[-1] < 0.9][-1]
            if unfixed < 0.99 * self.chain.equilibrium[-1] and not options.back_rate:
                caution(
                    "Without back mutation, selection this weak would let the mutant fix. "
                    "The loci are conditioned on the wild type's still segregating."
                )

    def __call__(self, seed: int) -> SimulatedLocus:
        options = self.options
        if options.rho or self.demes_graph or not options.theta_mu:
            return self._with_msprime(seed)
        stream, rng = new_stream(seed), np.random.default_rng(seed)
        genealogy, focal = self._focal_tree(stream)
        lengths = cumulative_lengths(genealogy)
        count = rng.poisson(options.theta * lengths[-1])
        nodes = np.searchsorted(lengths, rng.uniform(0, lengths[-1], count))
        return SimulatedLocus(options, genealogy, focal, np.sort(rng.random(count)), nodes)

    def _focal_tree(self, stream: np.ndarray) -> tuple[Genealogy, FocalHistory]:
        options = self.options
        if not options.sigma:
            genealogy = neutral_genealogy(options.samples, self.slices, stream)
            return genealogy, self._neutral_focal(genealogy, stream)
        model = options.theta_mu, options.back_rate, self.slices, self.chain
        for _ in range(_MOST_REJECTIONS):
            genealogy, focal = selected_genealogy(options.samples, *model, stream)
            if not (options.wild_type_root and focal.root_is_mutant):
                return genealogy, focal
        raise InputError(f"none of {_MOST_REJECTIONS:,} loci had a wild-type root; lower sigma")

    def _neutral_focal(self, genealogy: Genealogy, stream: np.ndarray) -> FocalHistory:
        rates = self.options.theta_mu, self.options.back_rate
        return neutral_focal_history(genealogy, *rates, self.options.wild_type_root, stream)

    def _with_msprime(self, seed: int) -> SimulatedLocus:
        import msprime

        from parsiflow.simulation.ancestry import neutral_ancestry

        options = self.options
        flank = msprime.sim_mutations(
            neutral_ancestry(options, self.demes_graph, seed, discrete=False),
            rate=options.theta / options.length,
            model=msprime.BinaryMutationModel(),
            discrete_genome=False,
            random_seed=library_seed(derive_seed(seed, "snps")),
            record_provenance=False,
        )
        tree = flank.at(FOCAL_POSITION * options.length)
        nodes = np.sort(tree.preorder())
        parent = np.r_[np.searchsorted(nodes, tree.parent_array[nodes[:-1]]), -1]
        genealogy = Genealogy(parent, flank.nodes_time[nodes])
        focal = self._neutral_focal(genealogy, new_stream(seed))
        positions = flank.sites_position / options.length
        return SimulatedLocus(options, genealogy, focal, positions, np.zeros(0, int), flank, nodes)
