"""Placing labels beside circles, so that none covers a circle or another label."""

import math

import numpy as np

LABEL_SIZE = 9
HALF_HEIGHT = 0.62 * LABEL_SIZE
_ANGLES = np.arange(24) * math.tau / 24
_DIRECTIONS = np.c_[np.cos(_ANGLES), np.sin(_ANGLES)]
_GAPS = (2, 5, 9)
_ROOM = 1  # around a label
_NEAR = 120  # things farther from a label's circle do not concern it
_ALONG = (0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74, 0.18, 0.82)


class Labeller:
    """Each label that it places is in the way of later ones. `misses` counts those without room."""

    def __init__(self, points: np.ndarray, radii: np.ndarray, edges: np.ndarray) -> None:
        self.points, self.radii, self.segments = points, radii, points[edges]
        self.boxes = np.zeros((0, 4))  # centres and half sizes
        self.misses = 0

    def beside(self, node: int, width: float) -> np.ndarray:
        """The offset of a label's centre: nearby, off the edges, and far from other circles."""
        half, at = np.array([width / 2, HALF_HEIGHT]), self.points[node]
        # A box touches a circle with the point of it that lies towards the circle.
        reach = np.clip(2 * _DIRECTIONS, -1, 1) * half
        offsets = np.vstack([_DIRECTIONS * (self.radii[node] + gap) + reach for gap in _GAPS])
        room = self._room(at + offsets, half, at, self.radii[node])
        others = self._room(at + offsets, half, at, self.radii[node], node)
        cost = 40 * self._crossings(at + offsets, half) + np.repeat(_GAPS, len(_DIRECTIONS))
        cost = cost - 2 * np.minimum(others, 12) - 0.1 * np.tile(_DIRECTIONS[:, 0], len(_GAPS))
        return offsets[self._take(at + offsets, half, room, cost)]

    def along(self, edge: int, width: float) -> float:
        """How far along an edge its number stands."""
        half, (start, end) = np.array([width / 2, HALF_HEIGHT]), self.segments[edge]
        centres = start + np.outer(_ALONG, end - start)
        room = self._room(centres, half, (start + end) / 2, math.dist(start, end) / 2)
        cost = 40 * self._crossings(centres, half) + np.arange(len(_ALONG)) - np.minimum(room, 8)
        return _ALONG[self._take(centres, half, room, cost)]

    def _take(
        self, centres: np.ndarray, half: np.ndarray, room: np.ndarray, cost: np.ndarray
    ) -> int:
        fits = room >= _ROOM
        best = int(np.where(fits, cost, np.inf).argmin() if fits.any() else room.argmax())
        self.misses += not fits.any()
        self.boxes = np.vstack([self.boxes, [*centres[best], *half]])
        return best

    def _room(
        self, centres: np.ndarray, half: np.ndarray, at: np.ndarray, reach: float, but: int = -1
    ) -> np.ndarray:
        """For each place, the distance to the nearest circle or label."""
        near = np.hypot(*(self.points - at).T) < reach + self.radii + _NEAR + 2 * half[0]
        near[but] &= but < 0
        outside = np.maximum(np.abs(centres[:, None] - self.points[near]) - half, 0)
        to_circles = np.hypot(outside[..., 0], outside[..., 1]) - self.radii[near]
        apart = np.abs(centres[:, None] - self.boxes[:, :2]) - half - self.boxes[:, 2:]
        to_labels = np.maximum(apart[..., 0], apart[..., 1])
        return np.hstack([to_circles, to_labels]).min(axis=1, initial=_NEAR)

    def _crossings(self, centres: np.ndarray, half: np.ndarray) -> np.ndarray:
        """For each place, the edges through it or by it: those that no axis separates from it."""
        middle, along = self.segments.mean(axis=1), np.diff(self.segments, axis=1)[:, 0] / 2
        offsets, half = centres[:, None] - middle, half + 2
        within = np.abs(offsets) <= half + np.abs(along)
        overlaps = within[..., 0] & within[..., 1]
        across = np.abs(offsets[..., 0] * along[:, 1] - offsets[..., 1] * along[:, 0])
        return np.sum(overlaps & (across <= np.abs(along[:, ::-1]) @ half), axis=1)
