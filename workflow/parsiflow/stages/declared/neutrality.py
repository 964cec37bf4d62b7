"""The declaration of `neutrality`."""

from parsiflow.options.neutrality import NeutralityOptions
from parsiflow.stages.declaration import TREE, Draft, Input, Stage, WarmUp


def _connect(draft: Draft) -> None:
    options: NeutralityOptions = draft.options
    tree = options.tree or draft.upstream.file(TREE)
    if built := draft.chosen.get("trees"):
        tree = built / "tree.nwk"
        draft.note = "The genealogy was built with the focal sites, which can make M too small."
    draft.set(tree=tree, nulls=options.nulls or draft.upstream.store("nulls"))


STAGE = Stage(
    name="neutrality",
    order=40,
    title="Neutrality tests",
    purpose="test recurrent mutations for negative selection",
    example="calls.vcf.gz --type sv",
    options=NeutralityOptions,
    inputs={
        "data": Input("an alignment, ms or msms output, a phased VCF or BCF, or a tree sequence")
    },
    takes_from=["trees"],
    connect=_connect,
    stacked=["tests"],
    threaded=True,
    warm_up=lambda options: WarmUp("all", {"ancestral": "A", "null_loci": 100}),
)
