"""The haplotype network stage."""

import re
from pathlib import Path

from parsiflow.core.errors import blame, caution, counted
from parsiflow.core.table import Table
from parsiflow.formats.detect import detect_format
from parsiflow.formats.graphs import format_gml, format_graphml
from parsiflow.formats.popart import format_popart
from parsiflow.formats.read import TREE_FORMATS, read_alignment, read_trees
from parsiflow.formats.sheets import read_populations
from parsiflow.formats.text import read_text
from parsiflow.networks.build import haplotype_network, network_of_trees
from parsiflow.networks.network import Network
from parsiflow.options.networks import NetworkOptions
from parsiflow.stages.job import Job

MOST_DRAWN = 20_000  # nodes
_TITLES = {
    "msn": "minimum spanning network",
    "tcs": "statistical parsimony network",
    "median": "full median network",
    "mjn": "median-joining network",
    "ump": "union of most parsimonious trees",
}


def run(job: Job, options: NetworkOptions, alignment: Path) -> None:
    populations = read_populations(options.populations) if options.populations else None
    trees = read_trees(options.trees) if options.trees and options.method == "ump" else []
    with blame(f"{alignment} (with {options.trees})" if trees else alignment):
        if options.method == "ump" and _holds_only_trees(alignment):
            network = network_of_trees(read_trees(alignment), options, populations)
        else:
            network = haplotype_network(
                read_alignment(alignment), options, job.seed, job.threads, trees, populations
            )
    _write(job, network)
    facts, title = network.summary(), _TITLES[options.method]
    job.table("summary.tsv", Table.of_records([{"method": options.method} | facts]))
    parts = (
        f" It falls into {facts['components']} parts at the connection limit of "
        f"{facts.get('connection_limit')} steps."
    )
    job.say(
        f"The {title} joins {counted(facts['haplotypes'], 'haplotype')} through "
        f"{counted(facts['inferred_nodes'], 'inferred node')}, "
        f"with {counted(facts['total_length'], 'step')} and "
        f"{counted(facts['loops'], 'loop')}.{parts * (facts['components'] > 1)}",
        **facts,
    )
    if job.wants_figures and network.size > MOST_DRAWN:
        caution(f"Networks of over {MOST_DRAWN:,} nodes are not drawn.")
    elif job.wants_figures:
        from parsiflow.figures.networks import network_figure

        job.figure("network.svg", network_figure(network), f"The {title}")


def _holds_only_trees(path: Path) -> bool:
    form = detect_format(path)
    return form in TREE_FORMATS and not (
        form == "NEXUS" and re.search(r"(?i)begin\s+(data|characters)", read_text(path))
    )


def _write(job: Job, network: Network) -> None:
    haplotypes, sampled = network.haplotypes, len(network.haplotypes)
    job.table("nodes.tsv", network.node_table, "The nodes")
    job.table("edges.tsv", network.edge_table)
    job.table("sequences.tsv", haplotypes.sequence_table())
    job.table(
        "dropped_sites.tsv", Table(["site"], [[label] for label in haplotypes.sites.dropped_labels])
    )
    graph = network.graph()
    job.text("network.graphml", format_graphml(*graph))
    job.text("network.gml", format_gml(*graph))
    if haplotypes.sites.compared:
        job.text(
            "popart.nex",
            format_popart(
                network.names[:sampled], haplotypes.spelt(), network.populations[:sampled]
            ),
        )
