"""The declaration of `arg`."""

from parsiflow.options.arg import ArgOptions
from parsiflow.stages.declaration import TOY_SEQUENCES, Input, Stage, WarmUp, toy_alignment


def _warm_up(options: ArgOptions) -> WarmUp:
    # The published search would spend seconds on exact bounds for all the sequences.
    texts = {"data": toy_alignment(TOY_SEQUENCES[:5])} if options.strategy == "kwarg" else {}
    return WarmUp(options.strategy, {"strategy": options.strategy}, texts)


STAGE = Stage(
    name="arg",
    order=70,
    title="Recombination graphs",
    purpose="infer parsimonious ancestral recombination graphs",
    example="snps.txt --runs 4 --threads 2",
    options=ArgOptions,
    inputs={"data": Input("a matrix of 0 and 1, an alignment, or a phased VCF")},
    stacked=["summary", "front"],
    threaded=True,
    splits="the runs",
    warm_up=_warm_up,
)
