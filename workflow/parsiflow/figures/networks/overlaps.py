"""Finding the nodes that cover a node or an edge, and moving them to where they do not."""

import math

import numpy as np

_ROOM = 3
_ROUNDS = 40
_SPREAD = 1.06  # after a round that leaves overlaps
_STEPS = np.array(
    [(r * math.cos(a + r), r * math.sin(a + r)) for r in (2, 4, 7, 12, 20, 32) for a in range(6)]
)


def offsets_from(points: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """The vectors to points from the nearest points of segments. The arguments broadcast."""
    along, offsets = ends - starts, points - starts
    share = (offsets * along).sum(axis=-1) / np.maximum((along**2).sum(axis=-1), 1e-9)
    return offsets - np.clip(share, 0, 1)[..., None] * along


def overlapping(
    points: np.ndarray, radii: np.ndarray, edges: np.ndarray, room: float
) -> np.ndarray:
    """The nodes that come closer than `room` to another, or to an edge not their own."""
    segments = points[edges]
    low, high = segments.min(axis=1), segments.max(axis=1)
    found = []
    for node, (at, reach) in enumerate(zip(points, radii + room, strict=True)):
        near = np.flatnonzero(((low - reach < at) & (at < high + reach)).all(axis=1))
        near = near[(edges[near] != node).all(axis=1)]
        on_edge = np.linalg.norm(offsets_from(at, *segments[near].swapaxes(0, 1)), axis=1) < reach
        if on_edge.any() or np.sum(np.hypot(*(points - at).T) < radii + reach) > 1:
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
        short = needed + _ROOM - np.linalg.norm(offsets, axis=-1)
        return np.sum(np.where(short > 0, 1 + short, 0).reshape(len(places), -1), axis=1)

    is_own, others = (edges == node).any(axis=1), np.arange(len(points)) != node
    starts, ends = points[edges[~is_own]].swapaxes(0, 1)
    reach = radii[node] + _ROOM + np.abs(_STEPS).max() * 1.5
    near = np.linalg.norm(offsets_from(points[node], starts, ends), axis=1) < reach
    total = lacking(places[:, None] - points[others], radii[others] + radii[node] + _ROOM)
    total += lacking(offsets_from(places[:, None], starts[near], ends[near]), radii[node])
    for neighbour in (edges[is_own].sum(axis=1) - node).tolist():
        rest = others & (np.arange(len(points)) != neighbour)
        rest &= (
            np.linalg.norm(offsets_from(points, points[node], points[neighbour]), axis=1)
            < reach + radii
        )
        total += lacking(
            offsets_from(points[rest], places[:, None], points[neighbour]), radii[rest]
        )
    return total
