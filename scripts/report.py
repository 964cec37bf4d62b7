"""Write the report."""

from pathlib import Path
from typing import Any

from parsiflow.pipeline.jobs import job_context
from parsiflow.report.page import write_report
from parsiflow.report.sections import read_entries

snakemake: Any  # supplied by Snakemake

with job_context(snakemake.log[0], snakemake.threads):
    write_report(read_entries(snakemake.input), Path(snakemake.output[0]))
