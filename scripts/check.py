"""Exit with 2 if any data set failed."""

from typing import Any

from parsiflow.pipeline.jobs import job_context
from parsiflow.pipeline.records import list_failures

snakemake: Any  # supplied by Snakemake

with job_context(snakemake.log[0], snakemake.threads):
    failures = list_failures(snakemake.input.tables)
    print(failures, end="")
if failures:
    raise SystemExit(2)
