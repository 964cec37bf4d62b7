"""Write the report."""

from typing import Any

from parsiflow.pipeline.jobs import job_context
from parsiflow.report.page import write_report

snakemake: Any  # supplied by Snakemake

with job_context(snakemake.log[0], snakemake.threads):
    write_report(list(snakemake.input), snakemake.output[0])
