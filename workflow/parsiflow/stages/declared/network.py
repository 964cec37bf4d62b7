"""The declaration of `network`."""

from pathlib import Path

from parsiflow.options.networks import NetworkOptions
from parsiflow.options.selection import Selection
from parsiflow.options.trees import MissingDataOptions
from parsiflow.stages.declaration import ALIGNMENT, TREE, Draft, Input, Stage, WarmUp


def _connect(draft: Draft) -> None:
    if draft.options.method == "ump" and not draft.options.trees:
        own = draft.upstream.file(TREE)
        built = draft.chosen.get("trees") or (None if own else _matching_search(draft))
        draft.set(trees=built / "trees.nex" if built else own)


def _matching_search(draft: Draft) -> Path | None:
    """A parsimony search that the data set runs anyway, on the same sites."""
    needed = draft.options.model_dump(
        include={*MissingDataOptions.model_fields, *Selection.model_fields}
    )
    needed["method"] = "parsimony"
    for options, folder in draft.upstream.listed("trees"):
        if options.model_dump(include=set(needed)) == needed:
            return folder
    return None


STAGE = Stage(
    name="network",
    order=60,
    title="Haplotype networks",
    purpose="build a haplotype network",
    example="woodmouse.fasta --method tcs",
    options=NetworkOptions,
    inputs={"alignment": Input(f"{ALIGNMENT.meaning}; for ump, also a file of trees alone")},
    takes_from=["trees"],
    connect=_connect,
    stacked=["summary", "nodes", "edges"],
    threaded=True,
    warm_up=lambda options: WarmUp(options.method, {"method": options.method}),
)
