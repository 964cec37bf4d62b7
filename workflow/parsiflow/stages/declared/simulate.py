"""The declaration of `simulate`."""

from parsiflow.options.simulation import SimulateOptions
from parsiflow.stages.declaration import Stage, WarmUp

# By model, the files that stand in for a data set's own.
STAND_INS = {
    "locus": {"data": "loci.ms"},
    "alignment": {"data": "alignment.fasta"},
    "family": {"gene_tree": "gene_tree.nwk", "info": "info.txt"},
}
_SELECTED_LOCUS = WarmUp("all", {"theta_mu": 1, "theta_nu": 1, "sigma": -1, "write": ["ms"]})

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
)
