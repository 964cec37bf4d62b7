"""Run the stage that a rule's spec names, through the function that its subcommand calls."""

from typing import Any

from parsiflow.pipeline.jobs import job_context, run_task

snakemake: Any  # supplied by Snakemake

with job_context(snakemake):
    parts = snakemake.input.get("parts", [])
    run_task(snakemake.params.spec, snakemake.output[0], snakemake.threads, parts)
