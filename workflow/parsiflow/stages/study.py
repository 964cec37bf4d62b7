"""Gathering a study's batches into its tables and figures."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from parsiflow.core.errors import caution, counted
from parsiflow.core.table import Table
from parsiflow.figures.studies import study_plot
from parsiflow.formats.atomic import read_record
from parsiflow.formats.tables import format_table
from parsiflow.options.studies import KINDS, FigureOptions
from parsiflow.stages.job import Job
from parsiflow.studies.design import Study
from parsiflow.studies.summary import COLUMNS, mean_with_interval


def run(job: Job, study: Study, batches: Mapping[str, Sequence[Path]]) -> None:
    """`batches` lists each cell's files in order, by the cell's key."""
    first_labels, first_cell = study.cells[0]
    summary, timings = (Table([*first_labels, "metric", *COLUMNS]) for _ in range(2))
    with job.path("replicates.tsv").open("w", encoding="utf-8") as replicates:
        replicates.write(format_table(Table([*first_labels, "replicate", *first_cell.metrics])))
        for labels, cell in study.cells:
            records = [read_record(path, "batch") for path in batches[cell.key]]
            rows, seconds = (
                [x for record in records for x in record[key]][: study.replicates]
                for key in ("rows", "seconds")
            )
            replicates.write(
                format_table(
                    Table([], [(*labels.values(), i, *row) for i, row in enumerate(rows, 1)]),
                    header=False,
                )
            )
            for metric, values in zip(cell.metrics, np.array(rows, float).T, strict=True):
                summary.rows.append((*labels.values(), metric, *mean_with_interval(values)))
            timings.rows.append(
                (*labels.values(), "seconds", *mean_with_interval(np.array(seconds)))
            )
            if refusals := [
                cause
                for r in records
                for i, cause in r["refusals"].items()
                if int(i) < study.replicates
            ]:
                where = ", ".join(f"{name} = {value}" for name, value in labels.items())
                caution(
                    f"At {where}, {counted(len(refusals), 'replicate')} gave no result: "
                    f"{refusals[0]}."
                )
    job.table("summary.tsv", summary, "Means with 95% confidence intervals")
    job.table("timings.tsv", timings)
    methods = len({labels["method"] for labels, _ in study.cells})
    job.say(
        f"This {study.kind} study ran {counted(methods, 'method')} on "
        f"{counted(study.replicates, 'replicate')} "
        f"at each of {counted(len(study.cells) // methods, 'setting')}."
    )
    parameters, titles = (
        [name for name in first_labels if name != "method"],
        KINDS[study.kind].metrics,
    )
    for number, spec in enumerate(study.figures, 1):
        job.figure(
            f"figure_{number}.svg",
            study_plot(summary.records(), parameters, spec, titles),
            spec.label or titles[spec.metrics[0]],
        )
    job.text(
        "timings.svg",
        study_plot(
            timings.records(),
            parameters,
            FigureOptions(metrics=["seconds"]),
            {"seconds": "CPU seconds a replicate"},
        ),
    )
