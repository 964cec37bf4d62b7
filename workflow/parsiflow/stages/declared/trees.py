"""The declaration of `trees`."""

from parsiflow.options.trees import TreeOptions
from parsiflow.stages.declaration import ALIGNMENT, OldDefault, Stage, WarmUp

STAGE = Stage(
    name="trees",
    order=20,
    title="Trees",
    purpose="build maximum parsimony, neighbour-joining or SNP trees",
    example="woodmouse.fasta --midpoint",
    options=TreeOptions,
    inputs={"alignment": ALIGNMENT},
    version_1={"missing": OldDefault("drop_columns", "keeps every column")},
    stacked=["summary"],
    threaded=True,
    warm_up=lambda options: WarmUp(options.method, {"method": options.method}),
)
