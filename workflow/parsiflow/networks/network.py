"""A haplotype network, and the tables that describe it."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from parsiflow.core.table import Table
from parsiflow.networks.haplotypes import HaplotypeSet


class Edge(NamedTuple):
    """`sites` are the columns that change along it, where that is defined."""

    source: int
    target: int
    length: int
    sites: tuple[int, ...] = ()


@dataclass(frozen=True, eq=False)
class Network:
    """The first nodes are the haplotypes; the others are inferred."""

    haplotypes: HaplotypeSet
    size: int
    edges: list[Edge]
    facts: dict[str, object] = field(default_factory=dict)

    @cached_property
    def names(self) -> list[str]:
        medians = islice(self.haplotypes.unused_names("M"), self.size - len(self.haplotypes))
        return [*self.haplotypes.names, *medians]

    @cached_property
    def populations(self) -> list[Counter[str]]:
        sampled = [self.haplotypes.populations(node) for node in range(len(self.haplotypes))]
        return sampled + [Counter() for _ in range(self.size - len(sampled))]

    def members(self, node: int) -> list[str]:
        return self.haplotypes.member_names(node) if node < len(self.haplotypes) else []

    def summary(self) -> dict[str, Any]:
        leader = list(range(self.size))

        def find(node: int) -> int:
            while leader[node] != node:
                leader[node] = leader[leader[node]]
                node = leader[node]
            return node

        for edge in self.edges:
            leader[find(edge.source)] = find(edge.target)
        components = sum(leader[node] == node for node in range(self.size))
        return {
            "haplotypes": len(self.haplotypes),
            "inferred_nodes": self.size - len(self.haplotypes),
            "edges": len(self.edges),
            "total_length": sum(edge.length for edge in self.edges),
            "loops": len(self.edges) - self.size + components,
            "components": components,
        } | self.facts

    @cached_property
    def node_table(self) -> Table:
        table = Table(["node", "count", "members", "populations"])
        for node, (name, counts) in enumerate(zip(self.names, self.populations, strict=True)):
            places = ",".join(f"{place}:{n}" for place, n in sorted(counts.items()) if place)
            table.rows.append((name, counts.total(), ",".join(self.members(node)), places))
        return table

    @cached_property
    def edge_table(self) -> Table:
        table, labels = Table(["source", "target", "length", "sites"]), self.haplotypes.sites.labels
        for source, target, length, sites in self.edges:
            changed = ",".join(labels[site] for site in sites)
            table.rows.append((self.names[source], self.names[target], length, changed))
        return table

    def graph(self) -> tuple[list[tuple[str, dict]], list[tuple[str, str, dict]]]:
        """The nodes and the edges with their attributes, as networkx takes them."""
        nodes = [(row.pop("node"), row) for row in self.node_table.records()]
        edges = [(row.pop("source"), row.pop("target"), row) for row in self.edge_table.records()]
        return nodes, edges


def edges_with_sites(links: np.ndarray, masks: np.ndarray) -> list[Edge]:
    """Edges from rows of (node, node, length), in order. Nodes beyond `masks` have no sequence."""
    edges = []
    for a, b, length in sorted((min(a, b), max(a, b), length) for a, b, length in links.tolist()):
        sites = np.flatnonzero(masks[a] & masks[b] == 0).tolist() if b < len(masks) else []
        edges.append(Edge(a, b, length, tuple(sites)))
    return edges
