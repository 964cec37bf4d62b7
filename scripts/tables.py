"""Write the tidy tables."""

from typing import Any

from parsiflow.pipeline.jobs import job_context
from parsiflow.pipeline.records import write_tables

snakemake: Any  # supplied by Snakemake

with job_context(snakemake.log[0], snakemake.threads):
    write_tables(list(snakemake.input), snakemake.output[0])
