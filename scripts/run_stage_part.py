"""Do one job's share of a stage's work."""

from typing import Any

from parsiflow.pipeline.jobs import job_context, run_task_part

snakemake: Any  # supplied by Snakemake

with job_context(snakemake):
    part = int(snakemake.wildcards.part)
    run_task_part(snakemake.params.spec, part, snakemake.output[0], snakemake.threads)
