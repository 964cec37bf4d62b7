"""Pies, and the legend that explains their fills and sizes."""

import math
from collections.abc import Mapping, Sequence

from parsiflow.core.errors import counted
from parsiflow.figures.networks.labels import LABEL_SIZE
from parsiflow.figures.svg import INK, Canvas, Point, text_width

LINE = 17  # of the legend
_TEXT_SIZE = 10
_FEWEST_IN_COLUMN = 14


def draw_pie(
    canvas: Canvas,
    at: Point,
    radius: float,
    counts: Mapping[str, int],
    paints: Mapping[str, str],
    hover: str,
) -> None:
    """Slices follow the order of `paints`, clockwise from the top."""
    slices, total, start = [name for name in paints if counts.get(name)], sum(counts.values()), 0
    outline = {"stroke": INK, "stroke_width": 0.8}
    if len(slices) == 1:
        canvas.circle(at, radius, paints[slices[0]], hover, data_part=slices[0], **outline)
        return
    for name in slices:
        shares = start / total, (start + counts[name]) / total
        canvas.wedge(
            at,
            radius,
            *shares,
            paints[name],
            hover,
            data_part=name,
            stroke="white",
            stroke_width=0.4,
        )
        start += counts[name]
    canvas.circle(at, radius, "none" if slices else "white", hover, **outline)


def draw_key(
    canvas: Canvas, corner: Point, entries: Sequence[tuple[str, str, str]], height: float
) -> float:
    """Entries of (part, paint, text), in columns of about this height. Returns the y below them."""
    if not entries:
        return corner[1]
    columns = math.ceil(len(entries) / max(_FEWEST_IN_COLUMN, height // LINE))
    rows, (x, top) = math.ceil(len(entries) / columns), corner
    for first in range(0, len(entries), rows):
        column = entries[first : first + rows]
        for row, (part, paint, text) in enumerate(column):
            y = top + LINE * (row + 0.5)
            canvas.circle((x + 6, y), 6, paint, stroke=INK, stroke_width=0.6, data_part=part)
            canvas.text((x + 18, y), text, _TEXT_SIZE, whole=True)
        x += 30 + max(text_width(text, _TEXT_SIZE, whole=True) for _, _, text in column)
    return top + LINE * rows + 8


def draw_label(canvas: Canvas, at: Point, text: str) -> None:
    """On a pale ground, to be legible over an edge or a coast."""
    width, height = 0.9 * text_width(text, LABEL_SIZE), LABEL_SIZE
    canvas.box(
        (at[0] - width / 2, at[1] - height / 2), width, height, "white", "", rx=3, opacity=0.8
    )
    canvas.text(at, text, LABEL_SIZE, "middle")


def draw_note(canvas: Canvas, x: float, y: float, text: str) -> None:
    canvas.text((x, y), text, _TEXT_SIZE)


def draw_scale(canvas: Canvas, corner: Point, unit: float, largest: int, least: float = 0) -> float:
    """Circles of round sizes, up to the largest. `least` is the smallest radius that is drawn."""
    x, y = corner
    rounds = [step * 10**power for power in range(12) for step in (1, 2, 5)]
    drawn = [n for n in rounds if n <= largest and unit * math.sqrt(n) >= least] or [
        max(1, largest)
    ]
    sizes = sorted(
        {drawn[0], drawn[len(drawn) // 2], drawn[-1]} if len(drawn) > 3 else {drawn[0], drawn[-1]}
    )
    widest = unit * math.sqrt(sizes[-1])
    for size in sizes:
        radius = unit * math.sqrt(size)
        y += max(radius, 6)
        canvas.circle((x + widest, y), radius, "white", stroke=INK, stroke_width=0.8)
        draw_note(canvas, x + max(18, 2 * widest + 6), y, counted(size, "sample"))
        y += max(radius, 6) + 4
    return y + 4
