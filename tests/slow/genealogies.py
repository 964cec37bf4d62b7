"""The sampler's graphs, read the obvious way."""

import numpy as np

from parsiflow.genealogy.graph import LEVEL, PARENT, SAMPLE_LEVEL, SKY_LEVEL


def local_trees(graph):
    """For each site, {node: parent} and {node: level}, after checking that they are a tree."""
    top = len(graph.first_tree) - 2
    rows = [(node, row) for node, row in enumerate(graph.first_tree[:top]) if row[PARENT] >= 0]
    parents = {node: int(row[PARENT]) for node, row in rows}
    levels = {node: int(row[LEVEL]) for node, row in rows} | {top: SKY_LEVEL}
    moves = graph.moves.tolist()[::-1]
    for site in range(len(graph.root_alleles)):
        while moves[-1][0] == site:
            _, node, target, level = moves.pop()
            joint = parents[node]
            (beside,) = (n for n, above in parents.items() if above == joint and n != node)
            parents[beside] = parents[joint]
            assert target != joint and node not in lineage(parents, target)
            parents[joint], parents[target], levels[joint] = parents[target], joint, level
        assert all(levels[node] <= levels[above] for node, above in parents.items())
        yield dict(parents), dict(levels)


def lineage(parents, node):
    return [node, *lineage(parents, parents[node])] if node in parents else []


def tips(levels):
    return sorted(node for node, level in levels.items() if level == SAMPLE_LEVEL)


def alleles(graph):
    """[sample, site], for a graph that holds every sample."""
    columns = []
    for site, (parents, levels) in enumerate(local_trees(graph)):
        mutated = graph.mutations[graph.mutations[:, 0] == site, 1].tolist()
        changes = [sum(n in mutated for n in lineage(parents, tip)) for tip in tips(levels)]
        columns.append((graph.root_alleles[site] + np.array(changes)) % 2)
    return np.array(columns).T


def pair_levels(parents, levels):
    """The level at which each two samples meet."""
    paths = [lineage(parents, tip) for tip in tips(levels)]
    return np.array([[levels[next(n for n in a if n in b)] for a in paths] for b in paths])
