"""A haplotype network: area by frequency, pies by population, a tick for each mutation."""

import math
from collections import Counter

import numpy as np

from parsiflow.core.errors import counted, listing
from parsiflow.figures.layout import network_layout, offsets_from_edges
from parsiflow.figures.svg import GREY, INK, MOST_FILLS, PALE, Canvas, colour_key
from parsiflow.networks.network import Network

MOST_LABELS = 150
MOST_TICKS = 20  # a longer edge shows its number
_TICK_STEP, _INFERRED_RADIUS, _LARGEST_RADIUS = 6, 2.5, 44


def place_network(network: Network) -> tuple[np.ndarray, np.ndarray]:
    """Each node's position and radius."""
    counts = np.array([populations.total() for populations in network.populations])
    radii = np.maximum(_unit_radius(network) * np.sqrt(counts), _INFERRED_RADIUS)
    ticks = np.minimum([edge.length for edge in network.edges], MOST_TICKS + 1)
    return network_layout(radii, _ends(network), 14 + _TICK_STEP * 1.4 * ticks), radii


def _ends(network: Network) -> np.ndarray:
    return np.array([edge[:2] for edge in network.edges], int).reshape(-1, 2)


def _largest_count(network: Network) -> int:
    return max(1, *(counts.total() for counts in network.populations))


def network_figure(network: Network) -> str:
    points, radii = place_network(network)
    totals = sum(network.populations, Counter())
    canvas, named = Canvas(), any(totals)
    colours = _population_fills(canvas, network, totals) | {"": PALE if named else "#9ecae1"}
    for (a, b, length, _), (*_, sites) in zip(network.edges, network.edge_table.rows, strict=True):
        hover = counted(length, "step") + (f": sites {sites}" if sites else "")
        canvas.line(points[a], points[b], stroke="#555555", hover=hover)
        _draw_ticks(canvas, points[a], points[b], radii[a], radii[b], length)
    for node in range(network.size):
        _draw_node(canvas, network, node, points[node], radii[node], colours)
    if len(network.haplotypes) <= MOST_LABELS:
        _draw_labels(canvas, network, points, radii)
    used = {name or "no population": colour for name, colour in colours.items() if totals[name]}
    _draw_legend(canvas, network, used if named else {})
    return canvas.svg()


def _population_fills(canvas: Canvas, network: Network, totals: Counter[str]) -> dict[str, str]:
    """By their place among all that were declared, so that loci of one table agree."""
    order = network.haplotypes.sites.alignment.samples.populations
    if len(order) > MOST_FILLS:
        order = sorted(filter(None, totals), key=lambda name: (-totals[name], name))
    fills = {name: canvas.fill(i) for i, name in enumerate(order[:MOST_FILLS]) if totals[name]}
    return {name: fills.get(name, GREY) for name in sorted(filter(None, totals))}


def _unit_radius(network: Network) -> float:
    return min(8, _LARGEST_RADIUS / math.sqrt(_largest_count(network)))


def _draw_ticks(
    canvas: Canvas, a: np.ndarray, b: np.ndarray, radius_a: float, radius_b: float, length: int
) -> None:
    """Centred on the stretch that the two circles leave in view."""
    span = max(float(np.hypot(*(b - a))), 1e-9)
    along, visible = (b - a) / span, span - radius_a - radius_b
    middle, across = a + along * (radius_a + visible / 2), 4 * np.array([-along[1], along[0]])
    if length > MOST_TICKS:
        canvas.circle(middle, 10, "white")
        canvas.text(middle, str(length), size=10, anchor="middle")
        return
    step = min(_TICK_STEP, visible / (length + 1))
    for tick in range(length):
        at = middle + along * step * (tick - (length - 1) / 2)
        canvas.line(at - across, at + across)


def _draw_node(
    canvas: Canvas,
    network: Network,
    node: int,
    at: np.ndarray,
    radius: float,
    colours: dict[str, str],
) -> None:
    counts = network.populations[node]
    if node >= len(network.haplotypes):
        canvas.circle(at, radius, INK, f"{network.names[node]}: inferred")
        return
    slices = sorted((+counts).items())
    lines = [f"{network.names[node]}: {counted(counts.total(), 'sample')}"]
    lines += [listing(network.members(node), 12), *(f"{name}: {n}" for name, n in slices if name)]
    hover, start = "\n".join(lines), 0.0
    if len(slices) > 1:
        for name, count in slices:
            canvas.wedge(at, radius, start, start + count / counts.total(), colours[name], hover)
            start += count / counts.total()
    fill = colours[slices[0][0]] if len(slices) == 1 else "none"
    canvas.circle(at, radius, fill, hover, stroke=INK, stroke_width=0.8)


def _draw_labels(canvas: Canvas, network: Network, points: np.ndarray, radii: np.ndarray) -> None:
    """Each label goes to the side of its node that is farthest from everything else."""
    angles = np.arange(16) * math.tau / 16
    ring = np.c_[np.cos(angles), np.sin(angles)]
    edges = _ends(network) + len(ring)
    taken, sizes = points, radii
    for node in range(len(network.haplotypes)):
        half_width = 3 * len(network.names[node])
        places = points[node] + ring * (radii[node] + np.array([half_width + 3, 7]))
        to_nodes = np.linalg.norm(places[:, None] - taken, axis=2) - sizes
        to_nodes[:, node] = np.inf
        offsets = offsets_from_edges(np.vstack([places, points]), edges)[: len(ring)]
        to_edges = np.linalg.norm(offsets, axis=2).min(axis=1, initial=99) - 3
        place = places[np.minimum(to_nodes.min(axis=1), to_edges).argmax()]
        canvas.text(place, network.names[node], size=9, anchor="middle")
        taken, sizes = np.vstack([taken, place]), np.r_[sizes, half_width]


def _draw_legend(canvas: Canvas, network: Network, colours: dict[str, str]) -> None:
    entries = colour_key(colours, "other populations")
    if network.edges:
        entries.append(("tick", INK, "one mutation"))
    x, y = canvas.right + 24, canvas.top + 8
    y = canvas.legend((x, y), entries)
    if network.size > len(network.haplotypes):
        canvas.circle((x + 5, y), _INFERRED_RADIUS, INK)
        canvas.text((x + 16, y), "inferred")
        y += 17
    largest = _largest_count(network)
    for count in sorted({1, 10 ** int(math.log10(largest)) if largest >= 10 else largest}):
        radius = _unit_radius(network) * math.sqrt(count)
        canvas.circle((x + radius, y + radius), radius, "white", stroke=INK, stroke_width=0.8)
        canvas.text((x + 2 * radius + 6, y + radius), counted(count, "sample"))
        y += 2 * radius + 8
