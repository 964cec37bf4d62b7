"""The spread of each clade: the root mean squared distance of its genes from their centre."""

import math

import numpy as np

from parsiflow.core.errors import InputError
from parsiflow.core.tree import Tree

MDS_MAX_GENES = 10_000
_SMALLEST_EIGENVALUE = 1e-5


def tree_spreads(tree: Tree) -> list[float]:
    """σ² = Σ d² / k² over pairs of genes, from the first two moments of their depths."""
    genes = [0 if below else 1 for below in tree.children]
    first, second, pairs = ([0.0] * len(tree) for _ in range(3))
    for node in range(len(tree) - 1, 0, -1):
        above, length, k = tree.parent[node], tree.lengths[node], genes[node]
        depths = first[node] + k * length
        squares = second[node] + 2 * length * first[node] + k * length**2
        pairs[above] += (
            pairs[node] + squares * genes[above] + second[above] * k + 2 * depths * first[above]
        )
        genes[above] += k
        first[above] += depths
        second[above] += squares
    return [math.sqrt(max(total, 0)) / k for total, k in zip(pairs, genes, strict=True)]


def require_mds_size(genes: int) -> None:
    if genes > MDS_MAX_GENES:
        raise InputError(
            f"spread 'mds' takes up to {MDS_MAX_GENES:,} genes, and this tree has {genes:,}; "
            "use spread 'tree', which has no such limit"
        )


def mds_spreads(tree: Tree) -> list[float]:
    """From coordinates by multidimensional scaling, anchored at the first gene by name."""
    points = _coordinates(tree)
    sums = np.cumsum(np.vstack([np.zeros(points.shape[1]), points]), axis=0)
    squares = np.r_[0, np.cumsum(np.einsum("ij,ij->i", points, points))]
    spreads = []
    for start, stop in tree.tip_ranges:
        centre = (sums[stop] - sums[start]) / (stop - start)
        variance = (squares[stop] - squares[start]) / (stop - start) - centre @ centre
        # Differences of running sums leave a little noise where genes coincide.
        spreads.append(math.sqrt(variance) if variance > 1e-14 * squares[-1] else 0.0)
    return spreads


def _coordinates(tree: Tree) -> np.ndarray:
    from scipy.linalg import eigh

    gram = np.zeros((len(tree.tips), len(tree.tips)))
    depth = np.array(tree.depths)[tree.tips]
    for node, below in enumerate(tree.children):
        if below:
            a, b = (slice(*tree.tip_ranges[child]) for child in below)
            gram[a, b] = (depth[a, None] + depth[b] - 2 * tree.depths[node]) ** 2
            gram[b, a] = gram[a, b].T
    to_anchor = gram[tree.tip_names.index(min(tree.tip_names))].copy()
    gram -= to_anchor
    gram -= to_anchor[:, None]
    gram *= -0.5
    values, vectors = eigh(gram.T, overwrite_a=True, check_finite=False, driver="evd")
    kept = values >= _SMALLEST_EIGENVALUE
    points = vectors[:, kept] * np.sqrt(values[kept])
    return np.ascontiguousarray(points - points.mean(axis=0))
