"""Fill the cache of compiled code for one stage."""

from typing import Any

from parsiflow.pipeline.jobs import job_context
from parsiflow.pipeline.warm_up import warm_up

snakemake: Any  # supplied by Snakemake

with job_context(snakemake):
    warm_up(snakemake.params.spec)
