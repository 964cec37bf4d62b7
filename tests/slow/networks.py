"""Networks straight from their definitions."""

from itertools import combinations, product

import networkx


def hamming(a, b):
    return sum(x != y for x, y in zip(a, b, strict=True))


def complete_graph(sequences):
    graph = networkx.Graph()
    graph.add_nodes_from(sequences)
    graph.add_weighted_edges_from((a, b, hamming(a, b)) for a, b in combinations(sequences, 2))
    return graph


def union_of_minimum_spanning_trees(sequences):
    edges, least = set(), None
    for tree in networkx.SpanningTreeIterator(complete_graph(sequences)):
        least = least or tree.size("weight")
        if tree.size("weight") > least:
            break
        edges |= set(map(frozenset, tree.edges))
    return edges


def relaxed_spanning_network(sequences, epsilon):
    """Two sequences are linked unless steps more than epsilon shorter join them."""
    graph, edges = complete_graph(sequences), set()
    for a, b, length in graph.edges(data="weight"):
        shorter = networkx.restricted_view(
            graph, [], [e for e in graph.edges if hamming(*e) >= length - epsilon]
        )
        if not networkx.has_path(shorter, a, b):
            edges.add(frozenset((a, b)))
    return edges


def medians(a, b, c):
    options = (
        {x, y, z} if len({x, y, z}) == 3 else {x if x in (y, z) else y}
        for x, y, z in zip(a, b, c, strict=True)
    )
    return set(map("".join, product(*options)))


def median_closure(sequences):
    nodes = set(sequences)
    while fresh := {m for triple in combinations(nodes, 3) for m in medians(*triple)} - nodes:
        nodes |= fresh
    return nodes


def median_joining(sequences, epsilon, fewest_links):
    def pruned(nodes, epsilon):
        while True:
            graph = networkx.Graph(list(map(tuple, relaxed_spanning_network(nodes, epsilon))))
            obsolete = {n for n in nodes - set(sequences) if graph.degree[n] < fewest_links}
            if not obsolete:
                return nodes, graph
            nodes = nodes - obsolete

    nodes, seen = set(sequences), []
    while True:
        nodes, graph = pruned(nodes, epsilon)
        triples = [(centre, *pair) for centre in graph for pair in combinations(graph[centre], 2)]
        costs = [(sum(hamming(m, x) for x in t), m) for t in triples for m in medians(*t) - nodes]
        if nodes in seen or not costs:
            return pruned(nodes, 0)[0]
        seen.append(nodes)
        nodes = nodes | {m for cost, m in costs if cost <= min(costs)[0] + epsilon}


def contains_tree(graph, tree, node_of):
    """Whether the tree can be laid into the graph, branch for branch, with its lengths."""

    def ends(start, length, came_from=None):
        """The nodes at that distance along a path that passes no haplotype."""
        if length == 0:
            return {start}
        if came_from is not None and start in node_of.values():
            return set()
        onward = ((n, e["length"]) for n, e in graph[start].items() if n != came_from)
        return {
            end for n, step in onward if step <= length for end in ends(n, length - step, start)
        }

    places = {}
    for node in reversed(range(len(tree))):
        reached = [
            {e for p in places[c] for e in ends(p, tree.lengths[c])} for c in tree.children[node]
        ]
        places[node] = set.intersection(*reached) if reached else {node_of[tree.names[node]]}
    return bool(places[0])
