"""Networks against the true genealogy.

Two haplotypes are connected if a path joins them without passing another sampled haplotype.
"""

from collections.abc import Iterable, Mapping
from itertools import combinations
from typing import cast

import networkx
import numpy as np
import tskit

from parsiflow.core.errors import InputError
from parsiflow.formats.demes_model import read_demes
from parsiflow.networks.build import haplotype_network
from parsiflow.options.networks import NetworkOptions
from parsiflow.simulation.alignments import simulated_alignment
from parsiflow.studies.batch import Metrics, Stopwatch, Trial
from parsiflow.studies.design import Cell

Pair = tuple[int, int]


def prepare(cell: Cell) -> Trial:
    demes = read_demes(cell.simulate.demes)

    def trial(seed: int, stopwatch: Stopwatch) -> Metrics:
        alignment, truth = simulated_alignment(cell.simulate, seed, demes)
        with stopwatch.running():
            network = haplotype_network(alignment, cast(NetworkOptions, cell.options), seed)
        true_edges, true_node = true_genealogy(truth)
        # One sample stands for each true haplotype. Samples that were dropped connect to nothing.
        stand_in = {node: sample for sample, node in enumerate(true_node)}
        in_truth = {sample: node for node, sample in stand_in.items()}
        members = enumerate(network.haplotypes.members)
        in_network = {row: node for node, rows in members for row in rows if row in in_truth}
        true = connections(true_edges, in_truth)
        found = connections((edge[:2] for edge in network.edges), in_network)
        metrics: Metrics = {"loops": network.summary()["loops"]}
        if true:
            metrics["missed"] = len(true - found) / len(true)
            metrics["false"] = len(found - true) / len(true)
        return metrics

    return trial


def true_genealogy(truth: tskit.TreeSequence) -> tuple[list[Pair], list[int]]:
    """The tree without its unmutated branches, and each sample's node in it."""
    if truth.num_trees > 1:
        raise InputError("a study of networks needs rho = 0, so that there is one true tree")
    tree, mutated = truth.first(), np.bincount(truth.mutations_node, minlength=truth.num_nodes) > 0
    place, edges = {tree.root: tree.root}, []
    for node in tree.preorder()[1:].tolist():
        place[node] = node if mutated[node] else place[tree.parent(node)]
        if mutated[node]:
            edges.append((node, place[tree.parent(node)]))
    return edges, [place[sample] for sample in range(truth.num_samples)]


def connections(edges: Iterable[Pair], node_of: Mapping[int, int]) -> set[Pair]:
    """The pairs of samples that share a node, an edge, or a neighbouring patch of other nodes."""
    graph = networkx.Graph(list(edges))
    samples_at: dict[int, list[int]] = {}
    for sample, node in node_of.items():
        samples_at.setdefault(node, []).append(sample)
    patches = networkx.connected_components(graph.subgraph(set(graph) - set(samples_at)))
    groups = [*([node] for node in samples_at), *graph.subgraph(samples_at).edges]
    groups += [networkx.node_boundary(graph, patch) for patch in patches]
    return {
        pair
        for group in groups
        for pair in combinations(sorted(s for node in group for s in samples_at[node]), 2)
    }
