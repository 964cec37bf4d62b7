"""The declaration of `miphy`."""

from parsiflow.options.miphy import MiphyOptions
from parsiflow.stages.declaration import DatasetKey, Input, Stage

GENE_TREE = DatasetKey("gene_tree", "For miphy: a gene tree, or a folder or sheet of them.")
INFO = DatasetKey("info", "For miphy: its information file, or a species tree.")

STAGE = Stage(
    name="miphy",
    order=50,
    title="Gene family groups",
    purpose="cluster gene families into minimum instability groups",
    example="genes.nwk info.txt --spread tree",
    options=MiphyOptions,
    inputs={
        "gene_tree": Input(
            "a gene tree, or a folder or sheet of them", GENE_TREE, may_list_families=True
        ),
        "info": Input("MIPhy's information file, or a species tree", INFO),
    },
    stacked=["groups", "genes"],
    threaded=True,
    splits="the families",
)
