"""Exit with 2 if any data set failed."""

from typing import Any

from parsiflow.pipeline.jobs import job_context
from parsiflow.pipeline.outline import Outline
from parsiflow.pipeline.records import write_verdict

snakemake: Any  # supplied by Snakemake

with job_context(snakemake):
    failures = write_verdict(Outline.of_json(snakemake.params.outline))
    print(failures, end="")
if failures:
    raise SystemExit(2)
