"""Gathering a study's batches into its tables and figures."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from parsiflow.core.errors import caution, counted
from parsiflow.core.table import Table
from parsiflow.figures.studies import study_plot
from parsiflow.formats.atomic import read_record
from parsiflow.formats.tables import format_cell, format_rows
from parsiflow.options.studies import KINDS, FigureOptions
from parsiflow.stages.job import Job
from parsiflow.studies.design import Labels, Study
from parsiflow.studies.summary import COLUMNS, mean_with_interval


def run(job: Job, study: Study, batches: Mapping[str, Sequence[Path]]) -> None:
    """`batches` lists each cell's files in order, by the cell's key."""
    keys, metrics = list(study.cells[0][0]), study.cells[0][1].metrics
    summary, timings = Table([*keys, "metric", *COLUMNS]), Table([*keys, "metric", *COLUMNS])
    with job.path("replicates.tsv").open("w", encoding="utf-8") as replicates:
        replicates.write(format_rows([[*keys, "replicate", *metrics]]))
        for labels, cell in study.cells:
            rows, seconds = _read_cell(batches[cell.key], study.replicates, labels)
            setting = list(labels.values())
            replicates.write(format_rows([*setting, i, *row] for i, row in enumerate(rows, 1)))
            for metric, values in zip(metrics, np.array(rows, float).T, strict=True):
                summary.rows.append([*setting, metric, *mean_with_interval(values)])
            timings.rows.append([*setting, "seconds", *mean_with_interval(np.array(seconds))])
    job.table("summary.tsv", summary, "Means with 95% confidence intervals")
    job.table("timings.tsv", timings)
    methods = len({labels["method"] for labels, _ in study.cells})
    settings = counted(len(study.cells) // methods, "setting")
    job.say(
        f"This {study.kind} study ran {counted(methods, 'method')} on "
        f"{counted(study.replicates, 'replicate')} at each of {settings}."
    )
    for metric in study.figures[0].metrics:
        _say_range(job, summary, metric, KINDS[study.kind].metrics[metric])
    _draw(job, study, summary, timings)


def _say_range(job: Job, summary: Table, metric: str, title: str) -> None:
    """The lowest and the highest mean, each with what sets its cell apart."""
    keys = summary.columns[: summary.columns.index("metric")]
    varying = [key for key in keys if len(set(summary.column(key))) > 1]
    cells = [cell for cell in summary.records() if cell["metric"] == metric and cell["n"]]
    cells.sort(key=lambda cell: cell["mean"])
    if len(cells) > 1:
        low, high = (
            f"{cell['mean']:.3g} ({_spelt({key: cell[key] for key in varying})})"
            for cell in (cells[0], cells[-1])
        )
        job.say(f"{title}: from {low} to {high}.")


def _spelt(labels: Labels) -> str:
    return ", ".join(f"{name} = {format_cell(value)}" for name, value in labels.items())


def _read_cell(files: Sequence[Path], wanted: int, labels: Labels) -> tuple[list, list[float]]:
    """The first replicates' metrics and times. Batches of an earlier, longer run may hold more."""
    rows, seconds, refusals = [], [], []
    for file in files:
        batch = read_record(file, "batch")
        rows += batch["rows"]
        seconds += batch["seconds"]
        refusals += [cause for index, cause in batch["refusals"].items() if int(index) < wanted]
    if refusals:
        refused = counted(len(refusals), "replicate")
        caution(f"At {_spelt(labels)}, {refused} gave no result: {refusals[0]}.")
    return rows[:wanted], seconds[:wanted]


def _draw(job: Job, study: Study, summary: Table, timings: Table) -> None:
    parameters = [name for name in study.cells[0][0] if name != "method"]
    titles = KINDS[study.kind].metrics | {"seconds": "CPU seconds a replicate"}
    for number, spec in enumerate(study.figures, 1):
        svg = study_plot(summary.records(), parameters, spec, titles)
        job.figure(f"figure_{number}.svg", svg, spec.label or titles[spec.metrics[0]])
    spec = FigureOptions(metrics=["seconds"])
    job.text("timings.svg", study_plot(timings.records(), parameters, spec, titles))
