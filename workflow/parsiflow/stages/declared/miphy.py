"""The declaration of `miphy`."""

from parsiflow.options.miphy import MiphyOptions
from parsiflow.stages.declaration import DatasetKey, Input, Needs, Size, Stage

GENE_TREE = DatasetKey("gene_tree", "For miphy: a gene tree, or a folder or sheet of them.")
INFO = DatasetKey("info", "For miphy: its information file, or a species tree.")


def _needs(size: Size, options: MiphyOptions) -> Needs:
    genes, pairs = size.families * size.samples, size.samples**2 * (options.spread == "mds")
    seconds = size.families * (0.001 + pairs / 1.4e6) + genes / 2e4
    repeats = 30 if options.robustness or options.bootstrap or options.root == "score" else 1
    return Needs(genes / 500 + pairs / 4e4, seconds * repeats)


STAGE = Stage(
    name="miphy",
    order=50,
    title="Gene family groups",
    purpose="cluster gene families into minimum instability groups or orthogroups",
    example="genes.nwk info.txt --spread tree",
    options=MiphyOptions,
    inputs={
        "gene_tree": Input(
            "a gene tree, or a folder or sheet of them", GENE_TREE, may_list_families=True
        ),
        "info": Input("MIPhy's information file, or a species tree", INFO),
    },
    stacked=["groups", "genes", "branches"],
    threaded=True,
    splits="the families",
    needs=_needs,
)
