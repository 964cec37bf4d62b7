"""A study's metrics as curves with their confidence intervals."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from parsiflow.figures.plots import as_svg
from parsiflow.figures.svg import PALETTE
from parsiflow.options.studies import FigureOptions

_PANELS_IN_A_ROW = 4
_SYMBOLS = {
    "theta": "θ",
    "theta_mu": "θμ",
    "theta_nu": "θν",
    "sigma": "σ",
    "rho": "ρ",
    "back_ratio": "ν/μ",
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
    others = [
        n
        for n in ("metric", "method", *parameters)
        if n not in (x, by_panel) and len(_values(records, n)) > 1
    ]

    def curve(record: Record) -> str:
        words = (
            titles[record[n]]
            if n == "metric"
            else record[n]
            if n == "method"
            else _setting(n, record[n])
            for n in others
        )
        return ", ".join(words)

    panels = _values(records, by_panel) if by_panel else [None]
    columns = len(panels) if len(panels) <= _PANELS_IN_A_ROW else 3
    rows = -(-len(panels) // columns)
    styles = dict(
        zip(dict.fromkeys(map(curve, records)), zip(cycle(PALETTE), cycle("osD^vPX")), strict=False)
    )
    figure = Figure(
        figsize=(max(6, 2.7 * columns + 0.6), 2.6 * rows + 0.3 * (1 + len(styles) // 3))
    )
    grid = figure.subplots(rows, columns, sharey=True, squeeze=False)
    for axes, panel in zip(grid.flat, panels, strict=False):
        place = _set_x_axis(axes, x, _values(records, x))
        for label, (colour, marker) in styles.items():
            points = sorted(
                (place[r[x]], r["mean"], r["low"], r["high"])
                for r in records
                if curve(r) == label and r.get(by_panel) == panel
            )
            at, mean, low, high = np.array(points, float).reshape(-1, 4).T
            bars = np.maximum([mean - low, high - mean], 0)
            axes.errorbar(
                at,
                mean,
                bars,
                color=colour,
                marker=marker,
                markersize=4,
                linewidth=1.2,
                elinewidth=0.8,
                label=label,
            )
        axes.set_title(_setting(by_panel, panel) if by_panel else "", fontsize=9)
        axes.grid(axis="y", alpha=0.25)
    for axes in grid.flat[len(panels) :]:
        axes.set_visible(False)
    for axes in grid[:, 0]:
        axes.set_ylabel(spec.label or titles[spec.metrics[0]])
    if others:
        figure.legend(
            *grid[0, 0].get_legend_handles_labels(),
            loc="outside lower center",
            ncols=min(3 if columns > 1 else 2, len(styles)),
        )
    return figure


def _values(records: Sequence[Record], name: str) -> list[Any]:
    return list(dict.fromkeys(record[name] for record in records))


def _text(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)


def _setting(name: str, value: Any) -> str:
    return f"{_SYMBOLS.get(name, name)} = {_text(value)}"


def _set_x_axis(axes: Axes, name: str, values: Sequence[Any]) -> dict[Any, int]:
    """Grids are rarely linear, so the values stand evenly spaced, in the order given."""
    axes.set_xticks(range(len(values)), map(_text, values))
    axes.set(xlabel=_SYMBOLS.get(name, name), xlim=(-0.3, len(values) - 0.7))
    return {value: i for i, value in enumerate(values)}
