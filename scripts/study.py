"""Summarise a study."""

from typing import Any

from parsiflow.pipeline.jobs import job_context, summarise_study

snakemake: Any  # supplied by Snakemake

with job_context(snakemake):
    summarise_study(snakemake.params.spec, snakemake.input.batches, snakemake.output[0])
