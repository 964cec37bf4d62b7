"""The declaration of `trees`."""

from parsiflow.options.trees import TreeOptions
from parsiflow.stages.declaration import ALIGNMENT, Stage, WarmUp

STAGE = Stage(
    name="trees",
    order=20,
    title="Trees",
    purpose="build maximum parsimony, neighbour-joining or SNP trees",
    example="woodmouse.fasta --midpoint",
    options=TreeOptions,
    inputs={"alignment": ALIGNMENT},
    stacked=["summary"],
    threaded=True,
    warm_up=lambda options: WarmUp(options.method, {"method": options.method}),
)
