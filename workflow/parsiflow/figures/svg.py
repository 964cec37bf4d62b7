"""An SVG canvas for trees and graphs: real text, names on hover, thousands of marks quickly."""

import math
from collections.abc import Iterable
from typing import Any

from parsiflow.formats.markup import escape

# Okabe and Ito's colours, then Paul Tol's muted ones; both suit the common colour blindnesses.
PALETTE = (
    "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00",
    "#f0e442", "#332288", "#999933", "#882255", "#44aa99", "#661100",
)  # fmt: skip
INK, GREY, PALE = "#222222", "#8a8a8a", "#d9d9d9"
_CHARACTER_WIDTH = 0.6  # of the font size; generous for sans-serif text
_LONGEST_LABEL = 48
_PADDING = 12
Point = Any  # an x and a y, as a tuple or an array


def colours_for(names: Iterable[str]) -> dict[str, str]:
    """A colour for each name, in order; those beyond the palette are grey."""
    return {name: PALETTE[i] if i < len(PALETTE) else GREY for i, name in enumerate(names)}


def text_width(text: str, size: float) -> float:
    return min(len(text), _LONGEST_LABEL) * size * _CHARACTER_WIDTH


class Canvas:
    """Grows to hold whatever is drawn. Style keywords are SVG attributes, with _ for -."""

    def __init__(self) -> None:
        self._parts: list[str] = []
        self.left = self.top = math.inf
        self.right = self.bottom = -math.inf

    def line(self, *points: Point, stroke: str = INK, hover: str = "", **style: object) -> None:
        self._cover(*points)
        path = " ".join([f"{x:.1f},{y:.1f}" for x, y in points])
        self._add("polyline", hover, "", points=path, stroke=stroke, **{"fill": "none", **style})

    def circle(self, at: Point, radius: float, fill: str, hover: str = "", **style: object) -> None:
        self._cover((at[0] - radius, at[1] - radius), (at[0] + radius, at[1] + radius))
        self._add(
            "circle",
            hover,
            "",
            cx=float(at[0]),
            cy=float(at[1]),
            r=float(radius),
            fill=fill,
            **style,
        )

    def box(
        self,
        corner: Point,
        width: float,
        height: float,
        fill: str,
        hover: str = "",
        **style: object,
    ) -> None:
        self._cover(corner, (corner[0] + width, corner[1] + height))
        self._add(
            "rect",
            hover,
            "",
            x=float(corner[0]),
            y=float(corner[1]),
            width=float(width),
            height=float(height),
            fill=fill,
            **style,
        )

    def mark(self, shape: str, at: Point, fill: str, hover: str = "", size: float = 4) -> None:
        x, y = at
        if shape == "circle":
            self.circle(at, size, fill, hover, stroke=INK, stroke_width=0.6)
        elif shape == "square":
            self.box((x - size, y - size), 2 * size, 2 * size, fill, hover)
        elif shape == "triangle":
            self.line(
                (x, y - 1.3 * size),
                (x + 1.2 * size, y + size),
                (x - 1.2 * size, y + size),
                stroke="none",
                fill=fill,
                hover=hover,
            )
        else:
            self.line(
                (x, y - 1.3 * size), (x, y + 1.3 * size), stroke=fill, stroke_width=1.5, hover=hover
            )

    def wedge(
        self, at: Point, radius: float, start: float, end: float, fill: str, hover: str
    ) -> None:
        """A slice of a pie, between two shares of the full turn."""
        angles = (start * math.tau, end * math.tau)
        ends = ((at[0] + radius * math.sin(t), at[1] - radius * math.cos(t)) for t in angles)
        a, b = (f"{x:.2f},{y:.2f}" for x, y in ends)
        path = (
            f"M{at[0]:.1f},{at[1]:.1f}L{a}A{radius:.1f},{radius:.1f} 0 {int(end - start > 0.5)} "
            f"1 {b}Z"
        )
        self._add("path", hover, "", d=path, fill=fill)

    def text(
        self,
        at: Point,
        text: str,
        size: float = 11,
        anchor: str = "start",
        hover: str = "",
        upright: bool = False,
        **style: object,
    ) -> None:
        """Text centred on the height `at[1]`; `upright` text reads upwards."""
        width = text_width(text, size)
        before = {"start": 0, "middle": width / 2, "end": width}[anchor]
        if upright:
            self._cover((at[0] - size, at[1] + before - width), (at[0] + size, at[1] + before))
            style["transform"] = f"rotate(-90 {at[0]:.1f} {at[1]:.1f})"
        else:
            self._cover((at[0] - before, at[1] - size), (at[0] - before + width, at[1] + size))
        if len(text) > _LONGEST_LABEL:
            text, hover = text[: _LONGEST_LABEL - 1] + "…", hover or text
        self._add(
            "text",
            hover,
            text,
            x=float(at[0]),
            y=float(at[1] + 0.35 * size),
            font_size=size,
            text_anchor=anchor,
            **{"fill": INK, **style},
        )

    def legend(
        self, corner: Point, entries: Iterable[tuple[str, str, str]], width: float = 0
    ) -> float:
        """Entries of (shape, colour, text), in rows of that width. Returns the height below it."""
        x, y = corner
        for shape, colour, text in entries:
            needed = 30 + text_width(text, 11)
            if x > corner[0] and x + needed > corner[0] + width:
                x, y = corner[0], y + 17
            self.mark(shape, (x + 5, y), colour, size=4.5)
            self.text((x + 16, y), text)
            x += needed
        return y + 17

    def svg(self) -> str:
        left, top = round(self.left) - _PADDING, round(self.top) - _PADDING
        width, height = round(self.right) + _PADDING - left, round(self.bottom) + _PADDING - top
        size = f'width="{width}" height="{height}"'
        opening = (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{left} {top} {width} {height}" '
            f'{size} font-family="Helvetica, Arial, sans-serif">\n'
            f'<rect x="{left}" y="{top}" {size} fill="white"/>'
        )
        return "\n".join([opening, *self._parts, "</svg>", ""])

    def _cover(self, *points: Point) -> None:
        for x, y in points:
            self.left, self.right = min(self.left, x), max(self.right, x)
            self.top, self.bottom = min(self.top, y), max(self.bottom, y)

    def _add(self, tag: str, hover: str, text: str, **attributes: object) -> None:
        values = (
            round(v, 2) if isinstance(v, float) else escape(str(v)) for v in attributes.values()
        )
        written = " ".join(
            f'{key.replace("_", "-")}="{value}"'
            for key, value in zip(attributes, values, strict=True)
        )
        content = escape(text) + (f"<title>{escape(hover)}</title>" if hover else "")
        self._parts.append(
            f"<{tag} {written}>{content}</{tag}>" if content else f"<{tag} {written}/>"
        )
