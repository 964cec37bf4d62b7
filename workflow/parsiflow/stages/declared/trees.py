"""The declaration of `trees`."""

from parsiflow.options.trees import SearchOptions, TreeOptions
from parsiflow.stages.declaration import ALIGNMENT, Needs, OldDefault, Size, Stage, WarmUp, reading


def search_seconds(size: Size, options: SearchOptions) -> float:
    effort = options.starts * (options.patience + 5) / 70
    return effort * size.samples * size.variable_sites * (size.samples / 5e6 + 1 / 5e4)


def _needs(size: Size, options: TreeOptions) -> Needs:
    if options.method == "nj":
        return reading(size).plus(Needs(size.samples**2 / 7e4, size.samples**3 / 8e8))
    seconds = search_seconds(size, options) if options.method == "parsimony" else size.cells / 2e5
    return reading(size).plus(Needs(size.samples / 20, seconds))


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
    needs=_needs,
)
