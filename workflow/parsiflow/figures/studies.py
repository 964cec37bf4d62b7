"""A study's metrics as curves with their confidence intervals."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from math import ceil
from textwrap import fill
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from parsiflow.figures.plots import as_svg
from parsiflow.figures.svg import PALETTE
from parsiflow.options.studies import FigureOptions

_PANELS_IN_A_ROW = 4
_MARKERS = "osD^vPX"
_INTERVAL = ("mean", "low", "high")
_SYMBOLS = {
    "theta": "θ",
    "theta_mu": "θμ",
    "theta_nu": "θν",
    "back_ratio": "ν/μ",
    "sigma": "σ",
    "rho": "ρ",
}
Record = Mapping[str, Any]


@as_svg
def study_plot(
    records: Sequence[Record],
    parameters: Sequence[str],
    spec: FigureOptions,
    titles: Mapping[str, str],
) -> Figure:
    """Whatever varies besides the x axis and the panels gets a curve of its own."""
    records = [record for record in records if record["metric"] in spec.metrics]
    x = spec.x or next(iter(parameters), "method")
    by_panel = spec.panels or next((name for name in parameters if name != x), "")
    others = [name for name in ("metric", "method", *parameters) if name not in (x, by_panel)]
    others = [name for name in others if len(_values(records, name)) > 1]
    curves: dict[str, list[Record]] = {}
    for record in records:
        label = ", ".join(_setting(name, record[name], titles) for name in others)
        curves.setdefault(label, []).append(record)
    panels = _values(records, by_panel) if by_panel else [None]
    figure = _empty_panels(len(panels), len(curves), spec.label or titles[spec.metrics[0]])
    # Curves stand a little apart, so that equal ones do not hide each other.
    shifts = (np.arange(len(curves)) - (len(curves) - 1) / 2) * min(0.04, 0.3 / len(curves))
    for axes, panel in zip(figure.axes, panels, strict=True):
        place = _set_x_axis(axes, x, _values(records, x))
        styles = zip(curves.items(), shifts, cycle(PALETTE), cycle(_MARKERS))
        for (label, points), shift, colour, marker in styles:
            here = {place[p[x]] + shift: p for p in points if p.get(by_panel) == panel}
            _draw_curve(axes, here, color=colour, marker=marker, label=label)
        axes.set_title(_setting(by_panel, panel, titles) if by_panel else "", fontsize=9)
    if others:
        entries, columns = figure.axes[0].get_legend_handles_labels(), 3 if by_panel else 2
        figure.legend(*entries, loc="outside lower center", ncols=min(columns, len(curves)))
    return figure


def _empty_panels(panels: int, curves: int, y_title: str) -> Figure:
    columns = panels if panels <= _PANELS_IN_A_ROW else 3
    rows = ceil(panels / columns)
    figure = Figure(figsize=(max(6, 2.7 * columns + 0.6), 2.6 * rows + 0.3 * (1 + curves // 3)))
    grid = figure.subplots(rows, columns, sharey=True, squeeze=False)
    for axes in grid.flat[panels:]:
        axes.remove()
    for axes in grid[:, 0]:
        axes.set_ylabel(fill(y_title, 30))
    for axes in figure.axes:
        axes.grid(axis="y", alpha=0.25)
    return figure


def _draw_curve(axes: Axes, points: Mapping[float, Record], **style: Any) -> None:
    places = sorted(points)
    mean, low, high = (np.array([points[at][key] for at in places], float) for key in _INTERVAL)
    bars = np.maximum([mean - low, high - mean], 0)
    axes.errorbar(places, mean, bars, markersize=4, linewidth=1.2, elinewidth=0.8, **style)


def _values(records: Sequence[Record], name: str) -> list[Any]:
    return list(dict.fromkeys(record[name] for record in records))


def _text(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)


def _symbol(parameter: str) -> str:
    return " = ".join(_SYMBOLS.get(name, name) for name in parameter.split("="))


def _setting(name: str, value: Any, titles: Mapping[str, str]) -> str:
    if name == "metric":
        return titles[value]
    return value if name == "method" else f"{_symbol(name)} = {_text(value)}"


def _set_x_axis(axes: Axes, name: str, values: Sequence[Any]) -> dict[Any, int]:
    """Grids are rarely linear, so the values stand evenly spaced, in the order given."""
    axes.set_xticks(range(len(values)), map(_text, values))
    axes.set(xlabel=_symbol(name), xlim=(-0.3, len(values) - 0.7))
    return {value: i for i, value in enumerate(values)}
