"""The tree building stage."""

from pathlib import Path

from parsiflow.core.errors import blame, caution, counted
from parsiflow.core.table import Table
from parsiflow.figures.trees import MOST_TIPS, tree_figure
from parsiflow.formats.newick import format_newick
from parsiflow.formats.nexus import format_nexus_trees
from parsiflow.formats.read import read_alignment
from parsiflow.options.trees import TreeOptions
from parsiflow.stages.job import Job
from parsiflow.trees.build import build_tree_set
from parsiflow.trees.masking import mask_sites
from parsiflow.trees.parsimony import TreeSet, strict_consensus


def run(job: Job, options: TreeOptions, alignment: Path) -> None:
    with blame(alignment):
        sites = mask_sites(read_alignment(alignment), options, "tree building")
        found = build_tree_set(sites, options, job.seed, job.threads)
    first = found.trees[0]
    summary = {
        "length": round(found.length, 6),
        "trees": len(found.trees),
        "exact": found.complete,
        "length_proven": found.proven,
        "sequences": len(first.tips),
        "variable_sites": len(sites.labels),
        "dropped_columns": len(sites.dropped_labels),
    }
    job.table("summary.tsv", Table.of_records([summary]), "The trees found")
    job.table("dropped_sites.tsv", Table(["site"], [[label] for label in sites.dropped_labels]))
    job.text(
        "trees.nex",
        format_nexus_trees(found.trees, rooted=options.midpoint or bool(options.outgroup)),
    )
    job.text("tree.nwk", format_newick(first) + "\n")
    consensus = strict_consensus(found.trees)
    job.text("consensus.nwk", format_newick(consensus) + "\n")
    job.say(_finding(found, options), **summary)
    if job.wants_figures and len(first.tips) > MOST_TIPS:
        caution(f"Trees of over {MOST_TIPS:,} tips are not drawn.")
    elif job.wants_figures:
        job.figure(
            "tree.svg", tree_figure(first), "The first tree" if len(found.trees) > 1 else "The tree"
        )
        if len(found.trees) > 1:
            job.figure(
                "consensus.svg",
                tree_figure(consensus),
                f"The strict consensus of {len(found.trees)} trees",
            )


def _finding(found: TreeSet, options: TreeOptions) -> str:
    size = f"{len(found.trees[0].tips):,} sequences"
    if options.method != "parsimony":
        kind = "neighbour-joining tree" if options.method == "nj" else "SNP genealogy"
        return f"The {kind} of {size} has length {found.length:.6g}."
    extent = (
        "there are no others"
        if found.complete
        else "none is shorter"
        if found.proven
        else "the search was heuristic"
    )
    return (
        f"Found {counted(len(found.trees), 'most parsimonious tree')} of {size}, with "
        f"{found.length:.0f} changes; {extent}."
    )
