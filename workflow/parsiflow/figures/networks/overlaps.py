"""Finding the nodes that cover a node or an edge, and moving them to where they do not."""

import math

import numpy as np

_ROOM = 3
_ROUNDS = 40
_SPREAD = 1.06  # after a round that leaves overlaps
_STEPS = np.array(
    [(r * math.cos(a + r), r * math.sin(a + r)) for r in (2, 4, 7, 12, 20, 32) for a in range(6)]
)
_REACH = 1.5 * np.abs(_STEPS).max()  # what lies farther from a node is not met by any step


def offsets_from(points: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """The vectors to points from the nearest points of segments. The arguments broadcast."""
    along, offsets = ends - starts, points - starts
    share = _dot(offsets, along) / np.maximum(_dot(along, along), 1e-9)
    return offsets - share.clip(0, 1)[..., None] * along


def _dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Written out, since numpy sums along an axis of two many times more slowly."""
    return a[..., 0] * b[..., 0] + a[..., 1] * b[..., 1]


def _length(vectors: np.ndarray) -> np.ndarray:
    return np.sqrt(_dot(vectors, vectors))


def overlapping(
    points: np.ndarray, radii: np.ndarray, edges: np.ndarray, room: float
) -> np.ndarray:
    """The nodes that come closer than `room` to another, or to an edge not their own."""
    segments, (a, b) = points[edges], edges.T
    (left, bottom), (right, top) = segments.min(axis=1).T.copy(), segments.max(axis=1).T.copy()
    found = []
    for node, (at, reach) in enumerate(zip(points, radii + room, strict=True)):
        (x0, y0), (x1, y1) = at - reach, at + reach
        near = (left < x1) & (x0 < right) & (bottom < y1) & (y0 < top) & (a != node) & (b != node)
        on_edge = _length(offsets_from(at, *segments[near].swapaxes(0, 1))) < reach
        if on_edge.any() or np.count_nonzero(_length(points - at) < radii + reach) > 1:
            found.append(node)
    return np.array(found, int)


def without_overlaps(points: np.ndarray, radii: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Move each such node to the best place nearby. Spreading the whole makes the rest room."""
    points = points.copy()
    for _ in range(_ROUNDS):
        if not len(nodes := overlapping(points, radii, edges, _ROOM)):
            break
        for node in nodes.tolist():
            places = points[node] + np.vstack([[0, 0], _STEPS])
            points[node] = places[_shortfall(places, node, points, radii, edges).argmin()]
        if len(overlapping(points, radii, edges, _ROOM)):
            points *= _SPREAD
    return points


def _shortfall(
    places: np.ndarray, node: int, points: np.ndarray, radii: np.ndarray, edges: np.ndarray
) -> np.ndarray:
    """For each place, the room that the node and its edges would lack there."""

    def lacking(offsets: np.ndarray, needed: np.ndarray) -> np.ndarray:
        short = needed + _ROOM - _length(offsets)
        return np.sum(np.where(short > 0, 1 + short, 0).reshape(len(places), -1), axis=1)

    (a, b), others = edges.T, np.arange(len(points)) != node
    is_own, starts, ends = (a == node) | (b == node), points.take(a, 0), points.take(b, 0)
    reach = radii[node] + _ROOM + _REACH
    near = ~is_own & (_length(offsets_from(points[node], starts, ends)) < reach)
    close = others & (_length(points - points[node]) < reach + radii)
    total = lacking(places[:, None] - points[close], radii[close] + radii[node] + _ROOM)
    total += lacking(offsets_from(places[:, None], starts[near], ends[near]), radii[node])
    for neighbour in (edges[is_own].sum(axis=1) - node).tolist():
        rest = others & (np.arange(len(points)) != neighbour)
        rest &= _length(offsets_from(points, points[node], points[neighbour])) < reach + radii
        total += lacking(
            offsets_from(points[rest], places[:, None], points[neighbour]), radii[rest]
        )
    return total
