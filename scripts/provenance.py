"""Write the record of the run."""

from pathlib import Path
from typing import Any

from parsiflow.pipeline.jobs import job_context
from parsiflow.pipeline.records import write_provenance

snakemake: Any  # supplied by Snakemake

with job_context(snakemake.log[0], snakemake.threads):
    write_provenance(snakemake.params.spec, snakemake.input.files, Path(snakemake.output[0]))
