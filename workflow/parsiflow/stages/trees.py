"""The tree building stage."""

from pathlib import Path

from parsiflow.core.errors import blame, counted
from parsiflow.core.table import Table
from parsiflow.figures.trees import MOST_TIPS, tree_figure
from parsiflow.formats.trees.newick import format_newick
from parsiflow.formats.trees.nexus import format_nexus_trees
from parsiflow.loading.load import load_characters
from parsiflow.options.trees import TreeOptions
from parsiflow.stages.job import Job
from parsiflow.trees.build import build_tree_set
from parsiflow.trees.masking import mask_sites
from parsiflow.trees.parsimony import TreeSet, strict_consensus


def run(job: Job, options: TreeOptions, alignment: Path) -> None:
    with blame(alignment):
        sites = mask_sites(load_characters(alignment, options), options)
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
    job.table("dropped_sites.tsv", sites.dropped_table())
    is_rooted = options.midpoint or bool(options.outgroup)
    job.text("trees.nex", format_nexus_trees(found.trees, is_rooted))
    job.text("tree.nwk", format_newick(first) + "\n")
    consensus = strict_consensus(found.trees)
    job.text("consensus.nwk", format_newick(consensus) + "\n")
    job.say(_finding(found, options), **summary)
    if job.draws(len(first.tips), MOST_TIPS, "Trees of {} tips"):
        several = len(found.trees) > 1
        job.figure("tree.svg", tree_figure(first), "The first tree" if several else "The tree")
        if several:
            caption = f"The strict consensus of {len(found.trees)} trees"
            job.figure("consensus.svg", tree_figure(consensus), caption)


def _finding(found: TreeSet, options: TreeOptions) -> str:
    size = f"{len(found.trees[0].tips):,} sequences"
    if options.method != "parsimony":
        kind = "neighbour-joining tree" if options.method == "nj" else "SNP genealogy"
        return f"The {kind} of {size} has length {found.length:.6g}."
    trees = counted(len(found.trees), "most parsimonious tree")
    certainty = "none is shorter" if found.proven else "the search was heuristic"
    extent = "there are no others" if found.complete else certainty
    return f"Found {trees} of {size}, with {found.length:.0f} changes; {extent}."
