"""Summarise a study."""

from typing import Any

from parsiflow.pipeline.jobs import job_context, summarise_study

snakemake: Any  # supplied by Snakemake

with job_context(snakemake.log[0], snakemake.threads):
    summarise_study(snakemake.params.spec, list(snakemake.input), snakemake.output[0])
