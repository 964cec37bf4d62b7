"""The declaration of `simulate`."""

from math import exp, log

from parsiflow.options.simulation import SimulateOptions
from parsiflow.stages.declaration import Needs, Size, Stage, WarmUp

# By model, the files that stand in for a data set's own.
STAND_INS = {
    "locus": {"data": "loci.ms"},
    "alignment": {"data": "alignment.fasta"},
    "family": {"gene_tree": "gene_tree.nwk", "info": "info.txt"},
}
_SELECTED_LOCUS = WarmUp("all", {"theta_mu": 1, "theta_nu": 1, "sigma": -1, "write": ["ms"]})


def simulated_size(options: SimulateOptions) -> Size:
    """Of what the other stages will read."""
    if options.model == "family":
        growth = exp(max(options.duplication - options.loss, 0))
        return Size(round(options.species * options.groups * growth))
    snps = round(options.theta * (log(options.samples) + 1))
    if options.model == "alignment":
        return Size(options.samples, options.length, diversity=min(snps / options.length, 1))
    return Size(options.samples, snps)


def _needs(size: Size, options: SimulateOptions) -> Needs:
    one = 0.012 + size.samples / 2e4 + size.cells / 1e7 + options.rho**2 / 1e7
    megabytes = size.samples / 500 + size.cells / 2e5 + options.replicates / 1000
    return Needs(megabytes, options.replicates * one)


STAGE = Stage(
    name="simulate",
    order=10,
    title="Simulation",
    purpose="simulate loci, alignments or gene families, with their truth",
    example="--samples 100 --theta 20 --theta-mu 1 --theta-nu 1 --sigma -10 --replicates 1000",
    options=SimulateOptions,
    inputs={},
    stacked=["loci"],
    warm_up=lambda options: _SELECTED_LOCUS if options.model == "locus" else None,
    needs=_needs,
)
