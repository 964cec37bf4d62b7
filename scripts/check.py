"""Exit with 2 if any data set failed."""

from typing import Any

from parsiflow.pipeline.jobs import job_context
from parsiflow.pipeline.records import write_failures
from parsiflow.report.sections import read_entries

snakemake: Any  # supplied by Snakemake

with job_context(snakemake.log[0], snakemake.threads):
    failures = write_failures(read_entries(snakemake.input.results))
    print(failures, end="")
if failures:
    raise SystemExit(2)
