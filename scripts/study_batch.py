"""Run one batch of a study's replicates."""

from typing import Any

from parsiflow.pipeline.jobs import job_context, run_study_batch

snakemake: Any  # supplied by Snakemake

with job_context(snakemake):
    start, stop = int(snakemake.wildcards.start), int(snakemake.wildcards.stop)
    run_study_batch(snakemake.params.spec, start, stop, snakemake.output[0])
