"""Placing the nodes of a network so that none hides another, or an edge."""

import math

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import (
    breadth_first_order,
    connected_components,
    dijkstra,
    minimum_spanning_tree,
)

from parsiflow.figures.networks.overlaps import offsets_from, without_overlaps

REFINED_NODES = 500  # larger components keep the radial drawing of a spanning tree
REPAIRED_NODES = 1000  # in larger networks, nodes are not moved off one another one by one
CLEARANCE = 6
_MARGIN = 46  # between components, with room for labels


def network_layout(radii: np.ndarray, edges: np.ndarray, gaps: np.ndarray) -> np.ndarray:
    """Positions for circles joined by edges, each edge showing about `gaps` between its circles."""
    lengths = radii[edges].sum(axis=1) + gaps
    # A hub's spokes must be long enough for its neighbours to stand side by side.
    widths = 2 * radii[edges[:, ::-1]] + 18
    around = np.bincount(edges.ravel(), widths.ravel(), len(radii)) / math.tau
    lengths = np.maximum(lengths, 1.3 * around[edges].max(axis=1, initial=0))
    graph = csr_array((lengths, (edges[:, 0], edges[:, 1])), shape=(len(radii),) * 2)
    _, component = connected_components(graph, directed=False)
    parts = np.split(np.argsort(component, kind="stable"), np.cumsum(np.bincount(component))[:-1])
    positions = np.zeros((len(radii), 2))
    for nodes in parts:
        if len(nodes) > 1:
            positions[nodes] = _place(graph[nodes][:, nodes], radii[nodes])
    _pack(positions, radii, parts)
    return positions


def _place(graph: csr_array, radii: np.ndarray) -> np.ndarray:
    points, edges = _radial(graph), np.transpose(graph.nonzero())
    if len(radii) <= REFINED_NODES:
        wanted, rng = dijkstra(graph, directed=False), np.random.default_rng(0)
        # Loops can leave the drawing twisted, so small networks get several shaken starts.
        shakes = [1, *[wanted.mean() / 3] * int(min(24, 2e5 / len(radii) ** 2))]
        tries = (_relax(points + rng.normal(0, shake, points.shape), wanted) for shake in shakes)
        points = _separate(min(tries, key=lambda drawn: _crossings(drawn, edges)), radii, edges)
    if len(radii) <= REPAIRED_NODES:
        points = without_overlaps(points, radii, edges)
    centred = points - points.mean(axis=0)
    return centred @ np.linalg.svd(centred, full_matrices=False)[2].T  # the long axis level


def _radial(graph: csr_array) -> np.ndarray:
    """Felsenstein's equal-angle drawing of a spanning tree."""
    tree = minimum_spanning_tree(graph)
    tree = (tree + tree.T).tocsr()
    order, parent = breadth_first_order(tree, int(np.diff(tree.indptr).argmax()))
    leaves = np.zeros(len(order))
    for node in order[:0:-1]:
        leaves[node] = max(leaves[node], 1)
        leaves[parent[node]] += leaves[node]
    points, free_from = np.zeros((len(order), 2)), np.zeros(len(order))
    for node, length in zip(order[1:], np.ravel(tree[order[1:], parent[order[1:]]]), strict=True):
        wedge = math.tau * leaves[node] / leaves[order[0]]
        free_from[node] = free_from[parent[node]]
        free_from[parent[node]] += wedge
        angle = free_from[node] + wedge / 2
        points[node] = points[parent[node]] + length * np.array([math.cos(angle), math.sin(angle)])
    return points


def _relax(points: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Stress majorisation."""
    weights = np.divide(1, wanted**2, where=wanted > 0, out=np.zeros_like(wanted))
    solver = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights, hermitian=True)
    for _ in range(150):
        x, y = points.T
        pull = weights * wanted / np.maximum(np.hypot(x[:, None] - x, y[:, None] - y), 1e-9)
        points = solver @ (pull.sum(axis=1)[:, None] * points - pull @ points)
    return points


def _crossings(points: np.ndarray, edges: np.ndarray) -> int:
    z = points @ [1, 1j]
    a, b = z[edges.T]
    sides = [((end - a[:, None]) * np.conj(b - a)[:, None]).imag for end in (a, b)]
    straddles = sides[0] * sides[1] < -1e-3
    return int(np.sum(straddles & straddles.T))


def _separate(points: np.ndarray, radii: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Push nodes off one another and off edges, and spread the whole a little while any touch."""
    rounds = int(np.clip(2e7 / (len(points) * (len(points) + len(edges))), 20, 400))
    a, b = edges.T
    apart = radii[:, None] + radii + 2.5 * CLEARANCE
    apart[a, b] = apart[b, a] = apart[a, b] + CLEARANCE
    np.fill_diagonal(apart, 0)
    off_edge = np.tile(radii[:, None] + CLEARANCE, len(edges))
    off_edge[a, range(len(edges))] = off_edge[b, range(len(edges))] = 0
    for _ in range(rounds):
        from_nodes = _push(points[:, None] - points, apart)
        from_edges = _push(offsets_from(points[:, None], points[a], points[b]), off_edge)
        if not (from_nodes.any() or from_edges.any()):
            break
        move = (from_nodes.sum(axis=1) + from_edges.sum(axis=1)) / 2
        np.subtract.at(move, edges, from_edges.sum(axis=0)[:, None] / 4)
        points = (points + np.clip(move, -5, 5)) * 1.002
    return points


def _push(offsets: np.ndarray, needed: np.ndarray) -> np.ndarray:
    distance = np.maximum(np.hypot(offsets[..., 0], offsets[..., 1]), 1e-6)
    shortfall = np.where(distance < needed - 1e-6, needed + 1 - distance, 0)
    return offsets * (shortfall / distance)[..., None]


def _pack(positions: np.ndarray, radii: np.ndarray, parts: list[np.ndarray]) -> None:
    """Set the components on shelves, the tallest first."""
    boxes = []
    for nodes in parts:
        low = (positions[nodes] - radii[nodes, None]).min(axis=0)
        high = (positions[nodes] + radii[nodes, None]).max(axis=0)
        boxes.append((nodes, low, high - low + _MARGIN))
    sizes = np.array([size for *_, size in boxes])
    width = max(sizes[:, 0].max(), 1.3 * math.sqrt(sizes.prod(axis=1).sum()))
    x = y = shelf = 0.0
    for nodes, low, size in sorted(boxes, key=lambda box: -box[2][1]):
        if x + size[0] > width:
            x, y, shelf = 0.0, y + shelf, 0.0
        positions[nodes] += np.array([x, y]) - low
        x, shelf = x + size[0], max(shelf, size[1])
