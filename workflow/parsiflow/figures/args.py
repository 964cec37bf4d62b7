"""A small ancestral recombination graph, with time running upwards."""

import math
from collections.abc import Sequence

from parsiflow.core.events import Event, Link
from parsiflow.figures.svg import GREY, INK, Canvas

MOST_SAMPLES, MOST_RECOMBINATIONS = 60, 15
_COLUMN, _STEP = 30, 19
_RECOMBINATION = "#0072b2"
_MARKS = {"sequencing_error": ("triangle", "#d55e00"), "recurrent_mutation": ("square", "#e69f00")}


def arg_figure(events: Sequence[Event]) -> str:
    """Every event has its own height, and every lineage its own column."""
    samples = sum(event.kind == "sample" for event in events)
    column = _columns(events)
    y = [0.0] * samples
    for event in events[samples:]:
        y.append(
            min(
                y[-1] - _STEP,
                *(y[link.event] - 12 * len(_flips(link)) - _STEP for link in event.links),
            )
        )
    canvas = Canvas()
    for number, (kind, label, links) in enumerate(events):
        for link in links:
            _draw_lineage(canvas, link, column[link.event, link.side], y[link.event], y[number])
        sides = ("left", "right") if kind == "recombination" else ("",)
        ends = [column[number, side] for side in sides] + [
            column[link.event, link.side] for link in links
        ]
        canvas.line(
            (min(ends), y[number]),
            (max(ends), y[number]),
            stroke=_RECOMBINATION if len(sides) > 1 else INK,
            stroke_width=1.3,
        )
        if kind == "sample":
            canvas.mark("circle", (ends[0], 0), INK, label, size=2.5)
            canvas.text((ends[0], 9), label, size=10, anchor="end", upright=True, hover=label)
        elif kind == "recombination":
            canvas.mark(
                "circle",
                (ends[-1], y[number]),
                _RECOMBINATION,
                f"recombination just before {label}",
                size=3.5,
            )
            canvas.text(
                (ends[-1], y[number] - 9),
                f"{float(label):.5g}" if float(label) < 1 else label,
                size=9,
                anchor="middle",
                fill=_RECOMBINATION,
            )
    entries = [
        ("circle", _RECOMBINATION, "recombination, at this position"),
        ("tick", GREY, "mutations (number)"),
    ]
    entries += [(shape, colour, kind.replace("_", " ")) for kind, (shape, colour) in _MARKS.items()]
    canvas.legend(
        (canvas.left, canvas.bottom + 14), entries, width=max(380, canvas.right - canvas.left)
    )
    return canvas.svg()


def _flips(link: Link) -> list[tuple[float, str]]:
    return [mutation for mutation in link.mutations if mutation[1] in _MARKS]


def _draw_lineage(canvas: Canvas, link: Link, x: float, bottom: float, top: float) -> None:
    canvas.line((x, bottom), (x, top))
    if plain := [f"{at:.12g}" for at, kind in link.mutations if kind not in _MARKS]:
        hover = f"mutations at {', '.join(plain)}"
        canvas.line(
            (x - 3, bottom - 9), (x + 3, bottom - 9), stroke=GREY, stroke_width=1.5, hover=hover
        )
        canvas.text((x + 5, bottom - 9), str(len(plain)), size=8, fill=GREY, hover=hover)
    for i, (at, kind) in enumerate(_flips(link)):
        canvas.mark(
            _MARKS[kind][0],
            (x, bottom - 21 - 12 * i),
            _MARKS[kind][1],
            f"{kind.replace('_', ' ')} at {at:.12g}",
            size=3.5,
        )


def _columns(events: Sequence[Event]) -> dict[tuple[int, str], float]:
    """The x of each lineage, by its lower event and side.

    Each recombination hangs under its left part, which makes the graph a tree. Right parts are
    extra tips beside it, so no two lineages share a column at one height.
    """
    order: list[tuple[int, str]] = []
    waiting = [(len(events) - 1, "")]
    while waiting:
        number, side = waiting.pop()
        if side == "beside" or events[number].kind == "sample":
            order.append((number, "right" if side else ""))
        elif side != "right":
            waiting += [(number, "beside")] * (side == "left")
            waiting += [(link.event, link.side) for link in reversed(events[number].links)]
    column = {key: float(_COLUMN * i) for i, key in enumerate(order)}
    for number, (kind, _, links) in enumerate(events):
        below = [column[link.event, link.side] for link in links]
        if kind == "recombination":
            column[number, "left"] = below[0] - _COLUMN / 2.5
        elif links:
            own = [x for x, link in zip(below, links, strict=True) if link.side != "right"] or below
            shift = (
                (sum(below) / len(below) - own[0])
                if len(own) == len(below)
                else math.copysign(_COLUMN / 2.5, sum(below) - 2 * own[0])
            )
            column[number, ""] = own[0] + shift
    return column
